"""Distributions of delay, as the share of offspring that falls into each bin of lag."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import erf, gammainc, gammaincinv

from mdlh.model.lags import PER_OCTAVE, Lags


@dataclass(frozen=True)
class Shape:
    """``cdf`` takes delays in units of their median. Its medians are tried at every ``stride``-th bin."""

    cdf: Callable[[np.ndarray], np.ndarray]
    stride: int
    prior: float


def _gamma(shape: float) -> Callable[[np.ndarray], np.ndarray]:
    return lambda delay: gammainc(shape, delay * gammaincinv(shape, 0.5))


EXPONENTIAL = Shape(_gamma(1), stride=1, prior=0.45)
RISING = Shape(_gamma(3), stride=2, prior=0.2)
PEAKED = Shape(_gamma(20), stride=1, prior=0.2)
HEAVY_TAILED = Shape(lambda delay: delay / (1 + delay), stride=3, prior=0.15)
SHAPES = (EXPONENTIAL, RISING, PEAKED, HEAVY_TAILED)


@dataclass(frozen=True, eq=False)
class Kernels:
    """A list of kernels. ``masses`` is ``[kernel, bin]``, and ``shapes`` holds positions in `SHAPES`."""

    shapes: np.ndarray
    delays: np.ndarray
    masses: np.ndarray

    @classmethod
    def spanning(cls, lags: Lags, shapes: Sequence[Shape] = SHAPES) -> Self:
        """Each shape at every median delay that the bins resolve."""
        n_steps = math.floor(PER_OCTAVE * math.log2(lags.longest / lags.shortest) + 1e-6) + 1
        medians = lags.shortest * 2 ** (np.arange(n_steps) / PER_OCTAVE)
        parts = [(shape, medians[:: shape.stride]) for shape in shapes]
        return cls(
            np.concatenate([np.full(len(delays), SHAPES.index(shape)) for shape, delays in parts]),
            np.concatenate([delays for _, delays in parts]),
            np.concatenate([masses_of(lags, shape, delays) for shape, delays in parts]),
        )

    @classmethod
    def exponentials(cls, lags: Lags, half_lives: np.ndarray) -> Self:
        return cls(np.zeros(len(half_lives), dtype=int), half_lives, masses_of(lags, EXPONENTIAL, half_lives))

    def heights(self, lags: Lags) -> np.ndarray:
        """``[kernel, causal bin]``: the densities, scaled to a peak of 1."""
        heights = (self.masses / lags.widths)[:, lags.causal]
        return heights / np.maximum(heights.max(axis=1, keepdims=True), 1e-300)

    def __len__(self) -> int:
        return len(self.delays)


def masses_of(lags: Lags, shape: Shape, delays: np.ndarray) -> np.ndarray:
    """``[delay, bin]``, each summing to 1. A parent lies anywhere in its tick, so some offspring share that tick."""
    within_tick = (np.arange(16) + 0.5) / 16
    edges = (lags.edges[lags.causal.start : lags.causal.stop + 1, None] - within_tick) * lags.timeline.tick
    below = shape.cdf(edges / delays[:, None, None]).mean(axis=2)
    masses = np.zeros((len(delays), len(lags.widths)))
    masses[:, lags.tie : lags.causal.stop] = np.diff(below, prepend=0) / below[:, -1:]
    # Subnormal numbers are slow, and empty bins need no counting.
    return np.where(masses > 1e-7, masses, 0)


def bells(lags: Lags) -> tuple[np.ndarray, np.ndarray]:
    """Widths and masses of what a hidden common cause leaves: a hump that is continuous through lag 0.

    It is round for a smooth load, and pointed, and perhaps lopsided, for hidden events with delayed effects.
    """
    edges = (lags.edges - 0.5) * lags.timeline.tick
    widths = lags.shortest * 2 ** np.arange(0, math.log2(lags.longest / lags.shortest) + 2, 2 / PER_OCTAVE)
    scaled = edges / widths[:, None]
    integrals = [erf(scaled / 1.5)]
    for stretch in (1 / 2, 1, 2):
        integrals.append(
            np.where(scaled > 0, -np.expm1(-np.abs(scaled)), stretch * np.expm1(-np.abs(scaled) / stretch))
        )
    masses = np.diff(np.concatenate(integrals))
    masses[:, lags.tie] = 0
    masses /= np.maximum(masses.sum(axis=1, keepdims=True), 1e-300)
    # On a coarse clock, the short side of a lopsided hump may fall within lag 0, and leave the shape of an edge.
    two_sided = masses[:, : lags.tie].sum(axis=1) > 0.25
    return np.tile(widths, len(integrals))[two_sided], np.where(masses > 1e-7, masses, 0)[two_sided]
