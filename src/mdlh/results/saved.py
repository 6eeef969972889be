"""A fit as one file: its model, its log, its options and its warnings. Grades and tables are made again from those."""

from pathlib import Path
from typing import Any

import mdlh.inference.search.survey  # noqa: F401  Its families define terms, and so their tags.
from mdlh.errors import InputError
from mdlh.hawkes.drivers import Drivers
from mdlh.hawkes.events import Events
from mdlh.hawkes.process import ProcessPrior
from mdlh.hawkes.steps import Steps
from mdlh.inference.checks.placebo import Placebo
from mdlh.inference.found import Found, Sampled
from mdlh.io import archive
from mdlh.io.values import Packer, unpack
from mdlh.model.fitted import Equation, Model
from mdlh.model.terms.base import TAGGED
from mdlh.model.terms.drives import Excess
from mdlh.model.terms.exponentials import Exponential  # noqa: F401  Only the paper's methods use this term.
from mdlh.model.terms.gates import Modulation, Strength
from mdlh.model.terms.profile import Factor
from mdlh.model.terms.responses import Kernel
from mdlh.model.time.order import TieOrder
from mdlh.model.time.timeline import Tick
from mdlh.reading.event_log import EventLog
from mdlh.reading.times.clock import Clock
from mdlh.results.migrations import migrated
from mdlh.results.result import Doubt
from mdlh.selection.comp import CompSpec, CompTable
from mdlh.selection.parents import ParentSpace
from mdlh.selection.result import Estimate

_KIND, _VERSION = "a fitted model", 7

_OTHER_CLASSES: dict[str, type] = {
    "excess": Excess,
    "factor": Factor,
    "kernel": Kernel,
    "modulation": Modulation,
    "strength": Strength,
    "equation": Equation,
    "model": Model,
    "time step": Tick,
    "tie order": TieOrder,
    "estimate": Estimate,
    "findings": Found,
    "sampled": Sampled,
    "placebo": Placebo,
    "warning": Doubt,
    "clock": Clock,
    "drivers": Drivers,
    "event log": EventLog,
    "events": Events,
    "steps": Steps,
    "COMP parameters": CompSpec,
    "COMP table": CompTable,
    "parent space": ParentSpace,
    "process prior": ProcessPrior,
}


def stored_classes() -> dict[str, type]:
    """By their tags. Nothing else is ever built from a file."""
    return TAGGED | _OTHER_CLASSES


def write_fit(path: str | Path, parts: dict[str, Any]) -> None:
    packer = Packer(stored_classes())
    about = {"parts": packer.pack(parts), "objects": packer.objects}
    archive.save(path, _KIND, archive.Archive("", about, packer.arrays, _VERSION))


def read_fit(path: str | Path) -> dict[str, Any]:
    mend = "Give a file that `save` or `mdlh discover` wrote, or fit again."
    stored = archive.load(path, _KIND, mend=mend)
    try:
        objects = migrated(stored.about["objects"], stored.version)
        return dict(unpack(stored.about["parts"], objects, stored.arrays, stored_classes()))
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is damaged. {mend}") from error
