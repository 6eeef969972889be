"""Edges both ways have echoes: an a brings a b, which brings another a. A cause that raises each type once has none."""

from collections.abc import Sequence

import numpy as np

from mdlh.inference.roles.dependences import Dependences, of_opposite

# About this share of the echoes come within so many times the two median delays together.
_SHOWN, _REACH = 0.7, 2.0
# A type's pairs of events may differ from chance by this share for other reasons, such as a steady pace.
_OTHER_REASONS = 0.05
# The model is never right enough for more evidence than so many nats.
_MOST = 8.0


def evidence_against_echoes(pairs: Dependences, trains: Sequence[np.ndarray]) -> np.ndarray:
    """For each dependence, the likelihood ratio of no echoes to those that it and its opposite would bring.

    It is 0 for one without an opposite. ``trains`` has each type's sorted times, in the unit of the delays.
    """
    shares = pairs.share * ~pairs.is_dip
    echoes, reaches = of_opposite(pairs, shares), _REACH * (pairs.delay + of_opposite(pairs, pairs.delay))
    ratios = np.zeros(len(shares))
    for place in np.flatnonzero(shares * echoes):
        times = trains[pairs.target[place]]
        near = _pairs_within(times, reaches[place])
        by_chance = (_pairs_within(times, 4 * reaches[place]) - near) / 3
        variance = 1 + near + by_chance / 3 + (_OTHER_REASONS * by_chance) ** 2
        seen, expected = max(near - by_chance, 0), _SHOWN * pairs.events[place] * echoes[place]
        ratios[place] = np.exp(min(expected * (expected / 2 - seen) / variance, _MOST))
    return ratios


def _pairs_within(times: np.ndarray, reach: float) -> int:
    return int((np.searchsorted(times, times + reach, side="right") - np.arange(1, len(times) + 1)).sum())
