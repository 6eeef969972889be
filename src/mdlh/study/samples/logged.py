"""A log in a file as a sample, with its true edges."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mdlh.hawkes.events import Events
from mdlh.hawkes.sample import Sample
from mdlh.study.jobs import Batch

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Logged(ABC):
    """``options`` are those of `ReadOptions`. Time is rescaled so that the decay is 1, as in the paper's settings,
    and one grid then serves logs in seconds and in milliseconds."""

    path: str
    truth: str
    options: dict[str, Any]

    @abstractmethod
    def decay_of(self, events: Events) -> float: ...

    def samples(self, batch: Batch, inputs: Mapping[str, str]) -> list[Sample]:
        from mdlh.reading.logs import read_log
        from mdlh.reading.options import ReadOptions
        from mdlh.reading.side_tables.truth import read_truth

        notes: list[str] = []
        events = read_log(Path(self.path), ReadOptions(**self.options), notes).events
        truth = read_truth(Path(self.truth), events.labels)
        decay = self.decay_of(events)
        logger.info(" ".join([*notes, f"The decay is {decay:.4g} for each of the log's units of time."]))
        return [Sample(events.rescaled(decay), truth)]


@dataclass(frozen=True)
class LoggedWithDecay(Logged):
    decay: float

    def decay_of(self, events: Events) -> float:
        return self.decay
