"""A log in a file as a sample, with its true edges."""

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mdlh.hawkes.events import Events
from mdlh.hawkes.sample import Sample
from mdlh.study.jobs import Batch

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Logged:
    """``options`` are those of `ReadOptions`. Time is rescaled so that the decay is 1, as in the paper's settings,
    and one grid then serves logs in seconds and in milliseconds."""

    path: str
    truth: str
    options: dict[str, Any]
    decay: float | None

    def samples(self, batch: Batch, inputs: Mapping[str, str]) -> list[Sample]:
        from mdlh.reading.logs import read_log
        from mdlh.reading.options import ReadOptions
        from mdlh.reading.truth import read_truth

        notes: list[str] = []
        events = read_log(Path(self.path), ReadOptions(**self.options), notes).events
        truth = read_truth(Path(self.truth), events.labels)
        decay = self.decay or typical_decay(events)
        logger.info(" ".join([*notes, f"The decay is {decay:.4g} for each of the log's units of time."]))
        return [Sample(events.rescaled(decay), truth)]


def typical_decay(events: Events) -> float:
    """From the median delay of the dependences that stand out from the log's background. Under the paper's model,
    the estimate would follow cycles and trends."""
    from mdlh.search.menu import ModelOptions
    from mdlh.search.survey import survey, typical_delay
    from mdlh.selection.parents import ParentSpace
    from mdlh.selection.threads import open_workers

    with open_workers(None) as workers:
        delay = typical_delay(survey(events, ParentSpace(events.n_types), ModelOptions(), "auto", workers))
    return math.log(2) / delay if delay else len(events.times) / events.duration
