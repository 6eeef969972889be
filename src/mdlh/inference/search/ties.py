"""Whether the order of a log's rows means something within a tick, and if not, an order of its types."""

from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.special import expit

from mdlh.errors import InputError
from mdlh.hawkes.events import Events
from mdlh.inference.mechanisms import Mechanisms
from mdlh.inference.rules_of_thumb import CLEAR_SCORE, LONG_LOG
from mdlh.inference.search.clocks import largest_real_tie, length_of_polls, own_steps, precedence_across_clocks
from mdlh.model.lags.bisection import count_up_to
from mdlh.model.time.cases import are_cases
from mdlh.model.time.order import TieOrder
from mdlh.model.time.streams import Stream
from mdlh.model.time.timeline import Timeline

TieChoice = Literal["auto", "rows", "learned"]

# Rows count as sorted if under this share of the steps that could go against the order do, or of the pairs.
_FEW_EXCEPTIONS, _FEW_PAIRS = 0.02, 0.1
# The rows' order must stand out clearly from that of so many shuffles of each tick.
_SHUFFLES = 30
# A fixed order of the rows is trusted from these log odds on, which takes two pairs whose precedence agrees with it.
# Precedence misleads on this share of pairs.
_AGREEING, _MISLEADING = 1.0, 0.05
# Under these log odds, the next tick leaves a pair's direction open.
_OPEN = 2.0


def choose_order(events: Events, choice: TieChoice, mechanisms: Mechanisms) -> TieOrder:
    if choice == "rows" and events.rows is None:
        raise InputError("These events are arrays, whose ties have no order of rows. Pass a table, or drop tie_order.")
    order = _with_clocks(events, mechanisms)
    mended = order.with_mended_times(events)[0]
    timeline = Timeline.of(mended)
    odds = precedence(timeline, are_cases(mended))
    if order.steps is not None:
        # Rows that were moved within their steps would make sorted ones look as if they were in some order.
        mended = replace(order, steps=None).with_mended_times(events)[0]
        timeline = Timeline.of(mended)
    rows_tell = choice == "auto" and events.rows is not None and _rows_tell(mended, timeline, odds)
    by_rows = choice == "rows" or (rows_tell and mechanisms.use("row_order"))
    return replace(order, by_rows=by_rows, ranks=_ranks(odds))


def _with_clocks(events: Events, mechanisms: Mechanisms) -> TieOrder:
    """With what must be mended in the timestamps, and no order yet."""
    order = TieOrder.as_labelled(events.n_types)
    if (moment := length_of_polls(events)) and mechanisms.use("polls"):
        order = replace(order, moment=moment)
    if (largest := largest_real_tie(order.with_mended_times(events)[0])) and mechanisms.use("bulk_imports"):
        order = replace(order, largest_tie=largest)
    events = order.with_mended_times(events)[0]
    if (steps := own_steps(events)).any() and mechanisms.use("own_clocks"):
        order = replace(order, steps=steps, leads=precedence_across_clocks(events, steps) > _OPEN)
    return order


def precedence(timeline: Timeline, of_cases: bool) -> np.ndarray:
    """``[a, b]``: the log odds that a comes before b within a tick, from who is more often one tick ahead.

    An effect that mostly shares its cause's tick sometimes falls into the next, and never into the one before. Pairs
    that share no more ticks than chance would have them need no order, and get 0. Where that leaves the direction open,
    a log ``of_cases`` adds which of the two a case reaches first.
    """
    if len(timeline.streams) == 1 and np.diff(timeline.events.ticks).all():
        return np.zeros((timeline.n_types,) * 2)
    odds = _lopsidedness(_pair_counts(timeline, 1))
    if of_cases:
        odds = odds + _lopsidedness(_later_in_cases(timeline)) * (np.abs(odds) < _OPEN)
    return odds * (_pair_counts(timeline, 0) > _by_chance(timeline))


def _lopsidedness(ahead: np.ndarray) -> np.ndarray:
    """The log-likelihood ratio of each pair's split of its counts against an even one, with the sign of the lead."""
    ratios = sum(n * np.log((2 * n + 1) / (ahead + ahead.T + 1)) for n in (ahead, ahead.T))
    return np.sign(ahead - ahead.T) * np.maximum(ratios, 0)


def _later_in_cases(timeline: Timeline) -> np.ndarray:
    """``[a, b]``: the cases in which the first b comes in a later tick than the first a."""
    rows = timeline.events
    ticks, types, cases = (values[:LONG_LOG] for values in (rows.ticks, rows.types, rows.realizations))
    firsts = np.full((cases[-1] + 1, timeline.n_types), np.nan)
    np.fmin.at(firsts, (cases, types), ticks - timeline.starts[cases])
    return np.array([(firsts[:, [kind]] < firsts).sum(axis=0) for kind in range(timeline.n_types)])


def _pair_counts(timeline: Timeline, lag: int) -> np.ndarray:
    """``[a, b]``: the ticks with an a that have a b so many ticks later, in the same or a linked group."""
    from scipy.sparse import csr_array

    def marked(stream: Stream, step: int) -> tuple[np.ndarray, csr_array]:
        """Its distinct ticks, and ``[tick, type]``: 1 where a run of the type's events ends."""
        (ticks, places), is_end = np.unique(stream.ticks, return_inverse=True), _ends_of_runs(stream, step)
        marks = csr_array((np.ones(is_end.sum()), (places[is_end], stream.types[is_end])), (len(ticks), stream.n_types))
        return ticks, marks.sign()

    counts = np.zeros((timeline.n_types,) * 2)
    later_ticks, later = marked(timeline.events, -lag)
    for stream in timeline.streams:
        (ticks, earlier), (positions, points) = marked(stream, lag), stream.listening(later_ticks)
        at = count_up_to(ticks, points - lag) - 1
        hits = np.flatnonzero(at >= 0)
        hits = hits[ticks[at[hits]] == points[hits] - lag]
        counts += (earlier[at[hits]].T @ later[positions][hits]).toarray()
    return counts


def _ends_of_runs(stream: Stream, lag: int) -> np.ndarray:
    """Whether an event's type has none so many ticks later; all do at a lag of 0. A run of ticks hides who led."""
    is_end = np.ones(len(stream.ticks), dtype=bool)
    for kind, ticks in enumerate(stream.by_type if lag else []):
        is_end[stream.members[kind]] = ticks[count_up_to(ticks, ticks + lag) - 1] != ticks + lag
    return is_end


def _by_chance(timeline: Timeline) -> np.ndarray:
    return np.outer(timeline.counts, timeline.counts) / float(timeline.lengths.sum())


def _ranks(odds: np.ndarray) -> np.ndarray:
    """An order that agrees with as much of the odds as it can: by least squares, and then by moving single types."""
    weights = np.abs(odds)
    laplacian = np.diag(weights.sum(axis=1) + 1e-6) - weights
    order = np.argsort(np.linalg.solve(laplacian, -odds.sum(axis=1)).round(9), kind="stable").tolist()
    moved = True
    while moved:
        moved = False
        for kind in np.flatnonzero(weights.any(axis=1)).tolist():
            place = order.index(kind)
            order.remove(kind)
            agreement = np.append(0, odds[order, kind].cumsum())
            if agreement.max() > agreement[place] + 1e-9:
                place, moved = int(agreement.argmax()), True
            order.insert(place, kind)
    return np.argsort(order)


def _rows_tell(events: Events, timeline: Timeline, odds: np.ndarray) -> bool:
    """Whether the rows of a tick are neither sorted by their type nor in random order."""
    ticks, types, p = timeline.events.ticks[:LONG_LOG], events.types[:LONG_LOG], events.n_types
    in_group = np.diff(timeline.events.realizations[:LONG_LOG]) == 0
    tied = (np.diff(ticks) == 0) & (np.diff(types) != 0)
    if not tied.any() or _is_sorted_by_label(steps := _steps(types, tied, p), events):
        return False
    if _keeps_one_order(steps, timeline):
        return _agreement(steps, odds) > _AGREEING

    def patterns(sequence: np.ndarray) -> list[float]:
        """The log-likelihood of each row's type given the last, and how often a type repeats or takes turns."""
        steps = _steps(sequence, in_group, p)
        predictability = (steps * np.log((steps + 0.5) / (steps + 0.5).sum(axis=1, keepdims=True))).sum()
        return [predictability, steps.trace(), (sequence[2:] == sequence[:-2]).sum()]

    rng = np.random.default_rng(0)
    shuffled = [patterns(types[np.lexsort((rng.random(len(ticks)), ticks))]) for _ in range(_SHUFFLES)]
    departures = np.abs(patterns(types) - np.mean(shuffled, axis=0))
    return bool((departures > CLEAR_SCORE * np.std(shuffled, axis=0) + 1).any())


def _agreement(steps: np.ndarray, odds: np.ndarray) -> float:
    """The log odds that a fixed order of the rows is the true one and no sort, from how it agrees with precedence."""
    agrees = expit(odds[steps > steps.T])
    return float(np.log(2 * (_MISLEADING + (1 - 2 * _MISLEADING) * agrees)).sum())


def _steps(types: np.ndarray, counted: np.ndarray, n_types: int) -> np.ndarray:
    """``[a, b]``: how often a row of b directly follows one of a, at the ``counted`` places."""
    pairs = types[:-1][counted].astype(np.int64) * n_types + types[1:][counted]
    return np.bincount(pairs, minlength=n_types**2).reshape(n_types, n_types)


def _is_sorted_by_label(steps: np.ndarray, events: Events) -> bool:
    """As numbers or as text, and either way round."""
    for order in (np.arange(events.n_types), np.argsort([str(label) for label in events.labels])):
        # On a log scale, or one busy pair would decide alone.
        in_order = np.log1p(steps[np.ix_(order, order)])
        if min(np.triu(in_order, 1).sum(), np.tril(in_order, -1).sum()) <= _FEW_PAIRS * in_order.sum():
            return True
    return False


def _keeps_one_order(steps: np.ndarray, timeline: Timeline) -> bool:
    """Types that share a tick by chance come either way round, unless they were sorted or are steps of a procedure."""
    probability = np.triu(np.minimum(_by_chance(timeline), steps + steps.T), 1).sum()
    return bool(probability > 20 and np.triu(np.minimum(steps, steps.T), 1).sum() <= _FEW_EXCEPTIONS * probability)
