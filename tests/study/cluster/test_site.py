"""A site's settings, and the profile's script as the executor calls it."""

import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest
from running import code_blocks
from stand_ins import calls, stand_in
from support import ROOT

from mdlh.study.cluster.run import granted_threads, slurm_name_of
from mdlh.study.cluster.site import Site, read_site

PROFILE = ROOT / "workflow/profiles/generic"
SGE, LSF = code_blocks("docs/cluster.md", "yaml")


def submitted(folder, settings, command="qsub"):
    (folder / "site.yaml").write_text(settings)
    (folder / "scheduler.py").write_text((PROFILE / "scheduler.py").read_text())
    stand_in(folder, command, "echo 17")
    arguments = [sys.executable, "scheduler.py", "submit", "discover", "3000", "90", "2", "job.sh"]
    environment = {"PATH": f"{folder}:{os.environ['PATH']}"}
    assert subprocess.check_output(arguments, cwd=folder, env=environment, text=True) == "17\n"
    return calls(folder, command)[0]


def test_the_docs_examples_work_as_pasted(tmp_path):
    assert "-l h_vmem=1500M -pe smp 2" in submitted(tmp_path, SGE)
    assert submitted(tmp_path, LSF, "bsub").startswith("-J discover -n 2 -M 3000 -W 1:30 -P 12345 -q normal")


def test_without_a_parallel_environment_a_job_gets_one_slot_with_all_its_memory(tmp_path, monkeypatch):
    line = submitted(tmp_path, "scheduler: sge")
    assert "-pe" not in line.split()
    assert "mem_free=3000M" in line
    assert granted_threads(2) == 2
    monkeypatch.setenv("NSLOTS", "1")
    assert granted_threads(2) == 1


def test_a_job_is_submitted_under_a_name_that_starts_with_a_letter(tmp_path):
    line = submitted(tmp_path, "{scheduler: sge, account: grant}")
    assert "-A grant" in line
    assert line.rsplit("/", 1)[1][0].isalpha()


def test_the_profiles_file_shows_the_defaults():
    assert read_site(PROFILE / "site.yaml") == Site()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("scheduler: slurm", "Mend scheduler in .*'sge'"),
        ("qeue: short", "Mend qeue"),
        ("more_flags: -l h_vmem={memory}", "Mend more_flags.*mem_a_slot"),
        ("patience: {for_answer: soon}", "Mend patience.for_answer"),
        ("just words", "name: value"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, settings, message):
    (tmp_path / "site.yaml").write_text(settings)
    with pytest.raises(SystemExit, match=message):
        read_site(tmp_path / "site.yaml")


def test_a_slurm_run_goes_on_if_the_executors_private_parts_change(capsys):
    slurm = SimpleNamespace(name="slurm")
    as_now = SimpleNamespace(
        scheduler=SimpleNamespace(_executor=SimpleNamespace(run_uuid="run")), executor_plugin=slurm
    )
    assert slurm_name_of(as_now) == "run"
    assert slurm_name_of(SimpleNamespace()) is None
    assert not capsys.readouterr().err
    assert slurm_name_of(SimpleNamespace(scheduler=SimpleNamespace(), executor_plugin=slurm)) is None
    assert "scancel" in capsys.readouterr().err


def test_the_status_of_a_listed_job_needs_no_python_until_the_job_has_ended(tmp_path):
    submitted(tmp_path, "scheduler: lsf", "bsub")
    shutil.copy(PROFILE / "status.sh", tmp_path)
    stand_in(tmp_path, "bjobs", "echo '17 me RUN normal'")
    stand_in(tmp_path, "python", f'exec {sys.executable} "$@"')

    def status():
        environment = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
        answer = subprocess.check_output(["sh", "status.sh", "17"], cwd=tmp_path, env=environment, text=True)
        return answer.strip(), len(calls(tmp_path, "python"))

    assert [status(), status()] == [("running", 1), ("running", 1)]
    next(tmp_path.glob(".snakemake/cluster/*.job")).with_suffix(".exit").write_text("0")
    assert status() == ("success", 2)
