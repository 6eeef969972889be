"""The paper's method as an estimator."""

import warnings
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

import numpy as np

from mdlh.errors import InputError, require_count
from mdlh.estimators.base import Estimator
from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import Design
from mdlh.io.archive import digest
from mdlh.io.comp_tables import load_comp_table, save_comp_table, spec_key
from mdlh.io.fingerprint import fingerprint
from mdlh.selection.comp import CompSpec, CompTable, estimate_comp, select_by_mdl
from mdlh.selection.parents import ParentSpace
from mdlh.selection.priors import Prior, check_prior
from mdlh.selection.reference import reference_for
from mdlh.selection.result import Estimate, Progress
from mdlh.selection.search import Luckiness


@dataclass(eq=False)
class MDLH(Estimator):
    """Each type takes the parent set g that minimises  -log π(g) - log p(x | θ̂) - log v(θ̂) + COMP(g).

    COMP comes from ``n_draws`` simulations at the data's scale, and is kept in ``cache_dir`` if that is
    given. `fit` sets ``graph_`` and ``kernel_norms_`` (both ``[target, source]``), ``baseline_``,
    ``decay_``, ``labels_``, ``edges_`` and ``comp_table_``. docs/library.md explains each argument.
    """

    _: KW_ONLY
    max_parents: int | None = None
    luckiness: Luckiness = "uniform"
    prior: Prior = "uniform"
    edge_probability: float = 0.3
    pooled: bool = False
    n_draws: int = 1000
    cache_dir: str | Path | None = None
    random_state: int | np.random.Generator | None = 0

    def _check(self, events: Events, space: ParentSpace) -> None:
        require_count("n_draws", self.n_draws)
        check_prior(self.prior, self.edge_probability)
        space.require_searchable(len(events.times), self.n_draws)

    def _may_vary_decay(self) -> bool:
        return not self.pooled

    def _select(self, events: Events, design: Design, space: ParentSpace, progress: Progress) -> Estimate:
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
        return estimate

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
