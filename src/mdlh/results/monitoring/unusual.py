"""Whether a stretch of events is unusual under a fitted model.

Each type is judged given the events that did occur, so a storm is blamed on the type where it began. There are three
tests: of its count, of its densest burst, and of its longest silence. The model is never quite right, so each test is
first tried on the fitted log, and made as lenient as that log needs.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from mdlh.model.fitted import Intensity, Model
from mdlh.model.prediction.scoring import opening_rows
from mdlh.model.time.log import Log
from mdlh.reading.event_log import EventLog
from mdlh.reading.frames import labelled
from mdlh.results.other_events import in_known_types, with_its_past
from mdlh.results.result import Result

# The share of ordinary stretches that may be flagged, over all types and tests.
_LEVEL = 0.01
# The numbers of events in the bursts that are looked for.
_BURSTS = (5, 10, 20, 40, 80, 160)
# The fitted log is cut into at least and at most so many stretches, to learn how much a count varies.
_FEWEST_STRETCHES, _MOST_STRETCHES = 8, 500
# The least by which a count is taken to vary from the model's, beyond chance: a share of it, as a standard deviation.
_LEAST_MISFIT = 0.02


@dataclass(frozen=True, eq=False)
class _Course:
    """One type's events: their ``times`` on the user's clock, and the events that were ``due`` up to each.

    ``counts`` and ``expected`` are for the stretches between some borders.
    """

    times: np.ndarray
    due: np.ndarray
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
    rows = []
    for target in known:
        usual = _course_of(model, fitted, target, borders, openings[target])
        now = _course_of(model, seen, target, np.array([start, end]), openings[target])
        rows.append({"type": result.labels[target]} | _judged(now, usual, start, end, len(known)))
    rows += _of_new_types(result, log, start, end)

    table = pd.DataFrame(rows)
    table["type"] = labelled(list(table["type"]), np.arange(len(table)))
    for name in ("since", "until"):
        table[name] = result.log.clock.in_kind(table[name].to_numpy()).where(table["unusual"])
    return table


def _course_of(model: Model, log: Log, target: int, borders: np.ndarray, opening_rate: float) -> _Course:
    """No term predicts the rows that open groups, so they are expected at their mean rate."""
    timeline, intensity = log.timeline, model.intensity(log, target)
    predicts = [not term.opens_groups for term in model.equations[target].terms]
    intensity = intensity.only(predicts)
    clock = timeline.clock[log.rows.members[target]]
    limits = np.ceil((borders - log.zero) / timeline.tick - 1e-6).astype(np.int64)
    limits[-1] += 1
    expected = np.diff(_due_by(intensity, log, limits)).clip(0)
    clock = np.sort(clock[(clock >= limits[0]) & (clock < limits[-1])])
    # On a coarse clock, an event may lie anywhere within its step.
    before, after = (_due_by(intensity, log, np.append(limits[0], clock + step)) for step in (0, 1))
    due = np.sort(before[1:] - before[0] + np.random.default_rng(target).random(len(clock)) * (after - before)[1:])
    times = log.zero + clock * timeline.tick
    return _Course(
        times=times,
        due=due + opening_rate * (times - borders[0]),
        counts=np.diff(np.searchsorted(clock, limits)),
        expected=expected + opening_rate * np.diff(borders),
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


def _judged(now: _Course, usual: _Course, start: float, end: float, n_types: int) -> dict[str, object]:
    observed, expected = int(now.counts[0]), float(now.expected[0])
    count = _distribution_of_count(expected, usual)
    tail = min(count.logcdf(observed), count.logsf(observed - 1))
    findings = [_Finding("excess" if observed > expected else "shortfall", -tail, 2, start, end)]
    for finding, worst in zip(_runs(now, start, end), _runs(usual, start, end), strict=True):
        leniency = max(worst.surprise / np.log(worst.n_tried + 3), 1.0)
        findings.append(
            _Finding(finding.what, finding.surprise / leniency, finding.n_tried, finding.since, finding.until)
        )

    p_values = [min(np.exp(-each.surprise) * each.n_tried * len(findings), 1.0) for each in findings]
    best, level = findings[int(np.argmin(p_values))], _LEVEL / n_types
    is_unusual = bool(min(p_values) < level)
    lower, upper = count.interval(1 - level / len(findings))
    return {
        "observed": observed,
        "expected": expected,
        "lower": int(lower),
        "upper": int(upper),
        "p_value": min(p_values),
        "unusual": is_unusual,
        "what": ("silence" if observed == 0 else best.what) if is_unusual else "",
        "since": best.since,
        "until": best.until,
    }


def _distribution_of_count(expected: float, usual: _Course) -> "stats.rv_discrete":
    """Negative binomial: Poisson, times a level that varies as it did between the fitted log's stretches."""
    excess = ((usual.counts - usual.expected) ** 2 - usual.expected).sum() / max((usual.expected**2).sum(), 1e-300)
    # That estimate is itself uncertain, and so are the fitted weights.
    doubt = np.sqrt(2 / len(usual.counts)) * (max(excess, 0) + 1 / max(usual.expected.mean(), 1))
    variance = max(excess, 0) + doubt + _LEAST_MISFIT**2 + 1 / usual.counts.sum()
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
    gaps, times = np.diff(np.r_[0, course.due, course.expected.sum()]), np.r_[start, course.times, end]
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
