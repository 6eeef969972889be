"""What a cluster's own rules ask of a submission, as the generic profile's site.yaml says it."""

import signal
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from mdlh.study.cluster.ledger import Ledger, Patience
from mdlh.study.cluster.schedulers import SCHEDULERS, Request, Scheduler

_LOGS = Path(".snakemake/cluster-logs")


class Site(BaseModel):
    """The file's comments explain each setting."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    scheduler: Literal["pbs", "torque", "sge", "lsf"] = "pbs"
    account: str = ""
    queue: str = ""
    parallel_environment: str = ""
    more_flags: str = ""
    submit: str = ""
    patience: Patience = Patience()

    @field_validator("more_flags", "submit")
    @classmethod
    def _has_known_fields(cls, line: str) -> str:
        fields = Request("rule", 1, 1, 1, "logs").fields()
        try:
            line.format(**fields)
        except (KeyError, IndexError, ValueError):
            raise ValueError(f"braces may only hold one of {', '.join(fields)}") from None
        return line

    def adapt(self, usual: Scheduler) -> Scheduler:
        submit = f"{self.submit or usual.submit} {self.more_flags}"
        if self.scheduler == "sge" and self.parallel_environment:
            return replace(usual, submit=submit, parallel=f" -pe {self.parallel_environment} {{threads}}")
        return replace(usual, submit=submit)


def read_site(path: Path) -> Site:
    try:
        settings = dict(yaml.safe_load(path.read_text(encoding="utf-8")) or {})
        return Site(**{name: value for name, value in settings.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        sys.exit(f"Mend {'.'.join(map(str, first['loc']))} in {path}: {first['msg']}.")
    except (OSError, TypeError, ValueError, yaml.YAMLError) as error:
        sys.exit(f"{path} must be a YAML file with a `name: value` on each line. {error}")


def main(arguments: Sequence[str], path: Path) -> None:
    """The commands that Snakemake's cluster-generic executor calls, for the site that this file describes."""
    site = read_site(path)
    SCHEDULERS[site.scheduler] = site.adapt(SCHEDULERS[site.scheduler])
    # Ctrl-C is for Snakemake, which then has all jobs cancelled.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    ledger = Ledger(patience=site.patience)
    match arguments:
        case ["submit", rule, mem_mb, minutes, threads, script]:
            _LOGS.mkdir(parents=True, exist_ok=True)
            logs = str(_LOGS.resolve())
            request = Request(rule, int(mem_mb), int(minutes), int(threads), logs, site.account, site.queue)
            print(ledger.submit(site.scheduler, request, script))
        case ["status", job]:
            print(ledger.status(job))
        case jobs:
            # The executor's cancel command takes nothing but jobs. It names only some, and is given two seconds,
            # so the run cancels from its ledger too.
            SCHEDULERS[site.scheduler].cancel_now(jobs)
