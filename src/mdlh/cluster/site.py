"""What a cluster's own rules ask of a submission, as the generic profile's site.yaml says it."""

import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from mdlh.cluster import commands
from mdlh.cluster.ledger import Patience
from mdlh.cluster.schedulers import SCHEDULERS, Request, Scheduler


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
    """``$MDLH_SCHEDULER`` overrides the file's scheduler."""
    try:
        settings = dict(yaml.safe_load(path.read_text(encoding="utf-8")) or {})
        if scheduler := os.environ.get("MDLH_SCHEDULER"):
            settings["scheduler"] = scheduler
        return Site(**{name: value for name, value in settings.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        sys.exit(f"Mend {'.'.join(map(str, first['loc']))} in {path}: {first['msg']}.")
    except (OSError, TypeError, ValueError, yaml.YAMLError) as error:
        sys.exit(f"{path} must be a YAML file with a `name: value` on each line. {error}")


def main(arguments: Sequence[str], path: Path) -> None:
    site = read_site(path)
    SCHEDULERS[site.scheduler] = site.adapt(SCHEDULERS[site.scheduler])
    commands.main(arguments, site.scheduler, site.account, site.queue, site.patience)
