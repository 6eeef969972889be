"""The G-7 shocks as a sample."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mdlh.hawkes.sample import Sample
from mdlh.study.jobs import Batch


@dataclass(frozen=True)
class Shocks:
    window: int
    quantile: float
    horizon: float

    def samples(self, batch: Batch, inputs: Mapping[str, str]) -> list[Sample]:
        """Nobody knows their graph, which is left without entries."""
        from mdlh.reading.g7 import read_shocks
        from mdlh.reading.shocks import shock_events

        return [Sample(shock_events(read_shocks(inputs["shocks"]), self.horizon), np.empty((0, 0)))]
