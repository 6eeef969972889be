"""The mixture code as an estimator."""

from dataclasses import KW_ONLY, dataclass
from typing import get_args

import numpy as np

from mdlh.errors import InputError, require_choice, require_count
from mdlh.estimators.base import Estimator
from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import Design
from mdlh.selection.mixture.posterior import Rule
from mdlh.selection.mixture.sampler import sample_posterior
from mdlh.selection.parents import ParentSpace
from mdlh.selection.result import Estimate, Progress
from mdlh.selection.threads import Workers


@dataclass(eq=False)
class MixtureMDL(Estimator):
    """A posterior over graphs under the code  -log ∫ p(x | θ) p(θ) dθ, whose prior is learned from the data.

    The graph is the edges with probability over 0.5, or with ``rule="f1"`` the one of best expected F1.
    `fit` sets ``graph_``, ``kernel_norms_``, ``edge_probabilities_`` and ``kernel_norm_intervals_`` (all
    ``[target, source]``), ``baseline_``, ``decay_``, ``labels_``, ``edges_`` and ``converged_``. It warns,
    by name, of edges on which its chains disagree. docs/library.md explains each argument.
    """

    _: KW_ONLY
    rule: Rule = "median"
    interval: float = 0.95
    n_rounds: int | None = None
    random_state: int | np.random.Generator | None = 0

    def _check(self, events: Events, space: ParentSpace) -> None:
        require_choice("rule", self.rule, get_args(Rule))
        if self.n_rounds is not None:
            require_count("n_rounds", self.n_rounds)
        if not 0 < self.interval < 1:
            raise InputError(f"interval is {self.interval}; it must lie strictly between 0 and 1.")

    def _select(self, events: Events, design: Design, space: ParentSpace, progress: Progress) -> Estimate:
        posterior = sample_posterior(
            design, space, np.random.default_rng(self.random_state), self.n_rounds, Workers(None, progress)
        )
        posterior.warn_if_unsettled(events.labels)
        self.edge_probabilities_ = posterior.probabilities
        self.kernel_norm_intervals_ = posterior.intervals(self.interval)
        self.converged_ = not posterior.unsettled.any()
        return posterior.estimate(self.rule)
