"""Run several chains from unlike starts until they agree on every edge."""

import numpy as np

from mdlh.hawkes.columns import BASELINE, Columns
from mdlh.hawkes.likelihood import Design, Row
from mdlh.inference.sampling.moves import DesignArrays, Partners, sweep
from mdlh.inference.sampling.posterior import UNSETTLED_ABOVE, Posterior
from mdlh.inference.sampling.prior import Learned, MixturePrior
from mdlh.selection.parents import ParentSpace
from mdlh.selection.stepwise import forward_fit
from mdlh.selection.threads import Workers

N_CHAINS, FEWEST_ROUNDS = 4, 40
_MAX_STAGES = 4
_MAX_DRAWS, _MAX_STORED = 1000, 50_000_000
# Features in a block of rows that one thread sweeps, and the most blocks.
_BLOCK, _MAX_BLOCKS = 500_000, 32


def sample_posterior(
    design: Design,
    space: ParentSpace,
    rng: np.random.Generator,
    n_rounds: int | None = None,
    workers: Workers | None = None,
    penalties: np.ndarray | None = None,
    may_stay_rough: float = 0.0,
) -> Posterior:
    """Warm up for half of ``n_rounds``, then add stages of ``n_rounds`` while any edge is unsettled.

    With ``workers``, a large design is split into blocks of rows with a random stream each. The blocks
    depend on its size alone, and so the result does not depend on the number of threads.
    ``penalties`` lower single edges' prior log odds. A share of the edges ``may_stay_rough``.
    """
    n_blocks = int(np.clip(design.buffer.size // _BLOCK, 1, min(_MAX_BLOCKS, space.n_types))) if workers else 1
    workers = workers or Workers()
    progress = workers.progress
    chains = _Chains(design, MixturePrior.for_design(design, *space.masks(), penalties), rng, n_blocks, workers)
    half = max((n_rounds or _default_rounds(design)) // 2, 1)
    seen = np.zeros(design.exposure.shape)
    for done in range(half):
        chains.advance()
        seen += (chains.caused > 0).mean(axis=0)
        # Most pairs are plainly absent, and need fewer visits. The chances are fixed after warm-up.
        if done >= half // 5:
            chains.partners.attention[:] = np.minimum(0.2 + 10 * seen / (done + 1), 1)
        progress("Warming up", done + 1, half)

    n_stored = min(_MAX_DRAWS, max(_MAX_STORED // design.exposure.size, 100))
    keep_every = -(-2 * half * N_CHAINS * _MAX_STAGES // n_stored)
    segments: list[np.ndarray] = []
    draws = []
    for stage in range(_MAX_STAGES):
        present = np.zeros((2, *chains.caused.shape), dtype=np.float32)
        for done in range(2 * half):
            chains.advance()
            present[done // half] += chains.caused > 0
            if done % keep_every == 0:
                draws.append(chains.weights())
            progress(f"Sampling, stage {stage + 1}", done + 1, 2 * half)
        segments.extend(present)
        # The first and second half of each chain: eight estimates that should differ by chance alone.
        halves = np.concatenate([sum(segments[: stage + 1]), sum(segments[stage + 1 :])]).astype(float)
        halves /= half * (stage + 1)
        errors = design.columns.by_source(halves.std(axis=0, ddof=1) / np.sqrt(len(halves)))
        probabilities = np.where(space.masks()[0], 1.0, design.columns.by_source(halves.mean(axis=0)))
        if (errors > UNSETTLED_ABOVE).sum() <= may_stay_rough * probabilities.sum():
            break
    return Posterior(probabilities, errors, np.concatenate(draws), design.columns)


def _default_rounds(design: Design) -> int:
    """Small problems get more rounds, which cost them little. In the largest, few edges are in doubt."""
    size = design.buffer.size + 300 * design.exposure.size
    return int(np.clip(2e7 / size, np.clip(2e8 / size, FEWEST_ROUNDS, 100), 300))


class _Chains:
    """``caused[chain, target, column]`` is the number of events that each column is expected to cause."""

    def __init__(
        self, design: Design, prior: MixturePrior, rng: np.random.Generator, n_blocks: int, workers: Workers
    ) -> None:
        self.design, self.prior, self.rng, self.workers = design, prior, rng, workers
        self.rows = DesignArrays(
            design.buffer, design.starts, design.columns.widths, design.exposure, design.columns.is_edge
        )
        streams = [rng] if n_blocks == 1 else map(np.random.default_rng, rng.integers(2**63, size=n_blocks))
        targets = [np.arange(first, len(design.exposure), n_blocks) for first in range(n_blocks)]
        self.blocks = list(zip(targets, streams, strict=True))
        self.caused = np.zeros((N_CHAINS, *design.exposure.shape))
        workers.map(lambda block: self._start(*block), self.blocks)
        anchors = self.caused.mean(axis=0)
        anchors[:, BASELINE] += anchors.sum(axis=1) / 2
        self.partners = Partners(anchors.cumsum(axis=1), _likeness(design).cumsum(axis=2), np.ones(anchors.shape))
        self.learned: Learned | None = None

    def advance(self) -> None:
        self.learned = self.prior.draw(self.caused, self.rng, self.learned)
        prior = self.prior.given(self.learned)
        self.workers.map(
            lambda block: sweep(self.rows, prior, self.partners, block[0], self.caused, block[1]), self.blocks
        )

    def weights(self) -> np.ndarray:
        return (self.caused / np.where(self.caused > 0, self.design.exposure, 1)).astype(np.float32)

    def _start(self, targets: np.ndarray, rng: np.random.Generator) -> None:
        """A sparse optimum of each row. In all chains but the first, it grows from a few random sources."""
        rows, columns = self.design.rows, self.design.columns
        all_fixed, all_optional = columns.by_source(self.prior.fixed), columns.by_source(self.prior.optional)
        for chain, caused in enumerate(self.caused):
            for target in targets:
                row, fixed, optional = rows[target], all_fixed[target], all_optional[target]
                share = (chain > 0) * min(0.3, 4 / max(row.is_edge.sum(), 1))
                extra = optional & (rng.random(len(optional)) < share)
                start = forward_fit(row, fixed | extra, optional, penalty=3.0).weights * row.exposure
                # The background and the required edges must be positive.
                always = np.where(row.is_edge, fixed[np.maximum(row.sources, 0)], row.n_events > 0)
                caused[target, : len(start)] = np.maximum(start, 0.5 * always)


def _likeness(design: Design) -> np.ndarray:
    """``[target, column, column]``, with one table for all targets where their columns are the same."""
    rows, width = design.rows, design.exposure.shape[1]
    alike = design.columns is Columns.plain(len(rows))
    tables = np.zeros((1 if alike else len(rows), width, width))
    for table, members in zip(tables, [rows] if alike else [[row] for row in rows], strict=True):
        likeness = _squared_correlations(members)
        table[1 : 1 + len(likeness), 1 : 1 + len(likeness)] = likeness
    return tables


def _squared_correlations(rows: list[Row]) -> np.ndarray:
    """How much any two columns after the baseline are high at like times."""
    sample = np.hstack([row.features[1:, :: 1 + row.n_events // 500] for row in rows])
    sample = sample - sample.sum(axis=1, keepdims=True) / max(sample.shape[1], 1)
    products = sample @ sample.T
    lengths = np.sqrt(products.diagonal()) + 1e-150
    likeness = np.maximum(products / lengths / lengths[:, None], 0) ** 2 + 0.1 / max(len(products), 1)
    np.fill_diagonal(likeness, 0)
    return likeness
