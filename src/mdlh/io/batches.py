"""Stored batches of replicates: true processes, their events, and a method's estimates."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.hawkes.process import HawkesProcess
from mdlh.io.archive import Archive, load, save

_PARAMETERS = ("baseline", "kernel_norms", "decay")


@dataclass(frozen=True, eq=False)
class Estimates:
    """Arrays are ``[replicate, grid point, target, source]``, and a failed fit's norms are NaN.

    ``failures`` holds the replicate, grid point and cause of each. ``seconds`` is for the whole grid.
    """

    replicates: list[int]
    grid: list[dict[str, Any]]
    failures: list[tuple[int, int, str]]
    seconds: np.ndarray
    kernel_norms: np.ndarray
    graphs: np.ndarray | None = None
    probabilities: np.ndarray | None = None


def save_processes(path: str | Path, key: str, processes: Sequence[HawkesProcess]) -> None:
    arrays = {name: np.array([getattr(process, name) for process in processes]) for name in _PARAMETERS}
    save(path, "processes", Archive(key, {}, arrays))


def load_processes(path: str | Path, key: str | None = None) -> list[HawkesProcess]:
    """The true process of each replicate in a stored batch."""
    arrays = load(path, "processes", key).arrays
    return [HawkesProcess(*values) for values in zip(*(arrays[name] for name in _PARAMETERS), strict=True)]


def save_events(path: str | Path, key: str, batch: Sequence[Events]) -> None:
    """Each replicate is one realization, and all have the same types."""
    arrays = {
        "times": np.concatenate([events.times for events in batch]),
        "types": np.concatenate([events.types for events in batch]),
        "offsets": np.cumsum([0, *(len(events.times) for events in batch)]),
        "horizons": np.array([events.duration for events in batch]),
    }
    save(path, "events", Archive(key, {"labels": batch[0].labels}, arrays))


def load_events(path: str | Path, key: str | None = None) -> list[Events]:
    """The events of each replicate in a stored batch."""
    stored = load(path, "events", key)
    times, types, offsets, horizons = (stored.arrays[name] for name in ("times", "types", "offsets", "horizons"))
    labels = tuple(stored.about["labels"])
    return [
        Events(times[start:stop], types[start:stop], np.array([0, stop - start]), np.array([horizon]), labels)
        for start, stop, horizon in zip(offsets[:-1], offsets[1:], horizons, strict=True)
    ]


def save_estimates(path: str | Path, key: str, estimates: Estimates) -> None:
    about = {name: value for name, value in vars(estimates).items() if isinstance(value, list)}
    arrays = {name: value for name, value in vars(estimates).items() if isinstance(value, np.ndarray)}
    save(path, "estimates", Archive(key, about, arrays))


def load_estimates(path: str | Path, key: str | None = None) -> Estimates:
    """One method's results on a stored batch."""
    stored = load(path, "estimates", key)
    content: dict[str, Any] = stored.about | stored.arrays
    content["failures"] = [tuple(failure) for failure in content["failures"]]
    return Estimates(**content)
