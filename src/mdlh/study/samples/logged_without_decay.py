"""A log whose decay the config leaves open.

It has a file of its own so that a change to the search reruns the methods only on such logs.
"""

import math
from dataclasses import dataclass

from mdlh.hawkes.events import Events
from mdlh.study.samples.logged import Logged


@dataclass(frozen=True)
class LoggedWithoutDecay(Logged):
    decay: None = None

    def decay_of(self, events: Events) -> float:
        """From the median delay of the dependences that stand out from the log's background. Under the paper's model,
        the estimate would follow cycles and trends."""
        from mdlh.inference.search.candidates import ModelOptions
        from mdlh.inference.search.survey import survey, typical_delay
        from mdlh.selection.parents import ParentSpace
        from mdlh.selection.threads import open_workers

        with open_workers(None) as workers:
            delay = typical_delay(survey(events, ParentSpace(events.n_types), ModelOptions(), "auto", workers))
        return math.log(2) / delay if delay else len(events.times) / events.duration
