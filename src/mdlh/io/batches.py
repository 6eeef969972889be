"""Stored batches of replicates: true processes and graphs, their events, and a method's estimates."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mdlh.hawkes.drivers import Drivers
from mdlh.hawkes.events import Events
from mdlh.hawkes.process import HawkesProcess
from mdlh.hawkes.steps import Steps
from mdlh.io.archive import Archive, load, save
from mdlh.io.values import Packer, unpack

_PARAMETERS = ("baseline", "kernel_norms", "decay")
_NO_ROW = -1
_EXTRAS, _CLASSES = ("sizes", "durations", "drivers", "utc_offsets"), {"Drivers": Drivers, "Steps": Steps}


@dataclass(frozen=True, eq=False)
class Estimates:
    """Arrays are ``[replicate, grid point, target, source]``, and a failed fit's norms are NaN.

    ``failures`` holds the replicate, grid point and cause of each. ``seconds`` is for the whole grid.
    ``verdicts`` is ``[replicate, grid point]``, with an empty text where there is none.
    """

    replicates: list[int]
    grid: list[dict[str, Any]]
    failures: list[tuple[int, int, str]]
    seconds: np.ndarray
    kernel_norms: np.ndarray
    graphs: np.ndarray | None = None
    probabilities: np.ndarray | None = None
    strong: np.ndarray | None = None
    verdicts: np.ndarray | None = None


def save_processes(path: str | Path, key: str, processes: Sequence[HawkesProcess]) -> None:
    arrays = {name: np.array([getattr(process, name) for process in processes]) for name in _PARAMETERS}
    save(path, "processes", Archive(key, {}, arrays))


def load_processes(path: str | Path, key: str | None = None) -> list[HawkesProcess]:
    """The true process of each replicate in a stored batch."""
    arrays = load(path, "processes", key).arrays
    return [HawkesProcess(*values) for values in zip(*(arrays[name] for name in _PARAMETERS), strict=True)]


def save_events(path: str | Path, key: str, batch: Sequence[Events]) -> None:
    """All replicates have the same types.

    Format 1 holds one bare realization of each. Format 2 adds groups and units, format 3 the order of the rows,
    and format 4 sizes, durations, drivers and local time.
    """
    arrays = {
        "times": np.concatenate([events.times for events in batch]),
        "types": np.concatenate([events.types for events in batch]),
        "offsets": np.append(0, np.concatenate([np.diff(events.offsets) for events in batch]).cumsum()),
        "horizons": np.concatenate([events.horizons for events in batch]),
    }
    about: dict[str, Any] = {"labels": _names(batch[0].labels)}
    version = 1
    if any(len(events.horizons) > 1 or events.day or events.unit != 1 or events.drivers for events in batch):
        version = 2
        about["replicates"] = [
            {
                "realizations": len(events.horizons),
                "origins": None if events.origins is None else events.origins.tolist(),
                "groups": events.groups and _names(events.groups),
                "day": events.day,
                "links": None if events.links is None else events.links.tolist(),
                "unit": events.unit,
            }
            for events in batch
        ]
    if any(events.rows is not None for events in batch):
        version = 3
        arrays["rows"] = np.concatenate([np.full(len(e.times), _NO_ROW) if e.rows is None else e.rows for e in batch])
    extras = [{name: value for name in _EXTRAS if (value := getattr(events, name)) is not None} for events in batch]
    if any(extras):
        version, packer = 4, Packer(_CLASSES)
        about |= {"extras": packer.pack(extras), "objects": packer.objects}
        arrays |= packer.arrays
    save(path, "events", Archive(key, about, arrays, version))


def load_events(path: str | Path, key: str | None = None) -> list[Events]:
    """The events of each replicate in a stored batch."""
    stored, batch, first = load(path, "events", key), list[Events](), 0
    times, types, offsets, horizons = (stored.arrays[name] for name in ("times", "types", "offsets", "horizons"))
    # Before format 3, ties were sorted by type and the rows' order was lost.
    rows = stored.arrays.get("rows", np.broadcast_to(_NO_ROW, len(times)))
    extras = unpack(stored.about.get("extras"), stored.about.get("objects", []), stored.arrays, _CLASSES)
    for about in stored.about.get("replicates", [{}] * len(horizons)):
        last = first + about.get("realizations", 1)
        part, origins, links = slice(offsets[first], offsets[last]), about.get("origins"), about.get("links")
        events = Events(
            times[part],
            types[part],
            offsets[first : last + 1] - offsets[first],
            horizons[first:last],
            tuple(stored.about["labels"]),
            None if origins is None else np.array(origins),
            tuple(about.get("groups") or ()) or None,
            about.get("day"),
            None if links is None else np.array(links, dtype=int).reshape(-1, 2),
            about.get("unit", 1.0),
            None if (rows[part] == _NO_ROW).all() else rows[part],
            **(extras[len(batch)] if extras else {}),
        )
        batch.append(events)
        first = last
    return batch


def _names(labels: Sequence[Hashable]) -> list[str | int]:
    return [label if isinstance(label, int) else str(label) for label in labels]


def save_graphs(path: str | Path, key: str, graphs: Sequence[ArrayLike]) -> None:
    save(path, "true graphs", Archive(key, {}, {"graphs": np.array(graphs, dtype=np.int8)}))


def load_graphs(path: str | Path, key: str | None = None) -> np.ndarray:
    """``[replicate, target, source]`` for a stored batch: 1 for a true edge, and -1 for one that inhibits."""
    return load(path, "true graphs", key).arrays["graphs"]


def save_estimates(path: str | Path, key: str, estimates: Estimates) -> None:
    about = {name: value for name, value in vars(estimates).items() if isinstance(value, list)}
    arrays = {name: value for name, value in vars(estimates).items() if isinstance(value, np.ndarray)}
    is_graded = estimates.strong is not None or estimates.verdicts is not None
    save(path, "estimates", Archive(key, about, arrays, 7 if is_graded else 1))


def load_estimates(path: str | Path, key: str | None = None) -> Estimates:
    """One method's results on a stored batch."""
    stored = load(path, "estimates", key)
    content: dict[str, Any] = stored.about | stored.arrays
    content["failures"] = [tuple(failure) for failure in content["failures"]]
    return Estimates(**content)
