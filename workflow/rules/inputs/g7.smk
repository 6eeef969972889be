# Inputs, params and resources of the G-7 rules.

from pathlib import Path

from mdlh.study.g7.stability import StabilityJob
from mdlh.study.planning import resources as demands
from mdlh.study.planning.cases import G7_CASE as G7
from mdlh.study.planning.plan import G7_FILE


def volatility_file():
    """The G-7 volatility file as a list of one, or an empty list if the committed shocks will do."""
    download = [DOWNLOADS / G7_FILE]
    if CONFIG.g7.volatility:
        return download if CONFIG.g7.volatility == "download" else [Path(CONFIG.g7.volatility).expanduser()]
    if local := local_copy(f"g7/{G7_FILE}"):
        return [local]
    return [] if has_default_shocks() else download


def has_default_shocks():
    return all(getattr(CONFIG.g7, key) == getattr(type(CONFIG.g7)(), key) for key in ("window", "quantile"))


def shock_source():
    if CONFIG.g7.volatility is None and has_default_shocks():
        return {"committed": ROOT / "workflow/resources/g7_shocks.csv"}
    return {"volatility": volatility_file()[0]}


def stability_job():
    g7 = CONFIG.g7
    return StabilityJob(g7.window, g7.quantile, PLAN.comp_keys[G7], **g7.stability.model_dump())


def stability_demand():
    case = PLAN.cases[G7]
    return demands.comp_demand(case.size, case.comp.space.size, case.comp.n_chunks * CONFIG.g7.stability.comp_seeds)
