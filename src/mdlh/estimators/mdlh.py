"""The paper's method as an estimator."""

import warnings
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from mdlh.errors import InputError
from mdlh.estimators.base import Estimator, RandomState
from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import Design
from mdlh.io.archive import digest
from mdlh.io.comp_tables import load_comp_table, save_comp_table, spec_key
from mdlh.io.fingerprint import fingerprint
from mdlh.selection.comp import CompSpec, CompTable, estimate_comp, select_by_mdl
from mdlh.selection.parents import ParentSpace
from mdlh.selection.priors import Prior
from mdlh.selection.reference import reference_for
from mdlh.selection.result import Estimate, Progress
from mdlh.selection.search import Luckiness
from mdlh.validation import Fraction


@dataclass(eq=False)
class MDLH(Estimator):
    """Each type takes the parent set g that minimises  -log π(g) - log p(x | θ̂) - log v(θ̂) + COMP(g).

    COMP comes from ``n_draws`` simulations at the data's scale, and is kept in ``cache_dir`` if that is
    given. The model is the paper's, with a constant background and exponential kernels; `fit` raises a
    `ModelWarning` on a log that breaks it. Under the uniform prior it admits false edges about as readily as AIC.

    Parameters
    ----------
    decay : "auto", float or array of shape (p, p), default "auto"
        One decay or a ``[target, source]`` matrix; by default estimated, for each target where that pays.
    self_loops : {"free", "forced", "excluded"}, default "free"
        The paper's experiment has them forced.
    required, forbidden : (source, target) pairs of labels, or a boolean ``[target, source]`` array, optional
    max_parents : int, optional
        A bound on each type's parents, itself aside.
    luckiness : {"uniform", "exponential"}, default "uniform"
    prior : {"uniform", "size_uniform", "bernoulli"}, default "uniform"
    edge_probability : float, default 0.3
        For the Bernoulli prior.
    pooled : bool, default False
        Pool COMP over equivalent parent sets. An estimated decay is then one for all targets.
    n_draws : int, default 1000
        The paper's N.
    cache_dir : path, optional
    random_state : int, Generator or None, default 0

    Attributes
    ----------
    graph_, kernel_norms_, delays_ : array of shape (p, p)
        ``[target, source]``. Off the graph, a norm is 0 and a delay NaN. A delay is the kernel's half-life.
    baseline_ : array of shape (p,)
    decay_ : float or array of shape (p, p)
        A matrix if it was given so, or differs by target.
    edges_ : DataFrame
        As for `MixtureMDL`, with an empty ``probability``.
    pairs_, edge_strengths_, verdict_
        As for `MixtureMDL`.
    labels_ : list
        The types, in the order of the matrices.
    comp_table_ : CompTable
        Its ``entries()`` has the arrays ``value``, ``standard_error`` and ``effective_size``.

    Examples
    --------
    >>> from mdlh import MDLH, HawkesProcess, simulate
    >>> process = HawkesProcess(baseline=[0.5, 0.3], kernel_norms=[[0, 0], [0.6, 0]], decay=4.0)
    >>> model = MDLH(decay=4.0, n_draws=200).fit(simulate(process, end_time=5000, random_state=0))
    >>> bool(model.graph_[1, 0])
    True
    """

    _: KW_ONLY
    max_parents: NonNegativeInt | None = None
    luckiness: Luckiness = "uniform"
    prior: Prior = "uniform"
    edge_probability: Fraction = 0.3
    pooled: bool = False
    n_draws: PositiveInt = 1000
    cache_dir: str | Path | None = None
    random_state: RandomState = 0

    def _method(self) -> str:
        return "mdlh_pooled" if self.pooled else "mdlh"

    def _check(self, events: Events, space: ParentSpace) -> None:
        space.require_searchable(len(events.times), self.n_draws)

    def _may_vary_decay(self) -> bool:
        return not self.pooled

    def _select(self, events: Events, design: Design, space: ParentSpace, progress: Progress) -> tuple[Estimate, None]:
        spec = CompSpec(
            reference_for(events, self.max_parents, alike=self.pooled),
            space,
            tuple(events.horizons.tolist()),
            tuple(map(tuple, design.decay.tolist())),
            self.luckiness,
            self.n_draws,
            int(np.random.default_rng(self.random_state).integers(2**63)),
        )
        table = self._table(spec, progress)
        estimate = select_by_mdl(design, table, self.pooled, self.prior, self.edge_probability)
        self.comp_table_ = table
        return estimate, None

    def _table(self, spec: CompSpec, progress: Progress) -> CompTable:
        if self.cache_dir is None:
            return estimate_comp(spec, progress)
        path = Path(self.cache_dir) / f"{digest(spec_key(spec), fingerprint('selection/comp.py'))}.npz"
        if path.exists():
            try:
                return load_comp_table(path, spec_key(spec))
            except InputError:
                warnings.warn(f"The cached {path} is damaged or foreign, and is made again.", stacklevel=4)
        table = estimate_comp(spec, progress)
        # A cache that can't be written costs time, and is no reason to lose the result.
        with suppress(OSError):
            save_comp_table(path, table)
        return table
