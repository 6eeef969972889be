"""Simulated logs, forecasts, and counts without some types or edges. Each takes a model and the log that it fits."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.model.fitted import Model
from mdlh.model.prediction.causes import parent_type
from mdlh.model.prediction.matching import matching_factors
from mdlh.model.prediction.runs import Runs, Situation
from mdlh.model.prediction.scoring import opening_rows
from mdlh.model.prediction.simulator import RowArrays
from mdlh.model.prediction.uncertainty import coming_levels, plausible_weights
from mdlh.model.terms.base import Term
from mdlh.model.time.log import Log
from mdlh.model.time.timeline import Tick

# The runs of a forecast have about so many events in all, which takes some seconds. Their number stays in these limits.
_EVENTS_IN_ALL, _FEWEST_RUNS, _MOST_RUNS = 2_000_000, 60, 2000
_EVENTS_AT_ONCE = 2_500_000
# Groups follow each other, as days do, if their windows add up to this share of the log's span, or to that at most.
_MOST_OF_THE_SPAN, _ALL_OF_THE_SPAN = 0.8, 1.05


def simulated(model: Model, events: Events, duration: float, rng: np.random.Generator) -> Events:
    """From the log's start, with an empty past. Groups with windows of their own, such as cases, come as they came
    in the log, over and over, and each opens with the row that it did open with."""
    fitted = model.read(events)
    situation, weights = _from_nothing(model, fitted, duration), model.weights * _matching(model, fitted)
    return _as_events(Runs.of(model, fitted, situation, weights[None], rng).run().rows, situation.log)


def _matching(model: Model, fitted: Log) -> np.ndarray:
    span = (fitted.timeline.origins + fitted.timeline.lengths).max() * fitted.timeline.tick
    return matching_factors(model, fitted, _from_nothing(model, fitted, span))


def _from_nothing(model: Model, fitted: Log, duration: float) -> Situation:
    openings = fitted.events.taking(opening_rows(model, fitted))
    if _share_their_end(fitted):
        log = model.read(replace(openings, horizons=np.full(len(fitted.ends), duration)))
    else:
        log = model.read(_repeated(openings, duration, fitted.has_cases))
    # On a log without rows, a load brings only what it starts with.
    fixed = [k for k, (target, term) in enumerate(model.terms) if term.is_background or not term.offspring(log, target)]
    share = len(log.ends) / len(fitted.ends) if fitted.has_cases else log.timeline.duration / fitted.timeline.duration
    usual = len(fitted.places) * share
    return Situation(
        log, np.arange(len(log.places)), _set_off_by_rows(model, log), _emptied(log), _but_starts(model, fixed), usual
    )


def forecast_counts(
    model: Model, events: Events, horizon: float, n_runs: int | None, rng: np.random.Generator
) -> np.ndarray:
    """``[run, type]``, over the ``horizon`` after the log's end, summed over the groups."""
    fitted = model.read(events)
    if not _share_their_end(fitted):
        if not _follow_each_other(fitted):
            return _of_new_groups(model, events, horizon, n_runs or _MOST_RUNS, rng)
        events = _last_group(events)
    current = model.read(events).timeline
    ends = current.origins + current.lengths
    log = model.read(replace(events, horizons=events.horizons + horizon))
    tick = log.timeline.tick
    now = round(float(ends.max()) * current.tick / tick)
    ahead = replace(
        _emptied(log).events,
        origins=np.full(len(ends), log.zero + now * tick),
        horizons=np.full(len(ends), max(horizon - tick, 0)),
    )
    responding = _set_off_by_rows(model, log)
    fixed = _but_starts(model, set(range(len(model.terms))) - responding)
    usual = len(fitted.places) * horizon * len(ends) / fitted.timeline.duration
    outside = Log.of(ahead, model.order, Tick(tick, log.timeline.coarse))
    situation = Situation(log, np.arange(len(log.places)), responding, outside, fixed, usual, now)
    weights = plausible_weights(model, fitted, n_runs or _n_runs(situation), rng)
    weights *= coming_levels(model, fitted, horizon, len(weights), rng) * _matching(model, fitted)
    return np.vstack(
        [Runs.of(model, fitted, situation, part, rng).run().counts for part in _batches(weights, situation)]
    )


def counts_with_and_without(
    model: Model,
    events: Events,
    types: Collection[int],
    edges: Collection[tuple[int, int]],
    drivers: Collection[str],
    n_runs: int | None,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """``[run, type]`` over the log's own windows. The background stays as it was, with its loads and common causes.

    To be without a driver is to have it stay at 0.
    """
    fitted = model.read(events)
    replay = _replay(model, fitted)
    factors = np.where([k in replay.responding for k in range(len(model.terms))], _matching(model, fitted), 1)
    weights = plausible_weights(model, fitted, n_runs or _n_runs(replay), rng)
    runs = Runs.of(model, fitted, replay, factors * weights, rng)
    given = np.bincount(fitted.rows.types[replay.past], minlength=events.n_types)
    kept = ~np.isin(np.arange(events.n_types), list(types))
    changed = runs
    if drivers and events.drivers:
        values = events.drivers.values * [name not in drivers for name in events.drivers.names]
        undriven = model.read(replace(events, drivers=replace(events.drivers, values=values)))
        changed = runs.beside(
            undriven, [k for k, (_, term) in enumerate(model.terms) if term.driver_name in drivers], rng
        )
    return runs.run().counts + given, changed.run(types, edges).counts + given * kept


def _of_new_groups(model: Model, events: Events, horizon: float, n_runs: int, rng: np.random.Generator) -> np.ndarray:
    """Groups with windows of their own, such as cases, keep arriving at their mean rate, and are like the past ones.

    A group that reaches into the horizon may have begun at any time before, and brings only that part of its events.
    """
    assert events.origins is not None
    span = float((events.origins + events.horizons).max() - events.origins.min())
    again = simulated(model, events, span, rng)
    lengths, times = again.horizons, again.times + np.append(0, (again.horizons + 1).cumsum())[again.realizations]
    by_type, counts = [times[again.types == kind] for kind in range(events.n_types)], []
    for _ in range(n_runs):
        # A Poisson number of each past group, at a rate that its one arrival leaves in doubt.
        groups = np.repeat(np.arange(len(lengths)), rng.poisson(rng.exponential((lengths + horizon) / span)))
        ages = rng.uniform(-horizon, lengths[groups]) + np.array([[0], [horizon]])
        limits = np.append(0, (lengths + 1).cumsum())[groups] + ages.clip(0, lengths[groups] + 0.5)
        counts.append([np.diff(np.searchsorted(own, limits), axis=0).sum() for own in by_type])
    return np.array(counts)


def _follow_each_other(log: Log) -> bool:
    timeline = log.timeline
    share = timeline.lengths.sum() / (timeline.origins + timeline.lengths).max()
    return not log.has_cases and bool(_MOST_OF_THE_SPAN < share < _ALL_OF_THE_SPAN)


def _last_group(events: Events) -> Events:
    assert events.origins is not None
    last = int((events.origins + events.horizons).argmax())
    rows = np.arange(events.offsets[last], events.offsets[last + 1])
    return replace(
        events.taking(rows, np.array([0, len(rows)])),
        horizons=events.horizons[[last]],
        origins=events.origins[[last]],
        groups=(events.groups[last] if events.groups else last,),
        links=None,
    )


def _share_their_end(log: Log) -> bool:
    return bool(np.ptp(log.timeline.origins + log.timeline.lengths) <= 1e-3 * log.timeline.lengths.min())


def _repeated(events: Events, duration: float, are_cases: bool) -> Events:
    """All windows again after each span of the log, up to the ``duration``. A repeat's name has its number.

    A case may take longer than it did, so each gets the longest window.
    """
    assert events.origins is not None
    starts, names = events.origins - events.origins.min(), events.groups or range(len(events.horizons))
    span = float((starts + events.horizons).max())
    turns, groups = np.nonzero(span * np.arange(np.ceil(duration / span))[:, None] + starts < duration)
    starts, sizes = span * turns + starts[groups], np.diff(events.offsets)[groups]
    return replace(
        events.taking(events.offsets[groups[sizes > 0]], np.append(0, sizes.cumsum())),
        origins=events.origins.min() + starts,
        horizons=np.minimum(events.horizons.max() if are_cases else events.horizons[groups], duration - starts),
        groups=tuple(
            f"{names[group]} ({turn + 1})" if turn else names[group] for turn, group in zip(turns, groups, strict=True)
        ),
        links=None,
    )


def _replay(model: Model, fitted: Log) -> Situation:
    """Only edges, repeats and pauses respond, and in a case every step. All else is as the real rows had it."""

    def responds(target: int, term: Term) -> bool:
        is_step = fitted.has_cases and not term.is_background and bool(term.offspring(fitted, target))
        return is_step or parent_type(model, target, term) is not None or term.follows_own_past

    responding = {position for position, (target, term) in enumerate(model.terms) if responds(target, term)}
    fixed = _but_starts(model, set(range(len(model.terms))) - responding)
    return Situation(fitted, opening_rows(model, fitted), responding, fitted, fixed, len(fitted.places))


def _n_runs(situation: Situation) -> int:
    return int(np.clip(_EVENTS_IN_ALL / max(situation.usual, 1), _FEWEST_RUNS, _MOST_RUNS))


def _batches(weights: np.ndarray, situation: Situation) -> list[np.ndarray]:
    """Of runs whose events fit into memory together."""
    return np.array_split(weights, min(int(len(weights) * situation.usual / _EVENTS_AT_ONCE) + 1, len(weights)))


def _set_off_by_rows(model: Model, log: Log) -> set[int]:
    """The positions of those terms."""
    return {position for position, (target, term) in enumerate(model.terms) if term.offspring(log, target)}


def _but_starts(model: Model, positions: Collection[int]) -> list[int]:
    return [position for position in positions if not model.terms[position][1].opens_groups]


def _emptied(log: Log) -> Log:
    return Log.of(log.events.taking(np.empty(0, int)), log.order, Tick(log.timeline.tick, log.timeline.coarse))


def _as_events(rows: RowArrays, log: Log) -> Events:
    timeline, like, order = log.timeline, log.events, np.argsort(rows.homes, kind="stable")
    times = np.minimum((rows.ticks - timeline.origins[rows.homes]) * timeline.tick, like.horizons[rows.homes])
    unsorted = replace(
        like,
        times=times,
        types=rows.types.astype(np.int32),
        rows=np.arange(len(times)),
        sizes=None if like.sizes is None else rows.marks[:, 0],
        durations=None if like.durations is None else rows.marks[:, 1] * timeline.tick,
    )
    return unsorted.taking(order, np.searchsorted(rows.homes[order], np.arange(len(like.horizons) + 1)))
