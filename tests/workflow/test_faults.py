"""Kills, cores, batches and staleness."""

import os
import re
import shutil
import signal

import pytest
from running import TINY, Project, tables_without_timings
from support import ROOT

TABLES = ("results/tiny/tables/scores.csv", "results/tiny/tables/comp.csv")
FITS = {f"fit {{0}} small {batch}" for batch in ("0-1", "2-3")} | {"score {0}"}


def jobs_of(method):
    return {job.format(method) for job in FITS}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("finished"))
    project.run(*TABLES)
    return project


@pytest.mark.slow
def test_cores_batches_and_shards_change_no_table(finished, tmp_path):
    other = Project(tmp_path, batch_size=4, comp={"shard_size": 100})
    other.run(*TABLES, cores=1)
    assert tables_without_timings(other.results) == tables_without_timings(finished.results)


@pytest.mark.slow
def test_a_killed_run_resumes_to_the_same_tables_and_keeps_finished_work(finished, tmp_path):
    project, kept = Project(tmp_path), {}
    for jobs_to_finish in (1, 4, 5):
        process, outputs = project.start(*TABLES), {}
        for line in process.stdout:
            if found := re.match(r"    output: ([^\s,]+)", line):
                latest = tmp_path / found[1]
            elif found := re.match(r"    jobid: (\d+)", line):
                outputs[found[1]] = latest
            elif found := re.match(r"Finished jobid: (\d+)", line):
                kept[outputs[found[1]]] = outputs[found[1]].stat().st_mtime_ns
                if not (jobs_to_finish := jobs_to_finish - 1):
                    break
        os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
    project.run(*TABLES)
    assert tables_without_timings(project.results) == tables_without_timings(finished.results)
    assert len(kept) == 10
    assert kept == {path: path.stat().st_mtime_ns for path in kept}


def test_a_finished_run_has_nothing_to_do(finished):
    assert finished.planned() == set()


def test_a_new_threshold_reruns_only_the_scoring(finished):
    assert finished.planned(threshold=0.05) == {"score mdlh", "score aic"}


def test_a_new_grid_or_method_reruns_only_that_method(finished):
    methods = {"mdlh": {"params": {"prior": ["uniform", "bernoulli"]}}, "aic": None, "hq": None}
    assert finished.planned(methods=methods) == jobs_of("mdlh") | jobs_of("hq")


def test_more_replicates_reuse_the_finished_batches(finished):
    new = {"generate small 4-5", "sample small 4-5", "fit mdlh small 4-5", "fit aic small 4-5"}
    assert finished.planned(replicates=6) == new | {"score mdlh", "score aic"}


def test_a_comp_table_is_not_reused_under_other_parameters(finished):
    planned = finished.planned(comp=TINY["comp"] | {"luckiness": "exponential"})
    assert {job.split()[0] for job in planned - jobs_of("mdlh")} == {"comp_shard", "comp_table", "comp_noise"}
    assert jobs_of("mdlh") <= planned


def test_a_change_to_code_that_a_method_imports_reruns_only_that_method(finished, tmp_path):
    shutil.copytree(ROOT / "src/mdlh", tmp_path / "mdlh")
    criteria, comp = tmp_path / "mdlh/selection/criteria.py", tmp_path / "mdlh/selection/comp.py"
    criteria.write_text(criteria.read_text().replace('"aic": 1.0', '"aic": 1.5'))
    comp.write_text(comp.read_text() + "\n# A comment changes no result.\n")
    edited = Project(finished.folder)
    edited.environment["PYTHONPATH"] = str(tmp_path)
    assert edited.planned() == jobs_of("aic")


def test_a_foreign_or_truncated_file_is_named_and_not_used(finished, tmp_path):
    shutil.copytree(finished.folder, tmp_path / "copy")
    project = Project(tmp_path / "copy")
    estimates = project.results / "estimates"
    shutil.copy(estimates / "aic/small/0-1.npz", estimates / "aic/small/2-3.npz")
    os.truncate(estimates / "mdlh/small/0-1.npz", 500)
    output = project.run(*TABLES, "--keep-going", succeeds=False)
    assert "estimates/aic/small/2-3.npz was made for another job" in output
    assert "estimates/mdlh/small/0-1.npz is truncated" in output


def test_a_bad_config_stops_before_any_job(finished):
    output = finished.run(succeeds=False, replicate=3)
    assert re.search(r"unknown key 'replicate'; use .*replicates", output)
    assert "Traceback" not in output
