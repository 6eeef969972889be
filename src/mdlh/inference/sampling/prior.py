"""The hierarchical spike-and-slab prior, and Gibbs draws of what it learns.

An edge is present with the density of its class. Its *strength* is its log kernel norm, measured
against what the target's rate leaves room for. Strengths are mostly normal, with a learned centre and
spread, and otherwise come from a fixed wide normal. Self-loops share the cross edges' centre and
spread unless the data says otherwise. Nothing here has a unit of time.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from mdlh.hawkes.columns import Columns
from mdlh.hawkes.likelihood import Design
from mdlh.inference.rules_of_thumb import FEW_EVENTS
from mdlh.inference.sampling.moves import WIDE_CENTRE, WIDE_SHARE, WIDE_SPREAD, ColumnPriors

# The classes of pairs: cross edges are 0, and self-loops 1.
RARE = 2
# Beta priors on the density of each class. They lean to sparse graphs: flat ones find edges in noise
# when there are few types. Pairs with a rare type have a sparser class of their own,
# so that a dense graph elsewhere can't lend them edges that their few events do not show.
DENSITY_PRIORS = np.array([[1.0, 3.0], [0.3, 2.0], [1.0, 9.0]])

SPREADS = np.geomspace(0.2, 1.6, 7)
SHARED_SLAB = 0.8
# The learned centre has a normal prior, cut off at 1 and at this many standard errors of a norm.
CENTRE_MEAN, CENTRE_SPREAD, DETECTABLE = float(np.log(0.2)), 1.0, 2.0


class Learned(NamedTuple):
    """``log_odds`` is ``[chain, class]``; ``centre`` and ``spread`` are ``[chain, is a self-loop]``."""

    log_odds: np.ndarray
    centre: np.ndarray
    spread: np.ndarray


@dataclass(frozen=True, eq=False)
class MixturePrior:
    """Matrices are ``[target, column]``. An edge that causes u events has strength log u - ``log_unit``.

    ``centres`` and ``spreads`` list the slabs that may be learned. ``n_pairs`` counts the optional pairs
    of each class, with or without a column. ``penalties`` lower the log odds of single edges.
    """

    columns: Columns
    fixed: np.ndarray
    optional: np.ndarray
    classes: np.ndarray
    log_unit: np.ndarray
    penalties: np.ndarray
    n_pairs: np.ndarray
    centres: np.ndarray
    spreads: np.ndarray

    @classmethod
    def for_design(
        cls, design: Design, fixed: np.ndarray, optional: np.ndarray, penalties: np.ndarray | None = None
    ) -> Self:
        """The arguments are ``[target, source]``."""
        columns, counts = design.columns, np.array([row.n_events for row in design.rows])
        targets, sources = counts[:, None], columns.by_source(design.exposure)
        possible = (targets > 0) & (sources > 0)
        unlisted = (targets > 0) & ~columns.by_source(columns.is_edge)
        classes = np.where(np.minimum.outer(counts, counts) < FEW_EVENTS, RARE, np.eye(len(counts), dtype=int))
        # A frequent source can't have a large norm on a rare target: it would cause more than all its events.
        unit = np.where(possible, np.minimum(sources, 2 * targets), 1.0)
        # Slabs too weak to detect are left out. They would explain an empty graph as a full one.
        noise = np.sqrt(1 + 2 * targets * counts / (design.decay * design.duration)) / unit
        weakest = min(DETECTABLE * np.quantile(noise[possible], 0.25), 0.1) if possible.any() else 0.1
        centres, spreads = np.meshgrid(np.arange(0, np.log(weakest), -0.1), SPREADS)
        return cls(
            columns,
            columns.by_column(fixed & possible),
            columns.by_column(optional & possible),
            columns.by_column(classes),
            np.log(np.where(columns.is_edge, columns.by_column(unit), np.maximum(targets, 1))),
            columns.by_column(np.zeros(unit.shape) if penalties is None else penalties),
            np.bincount(classes[optional & (possible | unlisted)], minlength=len(DENSITY_PRIORS)),
            centres.ravel(),
            spreads.ravel(),
        )

    @cached_property
    def is_loop(self) -> np.ndarray:
        return self.columns.by_column(np.eye(len(self.fixed), dtype=int))

    def given(self, learned: Learned) -> ColumnPriors:
        """Each column's prior in each chain."""
        log_odds = learned.log_odds.take(self.classes, axis=1) - self.penalties
        centre, spread = learned.centre.take(self.is_loop, axis=1), learned.spread.take(self.is_loop, axis=1)
        return ColumnPriors(self.optional, self.log_unit, log_odds, centre, spread)

    @cached_property
    def slab_probabilities(self) -> np.ndarray:
        weights = _normal(self.centres, CENTRE_MEAN, CENTRE_SPREAD)
        return weights / weights.sum()

    def draw(self, caused: np.ndarray, rng: np.random.Generator, last: Learned | None) -> Learned:
        """Draw each chain's hyperparameters given ``caused[chain, target, column]``."""
        n_chains = len(caused)
        chain, target, column = np.nonzero(caused * self.columns.is_edge)

        bins = 3 * chain + self.classes[target, column]
        present = np.bincount(bins, self.optional[target, column], 3 * n_chains).reshape(-1, 3)
        odds = rng.gamma(DENSITY_PRIORS[:, 0] + present) / rng.gamma(DENSITY_PRIORS[:, 1] + self.n_pairs - present)

        strength = np.log(caused[chain, target, column]) - self.log_unit[target, column]
        bins = 2 * chain + self.is_loop[target, column]
        if last is not None:
            usual = (1 - WIDE_SHARE) * _normal(strength, last.centre.ravel()[bins], last.spread.ravel()[bins])
            wide = WIDE_SHARE * _normal(strength, WIDE_CENTRE, WIDE_SPREAD)
            typical = rng.random(len(bins)) * (usual + wide) < usual
            strength, bins = strength[typical], bins[typical]
        slab = self._draw_slabs(strength, bins, n_chains, rng)
        return Learned(np.log(odds), self.centres[slab], self.spreads[slab])

    def _draw_slabs(
        self, strength: np.ndarray, bins: np.ndarray, n_chains: int, rng: np.random.Generator
    ) -> np.ndarray:
        """Positions in the list of slabs, ``[chain, is a self-loop]``."""
        n, total, square = (np.bincount(bins, strength**power, 2 * n_chains).reshape(-1, 2, 1) for power in range(3))
        error = square - 2 * total * self.centres + n * self.centres**2
        log_fit = -n * np.log(self.spreads) - error / (2 * self.spreads**2)
        apart = np.exp(log_fit - log_fit.max(axis=2, keepdims=True))
        fits = np.concatenate([apart, apart[:, :1] * apart[:, 1:]], axis=1)
        cumulative = (fits * self.slab_probabilities).cumsum(axis=2)
        mass = cumulative[:, :, -1]
        picks = (cumulative < (rng.random(mass.shape) * mass)[:, :, None]).sum(axis=2)
        shared = SHARED_SLAB * mass[:, 2]
        separate = (1 - SHARED_SLAB) * mass[:, 0] * mass[:, 1]
        use_shared = rng.random(n_chains) * (shared + separate) < shared
        return np.where(use_shared[:, None], picks[:, 2:], picks[:, :2])


def _normal(value: np.ndarray, centre: np.ndarray | float, spread: np.ndarray | float) -> np.ndarray:
    return np.exp(-0.5 * ((value - centre) / spread) ** 2) / spread
