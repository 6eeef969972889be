"""Running Snakemake in a scratch copy of the workflow."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml
from support import ROOT

from mdlh.cli.example import example_log
from mdlh.study.running.template import write_workflow

TINY = {
    "name": "tiny",
    "replicates": 4,
    "batch_size": 2,
    "comp": {"shard_size": 50},
    "settings": {"small": {"n_types": 3, "horizon": 80, "comp_draws": 100}},
    "methods": {"mdlh": None, "aic": None},
    "g7": None,
}


def code_blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


class Project:
    def __init__(self, folder, **changes):
        self.folder, self.config, self.results = folder, TINY | changes, folder / "results/tiny"
        self.environment = {name: value for name, value in os.environ.items() if name != "MDLH_DATA_DIR"}
        self.environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        if not (folder / "Snakefile").exists():
            write_workflow(folder)

    def start(self, *arguments, cores=2, **changes):
        (self.folder / "tiny.yaml").write_text(yaml.safe_dump(self.config | changes, sort_keys=False))
        return subprocess.Popen(
            [sys.executable, "-m", "snakemake", *arguments, "--cores", str(cores), "--configfile", "tiny.yaml"],
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, *arguments, succeeds=True, **changes):
        process = self.start(*arguments, **changes)
        output = process.communicate()[0]
        assert (process.returncode == 0) == succeeds, output
        return output

    def planned(self, **changes):
        """The rule and wildcard values of each job of a dry run, leaving out the summaries of the whole run."""
        output = self.run("--dry-run", **changes)
        jobs = set()
        for rule, body in re.findall(r"^(?:local)?rule (\w+):\n((?:    .*\n)+)", output, re.MULTILINE):
            wildcards = re.search(r"wildcards: (.*)", body)
            jobs.add(" ".join([rule, *re.findall(r"=([^,]+)", wildcards[1] if wildcards else "")]))
        return jobs - {"all", "record", "tables", "figures"}


def tables_without_timings(results):
    paths = sorted([*results.glob("tables/*.csv"), *results.glob("g7/*.csv")])
    return {path.name: pd.read_csv(path).drop(columns="seconds", errors="ignore").to_csv() for path in paths}


def study_with_a_users_rule(folder):
    """With the rule of docs/extending.md, and a file for `discover`."""
    methods = TINY["methods"] | {"counting": {"rule": "counting.smk", "params": {"margin": [1, 1.1]}}}
    project = Project(folder, methods=methods, datasets=[{"name": "log", "path": "log.csv"}])
    for block in code_blocks("docs/extending.md", "python"):
        if block.startswith("# counting."):
            (folder / block.split()[1]).write_text(block)
    example_log().to_csv(folder / "log.csv", index=False)
    return project


def same_as_a_local_run(project):
    local = study_with_a_users_rule(project.folder.with_name("local"))
    local.run()
    first, second = (
        (tables_without_timings(each.results), (each.results / "datasets/log/pairs.csv").read_text())
        for each in (project, local)
    )
    return first == second
