"""A simulation, made ready: the terms that respond to simulated rows, the rows that are given, and the immigrants."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from mdlh.errors import InputError
from mdlh.memory import require_memory
from mdlh.model.drawing import Draws
from mdlh.model.fitted import Model
from mdlh.model.prediction.channels import Channels, Dips, PointTables, flatten
from mdlh.model.prediction.simulator import Immigrants, RowArrays, Stage, Variant, run_all
from mdlh.model.time.log import Log

# A run is out of hand at so many times the usual number of events, and so many more. That may befall a tenth of them.
_TIMES_USUAL, _SPARE, _MOST_OVERFLOWING = 20, 50_000, 0.1
_BYTES_AN_EVENT = 250
# A window that would have held this share of the cases is long enough for any step to come.
_LONG_CASE = 0.9

UNSTABLE = (
    "The fitted process is unstable: its events multiply without end. A rising trend in the log is the usual cause. "
    "Ask for a shorter time, or fit a stretch of the log in which the rates are steady."
)


@dataclass(frozen=True, eq=False)
class Situation:
    """``log`` has the windows, and its ``past`` rows are given. Nothing new comes before the tick ``now``.

    The terms at the ``responding`` positions are set off by given and simulated rows. Those in ``fixed`` bring
    immigrants as on the log ``outside``, whose clock starts at ``now``. A run has ``usual`` events, roughly.
    """

    log: Log
    past: np.ndarray
    responding: Collection[int]
    outside: Log
    fixed: Collection[int]
    usual: float
    now: int = 0


class Outcome(NamedTuple):
    """The new rows' ``counts[run, type]``; those of all runs ``by_term`` that responds; and the last run's ``rows``."""

    counts: np.ndarray
    by_term: np.ndarray
    rows: RowArrays


@dataclass(frozen=True, eq=False)
class Runs:
    """One for each row of ``weights[run, term]``."""

    model: Model
    situation: Situation
    weights: np.ndarray
    flat: tuple[Channels, Dips, PointTables]
    stage: Stage
    immigrants: Immigrants
    seed: int

    @classmethod
    def of(cls, model: Model, fitted: Log, situation: Situation, weights: np.ndarray, rng: np.random.Generator) -> Self:
        """Sizes and durations are drawn from those of the ``fitted`` log."""
        n_events = situation.usual * len(weights)
        require_memory(_BYTES_AN_EVENT * n_events, f"Simulating about {n_events:,.0f} events", "Ask for a shorter time")
        flat = flatten(model, situation.log, situation.responding)
        immigrants = _by_run(_drawn(model, situation, weights, rng), len(weights))
        return cls(model, situation, weights, flat, _stage(situation, fitted), immigrants, int(rng.integers(2**62)))

    def beside(self, outside: Log, redrawn: Collection[int], rng: np.random.Generator) -> Self:
        """The same runs, but that the ``redrawn`` terms bring their immigrants as on another log."""
        offsets, *columns = self.immigrants
        old = np.array([np.repeat(np.arange(len(self.weights)), np.diff(offsets)), *columns])
        new = _drawn(self.model, replace(self.situation, outside=outside, fixed=redrawn), self.weights, rng)
        table = np.hstack([old[:, ~np.isin(self.immigrants.terms, list(redrawn))], new])
        return replace(self, immigrants=_by_run(table, len(self.weights)))

    def run(self, types: Collection[int] = (), edges: Collection[tuple[int, int]] = ()) -> Outcome:
        """Without these ``types`` and ``(target, source)`` edges."""
        (channels, dips, tables), n_types, situation = self.flat, len(self.model.labels), self.situation
        kept = np.array([(target, term.source) not in edges for target, term in self.model.terms])
        dipped = zip(np.repeat(np.arange(n_types), np.diff(dips.offsets)).tolist(), dips.sources.tolist(), strict=True)
        variant = Variant(
            np.ascontiguousarray(self.weights[:, channels.terms]),
            self.weights.max(axis=0)[channels.terms] + 1e-300,
            ~np.isin(np.arange(n_types), list(types)),
            kept[channels.terms],
            np.array([pair not in edges for pair in dipped], dtype=bool),
        )
        most_immigrants = int(np.diff(self.immigrants.offsets).max())
        rows = _with_room(situation.log, situation.past, int(_TIMES_USUAL * situation.usual) + _SPARE + most_immigrants)
        tolerated = int(_MOST_OVERFLOWING * len(self.weights))
        counts, by_channel, n_rows, n_overflows = run_all(
            channels,
            dips,
            tables,
            self.stage,
            rows,
            len(situation.past),
            self.immigrants,
            variant,
            tolerated,
            self.seed,
        )
        if n_overflows > tolerated:
            raise InputError(UNSTABLE)
        by_term = np.bincount(channels.terms, by_channel, len(kept))
        return Outcome(counts, by_term, RowArrays(*(column[:n_rows].copy() for column in rows)))


def _marks(log: Log) -> np.ndarray:
    marks = np.zeros((len(log.places), 2))
    if log.events.sizes is not None:
        marks[:, 0] = log.events.sizes
    if log.events.durations is not None:
        marks[:, 1] = np.maximum(log.open_for, 1)
    return marks


def _with_room(log: Log, past: np.ndarray, room: int) -> RowArrays:
    """The room takes no memory until it is written to."""
    given = log.timeline.clock, np.full(len(log.places), 0.5), log.rows.types.astype(int), log.rows.realizations
    columns = []
    for values in (*given, _marks(log)):
        columns.append(np.empty((len(past) + room, *values.shape[1:]), values.dtype))
        columns[-1][: len(past)] = values[past]
    return RowArrays(*columns)


def _stage(situation: Situation, fitted: Log) -> Stage:
    log, timeline = situation.log, situation.log.timeline
    groups = np.arange(len(timeline.starts))
    links = np.empty((0, 2), int) if log.events.links is None else log.events.links
    senders, reached = np.concatenate([np.column_stack([groups, groups]), links, links[:, ::-1]]).T
    order = np.argsort(senders, kind="stable")
    # A type without events gets a mark too, though it will hardly need one.
    members = [rows if len(rows) else np.zeros(1, int) for rows in fitted.rows.members]
    marks = _marks(fitted)[np.concatenate(members)] * [1, fitted.timeline.tick / timeline.tick]
    ends = timeline.origins + timeline.lengths
    if fitted.has_cases:
        # A case is observed until it ends by itself, which may take as long as the longest did.
        ends = np.minimum(timeline.origins + timeline.lengths.max(), ends.max())
    return Stage(
        timeline.origins,
        ends,
        situation.now,
        np.searchsorted(senders[order], np.arange(len(groups) + 1)),
        reached[order],
        log.order.ranks.astype(np.int64),
        bool(log.order.by_rows),
        marks,
        np.cumsum([0, *map(len, members)]),
        fitted.has_cases,
        _closing_chances(fitted),
        int(np.quantile(fitted.timeline.lengths, _LONG_CASE) * fitted.timeline.tick / timeline.tick),
    )


def _closing_chances(fitted: Log) -> np.ndarray:
    """The share of each type's rows with which a case ends. The terms only say what comes next if it goes on."""
    offsets, counts = fitted.events.offsets, fitted.timeline.counts
    lasts = offsets[1:][np.diff(offsets) > 0] - 1
    return np.bincount(fitted.rows.types[lasts], minlength=len(counts)) / np.maximum(counts, 1)


def _drawn(model: Model, situation: Situation, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """``[(run, tick, type, group, random state, term), immigrant]``. Each term is drawn once for all runs, and its
    points are dealt out by the runs' weights."""
    timeline, parts = situation.outside.timeline, [np.empty((6, 0), np.int64)]
    for position in sorted(situation.fixed):
        (target, term), total = model.terms[position], weights[:, position].sum()
        rate = term.on(situation.outside, target)
        if total * rate.exposure > 0:
            ticks = rate.draw(total * rate.exposure, Draws(rng, even=False))[0]
            runs = rng.choice(len(weights), len(ticks), p=weights[:, position] / total)
            clock, states = timeline.on_the_clock(ticks) + situation.now, rng.integers(2**62, size=len(ticks))
            parts.append(np.array(np.broadcast_arrays(runs, clock, target, timeline.homes(ticks), states, position)))
    return np.hstack(parts)


def _by_run(table: np.ndarray, n_runs: int) -> Immigrants:
    order = np.argsort(table[0], kind="stable")
    runs, *columns = (column[order] for column in table)
    return Immigrants(np.searchsorted(runs, np.arange(n_runs + 1)), *columns)
