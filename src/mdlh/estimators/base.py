"""What every estimator does around its own choice of graph."""

import datetime
import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mdlh.errors import InputError, ModelWarning, in_words, listing
from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import Design, build_design
from mdlh.hawkes.process import decay_matrix
from mdlh.memory import require_memory
from mdlh.model.fitted import Model
from mdlh.reading.in_memory import EventsLike, as_events
from mdlh.reading.links import with_links
from mdlh.search.menu import Freedom
from mdlh.search.parts import VARIED_DELAYS, parts_of
from mdlh.search.plain import plain_model
from mdlh.search.survey import survey
from mdlh.selection.decay import estimate_decay
from mdlh.selection.parents import Edges, ParentSpace, SelfLoops
from mdlh.selection.result import Estimate, Progress, silent
from mdlh.selection.threads import open_workers

# What the survey of a log holds.
_BYTES_AN_EVENT = 300

Pairs = Iterable[Sequence[Hashable]] | np.ndarray
ColumnNames = Hashable | list[Hashable] | None
Limit = ArrayLike | datetime.date | None


@dataclass(frozen=True, eq=False)
class Found:
    """Matrices are ``[target, source]``. ``shares`` are those of the target's events that an edge brings or prevents.

    ``together`` is the chance that two types go together within a tick, with no known direction.
    """

    model: Model
    estimate: Estimate
    decay: float | np.ndarray
    delays: np.ndarray
    shares: np.ndarray
    parts: Sequence[str] = ()
    together: np.ndarray | None = None


@dataclass(eq=False)
class Estimator:
    decay: ArrayLike | Literal["auto"] = "auto"
    _: KW_ONLY
    self_loops: SelfLoops = "free"
    required: Pairs | None = None
    forbidden: Pairs | None = None

    def fit(
        self,
        events: EventsLike,
        end_time: Limit = None,
        *,
        start_time: Limit = None,
        time: ColumnNames = None,
        type: ColumnNames = None,
        group: ColumnNames = None,
        count: ColumnNames = None,
        links: Pairs | pd.DataFrame | None = None,
        progress: Progress = silent,
    ) -> Self:
        """Find the graph, and set the attributes that end in ``_``.

        Parameters
        ----------
        events : list or dict of arrays, list of those, or DataFrame
            An array of times for each type, where a dict's keys are the labels; a list of those for each
            independent realization; or a table with a row for each event.
            It may be unsorted, and is never changed.
        end_time, start_time : float, date or array, optional
            The window; for arrays, also one for each realization. It ends at the last event by default. Arrays
            start at 0, as in tick, unless they begin further from 0 than they span, like Unix times. A table
            starts at its first event.
        time, type, group : str or list of str, optional
            A table's columns, or lists of columns to join. The first two may be left out where the names are
            plain. Dates count in seconds.
        count : str, list of str or False, optional
            A table's column with each row's number of events, or one such column for each type. False says that
            each row is one event, although a column looks like counts.
        links : pairs of groups, optional
            Groups that touch, such as linked devices; realizations are named by position. An event can then
            excite its own group and the linked ones, both ways. Only `MixtureMDL` takes links.
        progress : callable, optional
            Called with a stage's name, the steps done and the steps in all.

        Returns
        -------
        self

        Raises
        ------
        InputError
            If the events or an argument can't be used.
        """
        for name in [name for name in vars(self) if name.endswith("_")]:
            delattr(self, name)
        events = as_events(events, start_time, end_time, {"time": time, "type": type, "group": group, "count": count})
        self._fit(events if links is None else with_links(events, links), progress)
        return self

    def _fit(self, events: Events, progress: Progress) -> Found:
        space = self._space(events)
        self._check(events, space)
        _require_memory(events, _BYTES_AN_EVENT)
        found = self._find(events, space, progress)
        estimate = found.estimate
        self.labels_, self.decay_, self.parts_ = list(events.labels), found.decay, list(found.parts)
        self.graph_, self.baseline_ = np.array(estimate.graph), np.array(estimate.baseline)
        self.kernel_norms_, self.delays_ = estimate.kernel_norms, np.where(self.graph_, found.delays, np.nan)
        chances = 1.0 if estimate.probabilities is None else estimate.probabilities
        self.edge_strengths_ = chances * np.minimum(found.shares, 1)
        self.edges_ = _edge_table(estimate, self.delays_, self.edge_strengths_, self.labels_)
        self.together_ = _together_table(found.together, self.labels_)
        return found

    def _find(self, events: Events, space: ParentSpace, progress: Progress) -> Found:
        """The paper's methods keep its model, and warn if the log breaks it."""
        if events.links is not None:
            raise InputError("This method keeps the paper's model, which has no links. Use the mixture method.")
        found = self._find_plain(events, space, progress)
        _warn_if_broken(events, np.ndim(found.decay) > 0)
        return found

    def _find_plain(self, events: Events, space: ParentSpace, progress: Progress) -> Found:
        _require_memory(events, 8 * (events.n_types + 1))
        decay = self._given_decay(events)
        if decay is None:
            decay = estimate_decay(events, space, self._may_vary_decay(), progress)
        design = build_design(events, decay)
        estimate = self._select(events, design, space, progress)
        shares = estimate.kernel_norms * events.counts / np.maximum(events.counts, 1)[:, None]
        return Found(plain_model(events, estimate, decay), estimate, decay, np.log(2) / design.decay, shares)

    def _given_decay(self, events: Events) -> float | np.ndarray | None:
        if isinstance(self.decay, str) and self.decay == "auto":
            return None
        matrix = decay_matrix(self.decay, events.n_types)
        return matrix if np.ndim(self.decay) else float(matrix[0, 0])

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


def _warn_if_broken(events: Events, has_own_decays: bool) -> None:
    """All edges are allowed here, or a forbidden one would pass for a change in the background."""
    with open_workers(None) as workers:
        found = survey(events, ParentSpace(events.n_types), Freedom(), "auto", workers)
    causes = parts_of((column.term for row in found.rows for column in row.fit.columns), events.day)
    if found.prior.half_life is None and any(row.fit.parents for row in found.rows) and not has_own_decays:
        causes.append(VARIED_DELAYS)
    if causes:
        warnings.warn(
            f"The log shows {in_words(causes)}. This method keeps the paper's model, which has none of that, and "
            "may answer with false edges. The mixture method (MixtureMDL) allows for it.",
            ModelWarning,
            stacklevel=5,
        )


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


def _require_memory(events: Events, bytes_an_event: int) -> None:
    what = f"{len(events.times):,} events of {events.n_types:,} types"
    require_memory(bytes_an_event * len(events.times), what, "Use fewer types or a shorter window")


def _edge_table(estimate: Estimate, delays: np.ndarray, strengths: np.ndarray, labels: list[Hashable]) -> pd.DataFrame:
    sources, targets = np.nonzero(np.array(estimate.graph).T)
    return pd.DataFrame(
        {
            "source": [labels[index] for index in sources],
            "target": [labels[index] for index in targets],
            "kernel_norm": estimate.kernel_norms[targets, sources],
            "probability": np.nan if estimate.probabilities is None else estimate.probabilities[targets, sources],
            "delay": delays[targets, sources],
            "strength": strengths[targets, sources],
        }
    )


def _together_table(chances: np.ndarray | None, labels: list[Hashable]) -> pd.DataFrame:
    either_way = np.zeros((0, 0)) if chances is None else np.triu(np.maximum(chances, chances.T), 1)
    pairs = [(labels[a], labels[b], either_way[a, b]) for a, b in np.argwhere(either_way > 0.5)]
    return pd.DataFrame(pairs, columns=["type", "other_type", "probability"])
