"""The parameters of an exponential Hawkes process, and the paper's way to draw them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mdlh.errors import InputError


def decay_matrix(decay: ArrayLike, n_types: int) -> np.ndarray:
    """A checked ``[target, source]`` matrix from one decay or a matrix of them."""
    try:
        values = np.array(decay, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The decay is {decay!r}; give a positive number or a matrix of them.") from None
    if values.shape not in ((), (n_types, n_types)):
        raise InputError(f"The decay has shape {values.shape}; give one number or {n_types}×{n_types}.")
    bad = values[~(np.isfinite(values) & (values > 0))]
    if bad.size:
        raise InputError(f"The decay must be positive and finite, but is {bad[0]:g}.")
    return np.full((n_types, n_types), values)


def spectral_radius(kernel_norms: np.ndarray) -> float:
    """The process is stable when this is under 1."""
    return float(np.abs(np.linalg.eigvals(kernel_norms)).max())


@dataclass(frozen=True, eq=False)
class HawkesProcess:
    """The process whose type i has, with a = ``kernel_norms`` and β = ``decay``, the intensity

        λ_i(t) = baseline[i] + Σ_j Σ_{events s < t of type j} a[i, j] β[i, j] exp(-β[i, j] (t - s)).

    Parameters
    ----------
    baseline : array of shape (p,)
    kernel_norms : array of shape (p, p)
        ``[target, source]``: the mean number of direct offspring. The paper's α is a·β.
    decay : float or array of shape (p, p)

    Examples
    --------
    >>> HawkesProcess(baseline=[0.5, 0.3], kernel_norms=[[0, 0], [0.6, 0]], decay=4.0).stationary_rates().tolist()
    [0.5, 0.6]
    """

    baseline: np.ndarray
    kernel_norms: np.ndarray
    decay: np.ndarray

    def __init__(self, baseline: ArrayLike, kernel_norms: ArrayLike, decay: ArrayLike) -> None:
        rates, norms = np.array(baseline, dtype=float), np.array(kernel_norms, dtype=float, order="C")
        if rates.ndim != 1 or norms.shape != (rates.size, rates.size):
            raise InputError(
                f"A baseline of shape {rates.shape} does not go with kernel norms of shape {norms.shape}; "
                "give p rates and a p×p matrix."
            )
        for name, values in (("baseline", rates), ("kernel_norms", norms)):
            if not np.all(np.isfinite(values) & (values >= 0)):
                raise InputError(f"{name} must be finite and not negative.")
            object.__setattr__(self, name, values)
        object.__setattr__(self, "decay", decay_matrix(decay, rates.size))

    @property
    def n_types(self) -> int:
        return self.baseline.size

    @property
    def graph(self) -> np.ndarray:
        return self.kernel_norms > 0

    def stationary_rates(self) -> np.ndarray:
        """Events of each type per unit of time in the long run. An unstable process is refused."""
        radius = spectral_radius(self.kernel_norms)
        if radius >= 1:
            raise InputError(
                f"The process is unstable: its kernel norms have spectral radius {radius:.3g}. "
                "Use fewer or weaker edges, so that it is under 1."
            )
        return np.linalg.solve(np.eye(self.n_types) - self.kernel_norms, self.baseline)


@dataclass(frozen=True)
class ProcessPrior:
    """The paper's distribution over processes. Every type excites itself.

    Each other edge is present with ``edge_probability``; or, where ``max_parents`` is set, a type's
    number of other parents is uniform up to it. Baselines and kernel norms are uniform in their ranges.
    ``scales`` multiplies each type's rate, and leaves the share of events that each edge causes.
    """

    n_types: int
    edge_probability: float = 0.3
    max_parents: int | None = None
    baseline: tuple[float, float] = (0.5, 1.0)
    kernel_norm: tuple[float, float] = (0.1, 0.2)
    scales: tuple[float, ...] | None = None

    @property
    def exchangeable(self) -> bool:
        return self.scales is None or len(set(self.scales)) == 1

    def draw(self, rng: np.random.Generator, decay: ArrayLike) -> HawkesProcess:
        shape = (self.n_types, self.n_types)
        lottery = rng.random(shape)
        np.fill_diagonal(lottery, -1.0)
        if self.max_parents is None:
            graph = lottery < self.edge_probability
        else:
            n_parents = rng.integers(min(self.max_parents, self.n_types - 1) + 1, size=self.n_types)
            graph = lottery.argsort(axis=1).argsort(axis=1) <= n_parents[:, None]
        norms = graph * rng.uniform(*self.kernel_norm, shape)
        baseline = rng.uniform(*self.baseline, self.n_types)
        scales = np.array(self.scales or np.ones(self.n_types))
        return HawkesProcess(baseline * scales, norms * scales[:, None] / scales, decay)
