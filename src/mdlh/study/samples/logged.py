"""A log in a file as a sample, with its true edges."""

import logging
import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mdlh.errors import InputError
from mdlh.hawkes.events import Events
from mdlh.hawkes.sample import Sample
from mdlh.reading.columns import find_columns
from mdlh.reading.formats import open_table
from mdlh.reading.logs import read_log
from mdlh.reading.options import ReadOptions
from mdlh.selection.parents import ParentSpace
from mdlh.selection.structure.survey import Freedom, survey
from mdlh.selection.threads import open_workers
from mdlh.study.jobs import Batch

logger = logging.getLogger(__name__)

_SIGNS = {"1": 1, "+1": 1, "1.0": 1, "+": 1, "-1": -1, "-1.0": -1, "-": -1}


@dataclass(frozen=True)
class Logged:
    """``options`` are those of `ReadOptions`. Time is rescaled so that the decay is 1, as in the paper's settings,
    and one grid then serves logs in seconds and in milliseconds."""

    path: str
    truth: str
    options: dict[str, Any]
    decay: float | None

    def samples(self, batch: Batch, inputs: Mapping[str, str]) -> list[Sample]:
        notes: list[str] = []
        events = read_log(Path(self.path), ReadOptions(**self.options), notes).events
        truth = read_truth(Path(self.truth), events.labels)
        decay = self.decay or typical_decay(events)
        logger.info(" ".join([*notes, f"The decay is {decay:.4g} for each of the log's units of time."]))
        return [Sample(events.rescaled(decay), truth)]


def typical_decay(events: Events) -> float:
    """From the median delay of the dependences that stand out from the log's background. Under the paper's model,
    the estimate would follow cycles and trends."""
    with open_workers(None) as workers:
        delay = survey(events, ParentSpace(events.n_types), Freedom(), workers).typical_delay
    return math.log(2) / delay if delay else len(events.times) / events.duration


def read_truth(path: Path, labels: Sequence[Hashable]) -> np.ndarray:
    """``[target, source]`` signs, from a table with the columns source, target and perhaps sign."""
    table = open_table(path, ["source", "target"])
    columns = find_columns(table.header, ["source", "target", *["sign"] * ("sign" in table.header)])
    places, truth = {str(label): place for place, label in enumerate(labels)}, np.zeros((len(labels),) * 2, np.int8)
    for line, *cells in table.read(columns)[0][columns].itertuples():
        source, target, sign = map(str, [*cells, 1][:3])
        if unknown := {source, target} - set(places):
            raise InputError(f"Line {line} of {path} names {min(unknown)!r}, which is no type in the events.")
        if sign not in _SIGNS:
            raise InputError(f"Line {line} of {path} has the sign {sign!r}; write 1, or -1 for inhibition.")
        truth[places[target], places[source]] = _SIGNS[sign]
    return truth
