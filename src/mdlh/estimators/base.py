"""What every estimator does around its own choice of graph."""

import copy
import datetime
import os
import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pydantic import NonNegativeInt

from mdlh.errors import InputError, listing
from mdlh.estimators.doubts import doubts_on, recording, warn_if_broken, warn_of
from mdlh.estimators.fitted import Fitted, result_of
from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import Design, build_design
from mdlh.hawkes.process import decay_matrix
from mdlh.inference.checks.grades import Trust
from mdlh.inference.checks.placebo import Placebo, placebo_of
from mdlh.inference.found import Found, Sampled
from mdlh.inference.plain import plain_model
from mdlh.memory import require_memory
from mdlh.model.time.log import Log
from mdlh.reading.event_log import EventLog
from mdlh.reading.in_memory import EventsLike, as_log
from mdlh.reading.side_tables.covariates import with_covariates
from mdlh.reading.side_tables.links import with_links
from mdlh.reading.side_tables.observed import within_observed
from mdlh.reading.times.clock import Clock
from mdlh.results import tables
from mdlh.results.result import Result
from mdlh.results.saved import write_fit
from mdlh.selection.decay import estimate_decay
from mdlh.selection.parents import Edges, ParentSpace, SelfLoops
from mdlh.selection.result import Estimate, Progress, silent
from mdlh.selection.threads import open_workers
from mdlh.validation import require_type

# What the survey of a log holds.
_BYTES_AN_EVENT = 300

Pairs = Iterable[Sequence[Hashable]] | np.ndarray
ColumnNames = Hashable | list[Hashable] | None
RandomState = NonNegativeInt | np.random.Generator | None
Limit = ArrayLike | datetime.date | None


@dataclass(eq=False)
class Estimator(Fitted):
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
        until: ColumnNames = None,
        size: ColumnNames = None,
        covariates: pd.DataFrame | None = None,
        observed: ArrayLike | pd.DataFrame | None = None,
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
            excite its own group and the linked ones, both ways. Only `MixtureMDL` takes links, and the next three.
        until : str, optional
            A table's column with each event's end, as a time or a duration; empty while it is still open. Effects
            then come while their cause is open.
        size : str, optional
            A table's column with a number for each event, on which its effect may depend.
        covariates : DataFrame, optional
            Drivers outside the log: a column ``time``, perhaps the column of groups, and a column for each driver,
            whose value holds until the next row.
        observed : pairs of a start and an end, or DataFrame, optional
            The stretches that were recorded, such as trials. Each is a realization, and other events are left out.
            Without limits or stretches, neo's trains and pynapple's ``TsGroup`` give their own.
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
        self._check_options()
        for name in [name for name in vars(self) if name.endswith("_") or name == "_result"]:
            delattr(self, name)
        columns = {"time": time, "type": type, "group": group, "count": count, "until": until, "size": size}
        log = as_log(events, start_time, end_time, columns, own_stretches=observed is None)
        if links is not None:
            log = with_links(log, links)
        if covariates is not None:
            log = with_covariates(log, covariates)
        if observed is not None:
            log = within_observed(log, observed)
        with recording() as doubts:
            found = self._checked_find(log.events, log.clock, progress)
        result = self._result_of(log, found, progress)
        doubts = [*doubts_on(result.trust, result.labels), *doubts]
        self._adopt(replace(result, doubts=doubts))
        warn_of(doubts)
        return self

    def placebo(self, progress: Progress = silent) -> Placebo:
        """Fit again with the types shifted against each other, so that no edge between two types can be true.

        The result has the ``edges`` that appeared all the same, as (source, target), out of ``n_pairs``. That is 0
        where the log is too short for a placebo. Under the paper's model, a failed placebo makes the verdict poor,
        with a `TrustWarning`. The default method tests each edge against a placebo in every fit.
        """
        result, again = result_of(self), self._for_a_placebo()

        def delays_in(events: Events) -> np.ndarray:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                found = again._checked_find(
                    events, result.log.clock, lambda s, *n: progress(f"Placebo: {s.lower()}", *n)
                )
            return np.where(found.graph, found.delays, np.nan)

        seed = getattr(self, "random_state", 0)
        placebo = placebo_of(result.found, result.log.events, delays_in, np.random.default_rng(seed))
        trust = result.trust.beside(placebo, result.found)
        before, now = doubts_on(result.trust, result.labels), doubts_on(trust, result.labels)
        others = [doubt for doubt in result.doubts if doubt not in before]
        self._adopt(replace(result, trust=trust, placebo=placebo, doubts=now + others))
        warn_of([doubt for doubt in now if doubt not in result.doubts])
        return placebo

    def save(self, path: str | os.PathLike) -> None:
        """Write the fit to one file, which `mdlh.load` opens. It has no pickle, and holds the fitted events too."""
        result = result_of(self)
        parts = {name: getattr(result, name) for name in ("log", "found", "options", "doubts", "placebo")}
        write_fit(
            Path(path), parts | {"estimator": self._class_name(), "comp_table": getattr(self, "comp_table_", None)}
        )

    @classmethod
    def restored(cls, parts: dict[str, Any]) -> Self:
        """From what `save` wrote."""
        estimator = cls(**parts["options"])
        result, placebo = estimator._result_of(parts["log"], parts["found"], silent), parts["placebo"]
        trust = result.trust.beside(placebo, result.found) if placebo else result.trust
        estimator._adopt(replace(result, trust=trust, doubts=parts["doubts"], placebo=placebo))
        if parts["comp_table"]:
            vars(estimator)["comp_table_"] = parts["comp_table"]
        return estimator

    def _class_name(self) -> str:
        """That of mdlh's own class, from which a user's may derive."""
        return next(kind.__name__ for kind in type(self).__mro__ if kind.__module__.startswith("mdlh."))

    def _method(self) -> str:
        """Its name in `mdlh discover`."""
        raise NotImplementedError

    def _for_a_placebo(self) -> Self:
        return copy.copy(self).set_params(required=None)

    def _result_of(self, log: EventLog, found: Found, progress: Progress) -> Result:
        with open_workers(getattr(self, "n_jobs", None), progress) as workers:
            trust = Trust.of(found, Log.of(log.events, found.model.order), workers)
        return Result(
            log, found, trust, self._method(), {name: _plain(value) for name, value in self.get_params().items()}
        )

    def _adopt(self, result: Result) -> None:
        """Set the attributes."""
        self._result, found, estimate = result, result.found, result.found.estimate
        self.labels_, self.decay_, self.parts_ = list(result.labels), found.decay, list(found.parts)
        self.graph_, self.baseline_ = np.array(found.graph), np.array(estimate.baseline)
        self.kernel_norms_, self.delays_ = np.array(estimate.kernel_norms), tables.delays_of(result)
        self.edge_strengths_, self.verdict_ = tables.strengths_of(result), result.trust.verdict
        self.edges_, self.pairs_ = tables.edge_table(result), tables.pair_table(result)
        self.together_ = tables.together_table(result)

    def _checked_find(self, events: Events, clock: Clock, progress: Progress) -> Found:
        space = self._space(events)
        self._check(events, space)
        _require_memory(events, _BYTES_AN_EVENT)
        return self._find(events, clock, space, progress)

    def _find(self, events: Events, clock: Clock, space: ParentSpace, progress: Progress) -> Found:
        """The paper's methods keep its model, and warn if the log breaks it."""
        if extras := beyond_the_paper(events):
            raise InputError(f"This method keeps the paper's model, which has no {extras[0]}. Use the mixture method.")
        found = self._find_plain(events, space, progress)
        warn_if_broken(found, events)
        return found

    def _find_plain(self, events: Events, space: ParentSpace, progress: Progress) -> Found:
        _require_memory(events, 8 * (events.n_types + 1))
        decay = self._given_decay(events)
        if decay is None:
            decay = estimate_decay(events, space, self._may_vary_decay(), progress)
        design = build_design(events, decay)
        estimate, sampled = self._select(events, design, space, progress)
        shares = estimate.kernel_norms * events.counts / np.maximum(events.counts, 1)[:, None]
        return Found(
            plain_model(events, estimate, decay),
            estimate,
            decay,
            np.log(2) / design.decay,
            shares,
            sampled=sampled,
            is_the_papers=True,
        )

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

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import Tags, TargetTags

        return Tags(estimator_type=None, target_tags=TargetTags(required=False))

    def _check_options(self) -> None:
        """Against their annotations, as the command checks its own. Those that name types need the log."""
        for field in fields(self):
            if field.name not in ("decay", "required", "forbidden"):
                require_type(field.name, getattr(self, field.name), field.type)

    def _check(self, events: Events, space: ParentSpace) -> None:
        """Refuse what can be refused before the slow work."""

    def _may_vary_decay(self) -> bool:
        return True

    def _select(
        self, events: Events, design: Design, space: ParentSpace, progress: Progress
    ) -> tuple[Estimate, Sampled | None]:
        raise NotImplementedError

    def _space(self, events: Events) -> ParentSpace:
        labels = list(events.labels)
        required = _edge_mask("required", self.required, labels)
        forbidden = _edge_mask("forbidden", self.forbidden, labels)
        for target, source in np.argwhere(required & forbidden):
            raise InputError(f"The edge {labels[source]} → {labels[target]} is both required and forbidden; drop one.")
        # One event can't show a pattern, however close to another it falls.
        lone = events.counts < 2
        forbidden |= (lone | lone[:, None]) & ~required
        bound = getattr(self, "max_parents", None)
        return ParentSpace(events.n_types, bound, self.self_loops, _pairs(required), _pairs(forbidden))


def beyond_the_paper(events: Events) -> list[str]:
    """What the log knows that the paper's model has no place for."""
    known = {"links": events.links, "ends": events.durations, "sizes": events.sizes, "covariates": events.drivers}
    return [name for name, value in known.items() if value is not None]


def _plain(option: Any) -> Any:
    """As it can be saved. A generator of random numbers has moved on, and is not kept."""
    if isinstance(option, np.random.Generator):
        return None
    is_other_iterable = isinstance(option, Iterable) and not isinstance(option, str | np.ndarray)
    return list(option) if is_other_iterable else option


def _edge_mask(name: str, edges: Any, labels: list[Hashable]) -> np.ndarray:
    """From (source, target) pairs of labels, or from a boolean ``[target, source]`` matrix."""
    mask = np.zeros((len(labels), len(labels)), dtype=bool)
    if isinstance(edges, np.ndarray) and edges.dtype == bool and edges.shape == mask.shape:
        return edges.copy()
    for edge in () if edges is None else edges:
        if not isinstance(edge, tuple | list | np.ndarray) or len(edge) != 2 or isinstance(edge[0], bool | np.bool_):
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
