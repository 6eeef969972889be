"""Whether a stretch of events is unusual under a fitted model.

Each type is judged given the other types' events that did occur, so a storm is blamed on the type where it began.
There are four tests: of its count, of the cascades that it begins, of its densest burst, and of its longest silence.
The model is never quite right, so each test is first tried on the fitted log, and made as lenient as that log needs.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from mdlh.model.fitted import Intensity, Model
from mdlh.model.prediction.scoring import opening_rows
from mdlh.model.terms.load import Load
from mdlh.model.time.log import Log
from mdlh.model.time.order import TieOrder
from mdlh.model.time.timeline import Tick
from mdlh.reading.event_log import EventLog
from mdlh.reading.frames import labelled
from mdlh.results.other_events import in_known_types, with_its_past
from mdlh.results.result import Result

# The share of ordinary stretches that may be flagged, over all types and tests.
_LEVEL = 0.03
# How that is shared between the tests of the count, of the roots, of bursts and of silences.
_SHARES = (0.4, 0.4, 0.1, 0.1)
# The numbers of events in the bursts that are looked for.
_BURSTS = (5, 10, 20, 40, 80, 160)
# The fitted log is cut into at least and at most so many stretches, to learn how much a count varies.
_FEWEST_STRETCHES, _MOST_STRETCHES = 8, 500
# The least by which a count is taken to vary from the model's, beyond chance: a share of it, as a standard deviation.
_LEAST_MISFIT = 0.02
# An excess is dated to a part of the stretch if that has this share of it.
_MOST_OF_THE_EXCESS = 0.75


@dataclass(frozen=True, eq=False)
class _Course:
    """One type's events: their ``times`` on the user's clock, and the events that were ``due`` up to each.

    ``due`` ends with the ``total``. The rest is for the stretches between some borders. ``expected`` leaves out the
    type's own past, by which a storm would partly explain itself, and so is right only up to a factor. Of the
    ``counts``, some are ``roots`` of cascades. Those vary less, for a type that comes in bursts.
    """

    times: np.ndarray
    due: np.ndarray
    total: float
    roots: np.ndarray
    expected_roots: np.ndarray
    counts: np.ndarray
    expected: np.ndarray


@dataclass(frozen=True)
class _Finding:
    """``surprise`` is -log p, for the best of the ``n_tried`` places."""

    what: str
    surprise: float
    n_tried: int
    since: float
    until: float


def check_table(result: Result, log: EventLog, start: float, end: float) -> pd.DataFrame:
    """A row for each type. Those of ``log``'s events that lie before ``start`` serve as the stretch's past."""
    model, fitted = result.found.model, result.as_modelled()
    seen = model.read(with_its_past(result, in_known_types(result, log, warn=False)[0], start, end)[0])
    span = result.log.end - result.log.start
    n_stretches = int(np.clip(span / (end - start), _FEWEST_STRETCHES, _MOST_STRETCHES))
    borders = np.linspace(result.log.start, result.log.end, n_stretches + 1)
    openings = np.bincount(fitted.rows.types[opening_rows(model, fitted)], minlength=len(result.labels)) / span

    known = np.flatnonzero(fitted.timeline.counts).tolist()

    def judged(target: int, suspects: Collection[int]) -> dict[str, Any]:
        usual = _course_of(model, fitted, target, borders, openings[target], suspects)
        now = _course_of(model, seen, target, np.array([start, end]), openings[target], suspects)
        return {"type": result.labels[target]} | _judged(now, usual, start, end, len(known))

    by_type = {target: judged(target, [target]) for target in known}
    # A load is seen through all types, so the type where the trouble began would mislead it about the others.
    flagged = sorted((target for target in known if by_type[target]["unusual"]), key=lambda t: by_type[t]["p_value"])
    for target in flagged[1:]:
        by_type[target] = max(by_type[target], judged(target, [target, flagged[0]]), key=lambda row: row["p_value"])
    rows = list(by_type.values())
    rows += _of_new_types(result, log, start, end)

    table = pd.DataFrame(rows)
    table["type"] = labelled(list(table["type"]), np.arange(len(table)))
    for name in ("since", "until"):
        table[name] = result.log.clock.in_kind(table[name].to_numpy()).where(table["unusual"])
    return table


def _course_of(
    model: Model, log: Log, target: int, borders: np.ndarray, opening_rate: float, suspects: Collection[int]
) -> _Course:
    """No term predicts the rows that open groups, so they are expected at their mean rate.

    The events of the ``suspects`` tell nothing of a load.
    """
    timeline, terms = log.timeline, model.equations[target].terms
    intensity = model.intensity(log, target).only([not term.opens_groups for term in terms])
    clock = timeline.clock[log.rows.members[target]]
    limits = np.ceil((borders - log.zero) / timeline.tick - 1e-6).astype(np.int64)
    limits[-1] += 1
    is_load = [isinstance(term, Load) for term in terms]
    is_own = [term.source == target or term.makes_copies for term in terms]
    expected = np.diff(_due_by(intensity.only(~np.logical_or(is_load, is_own)), log, limits))
    if any(is_load):
        rest = log.events.taking(np.flatnonzero(~np.isin(log.events.types, list(suspects))))
        others = Log.of(rest, TieOrder.as_labelled(rest.n_types), Tick(timeline.tick, timeline.coarse))
        expected += np.diff(_due_by(model.intensity(others, target).only(is_load), others, limits))
    background = intensity.only([term.source < 0 and not term.makes_copies for term in terms])
    are_roots = background.at_events() / np.maximum(model.intensity(log, target).at_events(), 1e-300)
    roots = np.bincount(np.searchsorted(limits, clock, side="right"), are_roots, len(limits) + 1)[1:-1]
    clock = np.sort(clock[(clock >= limits[0]) & (clock < limits[-1])])
    # On a coarse clock, an event may lie anywhere within its step.
    before, after = (_due_by(intensity, log, np.append(limits[0], clock + step)) for step in (0, 1))
    due = np.sort(before[1:] - before[0] + np.random.default_rng(target).random(len(clock)) * (after - before)[1:])
    times = log.zero + clock * timeline.tick
    return _Course(
        times=times,
        due=due + opening_rate * (times - borders[0]),
        counts=np.diff(np.searchsorted(clock, limits)),
        total=float(np.ptp(_due_by(intensity, log, limits[[0, -1]]))) + opening_rate * np.ptp(borders),
        roots=roots,
        expected_roots=np.diff(_due_by(background, log, limits)).clip(0),
        expected=expected.clip(0) + opening_rate * np.diff(borders),
    )


def _due_by(intensity: Intensity, log: Log, moments: np.ndarray) -> np.ndarray:
    """The events expected before each of these rising ticks of the shared clock, over all groups."""
    timeline = log.timeline
    firsts, ends = np.searchsorted(moments, [timeline.origins, timeline.origins + timeline.lengths])
    # Each group is asked at its start, at the moments within its window, and at its end.
    sizes = ends - firsts + 2
    homes = np.repeat(np.arange(len(sizes)), sizes)
    steps = np.arange(len(homes)) - (sizes.cumsum() - sizes)[homes]
    places = firsts[homes] + steps - 1
    elapsed = np.r_[0, moments, 0][places + 1] - timeline.origins[homes]
    elapsed = np.select([steps == 0, steps == sizes[homes] - 1], [0, timeline.lengths[homes]], elapsed)
    growth = np.diff(intensity.up_to(timeline.starts[homes] + elapsed), prepend=0)
    return np.bincount(places[steps > 0], growth[steps > 0], len(moments) + 1).cumsum()[:-1]


def _judged(now: _Course, usual: _Course, start: float, end: float, n_types: int) -> dict[str, Any]:
    with_own_offspring = usual.counts.sum() / max(usual.expected.sum(), 1e-300)
    observed, expected = int(now.counts[0]), float(with_own_offspring * now.expected[0])
    count = _distribution_of_count(expected, usual.counts, with_own_offspring * usual.expected)
    roots = _distribution_of_count(float(now.expected_roots[0]), usual.roots, usual.expected_roots)
    tail = min(count.logcdf(observed), count.logsf(observed - 1))
    findings = [
        _Finding("excess" if observed > expected else "shortfall", -tail, 2, start, end),
        _Finding("excess", -roots.logsf(round(now.roots[0]) - 1), 1, start, end),
    ]
    for finding, worst in zip(_runs(now, start, end), _runs(usual, start, end), strict=True):
        leniency = max(worst.surprise / np.log(worst.n_tried + 3), 1.0)
        findings.append(
            _Finding(finding.what, finding.surprise / leniency, finding.n_tried, finding.since, finding.until)
        )

    p_values = [
        min(np.exp(-each.surprise) * each.n_tried / share, 1) for each, share in zip(findings, _SHARES, strict=True)
    ]
    best, level = findings[int(np.argmin(p_values))], _LEVEL / n_types
    is_unusual = bool(min(p_values) < level)
    since, until = (
        _time_of_excess(now.times, expected, start, end) if best.what == "excess" else (best.since, best.until)
    )
    lower, upper = count.interval(1 - level * _SHARES[0])
    return {
        "observed": observed,
        "expected": expected,
        "lower": int(lower),
        "upper": int(upper),
        "p_value": min(p_values),
        "unusual": is_unusual,
        "what": ("silence" if observed == 0 else best.what) if is_unusual else "",
        "since": since,
        "until": until,
    }


def _time_of_excess(times: np.ndarray, expected: float, start: float, end: float) -> tuple[float, float]:
    """The part of the stretch that is most crowded, if it holds most of the excess; or else the whole stretch."""
    if len(times) <= expected:
        return start, end
    elapsed = (times - start) / (end - start)
    # A cumulative sum, which rises where the events come faster than on the stretch's average.
    lead = np.arange(len(times)) - len(times) * elapsed
    last = int((lead - np.minimum.accumulate(lead)).argmax())
    first = int(lead[: last + 1].argmin())
    within = last - first + 1 - expected * (elapsed[last] - elapsed[first])
    return (times[first], times[last]) if within > _MOST_OF_THE_EXCESS * (len(times) - expected) else (start, end)


def _distribution_of_count(expected: float, usual: np.ndarray, usually_expected: np.ndarray) -> "stats.rv_discrete":
    """Negative binomial: Poisson, times a level that varies as it did between the fitted log's stretches."""
    excess = ((usual - usually_expected) ** 2 - usually_expected).sum() / max((usually_expected**2).sum(), 1e-300)
    # That estimate is itself uncertain, and so are the fitted weights.
    doubt = np.sqrt(2 / len(usual)) * (max(excess, 0) + 1 / max(usually_expected.mean(), 1))
    variance = max(excess, 0) + doubt + _LEAST_MISFIT**2 + 1 / max(usual.sum(), 1)
    # Half an event keeps one stray event of a type that was hardly expected from being impossible.
    mean = max(expected, 0.5)
    return stats.nbinom(1 / variance, 1 / (1 + variance * mean))


def _runs(course: _Course, start: float, end: float) -> tuple[_Finding, _Finding]:
    """The densest burst and the longest silence. In the time that ``due`` counts, events come at a rate of 1."""
    burst = _Finding("burst", 0.0, 1, start, end)
    n_tried = max(len(course.due), 1) * len(_BURSTS)
    for size in (size for size in _BURSTS if size < len(course.due)):
        spans = course.due[size:] - course.due[:-size]
        first = int(spans.argmin())
        surprise = -float(stats.poisson.logsf(size - 1, max(spans[first], 0.01)))
        if surprise > burst.surprise:
            burst = _Finding("burst", surprise, n_tried, course.times[first], course.times[first + size])
    gaps, times = np.diff(np.r_[0, course.due, course.total]), np.r_[start, course.times, end]
    longest = int(gaps.argmax())
    return burst, _Finding("silence", float(gaps[longest]), len(gaps), times[longest], times[longest + 1])


def _of_new_types(result: Result, log: EventLog, start: float, end: float) -> list[dict[str, object]]:
    """A new type is no surprise where the fitted log was still meeting new ones, as Good and Turing would have it."""
    counts, events = result.log.events.counts, log.events
    known = {str(label) for label, count in zip(result.labels, counts, strict=True) if count}
    times = log.starts[events.realizations] + events.times
    due = np.count_nonzero(counts == 1) * (end - start) / (result.log.end - result.log.start)
    rows: list[dict[str, object]] = []
    for kind, label in enumerate(events.labels):
        own = times[(events.types == kind) & (times >= start) & (times <= end)]
        if str(label) not in known and len(own):
            p_value = float(stats.poisson.sf(len(own) - 1, due))
            row = {"type": label, "observed": len(own), "expected": 0.0, "lower": 0, "upper": 0, "p_value": p_value}
            is_unusual = p_value < _LEVEL
            finding = {"what": "new type" if is_unusual else "", "since": own.min(), "until": own.max()}
            rows.append(row | {"unusual": is_unusual} | finding)
    return rows
