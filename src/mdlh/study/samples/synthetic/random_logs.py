"""Logs whose size and parts are drawn too, as tables with dates. A seed and a number of types name one."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.hawkes.events import Events
from mdlh.io.frames import write_csv
from mdlh.reading.in_memory import as_log
from mdlh.reading.side_tables.links import with_links
from mdlh.study.samples.synthetic.draft import DAY, Part, Size, log_uniform
from mdlh.study.samples.synthetic.generator import PARTS, SyntheticLog, draw_log

_LAYOUTS = {"sparse": 0.5, "dense": 0.12, "empty": 0.1, "chain": 0.1, "hub": 0.09, "cycle": 0.09}
# Before repeats and duplicates. Fits then take seconds, and a log of 50 types still has 200 events of each.
_EVENTS_OF_A_TYPE, _MOST_EVENTS = (200, 1500), 10_000
_MOST_ROWS = 25_000
# The delay of an ordinary edge, as a share of the mean gap between a type's events.
_CROWDING = (0.003, 0.3)
_A_MONDAY = pd.Timestamp("2025-03-03")


@dataclass(frozen=True, eq=False)
class RandomLog:
    """Its times are in seconds. ``layout`` is the word for its graph."""

    layout: str
    size: Size
    parts: list[Part]
    drawn: SyntheticLog

    @classmethod
    def draw(cls, rng: np.random.Generator, n_types: int) -> Self:
        """A log that has grown too large is drawn anew."""
        if not 2 <= n_types <= 50:
            raise InputError(f"A random log has 2 to 50 types, not {n_types}.")
        layout = str(rng.choice(list(_LAYOUTS), p=list(_LAYOUTS.values())))
        size = _draw_size(rng, n_types, layout)
        parts = [part.at_random(rng, size) for part in PARTS if rng.random() < part.probability]
        log = cls(layout, size, parts, draw_log(rng, size, parts))
        return log if len(log.drawn.events.times) <= _MOST_ROWS else cls.draw(rng, n_types)

    @property
    def part_names(self) -> list[str]:
        """With the graph's layout first, unless a procedure has taken its place."""
        names = [part.name for part in self.parts]
        return names if "cases" in names else [f"{self.layout} graph", *names]

    def table(self) -> pd.DataFrame:
        """As a user would have it, to the millisecond: ``time``, ``type`` and perhaps ``group``."""
        events = self.drawn.events
        assert events.rows is not None
        seconds = events.times + (0 if events.origins is None else events.origins[events.realizations])
        times = _A_MONDAY + pd.to_timedelta(np.rint(1000 * seconds).astype(np.int64), "ms")
        table = pd.DataFrame({"time": times, "type": events.types, "group": events.realizations}, events.rows)
        return table.sort_index().drop(columns=["group"] if len(events.horizons) == 1 else [])

    def links(self) -> np.ndarray | None:
        """Between groups that have events."""
        events = self.drawn.events
        return None if events.links is None else events.links[np.isin(events.links, events.realizations).all(axis=1)]

    def as_read(self) -> Events:
        """The table as `fit` reads it, with every type in its place, and in units of an ordinary delay."""
        table, links = self.table(), self.links()
        log = as_log(table, None, None, {"group": "group" if "group" in table else None})
        events = (log if links is None or not len(links) else with_links(log, links.tolist())).events
        types = np.array(events.labels, dtype=np.int32)[events.types]
        return replace(events, types=types, labels=self.drawn.events.labels).rescaled(1 / self.size.delay)

    def write(self, path: Path) -> str:
        """The events, with the true edges and any links beside them. Returns what the log is, in words."""
        targets, sources = np.nonzero(self.drawn.norms)
        signs = np.sign(self.drawn.norms[targets, sources]).astype(int)
        truth = pd.DataFrame({"source": sources, "target": targets, "sign": signs})
        tables = {path: self.table(), path.with_suffix(".truth.csv"): truth}
        options = "--group group " if "group" in tables[path] else ""
        if (links := self.links()) is not None:
            tables[path.with_suffix(".links.csv")] = pd.DataFrame(links, columns=["group", "linked_group"])
            options += f"--links {path.with_suffix('.links.csv')} "
        for taken in filter(Path.exists, tables):
            raise InputError(f"{taken} exists; choose another name.")
        for file, table in tables.items():
            write_csv(file, table)
        return "\n".join(
            [
                f"Wrote {', '.join(map(str, tables))}: a simulated log, with a mean delay of {self.size.delay:.3g} s.",
                f"It has: {', '.join(self.part_names)}.",
                *(f"  {part.name}: {_in_words(asdict(part))}" for part in self.parts if asdict(part)),
                f"Fit it with: mdlh discover {path} {options}--out graph",
            ]
        )


def _draw_size(rng: np.random.Generator, n_types: int, layout: str) -> Size:
    horizon = DAY * log_uniform(rng, 7, 60)
    n_events = min(round(n_types * log_uniform(rng, *_EVENTS_OF_A_TYPE)), _MOST_EVENTS)
    n_parents = log_uniform(rng, 0.5, 2.5)
    # A quarter of the dense graphs are complete.
    densities = {"sparse": min(n_parents / max(n_types - 1, 1), 0.5), "dense": min(rng.uniform(0.4, 1.2), 1.0)}
    strongest = rng.uniform(0.4, 0.9)
    shape: Any = layout if layout in ("chain", "hub", "cycle") else "random"
    return Size(
        n_types=n_types,
        horizon=horizon,
        n_events=n_events,
        edge_probability=densities.get(layout, 0.0),
        kernel_norm=(strongest / 2.5, strongest),
        loop_probability=rng.choice([0, 0.3, 1], p=[0.45, 0.45, 0.1]),
        delay=log_uniform(rng, *_CROWDING) * horizon * n_types / n_events,
        layout=shape,
    )


def _in_words(parameters: dict[str, float]) -> str:
    return ", ".join(f"{name} {value:.3g}" for name, value in parameters.items())
