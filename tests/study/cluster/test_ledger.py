"""Submitting, watching and cancelling, against stand-ins that answer in each scheduler's layout."""

import os
import subprocess

import pytest
from stand_ins import calls, stand_in

from mdlh import InputError
from mdlh.study.cluster import run
from mdlh.study.cluster.ledger import Ledger, Patience
from mdlh.study.cluster.schedulers import SCHEDULERS, Request

HASTY = Patience(0, 0, 0)
PBS = "Job Id: 17.head\n    Job_Name = fit\n    Variable_List = A=1,\n\tB=2\n    job_state = {}\n    queue = workq"
SGE = "job-ID prior name user state submit/start at queue slots\n---\n  17 0.55500 fit user {} 05/01/2024 10:00:00 1"
LSF = "JOBID USER STAT QUEUE FROM_HOST EXEC_HOST JOB_NAME SUBMIT_TIME\n17    user  {}  normal head - fit May  1 10:00"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setenv("MDLH_CLUSTER_LEDGER", "")
    stand_in(tmp_path, "qsub", f"echo $((16 + $(wc -l < {tmp_path}/qsub.calls))).head")
    stand_in(tmp_path, "qdel", "")
    return tmp_path


def submit(ledger, script="/bin/true", scheduler="pbs"):
    return ledger.submit(scheduler, Request("fit", 1500, 90, 2, "logs", "grant", "short"), script)


@pytest.mark.parametrize(
    ("scheduler", "answer", "job", "wanted"),
    [
        ("pbs", "17.head", "17.head", "-l select=1:ncpus=2:mem=1500mb -l walltime=1:30:00 -o logs/ -A grant -q short"),
        ("torque", "17.head", "17.head", "-l nodes=1:ppn=2,mem=1500mb,walltime=1:30:00"),
        ("sge", "17", "17", "-b y -shell no -N fit -l mem_free=1500M -l h_rt=1:30:00 -o logs/ -A grant"),
        (
            "lsf",
            "Job <17> is submitted to queue <normal>.",
            "17",
            "-M 1500MB -R span[hosts=1] -R rusage[mem=1500MB] -W 1:30 -o logs/ -P",
        ),
    ],
)
def test_submitting(folder, scheduler, answer, job, wanted):
    command = SCHEDULERS[scheduler].submit.split()[0]
    stand_in(folder, command, f"echo '{answer}'")
    assert submit(Ledger(folder), scheduler=scheduler) == job
    assert wanted in calls(folder, command)[0]


@pytest.mark.parametrize(
    ("scheduler", "answer", "code", "state"),
    [
        ("pbs", PBS.format("R"), 0, "active"),
        ("pbs", PBS.format("Q") + "\nqstat: Unknown Job Id 170.head", 153, "active"),
        ("pbs", "qstat: 17.head Job has finished, use -x or -H to obtain historical job information", 35, "over"),
        ("pbs", "qstat: Unknown Job Id 17.head", 153, "over"),
        ("pbs", "qstat: Unknown Job Id 170.head", 153, "unknown"),
        ("pbs", "Connection refused\nqstat: cannot connect to server head (errno=111)", 255, "unknown"),
        ("torque", PBS.format("C"), 0, "over"),
        ("torque", "qstat: Unknown Job Id Error 17.head", 153, "over"),
        ("sge", SGE.format("qw"), 0, "active"),
        ("sge", SGE.format("Eqw"), 0, "stuck"),
        ("sge", "", 0, "over"),
        ("sge", "error: commlib error: got select error (Connection refused)", 1, "unknown"),
        ("lsf", LSF.format("SSUSP"), 0, "active"),
        ("lsf", LSF.format("UNKWN"), 0, "unknown"),
        ("lsf", LSF.format("ZOMBI"), 0, "stuck"),
        ("lsf", LSF.format("DONE"), 0, "over"),
        ("lsf", "Job <17> is not found", 255, "over"),
        ("lsf", "LSF is down. Please wait ...", 255, "unknown"),
    ],
)
def test_each_reply_has_its_state(folder, scheduler, answer, code, state):
    stand_in(folder, SCHEDULERS[scheduler].listing.split()[0], f"echo '{answer}'; exit {code}")
    assert list(SCHEDULERS[scheduler].look_up(["17.head" if "." in answer else "17"]).values()) == [state]


@pytest.mark.parametrize(("script", "status"), [("true", "success"), ("false", "failed"), (None, "failed")])
def test_only_a_jobs_own_word_is_a_success(folder, script, status):
    stand_in(folder, "qstat", "echo 'qstat: Unknown Job Id 17.head'; exit 153")
    job = submit(Ledger(folder), script or "true")
    assert Ledger(folder).status(job) == "running"
    if script:
        subprocess.run(calls(folder, "qsub")[0].split()[-1])
    assert Ledger(folder, HASTY).status(job) == status
    # A job that only seems gone must not run beside its retry.
    assert calls(folder, "qdel") == ([] if script else [job])


def test_a_silent_scheduler_is_waited_for_but_not_for_ever(folder):
    stand_in(folder, "qstat", "echo 'qstat: cannot connect to server'; exit 1")
    job = submit(Ledger(folder))
    assert Ledger(folder, Patience(0, 0, 100)).status(job) == "running"
    assert Ledger(folder, HASTY).status(job) == "failed"
    assert calls(folder, "qdel") == [job]


def test_a_submission_outlasts_a_silent_scheduler_but_not_a_refusal(folder):
    stand_in(folder, "qsub", f"[ $(wc -l < {folder}/qsub.calls) = 3 ] && echo 5 || {{ echo cannot connect; exit 1; }}")
    assert submit(Ledger(folder, HASTY)) == "5"
    stand_in(folder, "qsub", "echo 'qsub: Unknown queue' >&2; exit 1")
    with pytest.raises(SystemExit, match="Unknown queue"):
        submit(Ledger(folder, HASTY))


def test_the_scheduler_is_asked_once_for_all_jobs(folder):
    stand_in(folder, "qstat", f"echo '{PBS.format('R')}'")
    jobs = [submit(Ledger(folder)) for _ in range(5)]
    assert [Ledger(folder).status(job) for job in jobs] == ["running"] * 5
    assert [sorted(call.split()[1:]) for call in calls(folder, "qstat")] == [jobs]


def test_a_job_that_can_not_be_cancelled_never_starts_and_holds_up_the_next_run(folder):
    stand_in(folder, "qstat", f"echo '{PBS.format('Q')}'")
    stand_in(folder, "work", "")
    submit(Ledger(folder / ".cluster", HASTY), str(folder / "work"))
    spooled = next(folder.glob(".cluster/*.sh")).read_text()
    with pytest.raises(InputError, match=r"17\.head of an earlier run"), run.guarded(folder, patience=0):
        pass
    assert subprocess.run(["sh", "-c", spooled]).returncode == 1
    assert not calls(folder, "work")


def test_slurm_jobs_are_cancelled_by_their_runs_name(folder):
    stand_in(folder, "scancel", "")
    stand_in(folder, "squeue", "")
    Ledger(folder / ".cluster").add("slurm", "lost-run")
    with run.guarded(folder, "this-run"):
        assert calls(folder, "scancel") == ["--name lost-run"]
    assert calls(folder, "scancel")[1:] == ["--name this-run"]
    assert not Ledger(folder / ".cluster").entries()
