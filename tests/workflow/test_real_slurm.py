"""A tiny study on a real one-node Slurm on loopback. Opt-in: it needs root, and writes /etc/slurm/slurm.conf."""

import os
import shutil
import socket
import subprocess
import time
from pathlib import Path

import pytest
from running import same_as_a_local_run, study_with_a_users_rule

pytestmark = pytest.mark.skipif(not os.environ.get("MDLH_TEST_SLURM"), reason="opt-in: set MDLH_TEST_SLURM=1")

# `srun` inside a job loses SLURM_CONF, so the file must be at its default place.
CONF = Path("/etc/slurm/slurm.conf")
SETTINGS = """\
ClusterName=mdlh
SlurmctldHost={host}(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={state}/munge.socket
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MinJobAge=86400
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
StateSaveLocation={state}
SlurmdSpoolDir={state}/spool
SlurmctldPidFile={state}/slurmctld.pid
SlurmdPidFile={state}/slurmd.pid
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
"""


@pytest.fixture
def slurm(tmp_path_factory):
    if CONF.exists() or os.environ.get("SLURM_CONF"):
        pytest.fail("This machine has a Slurm configuration, which the test will not touch.")
    if os.geteuid() or not all(map(shutil.which, ["munged", "slurmctld", "slurmd", "sbatch"])):
        pytest.fail("Run as root, with Debian's slurmctld, slurmd, slurm-client and munge.")
    state = tmp_path_factory.mktemp("slurm")
    (state / "munge.key").write_bytes(os.urandom(128))
    (state / "munge.key").chmod(0o600)
    munge = [f"--{kind}-file={state}/munge.{kind}" for kind in ("key", "pid", "seed")]
    commands = [
        ["munged", "-F", "--force", f"--socket={state}/munge.socket", *munge],
        ["slurmctld", "-D"],
        ["slurmd", "-D"],
    ]
    daemons = []
    try:
        CONF.write_text(SETTINGS.format(host=socket.gethostname().split(".")[0], state=state))
        for command in commands:
            daemons.append(subprocess.Popen(command))
            time.sleep(3)
        subprocess.run(["srun", "true"], check=True, timeout=60)
        yield
    finally:
        for daemon in reversed(daemons):
            daemon.terminate()
            daemon.wait()
        CONF.unlink(missing_ok=True)


def test_slurm_gives_the_results_of_a_local_run(slurm, tmp_path):
    project = study_with_a_users_rule(tmp_path / "cluster")
    flags = "--slurm-status-command squeue --slurm-no-account --slurm-init-seconds-before-status-checks 5"
    output = project.run("--profile", "workflow/profiles/slurm", *flags.split())
    assert output.count("has been submitted with SLURM jobid") >= 8
    assert same_as_a_local_run(project)
