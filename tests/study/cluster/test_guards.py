import errno
import json
import shlex
import shutil
import subprocess
from types import SimpleNamespace

import pytest
from support import ROOT

from mdlh import InputError
from mdlh.study.cluster import run
from mdlh.study.cluster.conda import pinned_environment
from mdlh.study.cluster.run import locked
from mdlh.study.running.record import VERSIONS_MARK, with_job_versions


@pytest.fixture
def without_locks(monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", refuse)


def test_a_second_run_is_kept_out(tmp_path):
    with locked(tmp_path), pytest.raises(InputError, match="Another run"), locked(tmp_path):
        pass


@pytest.mark.usefixtures("without_locks")
@pytest.mark.filterwarnings("ignore")
def test_without_locks_a_mark_does_it(tmp_path):
    with locked(tmp_path), pytest.raises(InputError, match="Another run"), locked(tmp_path):
        pass
    with locked(tmp_path):
        assert (tmp_path / ".lock").exists()


def test_old_outputs_are_kept_aside_until_new_ones_are_made(tmp_path):
    made, lost = tmp_path / "a/made.csv", tmp_path / "a/lost.csv"
    made.parent.mkdir()
    for path in (made, lost):
        path.write_text("old")
    run.set_aside(tmp_path, [made, lost])
    assert not lost.exists()
    made.write_text("new")
    run.drop_replaced(tmp_path)
    assert [path.name for path in tmp_path.glob(".replaced/a/*")] == ["lost.csv"]


def test_new_pins_change_the_conda_script_which_installs_from_any_folder(tmp_path):
    root = tmp_path / "a checkout"
    shutil.copytree(ROOT / "envs", root / "envs")
    script = pinned_environment(root, tmp_path / "made").with_suffix(".post-deploy.sh")
    before = script.read_text()
    (root / "envs/requirements.txt").write_text("numpy==9\n")
    pinned_environment(root, tmp_path / "made")
    assert script.read_text() != before
    # In place of pip, show the pins that it would be given.
    command = f'python() {{ [ "$4" != -r ] || cat "$5"; }}; source "{script}"'
    assert subprocess.check_output(["bash", "-c", command], cwd=tmp_path, text=True) == "numpy==9\n"


def test_the_record_has_the_versions_of_the_jobs(tmp_path):
    for name, numpy in (("a", "2.0"), ("b", "2.0"), ("c", "2.1")):
        (tmp_path / name).write_text(VERSIONS_MARK + json.dumps({"python": "3.12.0", "packages": {"numpy": numpy}}))
    (tmp_path / "d").write_text("Started")
    record = with_job_versions({}, sorted(tmp_path.iterdir()))
    assert (record["python"], record["packages"]["numpy"], record["jobs_without_versions"]) == ("3.12.0", "2.0, 2.1", 1)
    assert [environment["jobs"] for environment in record["environments"]] == [2, 1]


@pytest.mark.parametrize(
    ("origin", "source"),
    [
        (
            {"url": "https://example.org/mdlh", "vcs_info": {"vcs": "git", "commit_id": "abc"}},
            "git+https://example.org/mdlh@abc",
        ),
        ({"url": ROOT.as_uri(), "dir_info": {}}, ROOT.as_uri()),
        ({"url": "file:///a/wheel/that/was/deleted.whl"}, None),
        ({}, None),
    ],
)
def test_outside_a_checkout_conda_installs_from_where_mdlh_came_or_asks_at_once(tmp_path, monkeypatch, origin, source):
    shutil.copytree(ROOT / "envs", tmp_path / "envs")
    monkeypatch.delenv("MDLH_SOURCE", raising=False)
    installed = SimpleNamespace(read_text=lambda name: json.dumps(origin))
    monkeypatch.setattr("importlib.metadata.distribution", lambda name: installed)
    if source is None:
        with pytest.raises(InputError, match="Set MDLH_SOURCE"):
            pinned_environment(tmp_path, tmp_path / "made")
        monkeypatch.setenv("MDLH_SOURCE", source := "mdlh.whl")
    pinned_environment(tmp_path, tmp_path / "made")
    assert f"MDLH_SOURCE={shlex.quote(source)}\n" in (tmp_path / "made/environment.post-deploy.sh").read_text()
