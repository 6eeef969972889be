"""One tiny run with G-7, a data set, and the examples of docs/extending.md."""

import json
import os
import re
import shutil

import jinja2
import pandas as pd
import pytest
import yaml
from running import TINY, Project, code_blocks

from mdlh.cli.example import EDGES, example_log
from mdlh.study.running.overview import overview

ADDED = [yaml.safe_load(block) for block in code_blocks("docs/extending.md", "yaml")]
BOTH = {"settings": ["small", "service"]}
FLAKY = """
import mdlh
import numpy as np
import threadpoolctl

def fit(events, level):
    assert {pool["num_threads"] for pool in threadpoolctl.threadpool_info()} <= {1}
    if len(events) == 5:
        raise mdlh.InputError("Five types are too many.")
    if level == 2:
        raise ArithmeticError("level two is cursed")
    return np.eye(len(events))
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(
        tmp_path_factory.mktemp("whole"),
        batch_size=4,
        comp={"shard_size": 1000},
        settings=TINY["settings"] | ADDED[2]["settings"] | ADDED[3]["settings"],
        methods={"mdlh": None, "mixture": {"settings": ["small"]}, "ceiling": {"settings": ["service"]}}
        | {
            name: entry | {"settings": ["small", "service"]}
            for added in ADDED[:2]
            for name, entry in added["methods"].items()
        }
        | {"flaky": {"file": "flaky.py", "params": {"level": [1, 2]}} | BOTH},
        g7={"methods": {"mdlh": None}, "stability": {"comp_seeds": 0}},
        datasets=[ADDED[4]["datasets"][0] | {"group": "site", "group_window": "own"}],
    )
    project.environment |= {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
    for block in code_blocks("docs/extending.md", "python"):
        (project.folder / block.split()[1]).write_text(block)
    (project.folder / "flaky.py").write_text(FLAKY)
    log = example_log()
    log.assign(site=log["time"] > "2025-06-15").to_csv(project.folder / "log.csv", index=False)
    pd.DataFrame(list(EDGES), columns=["source", "target"]).to_csv(project.folder / "truth.csv", index=False)
    project.output = project.run()
    return project


def test_scores_have_every_method_and_tuning(project):
    scores = pd.read_csv(project.results / "tables/scores.csv")
    assert (
        ",".join(scores)
        == "setting,method,tuning,replicates,failures,f1,f1_se,f1_off_diagonal,precision,recall,seconds"
        + ",average_precision"
        ",sure_edges,sure_true,auroc,shd"
    )
    tunings = scores[scores["setting"] == "small"].groupby("method")["tuning"].agg(list)
    assert tunings["mdlh"] == tunings["mixture"] == ["none"]
    assert tunings["lagged"] == tunings["counting"] == ["best_mean", "best_per_replicate", "cross_validated"]
    assert set(scores["setting"]) == {"small", "star", "echo", "service"}
    scores = scores[scores["setting"] != "service"]
    assert (scores["replicates"] == 4).all()
    assert scores["f1"].between(20, 100).all()


def test_the_run_ends_with_the_table_and_where_the_figures_are(project):
    assert (project.results / "tables/table1.md").read_text() in project.output
    assert "results/tiny/figures/" in project.output
    for name in ("f1", "paired", "grids", "calibration"):
        assert (project.results / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (project.results / f"figures/{name}.pdf").read_bytes().startswith(b"%PDF")


def test_a_failed_fit_is_logged_counted_and_marked_and_jobs_keep_to_one_thread(project):
    failures = pd.read_csv(project.results / "tables/failures.csv")
    assert failures.query("setting == 'small'")["failure"].tolist() == ["ArithmeticError: level two is cursed"] * 4
    assert "level two is cursed" in (project.results / "logs/fit/flaky/small/0-3.log").read_text()
    rows = (project.results / "tables/table1.md").read_text().splitlines()
    assert [row.split()[1] for row in rows if row.startswith("|") and "†" in row] == ["flaky"]


def test_japan_is_isolated_offline(project):
    edges = pd.read_csv(project.results / "g7/edges.csv")
    pairs = set(zip(edges["source"], edges["target"], strict=True))
    assert list(edges) == ["method", "source", "target", "kernel_norm"]
    assert {("France", "United Kingdom"), ("United States", "Canada"), ("Italy", "Germany")} <= pairs
    assert not any("Japan" in pair for pair in pairs)


def test_a_data_set_is_scored_against_its_truth(project):
    assert pd.read_csv(project.results / "datasets/service/score.csv")["f1"].tolist() == [100, 100]


def test_a_data_set_goes_through_built_in_methods_files_and_rules(project):
    scores = pd.read_csv(project.results / "tables/scores.csv").query("setting == 'service'")
    # These simple methods add false edges, but must find every true one and rank it first.
    best = scores.groupby("method")[["recall", "average_precision"]].max()
    assert (best.loc[["mdlh", "lagged", "counting"]] == 100).all(axis=None)
    [described] = pd.read_csv(project.results / "tables/datasets.csv").to_dict("records")
    assert (described["groups"], described["half_life"]) == (2, pytest.approx(300, rel=0.3))
    task = json.loads((project.results / "external/counting/service/0-0.json").read_text())
    assert (task["decay"], task["end_time"]) == (1, pytest.approx(sum(task["group_end_times"][0])))


def test_a_method_that_cannot_take_a_data_set_is_shown_with_the_reason(project):
    page = (project.results / "tables/table1.md").read_text()
    assert "flaky can't take service. Five types are too many." in page
    assert "can't take service. It needs the generator" in page
    assert page.count("n/a") == 2


def test_the_run_records_itself_and_every_job(project):
    record = json.loads((project.results / "run.json").read_text())
    assert record["config"]["threshold"] == 0.01
    [environment] = record["environments"]
    assert record["packages"]["numpy"] == environment["packages"]["numpy"] == record["launcher"]["packages"]["numpy"]
    assert environment["jobs"] > 20
    assert "commit" in record
    logs = {path.relative_to(project.results / "logs").with_suffix(".tsv") for path in project.results.rglob("*.log")}
    assert {log.parts[0] for log in logs if not (project.results / "benchmarks" / log).exists()} == {"counting"}


def test_files_of_a_method_that_left_the_config_are_listed_and_kept(project):
    assert not (project.results / "outdated.txt").exists()
    methods = {name: entry for name, entry in project.config["methods"].items() if name != "flaky"}
    shutil.copytree(project.folder, project.folder.with_name("fewer"))
    fewer = Project(project.folder.with_name("fewer"), **project.config)
    assert "are left from another config" in fewer.run("--touch", methods=methods)
    outdated = (fewer.results / "outdated.txt").read_text().split()
    assert "results/tiny/estimates/flaky/small/0-3.npz" in outdated
    assert all("flaky" in path and (fewer.folder / path).exists() for path in outdated)
    assert "flaky" not in (fewer.results / "manifest.txt").read_text()


def test_a_rule_with_another_folder_than_its_name_is_refused_at_once(project):
    output = project.run("--dry-run", succeeds=False, methods={"tally": {"rule": "counting.smk"}})
    assert "must be the method's name, tally" in output


def test_the_report_is_one_file_with_captions(project):
    project.run("--report", "report.html")
    page = (project.folder / "report.html").read_text()
    assert all(text in page for text in ("table1.csv", "bound that knows the generator", "Figure 3"))
    assert all(text in page for text in ("Table 1: F1 against the true graph", "How the run was made"))


def test_a_calm_run_with_nothing_to_do_ends_with_the_table_and_repeats_a_data_sets_warnings(project):
    summary = project.results / "datasets/service/summary.json"
    stamp, warning = summary.stat(), "The model fits badly for {{ <b> }}."
    summary.write_text(json.dumps(json.loads(summary.read_text()) | {"warnings": [warning]}))
    os.utime(summary, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    output = project.run("--logger", "mdlh", "--forcerun", "all")
    assert output.strip().endswith((project.results / "tables/table1.md").read_text().strip())
    assert f"Warning on service: {warning}" in output
    assert "localrule all:" not in output
    assert "localrule all:" in (project.folder / re.search("Full log: (.*)", output)[1]).read_text()
    page = overview(json.loads((project.results / "run.json").read_text()), [summary])
    assert "fits badly for {{ &lt;b&gt; }}" in jinja2.Template(page).render().replace("&#123;", "{")


def test_a_method_that_fails_everywhere_fails_its_job_with_the_cause_on_screen(project):
    methods = {"flaky": {"file": "flaky.py", "params": {"level": 2}}}
    target = "results/broken/estimates/flaky/small/0-4.npz"
    output = project.run(target, "--logger", "mdlh", succeeds=False, name="broken", methods=methods)
    assert "Log: results/broken/logs/fit/flaky/small/0-4.log" in output
    assert "Every fit of flaky on small failed. The first: ArithmeticError: level two is cursed" in output
