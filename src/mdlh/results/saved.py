"""A fit as one file: its model, its log, its options and its warnings. Grades and tables are made again from those."""

from pathlib import Path
from typing import Any

from mdlh.checks.placebo import Placebo
from mdlh.errors import InputError
from mdlh.hawkes.drivers import Drivers
from mdlh.hawkes.events import Events
from mdlh.hawkes.process import ProcessPrior
from mdlh.hawkes.steps import Steps
from mdlh.io import archive
from mdlh.io.values import Packer, unpack
from mdlh.model.drives import Drive, Excess, Switch
from mdlh.model.exponentials import Exponential
from mdlh.model.fitted import Equation, Model
from mdlh.model.gates import Modulation, Strength
from mdlh.model.load import Load
from mdlh.model.order import TieOrder
from mdlh.model.profile import Factor, Profile
from mdlh.model.responses import Kernel, Response
from mdlh.model.scheduled_loads import ScheduledLoad
from mdlh.model.schedules import ScheduledResponse
from mdlh.model.timeline import Tick
from mdlh.model.triggers import Ends, GroupAge, GroupStart, LastOwnRow, OwnRows, Rows, Timer
from mdlh.reading.event_log import EventLog
from mdlh.reading.times import Clock
from mdlh.results.result import Doubt
from mdlh.search.found import Found, Sampled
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
