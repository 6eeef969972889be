"""Algorithm 1: the model complexity COMP of every parent set, by Monte Carlo in log space.

One draw takes a process z from the reference distribution and events s from z. For row i and set g,

    log Q = nll_i(z; s) - nll_i(fit of g; s) + log v(fit),    COMP = log mean(Q).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdlh.errors import InputError
from mdlh.hawkes.likelihood import Design, build_design
from mdlh.hawkes.process import ProcessPrior, decay_matrix
from mdlh.hawkes.simulation import simulate_events
from mdlh.selection.parents import ParentSpace
from mdlh.selection.priors import Prior, prior_lengths
from mdlh.selection.result import Estimate, Progress, silent
from mdlh.selection.search import Luckiness, fit_sets, select

# Draws are summed in fixed chunks, so any split into shards merges to the same bits.
CHUNK = 50


@dataclass(frozen=True)
class CompSpec:
    """All that a COMP table depends on."""

    reference: ProcessPrior
    space: ParentSpace
    horizons: tuple[float, ...]
    decay: float | tuple[tuple[float, ...], ...]
    luckiness: Luckiness
    n_draws: int
    seed: int

    @property
    def n_chunks(self) -> int:
        return -(-self.n_draws // CHUNK)

    @property
    def poolable(self) -> bool:
        """Whether the reference and the decays treat all types alike."""
        decay = decay_matrix(self.decay, self.space.n_types)
        own = np.eye(len(decay), dtype=bool)
        return self.reference.exchangeable and len(set(decay[own])) == 1 and len(set(decay[~own])) <= 1

    @cached_property
    def classes(self) -> np.ndarray:
        """A number for each entry, shared by sets of one size that agree on the self-loop."""
        kinds = np.concatenate([2 * sets.n_parents + sets.has_self for sets in self.space.rows])
        return np.unique(kinds, return_inverse=True)[1]


@dataclass(frozen=True, eq=False)
class Entries:
    """COMP with its delta-method standard error and Kish's effective sample size, row after row."""

    value: np.ndarray
    standard_error: np.ndarray
    effective_size: np.ndarray


@dataclass(frozen=True, eq=False)
class CompTable:
    """``log_sums`` is log Σ Q and log Σ Q², for each entry and then for the mean Q of each class."""

    spec: CompSpec
    log_sums: np.ndarray

    def entries(self, pooled: bool = False) -> Entries:
        n_entries, n_draws = len(self.spec.classes), self.spec.n_draws
        if pooled and not self.spec.poolable:
            raise InputError("Pooled COMP needs decays and a reference that treat all types alike; use mdlh.")
        first, second = self.log_sums[:, n_entries + self.spec.classes if pooled else slice(n_entries)]
        effective_size = np.exp(2 * first - second)
        variance = np.maximum(n_draws / effective_size - 1, 0) / max(n_draws - 1, 1)
        return Entries(first - np.log(n_draws), np.sqrt(variance), effective_size)


def comp_shard(spec: CompSpec, chunks: Sequence[int], progress: Progress = silent) -> np.ndarray:
    """The log sums of each of the given chunks of draws."""
    sums = []
    for chunk in chunks:
        total = np.array(-np.inf)
        for draw in range(chunk * CHUNK, min((chunk + 1) * CHUNK, spec.n_draws)):
            log_q = _draw_log_q(spec, draw)
            total = np.logaddexp(total, [log_q, 2 * log_q])
            progress("Simulating for COMP", draw + 1, spec.n_draws)
        sums.append(total)
    return np.array(sums)


def merge_shards(spec: CompSpec, shards: Sequence[np.ndarray]) -> CompTable:
    chunks = np.concatenate(shards)
    if len(chunks) != spec.n_chunks:
        raise InputError(f"The shards hold {len(chunks)} chunks of draws, and the table needs {spec.n_chunks}.")
    return CompTable(spec, np.logaddexp.reduce(chunks, axis=0))


def estimate_comp(spec: CompSpec, progress: Progress = silent) -> CompTable:
    return merge_shards(spec, [comp_shard(spec, range(spec.n_chunks), progress)])


def select_by_mdl(
    design: Design, table: CompTable, pooled: bool = False, prior: Prior = "uniform", edge_probability: float = 0.3
) -> Estimate:
    """Algorithms 2 and 3: minimise -log π - log p - log v + COMP in each row."""
    space = table.spec.space
    comp = np.split(table.entries(pooled).value, np.cumsum([len(sets) for sets in space.rows]))
    return select(
        design,
        space,
        lambda fits: comp[fits.sets.target] + prior_lengths(fits.sets, prior, edge_probability),
        table.spec.luckiness,
    )


def _draw_log_q(spec: CompSpec, draw: int) -> np.ndarray:
    rng = np.random.default_rng([spec.seed, draw])
    process = spec.reference.draw(rng, spec.decay)
    if spec.space.self_loops != "forced":
        # If every z excited itself, none would lie in a model without the self-loop, and the estimate
        # for those models would fall without bound as the horizon grows.
        kept = (rng.random(process.n_types) < 0.5) & (spec.space.self_loops == "free")
        np.fill_diagonal(process.kernel_norms, process.kernel_norms.diagonal() * kept)
    design = build_design(simulate_events(process, spec.horizons, rng), spec.decay)
    truth = np.column_stack([process.baseline, process.kernel_norms])
    all_fits = fit_sets(design, spec.space, spec.luckiness)
    log_q = np.concatenate([fits.row.nll(truth[fits.sets.target]) - fits.losses for fits in all_fits])
    peak = np.full(spec.classes.max() + 1, -np.inf)
    np.maximum.at(peak, spec.classes, log_q)
    mean = np.bincount(spec.classes, np.exp(log_q - peak[spec.classes])) / np.bincount(spec.classes)
    return np.concatenate([log_q, peak + np.log(mean)])
