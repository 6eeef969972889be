"""The commands that Snakemake's cluster-generic executor calls."""

import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from mdlh.cluster.ledger import Ledger, Patience
from mdlh.cluster.schedulers import SCHEDULERS, Request

_LOGS = Path(".snakemake/cluster-logs")


def main(arguments: Sequence[str], scheduler: str, account: str, queue: str, patience: Patience) -> None:
    if not (scheduler in SCHEDULERS and SCHEDULERS[scheduler].submit):
        sys.exit(f"The scheduler is {scheduler!r}; use pbs, torque, sge or lsf.")
    # Ctrl-C is for Snakemake, which then has all jobs cancelled.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    ledger = Ledger(patience=patience)
    match arguments:
        case ["submit", rule, mem_mb, minutes, threads, script]:
            _LOGS.mkdir(parents=True, exist_ok=True)
            request = Request(rule, int(mem_mb), int(minutes), int(threads), str(_LOGS.resolve()), account, queue)
            print(ledger.submit(scheduler, request, script))
        case ["status", job]:
            print(ledger.status(job))
        case jobs:
            # The executor's cancel command takes nothing but jobs. It names only some, and is given two seconds,
            # so the run cancels from its ledger too.
            SCHEDULERS[scheduler].cancel_now(jobs)
