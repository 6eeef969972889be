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
        from mdlh.inference.search.survey import first_survey, second_survey, typical_delay
        from mdlh.inference.search.ties import choose_order
        from mdlh.model.time.log import Log
        from mdlh.selection.parents import ParentSpace
        from mdlh.selection.threads import open_workers

        options = ModelOptions()
        log = Log.of(events, choose_order(events, "auto", options.mechanisms))
        with open_workers(None) as workers:
            first = first_survey(log, ParentSpace(events.n_types), options, workers)
            delay = typical_delay(second_survey(first, workers))
        return math.log(2) / delay if delay else len(events.times) / events.duration
