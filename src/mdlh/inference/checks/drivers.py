"""A target's rate against each driver that acts on it: what was observed, beside what the model expects."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mdlh.model.drawing import Draws
from mdlh.model.fitted import Model
from mdlh.model.terms.drives import Course, Drive, Excess, Switch
from mdlh.model.terms.profile import Profile
from mdlh.model.terms.responses import Response, ResponseRate
from mdlh.model.time.log import Log

# So many evenly spread moments stand for the window. Lags are shown up to that many median delays.
_MOMENTS, _MOST_LEVELS, _N_LAGS, _DELAYS_SHOWN = 100_000, 8, 16, 4


@dataclass(frozen=True, eq=False)
class DriverCurve:
    """Rates in a group, in bins of the driver's level a ``delay`` before, or of the lag since it switched.

    ``middles`` has the mean level or lag of each bin.
    """

    driver: str
    target: int
    against: Literal["level", "rise", "fall"]
    delay: float
    middles: np.ndarray
    observed: np.ndarray
    expected: np.ndarray


def driver_curves(model: Model, log: Log) -> list[DriverCurve]:
    """One for each driver and target, by the term that brings most events."""
    curves, pairs = [], dict.fromkeys((target, name) for target, term in model.terms if (name := term.driver_name))
    moments = np.sort(Profile().on(log, 0).draw(_MOMENTS * bool(pairs), Draws(np.random.default_rng(0)))[0])
    for target, name in pairs:
        intensity, terms = model.intensity(log, target), model.equations[target].terms
        term = terms[int(np.argmax(intensity.caused * [each.driver_name == name for each in terms]))]
        against: Literal["level", "rise", "fall"]
        if isinstance(term, Drive):
            against, delay = "level", float(np.quantile(term.delays, 0.5, weights=term.shares, method="inverted_cdf"))
            at_moments, at_events = (_levels(log, name, ticks, delay) for ticks in (moments, intensity.ticks))
            limits = np.unique(np.quantile(at_moments, np.arange(1, _MOST_LEVELS) / _MOST_LEVELS))
            values = np.unique(at_moments)
            limits = (values[1:] + values[:-1]) / 2 if len(values) <= _MOST_LEVELS else limits
        else:
            assert isinstance(term, Response) and isinstance(term.trigger, Switch)
            against, rate = "rise" if term.trigger.sign > 0 else "fall", term.on(log, target)
            assert isinstance(rate, ResponseRate)
            delay = rate.delay
            at_moments, at_events = (_lags(log, rate.impulses.ticks, ticks) for ticks in (moments, intensity.ticks))
            limits = np.linspace(0, _DELAYS_SHOWN * delay, _N_LAGS + 1)[1:]
        of_moments, of_events = (np.searchsorted(limits, part) for part in (at_moments, at_events))
        size = len(limits) + (against == "level")
        n_moments, middles, expected = (
            np.bincount(of_moments, weights, size)[:size] for weights in (None, at_moments, intensity.at(moments))
        )
        time, seen = n_moments / len(moments) * log.timeline.duration, n_moments > 0
        means = [middles[seen] / n_moments[seen], np.bincount(of_events, minlength=size)[:size][seen] / time[seen]]
        curves.append(DriverCurve(name, target, against, delay, means[0], means[1], expected[seen] / n_moments[seen]))
    return curves


def _levels(log: Log, driver: str, ticks: np.ndarray, delay: float) -> np.ndarray:
    above, below = (Course.of(log, Excess(driver, 0.0, sign)) for sign in (1, -1))
    places = above.place(ticks) - delay
    return above.steps.at(places) - below.steps.at(places)


def _lags(log: Log, switches: np.ndarray, ticks: np.ndarray) -> np.ndarray:
    """Since the last switch. Before the first it is longer than any window."""
    earlier = np.append(-2 * log.timeline.lengths.max(), switches)
    return (ticks - earlier[np.searchsorted(switches, ticks, side="right")]) * log.timeline.tick
