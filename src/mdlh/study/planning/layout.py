"""The layout of a plan's tables and figures."""

from mdlh.io.archive import digest
from mdlh.plots.layout import Layout, SettingEntry
from mdlh.selection.structure.parts import in_words
from mdlh.study.planning.cases import Case
from mdlh.study.planning.plan import Plan
from mdlh.study.planning.rows import Row
from mdlh.study.samples.public import PUBLIC_LOGS, PublicLog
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
} | {name: name.upper() for name in ("mdlh", "mmlh", "adm4", "nphc", "ml", "ls", "ic", *CRITERIA)}


def label_of(row: Row) -> str:
    return row.entry.label or _LABELS.get(row.name, row.name)


def layout(plan: Plan) -> Layout:
    """The paper's methods come first."""
    logs = [name for name, case in plan.compared.items() if case.is_log]
    rows = {name: row for log in logs for name, row in plan.asked(log).items()} | plan.methods
    labels = {name: label_of(rows[name]) for name in plan.config.methods if name in rows}
    if len(set(CRITERIA) & set(labels)) > 1:
        labels["ic"] = _LABELS["ic"]
    order = [name for name in TABLE_1 if name in labels] + [name for name in labels if name not in TABLE_1]
    public = {d.name: PUBLIC_LOGS[d.public] for d in plan.config.datasets if d.public and d.name in logs}
    return {
        "methods": [{"method": name, "label": labels[name], "in_paper": name in TABLE_1} for name in order],
        "settings": [_entry(plan, case, public.get(name)) for name, case in plan.compared.items() if plan.rows(name)],
        "sweeps": [sweep for sweep in plan.sweeps if any(map(plan.rows, sweep["values"]))],
        "notes": _notes(public),
    }


def _entry(plan: Plan, case: Case, public: PublicLog | None) -> SettingEntry:
    setting = case.setting
    as_published = setting and setting.decay == 1 and case.decay == 1 and case.diagonal
    unable = set(plan.asked(case.name)) - set(plan.rows(case.name)) if case.is_log else ()
    return {
        "setting": case.name,
        "n_types": setting.n_types if setting else None,
        "horizon": setting.horizon if setting else None,
        "self_loops": case.self_loops,
        "diagonal": case.diagonal,
        "family": digest(setting.model_dump(exclude={"horizon", "comp_draws"}) if setting else case.name),
        "published": published_column(case.prior, setting.horizon) if setting and as_published else None,
        "elsewhere": dict(public.published) if public else {},
        "unable": dict.fromkeys(sorted(unable), "It needs the generator of the data."),
    }


def _notes(public: dict[str, PublicLog]) -> list[str]:
    notes = [
        f"{name}: {log.what} ({log.credit}; github.com/{log.repository})."
        + f" Published figures are from {log.published_in}." * bool(log.published)
        for name, log in public.items()
    ]
    guided = [f"No blind test: {in_words(list(public))} guided the defaults of the mixture code."] if public else []
    return guided + notes
