"""The plain-text files that a user's own rule reads and writes (docs/extending.md)."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.hawkes.events import Events
from mdlh.io.atomic import write_text
from mdlh.io.batches import Estimates

_INDEX = ["replicate", "point", "target", "source"]


def write_plain_events(path: str | Path, replicates: Sequence[int], batch: Sequence[Events]) -> None:
    """Groups lie end to end in ``time``, so that a rule which knows no groups can run. Ties keep their order."""
    grouped, frames = any(len(events.horizons) > 1 for events in batch), []
    for replicate, events in zip(replicates, batch, strict=True):
        times = np.minimum(events.joined_times, events.duration)
        columns = {"replicate": replicate, "type": events.types, "time": times}
        groups = {"group": events.realizations, "group_time": events.times} if grouped else {}
        frames.append(pd.DataFrame(columns | groups))
    write_text(path, pd.concat(frames).to_csv(index=False, lineterminator="\n"))


def write_plain_task(path: str | Path, told: Mapping[str, Any], seeds: Sequence[int], batch: Sequence[Events]) -> None:
    """``told`` has the decay, the replicates and the grid."""
    task = {"n_types": batch[0].n_types, **told, "format_version": 1, "end_time": max(e.duration for e in batch)}
    # Seeds fit in 31 bits, which every language's generator takes.
    task["seeds"] = [seed % 2**31 for seed in seeds]
    task["end_times"] = [events.duration for events in batch]
    task["ordered"] = [events.rows is not None for events in batch]
    if any(len(events.horizons) > 1 for events in batch):
        task["group_end_times"] = [events.horizons.tolist() for events in batch]
        task["links"] = [[] if events.links is None else events.links.tolist() for events in batch]
    write_text(path, json.dumps(task, indent=1) + "\n")


def read_plain_estimates(
    path: str | Path, method: str, replicates: Sequence[int], grid: list[dict[str, Any]], n_types: int
) -> Estimates:
    """Every fit needs one finite kernel norm for each pair, or a row with its ``error``."""

    def refuse(cause: str) -> InputError:
        return InputError(f"Method {method} wrote {path}, but {cause}.")

    try:
        table = pd.read_csv(path, encoding="utf-8-sig", skipinitialspace=True, dtype={"error": str})
    except ValueError as error:
        raise refuse(f"it is not CSV ({error})") from error
    optional = {"point": 0, "error": None, "seconds": np.nan}
    table = table.assign(**{name: value for name, value in optional.items() if name not in table})
    if missing := [name for name in [*_INDEX, "kernel_norm"] if name not in table]:
        raise refuse(f"its header lacks {', '.join(missing)}")
    numbers = table[[*_INDEX, "kernel_norm", "seconds"]].apply(pd.to_numeric, errors="coerce").astype(float)
    failed = table["error"].notna().to_numpy()
    # A failed fit names no pair, so its row stands at the first.
    numbers.loc[failed, ["target", "source", "kernel_norm"]] = 0

    if not (finite := np.isfinite(numbers["kernel_norm"])).all():
        raise refuse(f"the kernel norm on line {finite.argmin() + 2} is NaN or not a finite number")
    shape = (len(replicates), len(grid), n_types, n_types)
    fits = pd.MultiIndex.from_product([replicates, *map(range, shape[1:])])
    places = fits.get_indexer(pd.MultiIndex.from_frame(numbers[_INDEX]))
    expected = (
        f"it needs a {n_types}×{n_types} matrix, counted from 0, for each of replicates "
        f"{replicates[0]} to {replicates[-1]} and {len(grid)} grid point(s)"
    )
    if (places < 0).any():
        raise refuse(f"the shape is wrong at line {(places < 0).argmax() + 2}: {expected}")
    seen, norms = np.bincount(places, minlength=len(fits)).reshape(shape), np.empty(shape)
    norms.flat[places] = numbers["kernel_norm"]
    where = np.unravel_index(places[failed], shape)[:2]
    seen[where], norms[where] = 1, np.nan
    if (seen != 1).any():
        first = (seen != 1).argmax()
        entry = ", ".join(f"{name} {value}" for name, value in zip(_INDEX, fits[first], strict=True))
        raise refuse(f"the shape is wrong, with {seen.flat[first]} rows for {entry}: {expected}")

    causes = dict(zip(zip(*where, strict=True), table["error"][failed], strict=True))
    failures = [(replicates[row], int(point), cause) for (row, point), cause in causes.items()]
    seconds = numbers.groupby("replicate")["seconds"].max().reindex(replicates).to_numpy()
    return Estimates(list(replicates), grid, failures, seconds, norms)
