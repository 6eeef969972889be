"""The gain of a source under each kernel: roughly for all sources at once, and exactly for one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdlh.model.counting import correlograms, count_by_lag
from mdlh.model.kernels import Kernels
from mdlh.model.lags import Lags
from mdlh.model.terms import Response
from mdlh.selection.structure.fits import gains_of

# With links, an edge acts in its own group and the linked ones alike, or at a price in only one of the two.
_SCOPES, _SCOPE_PRICES = np.array([[1.0, 1.0], [1.0, 0.0], [0.0, 1.0]]), np.array([0.0, 2.0, 3.0])
_MANY_EVENTS = 4.0
_FEATURES_AT_ONCE = 250_000


@dataclass(frozen=True, eq=False)
class Examined:
    """For each kernel: the gain, the share of the target's events that it takes, and its weight on each stream."""

    gains: np.ndarray
    shares: np.ndarray
    scopes: np.ndarray

    def of(self, source: int) -> "Examined":
        """One source's part of a screen."""
        return Examined(self.gains[source].copy(), self.shares[source].copy(), self.scopes[source].copy())


@dataclass(frozen=True, eq=False)
class Candidates:
    """``told[target, source]`` is each pair's only kernel, where the user gave the decay.

    ``fixed`` and ``optional`` are as `ParentSpace.masks`. With ``blends``, an edge may be a sum of kernels.
    """

    lags: Lags
    kernels: Kernels
    fixed: np.ndarray
    optional: np.ndarray
    blends: bool
    told: np.ndarray | None = None

    @cached_property
    def allowed(self) -> np.ndarray:
        return self.fixed | self.optional

    @cached_property
    def briskness(self) -> np.ndarray:
        """Near 1 for a kernel that spans few of a type's events. One that spans many sees little but the target's
        own drift, whatever the source, and is hard to tell from a change in the background."""
        if self.told is not None:
            return np.ones(1)
        timeline = self.lags.timeline
        return 1 / (1 + self.kernels.delays * timeline.counts.mean() / timeline.duration / _MANY_EVENTS)

    def masses(self, target: int, source: int) -> np.ndarray:
        """``[kernel, bin]`` of the kernels that the pair may have."""
        return self.kernels.masses if self.told is None else self.kernels.masses[self.told[target, source], None]

    def response(self, target: int, source: int, kernel: int, examined: Examined) -> Response:
        return Response(self.lags, source, np.outer(examined.scopes[kernel], self.masses(target, source)[kernel]))

    def screen(self, target: int, inverse: np.ndarray) -> Examined:
        """``[source, kernel]``: gains from each source's correlogram, with target events weighted by 1 / intensity.

        With S the sum under a kernel, Q that of its squares and r the ratio of S to its expectation, the gain
        is (log r - 1 + 1 / r) S² / Q. That is the Poisson deviance if the intensity is constant.
        """
        edges, heights, exposure = self._wide_bins
        timeline = self.lags.timeline
        targets = timeline.events.by_type[target]
        sums = [correlograms(s.ticks, s.types, s.n_types, targets, inverse, edges) for s in timeline.streams]
        scopes = self._scopes[: 1 + (len(sums) > 1)]
        pooled = np.tensordot(scopes, sums, 1)
        found, squares = heights @ pooled[..., 0], heights**2 @ pooled[..., 1]
        expected = np.tensordot(scopes, exposure, 1)
        ratio = np.where(expected > 0, np.maximum(found / np.maximum(expected, 1e-300), 1), 1)
        gains = (np.log(ratio) - 1 + 1 / ratio) * found**2 / np.maximum(squares, 1e-300)
        if self.told is not None:
            gains = np.take_along_axis(gains, self.told[target][None, None], axis=1)
        gains -= _SCOPE_PRICES[: len(scopes), None, None]
        return Examined(gains.max(axis=0).T, np.zeros(gains.shape[:0:-1]), scopes[gains.argmax(axis=0).T])

    def examine(self, target: int, source: int, inverse: np.ndarray, masses: np.ndarray | None = None) -> Examined:
        """The exact gains of the pair's kernels, or of other ``masses``."""
        lags, timeline = self.lags, self.lags.timeline
        heights = (self.masses(target, source) if masses is None else masses) / lags.widths
        heights[:, lags.tie] = 0
        heights /= np.maximum(heights.max(axis=1, keepdims=True), 1e-300)
        used = np.flatnonzero(heights.any(axis=0))
        edges, targets = lags.edges[used[0] : used[-1] + 2], timeline.events.by_type[target]
        counts = [count_by_lag(stream.by_type[source], targets, edges) for stream in timeline.streams]
        exposure = self._scopes @ lags.exposure[:, source] @ heights.T
        compact = heights[:, used[0] : used[-1] + 1].astype(np.float32)
        results = np.empty((len(self._scopes), 2, len(heights)))
        step = max(_FEATURES_AT_ONCE // len(targets), 16)
        for part in (slice(first, first + step) for first in range(0, len(heights), step)):
            bins = np.flatnonzero(compact[part].any(axis=0))
            span = slice(bins.min(initial=len(edges)), bins.max(initial=0) + 1)
            features = [compact[part, span] @ by_lag[span] for by_lag in counts]
            for index, values in enumerate(features if len(counts) == 1 else [features[0] + features[1], *features]):
                results[index, :, part] = gains_of(values, exposure[index, part], inverse)
        results[:, 0] -= _SCOPE_PRICES[: len(results), None]
        best = results[:, 0].argmax(axis=0)
        gains, shares = results[best, :, np.arange(len(best))].T
        return Examined(gains, shares, self._scopes[best])

    @property
    def _scopes(self) -> np.ndarray:
        return _SCOPES if len(self.lags.timeline.streams) > 1 else np.ones((1, 1))

    @cached_property
    def _wide_bins(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Bins two by two: their edges, ``heights[kernel, bin]`` and ``exposure[stream, kernel, source]``."""
        lags, causal = self.lags, self.lags.causal
        firsts = np.arange(0, causal.stop - causal.start, 2)
        masses = np.add.reduceat(self.kernels.masses[:, causal], firsts, axis=1)
        heights = masses / np.add.reduceat(lags.widths[causal], firsts)
        heights /= np.maximum(heights.max(axis=1, keepdims=True), 1e-300)
        exposure = np.add.reduceat(lags.exposure[:, :, causal], firsts, axis=2)
        return lags.edges[np.append(causal.start + firsts, causal.stop)], heights, heights @ exposure.swapaxes(1, 2)
