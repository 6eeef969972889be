"""What every estimator does around its own choice of graph."""

from collections.abc import Hashable
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, Self

import numpy as np
import pandas as pd
import psutil

from mdlh.errors import InputError, listing
from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import Design, build_design
from mdlh.hawkes.process import decay_matrix
from mdlh.io.in_memory import events_from_arrays, events_from_frame
from mdlh.selection.decay import estimate_decay
from mdlh.selection.parents import Edges, ParentSpace, SelfLoops
from mdlh.selection.result import Estimate, Progress, silent


@dataclass(eq=False)
class Estimator:
    decay: Any = "auto"
    _: KW_ONLY
    self_loops: SelfLoops = "free"
    required: Any = None
    forbidden: Any = None

    def fit(
        self,
        events: Any,
        end_time: Any = None,
        *,
        start_time: Any = None,
        time: Any = None,
        type: Any = None,
        group: Any = None,
        progress: Progress = silent,
    ) -> Self:
        """Find the graph, and set the attributes that end in ``_``.

        ``events`` is a list with an array of times for each type; a list of such lists, one for each
        independent realization; or a DataFrame, whose columns ``time``, ``type`` and ``group`` name.
        ``progress`` is called with a stage's name, the steps done and the steps in all.
        """
        for name in [name for name in vars(self) if name.endswith("_")]:
            delattr(self, name)
        if isinstance(events, pd.DataFrame):
            events = events_from_frame(events, start_time, end_time, time, type, group)
        elif not isinstance(events, Events):
            events = events_from_arrays(events, start_time, end_time)
        space = self._space(events)
        self._check(events, space)
        _require_memory(events)

        if isinstance(self.decay, str) and self.decay == "auto":
            decay = estimate_decay(events, space, self._may_vary_decay(), progress)
        else:
            matrix = decay_matrix(self.decay, events.n_types)
            decay = matrix if np.ndim(self.decay) else float(matrix[0, 0])
        estimate = self._select(events, build_design(events, decay), space, progress)
        self.labels_, self.decay_ = list(events.labels), decay
        self.graph_, self.baseline_ = np.array(estimate.graph), np.array(estimate.baseline)
        self.kernel_norms_ = estimate.kernel_norms
        self.edges_ = _edge_table(estimate, self.labels_)
        return self

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def set_params(self, **params: Any) -> Self:
        if unknown := set(params) - set(self.get_params()):
            raise InputError(f"There is no parameter {min(unknown)!r}; use {listing(list(self.get_params()))}.")
        vars(self).update(params)
        return self

    def _check(self, events: Events, space: ParentSpace) -> None:
        """Refuse what can be refused before the slow work."""

    def _may_vary_decay(self) -> bool:
        return True

    def _select(self, events: Events, design: Design, space: ParentSpace, progress: Progress) -> Estimate:
        raise NotImplementedError

    def _space(self, events: Events) -> ParentSpace:
        labels = list(events.labels)
        required, forbidden = (
            _edge_mask("required", self.required, labels),
            _edge_mask("forbidden", self.forbidden, labels),
        )
        for target, source in np.argwhere(required & forbidden):
            raise InputError(f"The edge {labels[source]} → {labels[target]} is both required and forbidden; drop one.")
        # One event can't show a pattern, however close to another it falls.
        lone = events.counts < 2
        forbidden |= (lone | lone[:, None]) & ~required
        bound = getattr(self, "max_parents", None)
        return ParentSpace(events.n_types, bound, self.self_loops, _pairs(required), _pairs(forbidden))


def _edge_mask(name: str, edges: Any, labels: list[Hashable]) -> np.ndarray:
    """From (source, target) pairs of labels, or from a boolean ``[target, source]`` matrix."""
    mask = np.zeros((len(labels), len(labels)), dtype=bool)
    if isinstance(edges, np.ndarray) and edges.dtype == bool and edges.shape == mask.shape:
        return edges.copy()
    for edge in () if edges is None else edges:
        if np.shape(edge) != (2,) or isinstance(edge[0], bool | np.bool_):
            raise InputError(f"{name} holds {edge!r}; give (source, target) pairs, or a boolean p×p NumPy array.")
        if unknown := [label for label in edge if label not in labels]:
            raise InputError(f"A {name} edge names {unknown[0]!r}, which is no type. The types are: {listing(labels)}.")
        mask[labels.index(edge[1]), labels.index(edge[0])] = True
    return mask


def _pairs(mask: np.ndarray) -> Edges:
    return tuple((target, source) for target, source in np.argwhere(mask).tolist())


def _require_memory(events: Events) -> None:
    needed, installed = 8 * len(events.times) * (events.n_types + 1), psutil.virtual_memory().total
    if needed > 0.8 * installed:
        raise InputError(
            f"{len(events.times):,} events of {events.n_types:,} types need {needed / 1e9:.0f} GB, and this machine "
            f"has {installed / 1e9:.0f}. Use fewer types or a shorter window."
        )


def _edge_table(estimate: Estimate, labels: list[Hashable]) -> pd.DataFrame:
    sources, targets = np.nonzero(np.array(estimate.graph).T)
    return pd.DataFrame(
        {
            "source": [labels[index] for index in sources],
            "target": [labels[index] for index in targets],
            "kernel_norm": estimate.kernel_norms[targets, sources],
            "probability": np.nan if estimate.probabilities is None else estimate.probabilities[targets, sources],
        }
    )
