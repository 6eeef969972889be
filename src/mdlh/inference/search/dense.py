"""Edges between most pairs, or a shared load? Either makes all types follow their joint recent rate.

Edges add up, so under them the rate is linear in the past, however busy the log is. A load outside the log swings more
the higher it is, so the busier the log, the more its latest events tell. That decides, where the log can show it.
"""

from dataclasses import replace

import numpy as np
import scipy

from mdlh.inference.search.survey import Survey, first_survey, second_survey
from mdlh.model.terms.load import Load
from mdlh.model.time.timeline import Timeline
from mdlh.selection.parents import ParentSpace
from mdlh.selection.threads import Workers

# A load is quick if it averages over fewer than so many events of a type.
_QUICK_LOAD = 10.0
# Beside other troubles, edges are only tried in place of loads that bring this share of the events.
_MUCH = 0.2
# Edges can only take the place of a load whose time scale is within this factor of theirs.
_ALIKE = 3.0
# The search leaves out the weakest edges of a dense graph, so edges may be behind a load by so many nats a type.
_AS_GOOD = 10.0
# By chance, two more weights gain over so many nats one time in a hundred.
_BY_CHANCE = 4.6
# Events are counted in so many bins for each time scale of the load, but in no more bins than so many for each event.
_BINS_A_SCALE, _BINS_AN_EVENT = 8, 10


def edges_for_a_load(found: Survey, space: ParentSpace, workers: Workers) -> Survey | None:
    """The log searched again without loads, if edges describe it as well; otherwise None.

    A quick load is tried before the edges, and would hide every edge of a dense graph.
    """
    log, options = found.log, found.prior.candidates.options
    loads = [
        (column.term.scale, events)
        for equation in found.equations
        for column, events in zip(equation.fit.columns, equation.fit.caused, strict=True)
        if isinstance(column.term, Load)
    ]
    if not loads:
        return None
    scales, events = np.array(loads).T
    scale = float(np.quantile(scales, 0.5, weights=events, method="inverted_cdf"))
    is_otherwise_plain = all(term.is_plain or isinstance(term, Load) for term in found.terms)
    matters = is_otherwise_plain or events.sum() > _MUCH * len(log.rows.ticks)
    is_quick = scale < _QUICK_LOAD * log.timeline.duration / log.timeline.counts.mean()
    if not (matters and is_quick) or gain_of_curvature(log.timeline, scale) > _BY_CHANCE:
        return None

    steady = replace(options.mechanisms, off=options.mechanisms.off | {"loads", "profiles", "own_profiles"})
    rival = second_survey(first_survey(log, space, replace(options, mechanisms=steady), workers), workers)
    return rival if _is_as_good(rival, found, scale) and options.mechanisms.use("dense") else None


def _is_as_good(rival: Survey, found: Survey, scale: float) -> bool:
    """A load is far cheaper to name than edges between all pairs, so here the likelihood alone counts.

    The edges must share one exponential. With a delay of its own for each pair, they could mimic any load.
    """
    if not rival.prior.half_life:
        return False
    mean_delay = rival.prior.half_life / np.log(2)
    return 1 / _ALIKE < mean_delay / scale < _ALIKE and rival.nll < found.nll + _AS_GOOD * len(found.equations)


def gain_of_curvature(timeline: Timeline, scale: float) -> float:
    """The nats that a regression of all types' counts on their averages over the past gains by two nonlinear terms.

    ``scale`` is the mean age of the events in the middle average, in the user's unit. Groups are laid end to end.
    """
    rows, offsets = timeline.events, timeline.lengths.cumsum() - timeline.lengths
    times = (rows.ticks + (offsets - timeline.starts)[rows.realizations]) * timeline.tick
    width = max(scale / _BINS_A_SCALE, timeline.duration / len(times) / _BINS_AN_EVENT)
    width = np.ceil(width / timeline.tick) * timeline.tick
    counts = np.bincount(((times + timeline.tick / 2) / width).astype(int))[:-1].astype(float)
    quick, middle, slow = (_average_of_the_past(counts, factor * scale / width) for factor in (0.5, 1, 2))
    linear = np.column_stack([np.ones(len(counts)), quick, middle, slow])
    curved = np.column_stack([linear, np.sqrt(middle), np.sqrt(middle) * (quick - slow)])
    # A count's variance is its mean. The floor keeps the quietest bins from deciding alone.
    means = linear @ np.linalg.lstsq(linear, counts)[0]
    spreads = np.sqrt(np.maximum(means, 0.1 * counts.mean()))

    def squared_error(features: np.ndarray) -> float:
        weights = np.linalg.lstsq(features / spreads[:, None], counts / spreads)[0]
        return float((((counts - features @ weights) / spreads) ** 2).sum())

    return len(counts) / 2 * float(np.log(squared_error(linear) / squared_error(curved)))


def _average_of_the_past(counts: np.ndarray, mean_age: float) -> np.ndarray:
    """For each bin, an exponential average of the earlier ones. It starts at the mean of all."""
    kept = np.exp(-1 / mean_age)
    return np.maximum(scipy.signal.lfilter([0, 1 - kept], [1, -kept], counts - counts.mean()) + counts.mean(), 0)
