# Inputs, params and resources of the rules that fit and score the methods.

import sys

from mdlh.io.comp_tables import spec_to_plain
from mdlh.study.jobs import span
from mdlh.study.planning import resources as demands


def shard_files(key):
    return [RUN / f"comp/shards/{key}/{shard}.npz" for shard in PLAN.comp_shards(key)]


def comp_spec(key, shard=None):
    return spec_to_plain(PLAN.comp_specs[PLAN.comp_case(key)])


def comp_demand(key, shard):
    case = PLAN.cases[PLAN.comp_case(key)]
    return demands.comp_demand(case.size, case.comp.space.size, len(span(shard)))


def comp_file(setting):
    return RUN / f"comp/{PLAN.comp_keys[setting]}.npz"


def fit_inputs(method, setting, batch):
    needs, inputs = PLAN.rows(setting)[method].needs, {"events": RUN / f"events/{setting}/{batch}.npz"}
    if "comp" in needs and setting in PLAN.comp_keys:
        inputs["comp"] = comp_file(setting)
    if "expected_edges" in needs:
        inputs["graphs"] = RUN / f"graphs/{setting}/{batch}.npz"
    return inputs


def method_code(method, setting, batch):
    return PLAN.rows(setting)[method].code


def fit_demand(method, setting, batch):
    return demands.fit_demand(PLAN.cases[setting].size, len(span(batch)), len(PLAN.rows(setting)[method].grid))


def require_own_outputs():
    """Without this, a rule that writes elsewhere is passed over, and its method is looked for among the built-in."""
    outputs = [file for each in workflow.rules for file in each.output]
    for name, file in OWN_RULES.items():
        case = PLAN.cases_of(name)[0]
        wanted = RUN / "external" / name / case.name / f"{case.batches[0]}.csv"
        if not any(output.match(str(wanted)) for output in outputs):
            sys.exit(
                f"The config can't be used. methods.{name}: no rule in {file} writes {wanted}. "
                f"The folder under external/ must be the method's name, {name}."
            )


def score_inputs(method):
    parts = [f"{part.setting}/{part.batch}.npz" for part in PLAN.score_job(method).parts]
    return {
        "graphs": [RUN / "graphs" / part for part in parts],
        "estimates": [RUN / "estimates" / method / part for part in parts],
    }


def score_demand(method):
    largest = max(PLAN.cases_of(method), key=lambda case: case.size.n_types)
    return fit_demand(method, largest.name, largest.batches[0])


def score_keys():
    return [PLAN.score_job(method).key for method in PLAN.methods]


def study_figures():
    """The figures that this config has something to show in."""
    rows = PLAN.methods
    wanted = {
        "f1": True,
        "overview": len(rows) > 1 and len({entry["family"] for entry in LAYOUT["settings"]}) > 2,
        "paired": PLAN.reference in rows and len(rows) > 1 and bool(CONFIG.settings),
        "ranks": len(rows) > 1 and len({entry["source"] for entry in LAYOUT["settings"]}) > 2,
        "precision_recall": True,
        "run_time": True,
        "sweeps": bool(LAYOUT["sweeps"]),
        "grids": any(len(row.grid) > 1 for row in rows.values()),
        "calibration": any(row.source in ("mixture", "mixture_default", "ceiling") for row in rows.values()),
    }
    return {name: figure(f"figures/{name}", "Figures") for name in wanted if wanted[name]}


def checked_files(kind):
    """The events or the estimates of the fits that are checked against tick."""
    return [
        RUN / kind / (check.method if kind == "estimates" else "") / setting / f"{PLAN.cases[setting].batches[0]}.npz"
        for check in PLAN.tick_checks
        for setting in [check.batch.setting]
    ]
