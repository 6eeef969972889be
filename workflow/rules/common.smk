# The checked config, and the helpers that keep the rules declarative.

import inspect
import os
import re
import sys
from pathlib import Path

import yaml

from mdlh.cluster.conda import pinned_environment
from mdlh.errors import InputError
from mdlh.io.fingerprint import fingerprint
from mdlh.reading.packing import files_in
from mdlh.study.planning import resources as demands
from mdlh.study.config import DOWNLOADS as _DOWNLOADS, with_defaults
from mdlh.study.planning.layout import label_of, layout
from mdlh.study.planning.plan import G7_FILE, Plan
from mdlh.study.planning.cases import G7_CASE as G7
from mdlh.study.running.record import launch_record
from mdlh.discovery.options import DiscoverOptions
from mdlh.io.comp_tables import spec_to_plain
from mdlh.study.g7.stability import StabilityJob
from mdlh.study.jobs import span
from mdlh.study.samples.public.catalogue import PUBLIC_LOGS
from mdlh.study.samples.simulated import OwnEvents

ROOT = Path(workflow.basedir)
USES_CONDA = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)

try:
    ENV = str(pinned_environment(ROOT, Path(".snakemake/envs")) if USES_CONDA else ROOT / "envs/environment.yaml")
except InputError as error:
    sys.exit(str(error))

try:
    _DEFAULTS = yaml.safe_load((ROOT / "config.yaml").read_text(encoding="utf-8"))
    PLAN = Plan(with_defaults(config, _DEFAULTS))
except (InputError, yaml.YAMLError) as error:
    sys.exit(f"The config can't be used. {error}")

CONFIG = PLAN.config
RUN = Path("results") / CONFIG.name
OVERVIEW = RUN / "overview.rst"
DOWNLOADS = Path(_DOWNLOADS)
LOGS = [name for name, case in PLAN.cases.items() if case.is_log]
LAYOUT = layout(PLAN)
DATASETS = {dataset.name: dataset for dataset in CONFIG.datasets}
OWN_RULES = {name: row.entry.rule for name, row in PLAN.methods.items() if row.entry.rule}
STUDY_COMP_KEYS = {setting: key for setting, key in PLAN.comp_keys.items() if setting != G7}


def any_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    setting=any_of(PLAN.cases),
    method=r"[^/]+",
    batch=r"\d+-\d+",
    shard=r"\d+-\d+",
    key=r"[0-9a-f]+",
    dataset=any_of(DATASETS),
    download=any_of(PLAN.downloads),
    public=any_of(PUBLIC_LOGS),


def from_wildcards(function):
    """Snakemake passes the wildcards as one object; the plan takes them by name."""
    return lambda wildcards: function(**wildcards)


def job(function):
    return lambda wildcards: function(**wildcards).plain()


def code(*paths):
    """A param that changes when the library code behind a rule does."""
    return [fingerprint(path) for path in paths]


def light_demand(**wildcards):
    return demands.Demand()


def memory(demand=light_demand):
    return lambda wildcards, attempt: demand(**wildcards).mem_mb(attempt)


def minutes(demand=light_demand):
    return lambda wildcards, attempt: demand(**wildcards).minutes(attempt)


def figure(path, category):
    """A PNG, captioned in the report, and a PDF."""
    caption = f"../report/{path}.rst"
    name = Path(path).name
    return [report(RUN / f"{path}.png", caption, category, labels={"figure": name}), RUN / f"{path}.pdf"]


def table(path, category):
    caption = f"../report/{Path(path).with_suffix('.rst')}"
    return report(RUN / path, caption, category, labels={"table": Path(path).name})


def generate_job(setting, batch):
    return PLAN.cases[setting].generate_job(batch)


def scenario_code(setting, batch):
    return PLAN.cases[setting].generator.code


def download_job(download):
    return PLAN.downloads[download]


def local_copy(name):
    """A file under MDLH_DATA_DIR, if it is there."""
    folder = os.environ.get("MDLH_DATA_DIR")
    return Path(folder, name) if folder and Path(folder, name).exists() else None


def public_files(public):
    return [local_copy(file.name) or DOWNLOADS / file.name for file in PUBLIC_LOGS[public].source.files]


def sample_job(setting, batch):
    return PLAN.cases[setting].sample_job(batch)


def sample_key(setting, batch):
    return sample_job(setting, batch).key


def sample_inputs(setting, batch):
    if setting == G7:
        return {"shocks": RUN / "g7/shocks.csv"}
    if setting in LOGS:
        return {"files": [*dataset_files(setting), dataset_truth(setting), *dataset_side_tables(setting)]}
    return {} if PLAN.cases[setting].source else {"processes": RUN / f"processes/{setting}/{batch}.npz"}


def sample_code(setting, batch):
    source = PLAN.cases[setting].source
    if isinstance(source, OwnEvents):
        return [source.generator.code]
    return code("hawkes/simulation.py" if source is None else inspect.getfile(type(source)))


def events_demand(setting, batch):
    return demands.events_demand(PLAN.cases[setting].size, len(span(batch)))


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
        "paired": "mdlh" in rows and len(rows) > 1 and bool(CONFIG.settings),
        "sweeps": bool(LAYOUT["sweeps"]),
        "grids": any(len(row.grid) > 1 for row in rows.values()),
        "calibration": any(row.source in ("mixture", "mixture_default", "ceiling") for row in rows.values()),
    }
    return {name: figure(f"figures/{name}", "Figures") for name in wanted if wanted[name]}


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


def dataset_path(dataset):
    return DATASETS[dataset].path


def dataset_files(dataset):
    return files_in(Path(dataset_path(dataset)))


def dataset_side_tables(dataset):
    return [path for path in (DATASETS[dataset].links, DATASETS[dataset].covariates) if path]


def dataset_threads(dataset):
    return DATASETS[dataset].jobs or 2


def dataset_truth(dataset):
    return DATASETS[dataset].truth


def dataset_options(dataset):
    return DATASETS[dataset].model_dump(mode="json", include=set(DiscoverOptions.model_fields) - {"jobs"})


def dataset_cause(dataset):
    return DATASETS[dataset].cause


def answer_files():
    """For each data set, the tables that say how good its answer is."""
    wanted = {"score.csv": "truth", "explained.csv": "cause", "held_out.csv": "held_out"}
    return [
        RUN / "datasets" / name / file
        for name, dataset in DATASETS.items()
        for file, key in wanted.items()
        if getattr(dataset, key)
    ]


def dataset_demand(dataset):
    return demands.file_demand(sum(path.stat().st_size for path in dataset_files(dataset) if path.exists()))


def checked_files(kind):
    """The events or the estimates of the fits that are checked against tick."""
    return [
        RUN / kind / (check.method if kind == "estimates" else "") / setting / f"{PLAN.cases[setting].batches[0]}.npz"
        for check in PLAN.tick_checks
        for setting in [check.batch.setting]
    ]


def final_outputs():
    paths = []
    if PLAN.methods:
        paths += ["tables/table1.md", "tables/table1.html", "figures/f1.png"]
    if PLAN.tick_checks:
        paths += ["tables/tick_check.csv"]
    if LOGS:
        paths += ["tables/datasets.csv"]
    if STUDY_COMP_KEYS:
        paths += ["tables/comp.csv"]
    if CONFIG.g7 and PLAN.rows(G7):
        paths += ["g7/edges.csv", "g7/graph.png"]
    if answer_files():
        paths += ["tables/answers.csv"]
    for name, dataset in DATASETS.items():
        files = ["edges.csv", "summary.json"] + ["score.csv"] * bool(dataset.truth)
        paths += [f"datasets/{name}/{file}" for file in files]
    return [RUN / path for path in paths]
