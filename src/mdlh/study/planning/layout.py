"""How tables and figures name and order a run's settings and methods."""

from dataclasses import asdict
from typing import Any

from mdlh.io.archive import digest
from mdlh.study.planning.plan import Plan
from mdlh.study.planning.rows import Row
from mdlh.study.scoring.published import TABLE_1, published_column
from mdlh.study.scoring.tuning import CRITERIA

_LABELS = {
    "mdlh_pooled": "MDLH, pooled",
    "mixture": "Mixture",
    "random": "Random",
    "self_only": "Self-loops only",
    "ceiling": "Ceiling (knows the generator)",
} | {name: name.upper() for name in ("mdlh", "mmlh", "adm4", "nphc", "ml", "ls", "ic", *CRITERIA)}


def label_of(row: Row) -> str:
    return row.entry.label or _LABELS.get(row.name, row.name)


def layout(plan: Plan) -> dict[str, Any]:
    """Plain records. The paper's methods come first; a ``family`` of settings differs in horizon alone."""
    labels = {name: label_of(row) for name, row in plan.methods.items()}
    if len(set(CRITERIA) & set(labels)) > 1:
        labels["ic"] = _LABELS["ic"]
    order = [name for name in TABLE_1 if name in labels] + [name for name in labels if name not in TABLE_1]
    return {
        "sweeps": [asdict(sweep) for sweep in plan.sweeps if any(map(plan.rows, sweep.values))],
        "left_out": {name: reason for name, reason in plan.left_out.items() if name in plan.config.methods},
        "methods": [{"method": name, "label": labels[name], "in_paper": name in TABLE_1} for name in order],
        "settings": [
            {
                "setting": name,
                "n_types": setting.n_types,
                "horizon": setting.horizon,
                "self_loops": setting.self_loops,
                "family": digest(setting.model_dump(exclude={"horizon", "comp_draws"})),
                "published": published_column(plan.generators[name].prior, setting.horizon)
                if setting.decay == 1 and setting.told_decay in (None, 1)
                else None,
            }
            for name, setting in plan.config.settings.items()
            if plan.rows(name)
        ],
    }
