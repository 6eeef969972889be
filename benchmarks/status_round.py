"""The time in which the generic cluster profile asks after every running job once, beside the release."""

import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml
from release import RELEASE, ROOT, unpacked
from timing import seconds, show

from mdlh.study.cluster.ledger import FOLDER_VARIABLE, Ledger

JOBS = [str(number) for number in range(1, 51)]
# A stand-in for PBS, in which every job is running.
QSTAT = '#!/bin/sh\nshift\nfor job; do printf "Job Id: $job\\n    job_state = R\\n"; done\n'


def status_round(checkout: Path, environment: dict[str, str]) -> float:
    command = yaml.safe_load((checkout / "workflow/profiles/generic/config.yaml").read_text())
    with tempfile.TemporaryDirectory() as scratch:
        qstat, ledger = Path(scratch, "qstat"), Ledger(Path(scratch, "ledger"))
        qstat.write_text(QSTAT)
        qstat.chmod(0o755)
        for job in JOBS:
            ledger.add("pbs", job)
        path = os.pathsep.join([scratch, str(Path(sys.executable).parent), environment["PATH"]])
        environment = environment | {"PATH": path, FOLDER_VARIABLE: str(ledger.folder)}

        def ask_all() -> None:
            for job in JOBS:
                line = [*shlex.split(command["cluster-generic-status-cmd"]), job]
                if subprocess.check_output(line, cwd=checkout, env=environment, text=True).strip() != "running":
                    sys.exit(f"{shlex.join(line)} lost its job")

        return seconds(ask_all)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as release:
        released = status_round(Path(release), unpacked(RELEASE, Path(release)))
    ours = status_round(ROOT, dict(os.environ))
    show(["Jobs", "Seconds", "As fast as the release"], [[len(JOBS), f"{ours:.2f}", f"{released / ours:.0f}×"]])
