"""A finished fit: the log, what was found in it, and how far to trust that."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from mdlh.errors import InputError, quoted
from mdlh.inference.checks.grades import Trust
from mdlh.inference.checks.placebo import Placebo
from mdlh.inference.found import Found
from mdlh.model.time.log import Log
from mdlh.reading.event_log import EventLog


class Doubt(NamedTuple):
    """A warning, with the name of its class."""

    kind: str
    text: str


@dataclass(frozen=True, eq=False)
class Result:
    """``options`` are those of the ``method``, by their names in Python."""

    log: EventLog
    found: Found
    trust: Trust
    method: str
    options: Mapping[str, Any]
    doubts: Sequence[Doubt] = ()
    placebo: Placebo | None = None

    @property
    def labels(self) -> tuple[Hashable, ...]:
        return self.log.events.labels

    def as_modelled(self) -> Log:
        return self.found.model.read(self.log.events)

    def on_its_clock(self) -> Log:
        """For checks and pictures, which must allow for a coarse clock although the paper's model does not."""
        return Log.of(self.log.events, self.found.model.order)

    def position_of(self, label: Any) -> int:
        if not isinstance(label, Hashable) or label not in self.labels:
            raise InputError(f"There is no type {label!r}. The types are {quoted(self.labels, 12)}.")
        return self.labels.index(label)
