"""A fit as one file: its model, its log, its options and its warnings. Grades and tables are made again from those."""

from pathlib import Path
from typing import Any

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
from mdlh.model.terms.drives import Drive, Excess, Switch
from mdlh.model.terms.exponentials import Exponential
from mdlh.model.terms.gates import Modulation, Strength
from mdlh.model.terms.load import Load
from mdlh.model.terms.profile import Factor, Profile
from mdlh.model.terms.responses import Kernel, Response
from mdlh.model.terms.scheduled_loads import ScheduledLoad
from mdlh.model.terms.schedules import ScheduledResponse
from mdlh.model.terms.triggers import Ends, GroupAge, GroupStart, LastOwnRow, OwnRows, Rows, Timer
from mdlh.model.time.order import TieOrder
from mdlh.model.time.timeline import Tick
from mdlh.reading.event_log import EventLog
from mdlh.reading.times.clock import Clock
from mdlh.results.result import Doubt
from mdlh.selection.comp import CompSpec, CompTable
from mdlh.selection.parents import ParentSpace
from mdlh.selection.result import Estimate

_KIND, _VERSION = "a fitted model", 7

_TERMS = Drive, Excess, Exponential, Factor, Kernel, Load, Modulation, Profile, Response, Strength
_SCHEDULED = ScheduledLoad, ScheduledResponse
_TRIGGERS = Ends, GroupAge, GroupStart, LastOwnRow, OwnRows, Rows, Switch, Timer
_FITS = Doubt, Equation, Estimate, Found, Model, Placebo, Sampled, Tick, TieOrder
_LOGS = Clock, Drivers, EventLog, Events, Steps
_COMP = CompSpec, CompTable, ParentSpace, ProcessPrior
STORED_CLASSES = [*_TERMS, *_SCHEDULED, *_TRIGGERS, *_FITS, *_LOGS, *_COMP]


def write_fit(path: str | Path, parts: dict[str, Any]) -> None:
    packer = Packer(STORED_CLASSES)
    about = {"parts": packer.pack(parts), "objects": packer.objects}
    archive.save(path, _KIND, archive.Archive("", about, packer.arrays), _VERSION)


def read_fit(path: str | Path) -> dict[str, Any]:
    mend = "Give a file that `save` or `mdlh discover` wrote, or fit again."
    stored = archive.load(path, _KIND, mend=mend)
    try:
        return dict(unpack(stored.about["parts"], stored.about["objects"], stored.arrays, STORED_CLASSES))
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is damaged. {mend}") from error
