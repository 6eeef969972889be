# The checked config, and the helpers that keep the rules declarative.

import atexit
import os
import re
import sys
from contextlib import ExitStack
from pathlib import Path

import yaml

from mdlh.cluster import run as guards
from mdlh.cluster.conda import pinned_environment
from mdlh.errors import InputError
from mdlh.io.fingerprint import fingerprint
from mdlh.methods._tick import missing_tick
from mdlh.reading.packing import files_in
from mdlh.study.planning import resources as loads
from mdlh.study.config import with_defaults
from mdlh.study.planning.layout import label_of, layout
from mdlh.study.planning.plan import G7, Plan
from mdlh.study.running.record import launch_record
from mdlh.study.spans import span

ROOT = Path(workflow.basedir)
USES_CONDA = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
ENV = str(pinned_environment(ROOT, Path(".snakemake/envs")) if USES_CONDA else ROOT / "envs/environment.yaml")

try:
    _DEFAULTS = yaml.safe_load((ROOT / "config.yaml").read_text(encoding="utf-8"))
    # Under conda, the jobs have their own packages.
    PLAN = Plan(with_defaults(config, _DEFAULTS), None if USES_CONDA else missing_tick())
except (InputError, yaml.YAMLError) as error:
    sys.exit(f"The config can't be used. {error}")

CONFIG = PLAN.config
RUN = Path("results") / CONFIG.name
LAYOUT = layout(PLAN)
DATASETS = {dataset.name: dataset for dataset in CONFIG.datasets}
OWN_RULES = {name: row.entry.rule for name, row in PLAN.methods.items() if row.entry.rule}
STUDY_COMP_KEYS = {setting: key for setting, key in PLAN.comp_keys.items() if setting != G7}


def any_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    setting=any_of(CONFIG.settings),
    method=r"[^/]+",
    batch=r"\d+-\d+",
    shard=r"\d+-\d+",
    key=r"[0-9a-f]+",
    dataset=any_of(DATASETS),


def from_wildcards(function):
    """Snakemake passes the wildcards as one object; the plan takes them by name."""
    return lambda wildcards: function(**wildcards)


def code(*paths):
    """A param that changes when the library code behind a rule does."""
    return [fingerprint(path) for path in paths]


def light_load(**wildcards):
    return loads.Load()


def memory(load=light_load):
    return lambda wildcards, attempt: load(**wildcards).mem_mb(attempt)


def minutes(load=light_load):
    return lambda wildcards, attempt: load(**wildcards).minutes(attempt)


def figure(path, category):
    """A PNG, captioned in the report, and a PDF."""
    caption = f"../report/{path}.rst"
    name = Path(path).name
    return [report(RUN / f"{path}.png", caption, category, labels={"figure": name}), RUN / f"{path}.pdf"]


def table(path, category):
    caption = f"../report/{Path(path).with_suffix('.rst')}"
    return report(RUN / path, caption, category, labels={"table": Path(path).name})


def scenario_code(setting, batch):
    return PLAN.generators[setting].code


def events_load(setting, batch):
    return loads.events_load(PLAN.settings[setting], len(span(batch)))


def shard_files(key):
    return [RUN / f"comp/shards/{key}/{shard}.npz" for shard in PLAN.comp_shards(key)]


def comp_spec(key, shard=None):
    return PLAN.comp_job(key)


def comp_load(key, shard):
    return loads.comp_load(PLAN.settings[PLAN.comp_setting(key)], len(span(shard)))


def comp_file(setting):
    return RUN / f"comp/{PLAN.comp_keys[setting]}.npz"


def comp_if_needed(method, setting, batch):
    return [comp_file(setting)] if "comp" in PLAN.rows(setting)[method].needs else []


def method_code(method, setting, batch):
    return PLAN.rows(setting)[method].code


def fit_load(method, setting, batch):
    return loads.fit_load(PLAN.settings[setting], len(span(batch)), len(PLAN.rows(setting)[method].grid))


def require_own_outputs():
    """Without this, a rule that writes elsewhere is passed over, and its method is looked for among the built-in."""
    outputs = [file for each in workflow.rules for file in each.output]
    for name, file in OWN_RULES.items():
        wanted = RUN / "external" / name / PLAN.settings_of(name)[0] / f"{PLAN.batches[0]}.csv"
        if not any(output.match(str(wanted)) for output in outputs):
            sys.exit(
                f"The config can't be used. methods.{name}: no rule in {file} writes {wanted}. "
                f"The folder under external/ must be the method's name, {name}."
            )


def score_inputs(method):
    parts = [f"{setting}/{batch}.npz" for setting in PLAN.settings_of(method) for batch in PLAN.batches]
    return {
        "processes": [RUN / "processes" / part for part in parts],
        "estimates": [RUN / "estimates" / method / part for part in parts],
    }


def score_load(method):
    return fit_load(method, max(PLAN.settings_of(method), key=lambda s: PLAN.settings[s].n_types), PLAN.batches[0])


def score_keys():
    return [PLAN.score_job(method)["key"] for method in PLAN.methods]


def study_figures():
    """The figures that this config has something to show in."""
    rows = PLAN.methods
    wanted = {
        "f1": True,
        "paired": "mdlh" in rows and len(rows) > 1,
        "sweeps": bool(LAYOUT["sweeps"]),
        "grids": any(len(row.grid) > 1 for row in rows.values()),
        "calibration": any(row.source in ("mixture", "ceiling") for row in rows.values()),
    }
    return {name: figure(f"figures/{name}", "Figures") for name in wanted if wanted[name]}


def volatility_file():
    """The G-7 volatility file as a list of one, or an empty list if the committed shocks will do."""
    download = [Path("results/downloads/ddly-data.csv")]
    if CONFIG.g7.volatility:
        return download if CONFIG.g7.volatility == "download" else [Path(CONFIG.g7.volatility).expanduser()]
    if (folder := os.environ.get("MDLH_DATA_DIR")) and (local := Path(folder, "g7/ddly-data.csv")).exists():
        return [local]
    return [] if has_default_shocks() else download


def has_default_shocks():
    return all(getattr(CONFIG.g7, key) == getattr(type(CONFIG.g7)(), key) for key in ("window", "quantile"))


def shock_source():
    if CONFIG.g7.volatility is None and has_default_shocks():
        return {"committed": ROOT / "workflow/resources/g7_shocks.csv"}
    return {"volatility": volatility_file()[0]}


def stability_load():
    return loads.comp_load(PLAN.settings[G7], PLAN.comp_spec(G7).n_chunks * CONFIG.g7.stability.comp_seeds)


def dataset_path(dataset):
    return DATASETS[dataset].path


def dataset_files(dataset):
    return files_in(Path(dataset_path(dataset)))


def dataset_links(dataset):
    return DATASETS[dataset].links or []


def dataset_threads(dataset):
    return DATASETS[dataset].jobs or 2


def dataset_truth(dataset):
    return DATASETS[dataset].truth


def dataset_options(dataset):
    return DATASETS[dataset].model_dump(mode="json", exclude={"name", "path", "truth", "jobs"})


def dataset_load(dataset):
    return loads.file_load(sum(path.stat().st_size for path in dataset_files(dataset) if path.exists()))


def checked_files(kind):
    """The events or the estimates of the fits that are checked against tick."""
    folders = [Path(kind, job["method"] if kind == "estimates" else "") for job in PLAN.tick_checks]
    return [RUN / folder / job["setting"] / f"{PLAN.batches[0]}.npz" for folder, job in zip(folders, PLAN.tick_checks)]


def final_outputs():
    paths = []
    if PLAN.methods:
        paths += ["tables/table1.md", "figures/f1.png"]
    if PLAN.tick_checks:
        paths += ["tables/tick_check.csv"]
    if STUDY_COMP_KEYS:
        paths += ["tables/comp.csv"]
    if CONFIG.g7 and PLAN.rows(G7):
        paths += ["g7/edges.csv", "g7/graph.png"]
    for name, dataset in DATASETS.items():
        paths += [f"datasets/{name}/edges.csv"] + [f"datasets/{name}/score.csv"] * bool(dataset.truth)
    return [RUN / path for path in paths]


def start_run():
    """The guards last until the process ends, however it does."""
    held = ExitStack()
    atexit.register(held.close)
    # Slurm's executor gives all its jobs this name, and has no public way to ask for it.
    slurm_name = getattr(workflow.scheduler._executor, "run_uuid", None)
    try:
        held.enter_context(guards.guarded(RUN, slurm_name))
    except InputError as error:
        sys.exit(str(error))
    if workflow.non_local_exec:
        remote = [job for job in workflow.dag.needrun_jobs() if not job.is_local]
        guards.set_aside(RUN, [Path(file) for job in remote for file in job.output])
    if any(job.name == "record" for job in workflow.dag.jobs):
        files = [file for job in workflow.dag.jobs for file in (*job.output, *job.log, job.benchmark) if file]
        guards.write_manifest(RUN, map(Path, files))


def finish_run():
    guards.drop_replaced(RUN)
    if PLAN.methods and (RUN / "tables/table1.md").exists():
        print("\n" + (RUN / "tables/table1.md").read_text(encoding="utf-8"))
    for name, reason in PLAN.left_out.items():
        print(f"{name} was left out, since {reason}.")
    places = {"Tables": "tables", "Figures": "figures", "G-7 edges and figures": "g7", "Your data": "datasets"}
    for what, folder in places.items():
        if any(RUN / folder in path.parents for path in final_outputs()) and (RUN / folder).exists():
            print(f"{what}: {RUN / folder}/")
    if outdated := guards.read_list(RUN / guards.OUTDATED):
        print(f"{len(outdated)} file(s) are left from another config, and no part of this run: {RUN / guards.OUTDATED}")
