"""A tiny study on a real one-node Grid Engine, in a cell of its own. Opt-in: it needs root and Debian's packages."""

import os
import re
import shutil
import socket
import subprocess
import time
from pathlib import Path

import psutil
import pytest
from running import code_blocks, same_as_a_local_run, study_with_a_users_rule

pytestmark = pytest.mark.skipif(not os.environ.get("MDLH_TEST_SGE"), reason="opt-in: set MDLH_TEST_SGE=1")

SHARE, INSTALLED = Path("/usr/share/gridengine"), Path("/var/lib/gridengine")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return str(server.getsockname()[1])


def changed(text, **settings):
    for name, value in settings.items():
        text = re.sub(rf"(?m)^{name}\s.*$", f"{name} {value}", text)
    return text


def qconf(*arguments):
    return subprocess.run(["qconf", *map(str, arguments)], check=True, capture_output=True, text=True).stdout


def make_cell(root):
    common = root / "default/common"
    for folder in (common, root / "spooldb", root / "qmaster", root / "execd"):
        folder.mkdir(parents=True)
    for part in ("bin", "lib", "util", "utilbin"):
        (root / part).symlink_to(INSTALLED / part)
    spools = {"spooling_params": root / "spooldb", "qmaster_spool_dir": root / "qmaster"}
    (common / "bootstrap").write_text(changed((SHARE / "default-bootstrap").read_text(), admin_user="none", **spools))
    (common / "act_qmaster").write_text("localhost\n")
    (common / "host_aliases").write_text(f"localhost {socket.gethostname()}\n")
    # As at sites where a bare qstat shows only running jobs.
    (common / "sge_qstat").write_text("-s r\n")
    subprocess.run([SHARE / "scripts/init_cluster", root, "default", root / "spooldb", "root"], check=True)


def configure(root):
    settings = {
        ("-sconf", "-Mconf", "global"): {"min_uid": 0, "min_gid": 0, "execd_spool_dir": root / "execd"},
        ("-ssconf", "-Msconf", "scheduler"): {"schedule_interval": "0:0:2", "flush_submit_sec": 1},
        ("-sq", "-Aq", "queue"): {"qname": "main", "hostlist": "localhost", "slots": 2, "load_thresholds": "NONE"}
        | {"pe_list": "NONE"},
    }
    qconf("-as", "localhost")
    for (show, load, name), changes in settings.items():
        (root / name).write_text(changed(qconf(show), **changes))
        qconf(load, root / name)


@pytest.fixture
def grid_engine(tmp_path_factory, monkeypatch):
    if os.geteuid() or not all(map(shutil.which, ["sge_qmaster", "sge_execd", "qsub"])):
        pytest.fail("Run as root, with Debian's gridengine-master, gridengine-exec and gridengine-client.")
    root = tmp_path_factory.mktemp("sge")
    cell = {"SGE_ROOT": root, "SGE_CELL": "default", "SGE_QMASTER_PORT": free_port(), "SGE_EXECD_PORT": free_port()}
    for name, value in cell.items():
        monkeypatch.setenv(name, str(value))
    make_cell(root)
    daemons = []
    try:
        for command, then in (("sge_qmaster", lambda: configure(root)), ("sge_execd", lambda: None)):
            # SGE_ND keeps a daemon in the foreground.
            daemons.append(psutil.Popen([command], env=os.environ | {"SGE_ND": "1"}, stdout=subprocess.DEVNULL))
            time.sleep(5)
            then()
        subprocess.run(["qsub", "-sync", "y", "-b", "y", "-o", root, "-j", "y", "true"], check=True, timeout=120)
        yield
    finally:
        for daemon in daemons:
            for process in (*daemon.children(recursive=True), daemon):
                process.kill()


def test_grid_engine_gives_the_results_of_a_local_run(grid_engine, tmp_path):
    project = study_with_a_users_rule(tmp_path / "cluster")
    [settings] = [block for block in code_blocks("docs/cluster.md", "yaml") if "scheduler: sge" in block]
    # This cell has no parallel environment. Queued jobs wait for longer than it takes to give up on a lost one.
    settings = re.sub("parallel_environment.*", "patience: {between_questions: 1, for_last_word: 3}", settings)
    (project.folder / "workflow/profiles/generic/site.yaml").write_text(settings)
    output = project.run("--profile", "workflow/profiles/generic", "--seconds-between-status-checks", "1")
    assert output.count("Submitted job") >= 8
    assert "counts as failed" not in output
    assert same_as_a_local_run(project)
