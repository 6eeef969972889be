"""The form of a dip: a source event at s multiplies the rate by exp(θ h(s) ψ(lag)).

θ < 0 is its depth, ψ a kernel of height 1, and h its strength, which follows the target's rate.
"""

import numpy as np

from mdlh.model.gates import EVEN, Steps
from mdlh.selection.structure.candidates import Candidates
from mdlh.selection.structure.modulations import sums_by_lag

# From a dip of a seventh to silence. A long log would show any slight misfit to be real, so none is shallower.
DEPTHS = -np.geomspace(0.15, 40, 14)
# A dip must lie below its flanks: the lags from and to these multiples of its delay, on both sides of 0.
_FLANKS = 4.0, 24.0
# A rate whose logarithm spreads less than this is steady. Strengths stay within this factor of the median.
_STEADY, _STRONGEST = 0.3, 6.0


class Tables:
    """Each kernel ψ over the causal bins, and exp(θ ψ) - 1 for each depth θ."""

    def __init__(self, candidates: Candidates) -> None:
        self.candidates, self._shapes = candidates, candidates.kernels.heights(candidates.lags)
        self._effects, lags = np.expm1(DEPTHS[:, None, None] * self._shapes), candidates.lags
        middles = np.abs(lags.edges[:-1] + lags.edges[1:] - 1) / 2 * lags.timeline.tick
        scaled = middles / candidates.kernels.delays[:, None]
        self.flanks = (scaled > _FLANKS[0]) & (scaled < _FLANKS[1])

    def own_events(self, kind: int) -> np.ndarray:
        """How many of a type's events follow one of its own in each causal bin, on average."""
        lags = self.candidates.lags
        ticks = lags.timeline.events.by_type[kind]
        return sums_by_lag(lags, ticks, np.ones(len(ticks)), lags.causal, kind) / len(ticks)

    def delay(self, target: int, source: int, kernel: int) -> float:
        return float(self.candidates.kernels.delays[self.kernels(target, source)][kernel])

    def kernels(self, target: int, source: int) -> slice:
        told = self.candidates.told
        return slice(None) if told is None else slice(told[target, source], told[target, source] + 1)

    def of(self, target: int, source: int) -> tuple[np.ndarray, np.ndarray]:
        kernels = self.kernels(target, source)
        return self._shapes[kernels], self._effects[:, kernels]


def strengths_between(bounds: np.ndarray) -> list[Steps]:
    """The forms of h, from ticks between which the target expects equally many events.

    A source may prevent a share of the events (h = 1), or a number of them (h goes with 1 / rate). The first form lies
    halfway, and so finds both. Each is scaled to Σ h² = Σ h, so that counts weighted by it have Poisson noise.
    """
    bounds = np.unique(bounds)
    lengths = np.diff(bounds)
    if len(lengths) < 3 or np.log(lengths).std() < _STEADY:
        return [EVEN]
    starts, root = np.append(0, bounds[1:-1]), np.sqrt(lengths / np.median(lengths)).clip(1 / _STRONGEST, _STRONGEST)
    return [*(Steps(starts, values * values.sum() / (values @ values)) for values in (root, root**2)), EVEN]


def deepest_fit(
    total: float, values: np.ndarray, shares: np.ndarray, blocks: np.ndarray, counts: np.ndarray, depth: float
) -> tuple[float, float, float]:
    """The θ that maximises θ · total - Σ_k counts_k log mean_k exp(θ · values), that maximum, and the information.

    A mean is over the points of a block, by their ``shares``. So each block has a level of its own, and a background
    that was fitted without the dip neither hides it nor mimics it.
    """
    acting = values > 1e-5
    rest = np.bincount(blocks[~acting], shares[~acting], len(counts)) + 1e-300
    values, shares, blocks = values[acting], shares[acting], blocks[acting]
    for _ in range(20):
        passed = shares * np.exp(depth * values)
        whole = rest + np.bincount(blocks, passed, len(counts))
        means, squares = (np.bincount(blocks, passed * values**power, len(counts)) / whole for power in (1, 2))
        information, gain = counts @ (squares - means**2) + 1e-9, depth * total - counts @ np.log(whole)
        better = float(np.clip(depth + (total - counts @ means) / information, max(3 * depth, DEPTHS[-1]), depth / 3))
        better = min(better, DEPTHS[0])
        if (better - depth) ** 2 * information < 0.01:
            break
        depth = better
    return depth, gain, information
