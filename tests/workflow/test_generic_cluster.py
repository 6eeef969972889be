"""The PBS, SGE and LSF profile, against stand-ins for the schedulers' commands."""

import os
import subprocess
import sys

import pytest
from running import Project
from support import ROOT

from mdlh import load_events


def stand_in(folder, name, script):
    (folder / name).write_text(f'#!/bin/bash\necho "$@" >> {folder}/{name}.calls\n{script}\n')
    (folder / name).chmod(0o755)


def call(folder, scheduler, *arguments):
    environment = os.environ | {"MDLH_SCHEDULER": scheduler, "PATH": f"{folder}:{os.environ['PATH']}"}
    command = [sys.executable, ROOT / "workflow/profiles/generic/scheduler.py", *arguments]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).strip()


@pytest.mark.parametrize(
    ("scheduler", "command", "answer", "job", "request_"),
    [
        ("pbs", "qsub", "17.head", "17.head", "mem=1500mb -l walltime=1:30:00"),
        ("sge", "qsub", "17", "17", "mem_free=1500M -l h_rt=1:30:00"),
        ("lsf", "bsub", "Job <17> is submitted to queue <normal>.", "17", "rusage[mem=1500MB] -W 1:30"),
    ],
)
def test_submitting(tmp_path, scheduler, command, answer, job, request_):
    stand_in(tmp_path, command, f"echo '{answer}'")
    assert call(tmp_path, scheduler, "submit", "fit", "1500", "90", "1", "job.sh") == job
    assert request_ in (tmp_path / f"{command}.calls").read_text()


@pytest.mark.parametrize(
    ("scheduler", "answer", "status"),
    [
        ("pbs", "job_state = R", "running"),
        ("pbs", "qstat: cannot connect to server", "running"),
        ("pbs", "qstat: 17.head Job has finished", "success"),
        ("sge", "Following jobs do not exist: 17", "success"),
        ("lsf", "EXIT", "failed"),
    ],
)
def test_watching(tmp_path, scheduler, answer, status):
    stand_in(tmp_path, "bjobs" if scheduler == "lsf" else "qstat", f"echo '{answer}'")
    assert call(tmp_path, scheduler, "status", "17") == status


def test_a_failed_job_is_retried_with_twice_the_request_and_trivial_rules_stay_local(tmp_path):
    project = Project(tmp_path)
    # The first submission is lost, and the second runs.
    stand_in(tmp_path, "qsub", f'[ $(wc -l < {tmp_path}/qsub.calls) = 1 ] || bash "${{@: -1}}" >&2; echo 17.head')
    stand_in(tmp_path, "qstat", "echo 'qstat: Unknown Job Id 17.head'")
    project.environment["PATH"] += f":{tmp_path}"
    quickly = ("--latency-wait", "1", "--seconds-between-status-checks", "1")
    project.run("results/tiny/events/small/0-1.npz", "--profile", "workflow/profiles/generic", *quickly)
    first, second = (tmp_path / "qsub.calls").read_text().splitlines()
    assert "-N simulate -l select=1:ncpus=1:mem=1001mb -l walltime=0:11:00" in first
    assert "mem=2002mb -l walltime=0:22:00" in second
    assert len(load_events(project.results / "events/small/0-1.npz")) == 2
