# The checked config, and the helpers that all rules share.

import re
import sys
from pathlib import Path

import yaml

from mdlh.study.cluster.conda import pinned_environment
from mdlh.errors import InputError
from mdlh.io.fingerprint import fingerprint
from mdlh.study.config import DOWNLOADS as _DOWNLOADS, with_defaults, with_suite
from mdlh.study.planning import resources as demands
from mdlh.study.planning.cases import G7_CASE as G7
from mdlh.study.planning.layout import label_of, layout
from mdlh.study.planning.plan import Plan
from mdlh.study.running.record import launch_record
from mdlh.study.samples.public.catalogue import PUBLIC_LOGS

ROOT = Path(workflow.basedir)
USES_CONDA = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)

try:
    ENV = str(pinned_environment(ROOT, Path(".snakemake/envs")) if USES_CONDA else ROOT / "envs/environment.yaml")
except InputError as error:
    sys.exit(str(error))

try:
    _DEFAULTS = yaml.safe_load((ROOT / "config.yaml").read_text(encoding="utf-8"))
    PLAN = Plan(with_defaults(with_suite(config, ROOT), _DEFAULTS))
except (InputError, yaml.YAMLError) as error:
    sys.exit(f"The config can't be used. {error}")

CONFIG = PLAN.config
RUN = Path("results") / CONFIG.name
OVERVIEW = RUN / "overview.rst"
DOWNLOADS = Path(_DOWNLOADS)
LOGS = [name for name, case in PLAN.cases.items() if case.is_log]
LAYOUT = layout(PLAN)
DATASETS = {dataset.name: dataset for dataset in CONFIG.datasets}
DISCOVERED = {name: dataset for name, dataset in DATASETS.items() if dataset.discover}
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


def final_outputs():
    paths = []
    if "ablation" in PLAN.methods:
        paths += ["tables/ablation.md"]
    # The ablation's grid is no choice of hyperparameters, so its best point would mislead.
    if set(PLAN.methods) - {"ablation"}:
        paths += ["tables/comparison.md", "tables/table1.md", "tables/table1.html", "figures/f1.png"]
        paths += ["tables/random.md"] * bool(PLAN.random_settings)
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
    for name, dataset in DISCOVERED.items():
        files = ["edges.csv", "summary.json"] + ["score.csv"] * bool(dataset.truth)
        paths += [f"datasets/{name}/{file}" for file in files]
    return [RUN / path for path in paths]
