"""Generous requests for a cluster's scheduler, from a job's size. Each retry doubles them."""

import math
from dataclasses import dataclass

from mdlh.selection.comp import CHUNK


@dataclass(frozen=True)
class DataSize:
    """Of one sample, roughly."""

    n_types: int
    n_events: float


@dataclass(frozen=True)
class Demand:
    """What a job needs beyond starting Python and compiling."""

    megabytes: float = 0
    seconds: float = 0

    def mem_mb(self, attempt: int) -> int:
        return math.ceil(1000 + self.megabytes) * 2 ** (attempt - 1)

    def minutes(self, attempt: int) -> int:
        return math.ceil(10 + self.seconds / 60) * 2 ** (attempt - 1)


def events_demand(size: DataSize, replicates: int) -> Demand:
    return Demand(size.n_events * replicates * 1e-4, size.n_events * replicates * 1e-5)


def fit_demand(size: DataSize, replicates: int, grid_points: int) -> Demand:
    features = size.n_events * (size.n_types + 1)
    stored = replicates * grid_points * size.n_types**2
    megabytes = events_demand(size, replicates).megabytes + (features + stored) * 3e-5
    return Demand(megabytes, replicates * (grid_points + 5) * (0.02 + features * 1e-6))


def comp_demand(size: DataSize, n_sets: int, chunks: int) -> Demand:
    draws = chunks * CHUNK
    seconds = draws * n_sets * (2e-5 + size.n_events / size.n_types * 5e-8)
    return Demand(fit_demand(size, 1, 1).megabytes + n_sets * (500 + draws) * 1e-6, seconds)


def file_demand(n_bytes: int) -> Demand:
    """For `mdlh discover` on a file of this many bytes."""
    return Demand(n_bytes * 6e-5, n_bytes * 2e-5)
