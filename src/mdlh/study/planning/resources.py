"""Generous requests for a cluster's scheduler, from a job's size. Each retry doubles them."""

import math
from dataclasses import dataclass

from mdlh.selection.comp import CHUNK
from mdlh.selection.parents import ParentSpace
from mdlh.study.config import Setting


@dataclass(frozen=True)
class Load:
    """What a job needs beyond starting Python and compiling."""

    megabytes: float = 0
    seconds: float = 0

    def mem_mb(self, attempt: int) -> int:
        return math.ceil(1000 + self.megabytes) * 2 ** (attempt - 1)

    def minutes(self, attempt: int) -> int:
        return math.ceil(10 + self.seconds / 60) * 2 ** (attempt - 1)


def events_load(setting: Setting, replicates: int) -> Load:
    return Load(_events(setting) * replicates * 1e-4, _events(setting) * replicates * 1e-5)


def fit_load(setting: Setting, replicates: int, grid_points: int) -> Load:
    features = _events(setting) * (setting.n_types + 1)
    stored = replicates * grid_points * setting.n_types**2
    megabytes = events_load(setting, replicates).megabytes + (features + stored) * 3e-5
    return Load(megabytes, replicates * (grid_points + 5) * (0.02 + features * 1e-6))


def comp_load(setting: Setting, chunks: int) -> Load:
    draws = chunks * CHUNK
    n_sets = ParentSpace(setting.n_types, setting.max_parents, setting.self_loops).size
    seconds = draws * n_sets * (2e-5 + _events(setting) / setting.n_types * 5e-8)
    return Load(fit_load(setting, 1, 1).megabytes + n_sets * (500 + draws) * 1e-6, seconds)


def file_load(size: int) -> Load:
    """For `mdlh discover` on a file of this many bytes."""
    return Load(size * 6e-5, size * 2e-5)


def _events(setting: Setting) -> float:
    """The paper's types have rates of 0.6 to 1.5."""
    return 1.5 * setting.n_types * setting.horizon
