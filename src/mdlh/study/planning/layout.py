"""The layout of a plan's tables and figures."""

from mdlh.errors import in_words
from mdlh.io.archive import digest
from mdlh.study.layout import Layout, SettingEntry
from mdlh.study.planning.cases import Case
from mdlh.study.planning.plan import Plan
from mdlh.study.planning.rows import MethodRow
from mdlh.study.samples.public.catalogue import PUBLIC_LOGS
from mdlh.study.samples.public.entry import PublicLog
from mdlh.study.scoring.metrics import LOWER_IS_BETTER, TITLES
from mdlh.study.scoring.published import TABLE_1, published_column
from mdlh.study.scoring.tuning import CRITERIA

_LABELS = {
    "mdlh_pooled": "MDLH, pooled",
    "mixture": "Mixture",
    "mixture_default": "Mixture, default",
    "random": "Random",
    "self_only": "Self-loops only",
    "every_edge": "Every edge",
    "ceiling": "Ceiling (knows the generator)",
    "ablation": "Ablation",
    "follows": "Follows",
    "correlogram": "Correlogram",
    "pcmci": "PCMCI+",
} | {name: name.upper() for name in ("thp", "mdlh", "mmlh", "adm4", "nphc", "ml", "ls", "ic", *CRITERIA)}


def label_of(row: MethodRow) -> str:
    return row.entry.label or _LABELS.get(row.name, row.name)


def layout(plan: Plan) -> Layout:
    """The paper's methods come first."""
    logs = [name for name, case in plan.compared.items() if case.is_log]
    rows = {name: plan.asked(case)[name] for case in plan.compared for name in _unable(plan, case)} | plan.methods
    labels = {name: label_of(rows[name]) for name in plan.config.methods if name in rows}
    if len(set(CRITERIA) & set(labels)) > 1:
        labels["ic"] = _LABELS["ic"]
    order = [name for name in TABLE_1 if name in labels] + [name for name in labels if name not in TABLE_1]
    public = {d.name: PUBLIC_LOGS[d.public] for d in plan.config.datasets if d.public and d.name in logs}
    config, own = plan.config, plan.config.metrics.get(plan.config.headline)
    return {
        "name": config.name,
        "reference": plan.reference,
        "headline": {
            "name": config.headline,
            "title": (own.label or config.headline) if own else TITLES[config.headline],
            "higher_is_better": own.higher_is_better if own else config.headline not in LOWER_IS_BETTER,
        },
        "tuning": config.tuning,
        "metrics": list(config.metrics),
        "methods": [{"method": name, "label": labels[name], "in_paper": name in TABLE_1} for name in order],
        "settings": [_entry(plan, case, public.get(name)) for name, case in plan.compared.items() if plan.rows(name)],
        "sweeps": [sweep for sweep in plan.sweeps if any(map(plan.rows, sweep["values"]))],
        "notes": _notes(public),
    }


def _entry(plan: Plan, case: Case, public: PublicLog | None) -> SettingEntry:
    setting = case.setting
    as_published = setting and setting.decay == 1 and case.decay == 1 and case.diagonal
    return {
        "setting": case.name,
        "label": (setting or next(each for each in plan.config.datasets if each.name == case.name)).label or case.name,
        "n_types": setting.n_types if setting else None,
        "horizon": setting.horizon if setting else None,
        "self_loops": case.self_loops,
        "diagonal": case.diagonal,
        "family": digest(
            setting.model_dump(exclude={"horizon", "comp_draws", "replicates", "label"}) if setting else case.name
        ),
        "published": published_column(case.prior, setting.horizon)
        if setting and setting.horizon and as_published
        else None,
        "elsewhere": dict(public.published) if public else {},
        "unable": _unable(plan, case.name),
        "real": bool(public and public.origin == "real"),
        "source": public.source_name if public else case.name,
        "blind": bool(setting and setting.blind),
    }


def _unable(plan: Plan, case: str) -> dict[str, str]:
    """The methods that are shown as n/a, and why. Among simulated settings, the ceiling is just left out."""
    shown = {name: row for name, row in plan.asked(case).items() if plan.cases[case].is_log or row.unavailable}
    return {name: why for name, row in shown.items() if (why := plan.obstacle(row, case))}


def _notes(public: dict[str, PublicLog]) -> list[str]:
    notes = [
        f"{name}: {log.what}; {log.origin}. Its graph is {log.graph}. "
        f"From {log.source.credit} ({log.source.place}; {log.source.terms})."
        + (f" Published figures are from {log.published_in}." if log.published else "")
        for name, log in public.items()
    ]
    if guided := [name for name, log in public.items() if log.guided]:
        notes.insert(0, f"No blind test: {in_words(guided)} guided the defaults of the mixture code.")
    return notes
