"""Run several chains from unlike starts until they agree on every edge."""

from dataclasses import replace

import numpy as np

from mdlh.hawkes.likelihood import Design
from mdlh.selection.mixture.moves import sweep
from mdlh.selection.mixture.posterior import UNSETTLED_ABOVE, Posterior
from mdlh.selection.mixture.prior import Hyperparameters, MixturePrior
from mdlh.selection.parents import ParentSpace
from mdlh.selection.result import Progress, silent
from mdlh.selection.stepwise import forward_fit

N_CHAINS = 4
_SWEEPS_PER_ROUND = 2
_MAX_STAGES = 4
_MAX_DRAWS, _MAX_STORED = 1000, 50_000_000


def sample_posterior(
    design: Design,
    space: ParentSpace,
    rng: np.random.Generator,
    n_rounds: int | None = None,
    progress: Progress = silent,
) -> Posterior:
    """Warm up for half of ``n_rounds``, then add stages of ``n_rounds`` while any edge is unsettled."""
    chains = _Chains(design, MixturePrior.for_design(design, *space.masks()), rng)
    half = max((n_rounds or _default_rounds(design)) // 2, 1)
    seen = np.zeros(chains.attention.shape)
    for done in range(half):
        chains.advance()
        seen += (chains.caused[:, :, 1:] > 0).mean(axis=0)
        # Most pairs are plainly absent, and need fewer visits. The chances are fixed after warm-up.
        if done >= half // 5:
            chains.attention = np.minimum(0.2 + 10 * seen / (done + 1), 1)
        progress("Warming up", done + 1, half)

    n_stored = min(_MAX_DRAWS, max(_MAX_STORED // design.exposure.size, 100))
    keep_every = -(-2 * half * N_CHAINS * _MAX_STAGES // n_stored)
    segments: list[np.ndarray] = []
    draws = []
    for stage in range(_MAX_STAGES):
        present = np.zeros((2, *chains.caused[:, :, 1:].shape), dtype=np.float32)
        for done in range(2 * half):
            chains.advance()
            present[done // half] += chains.caused[:, :, 1:] > 0
            if done % keep_every == 0:
                draws.append(chains.weights())
            progress(f"Sampling, stage {stage + 1}", done + 1, 2 * half)
        segments.extend(present)
        # The first and second half of each chain: eight estimates that should differ by chance alone.
        halves = np.concatenate([sum(segments[: stage + 1]), sum(segments[stage + 1 :])]).astype(float)
        halves /= half * (stage + 1)
        errors = halves.std(axis=0, ddof=1) / np.sqrt(len(halves))
        if errors.max() <= UNSETTLED_ABOVE:
            break
    posterior = Posterior(halves.mean(axis=0), errors, np.concatenate(draws))
    return replace(posterior, probabilities=np.where(space.masks()[0], 1.0, posterior.probabilities))


def _default_rounds(design: Design) -> int:
    """Small problems get more rounds, which cost them little."""
    return int(np.clip(2e7 / (design.buffer.size + 300 * design.exposure.size), 100, 300))


class _Chains:
    """``caused[chain, target, column]`` is the number of events that each column is expected to cause."""

    def __init__(self, design: Design, prior: MixturePrior, rng: np.random.Generator) -> None:
        self.design, self.prior, self.rng = design, prior, rng
        self.caused = np.array([self._start(scattered=chain > 0) for chain in range(N_CHAINS)])
        anchors = self.caused.mean(axis=0)
        anchors[:, 0] += anchors.sum(axis=1) / 2
        self.anchors = anchors.cumsum(axis=1)
        self.rivals = _likeness(design).cumsum(axis=1)
        self.attention = np.ones(prior.optional.shape)
        self.learned: Hyperparameters | None = None

    def advance(self) -> None:
        design, prior = self.design, self.prior
        self.learned = prior.draw(self.caused[:, :, 1:], self.rng, self.learned)
        sweep(
            design.buffer,
            design.starts,
            design.exposure,
            prior.optional,
            prior.classes,
            prior.log_unit,
            *self.learned,
            self.anchors,
            self.rivals,
            self.attention,
            self.caused,
            _SWEEPS_PER_ROUND,
            self.rng,
        )

    def weights(self) -> np.ndarray:
        return (self.caused / np.where(self.caused > 0, self.design.exposure, 1)).astype(np.float32)

    def _start(self, scattered: bool) -> np.ndarray:
        """A sparse optimum of each row; if ``scattered``, one that grows from a few random sources."""
        caused = np.zeros(self.design.exposure.shape)
        for target, row in enumerate(self.design.rows):
            fixed, optional = self.prior.fixed[target], self.prior.optional[target]
            extra = optional & (self.rng.random(len(optional)) < scattered * min(0.3, 4 / len(optional)))
            caused[target] = forward_fit(row, fixed | extra, optional, price=3.0).weights * row.exposure
            # The baseline and the required edges must be positive.
            always = np.append(row.n_events > 0, fixed)
            caused[target, always] = np.maximum(caused[target, always], 0.5)
        return caused


def _likeness(design: Design) -> np.ndarray:
    """How much any two sources excite at like times: the squared correlation of their features."""
    sample = np.hstack([row.features[1:, :: 1 + row.n_events // 500] for row in design.rows])
    sample = sample - sample.sum(axis=1, keepdims=True) / max(sample.shape[1], 1)
    products = sample @ sample.T
    lengths = np.sqrt(products.diagonal()) + 1e-150
    likeness = np.maximum(products / lengths / lengths[:, None], 0) ** 2 + 0.1 / len(products)
    np.fill_diagonal(likeness, 0)
    return likeness
