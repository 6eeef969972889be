#!/usr/bin/env python3
"""Submit, watch and cancel jobs on PBS, SGE or LSF, for Snakemake's cluster-generic executor."""

import os
import re
import subprocess
import sys
from pathlib import Path

# Your site's settings. Empty ones leave the cluster's defaults.
SCHEDULER = os.environ.get("MDLH_SCHEDULER", "pbs")  # pbs, sge or lsf
ACCOUNT = ""
QUEUE = ""

LOGS = Path(".snakemake/cluster-logs").resolve()


def submit(rule: str, mem_mb: str, minutes: str, threads: str, script: str) -> str:
    hours, rest = divmod(int(minutes), 60)
    clock = f"{hours}:{rest:02}"
    command = {
        "pbs": f"qsub -V -j oe -N {rule} -l select=1:ncpus={threads}:mem={mem_mb}mb -l walltime={clock}:00",
        "sge": f"qsub -V -cwd -terse -j y -N {rule} -l mem_free={mem_mb}M -l h_rt={clock}:00",
        "lsf": f"bsub -J {rule} -n {threads} -R rusage[mem={mem_mb}MB] -W {clock}",
    }[SCHEDULER].split()
    if SCHEDULER == "sge" and int(threads) > 1:
        command += ["-pe", "smp", threads]
    if ACCOUNT:
        command += ["-P" if SCHEDULER == "lsf" else "-A", ACCOUNT]
    if QUEUE:
        command += ["-q", QUEUE]
    LOGS.mkdir(parents=True, exist_ok=True)
    answer = subprocess.check_output([*command, "-o", f"{LOGS}/", script], text=True)
    job = re.search(r"\d[^\s>]*", answer)
    if not job:
        sys.exit(f"{command[0]} named no job: {answer}")
    return job[0]


def status(job: str) -> str:
    """A job that has left the queue counts as a success. Snakemake then looks for its outputs, which
    are written atomically, and retries if they are missing."""
    query = {"pbs": "qstat -f", "sge": "qstat -j", "lsf": "bjobs -noheader -o stat"}[SCHEDULER]
    answer = subprocess.run([*query.split(), job], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True).stdout
    if re.search(r"^EXIT|^error reason|[Ee]xit_status = -?[1-9]", answer, re.MULTILINE):
        return "failed"
    gone = r"^DONE|job_state = [CF]|Unknown Job Id|Job has finished|do not exist|is not found"
    return "success" if re.search(gone, answer, re.MULTILINE) else "running"


if __name__ == "__main__":
    if SCHEDULER not in ("pbs", "sge", "lsf"):
        sys.exit(f"The scheduler is {SCHEDULER!r}; use pbs, sge or lsf.")
    if action := {"submit": submit, "status": status}.get(sys.argv[1]):
        print(action(*sys.argv[2:]))
    else:
        # The executor's cancel command can take no argument but the jobs.
        subprocess.run(["bkill" if SCHEDULER == "lsf" else "qdel", *sys.argv[1:]])
