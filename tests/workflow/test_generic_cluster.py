"""Whole runs under the generic profile, against stand-ins for PBS."""

import os
import signal
import time

import pytest
from running import Project, study_with_a_users_rule
from stand_ins import calls, stand_in

from mdlh import load_events
from mdlh.cli.example import example_log

PROFILE = ("--profile", "workflow/profiles/generic", "--latency-wait", "1", "--seconds-between-status-checks", "1")
# Jobs stay queued until they are deleted.
QUEUE = """for job in "${{@:2}}"; do
  if grep -qsw $job {folder}/qdel.calls; then echo "qstat: Unknown Job Id $job"
  else printf 'Job Id: %s\\n    job_state = Q\\n\\n' $job; fi
done"""


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path)
    # They come first, so that a real scheduler on this machine is never called.
    project.environment["PATH"] = f"{tmp_path}:{project.environment['PATH']}"
    (tmp_path / "workflow/profiles/generic/site.yaml").write_text(
        "patience: {between_questions: 0.5, for_last_word: 0}"
    )
    stand_in(tmp_path, "qsub", f"echo $(wc -l < {tmp_path}/qsub.calls).head")
    stand_in(tmp_path, "qstat", 'for job in "${@:2}"; do echo "qstat: Unknown Job Id $job"; done; exit 153')
    stand_in(tmp_path, "qdel", "")
    return project


def test_a_failed_job_is_retried_with_twice_the_request_and_trivial_rules_stay_local(project):
    # The first submission is lost, and the second runs.
    stand_in(project.folder, "qsub", '[ $(wc -l < qsub.calls) = 1 ] || "${@: -1}" >&2; echo $(wc -l < qsub.calls).head')
    project.run("results/tiny/events/small/0-1.npz", *PROFILE)
    first, second = calls(project.folder, "qsub")
    assert "-N sample -l select=1:ncpus=1:mem=1001mb -l walltime=0:11:00" in first
    assert "mem=2002mb -l walltime=0:22:00" in second
    assert len(load_events(project.results / "events/small/0-1.npz")) == 2


@pytest.mark.slow
def test_a_users_rule_gets_default_resources(project):
    study = study_with_a_users_rule(project.folder)
    study.environment = project.environment
    stand_in(project.folder, "qsub", '"${@: -1}" >&2; echo $(wc -l < qsub.calls).head')
    study.run("results/tiny/external/counting/small/0-1.csv", *PROFILE)
    assert "-N counting -l select=1:ncpus=1:mem=2000mb -l walltime=1:00:00" in calls(project.folder, "qsub")[-1]


@pytest.mark.slow
def test_a_lost_job_does_not_pass_an_old_result_off_as_new(project):
    example_log().to_csv(project.folder / "log.csv", index=False)
    old, new = ({"settings": {}, "datasets": [{"name": "log", "path": "log.csv", "method": m}]} for m in ("bic", "aic"))
    project.run(**old)
    assert "without a word of its own" in project.run(*PROFILE, "--retries", "0", succeeds=False, **new)
    assert not (project.results / "datasets/log/edges.csv").exists()
    assert (project.results / ".replaced/datasets/log/edges.csv").exists()
    assert "discover log" in project.planned(**new)


@pytest.mark.slow
def test_a_restart_cancels_the_lost_runs_jobs_first_and_ctrl_c_cancels_all(project):
    stand_in(project.folder, "qstat", QUEUE.format(folder=project.folder))
    targets = [f"results/tiny/events/small/{batch}.npz" for batch in ("0-1", "2-3")]
    for n_jobs, ending, cancelled in ((2, signal.SIGKILL, 0), (4, signal.SIGINT, 4)):
        process, deadline = project.start(*targets, *PROFILE), time.time() + 120
        while f"{n_jobs}.head" not in "".join(calls(project.folder, "qstat")) and time.time() < deadline:
            time.sleep(0.1)
        assert len(" ".join(calls(project.folder, "qdel")).split()) == n_jobs - 2
        os.killpg(process.pid, ending)
        process.communicate()
        assert set(" ".join(calls(project.folder, "qdel")).split()) == {f"{n + 1}.head" for n in range(cancelled)}
