"""Read a file, find its graph, and judge the fit."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from mdlh.discovery.evidence import Evidence, gather_evidence
from mdlh.discovery.goodness import Goodness, goodness_of_fit
from mdlh.discovery.options import DiscoverOptions
from mdlh.discovery.placebo import Placebo, run_placebo
from mdlh.errors import InhibitionWarning, InputError, listing
from mdlh.estimators.base import Estimator, Found
from mdlh.estimators.criterion import CriterionSearch
from mdlh.estimators.mdlh import MDLH
from mdlh.estimators.mixture import MixtureMDL
from mdlh.hawkes.events import Events
from mdlh.hawkes.process import spectral_radius
from mdlh.reading.event_log import EventLog
from mdlh.reading.logs import read_log
from mdlh.reading.times import Clock
from mdlh.search.parts import periods_of
from mdlh.selection.result import Progress, silent
from mdlh.selection.threads import open_workers

# Shares of the rows, and of the edges, from which each is worth a word.
_MANY_TIES, _MANY_REPEATS, _MANY_FALSE = 0.05, 0.02, 0.2


@dataclass(frozen=True, eq=False)
class Discovery:
    """``notes`` say how the file was read, ``hints`` what else to try, and ``warnings`` why to doubt the graph."""

    paths: list[Path]
    options: DiscoverOptions
    log: EventLog
    model: Estimator
    goodness: Goodness
    evidence: Evidence
    placebo: Placebo | None
    notes: list[str]
    hints: list[str]
    warnings: list[str]


def discover(
    paths: list[Path],
    options: DiscoverOptions,
    progress: Progress = silent,
    on_read: Callable[[EventLog, list[str]], None] | None = None,
) -> Discovery:
    _check(options)
    notes: list[str] = []
    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions that do not touch the values.
        warnings.filterwarnings("ignore", module="openpyxl")
        log = read_log(paths, options, notes)
    model = _estimator(options, log.clock)
    notes += _notes_on(log.events, model)
    if on_read:
        on_read(log, notes)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        found = model._fit(log.events, progress)
    seen = found.model.read(log.events)
    with open_workers(options.jobs or -1, progress) as workers:
        goodness, evidence = goodness_of_fit(found.model, seen, workers), gather_evidence(found, seen, workers)
    placebo = _placebo(log, found, options, progress) if options.placebo else None
    hints = [str(warning.message) for warning in caught if warning.category is InhibitionWarning]
    doubts = [str(w.message) for w in caught if issubclass(w.category, UserWarning) and str(w.message) not in hints]
    doubts = _verdicts(model, goodness, placebo) + doubts
    return Discovery(paths, options, log, model, goodness, evidence, placebo, notes, hints, doubts)


def count_ties(events: Events) -> int:
    """The number of events that share their timestamp with another of their realization."""
    same = (np.diff(events.times) == 0) & (np.diff(events.realizations) == 0)
    return int((np.append(same, False) | np.append(False, same)).sum())


def _count_repeats(events: Events) -> int:
    return len(events.times) - len(np.unique(np.c_[events.realizations, events.times, events.types], axis=0))


def _check(options: DiscoverOptions) -> None:
    if options.method == "mixture" and options.max_parents is not None:
        raise InputError("The mixture method takes no --max-parents; drop it, or choose another --method.")
    given = {
        "--rule": options.rule != "median",
        "--rounds": options.rounds,
        "--max-delay": options.max_delay,
        "--inhibition": options.inhibition,
        "--tie-order": options.tie_order != "auto",
        "--links": options.links,
    }
    if options.method != "mixture" and (flags := [flag for flag, value in given.items() if value]):
        raise InputError(f"Only the mixture method takes {' and '.join(flags)}, not {options.method}; drop it.")


def _estimator(options: DiscoverOptions, clock: Clock) -> Estimator:
    shared: dict[str, Any] = {
        "decay": options.decay or "auto",
        "required": options.require,
        "forbidden": options.forbid,
    }
    if options.method == "mixture":
        return MixtureMDL(
            **shared,
            background=options.background,
            kernels=options.kernels,
            max_delay=None if options.max_delay is None else clock.read_length("--max-delay", options.max_delay),
            inhibition=options.inhibition,
            tie_order=options.tie_order,
            rule=options.rule,
            n_rounds=options.rounds,
            random_state=options.seed,
            n_jobs=options.jobs or -1,
        )
    shared["max_parents"] = options.max_parents
    if options.method == "mdlh" or options.method == "mdlh_pooled":
        cache = platformdirs.user_cache_path("mdlh") / "comp"
        return MDLH(**shared, pooled=options.method == "mdlh_pooled", cache_dir=cache, random_state=options.seed)
    return CriterionSearch(**shared, criterion=options.method)


def _placebo(log: EventLog, found: Found, options: DiscoverOptions, progress: Progress) -> Placebo:
    # Shifted rows meet by chance, so their order means nothing.
    ties = "learned" if options.tie_order == "rows" else options.tie_order
    model = _estimator(options.model_copy(update={"require": [], "tie_order": ties}), log.clock)

    def fit(events: Events) -> np.ndarray:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            model._fit(events, lambda stage, done, total: progress(f"Placebo: {stage.lower()}", done, total))
        return model.graph_

    delays = found.delays[_cross(np.array(found.estimate.graph))]
    periods = [period for equation in found.model.equations for period in periods_of(equation)]
    return run_placebo(log.events, periods, np.quantile(delays, 0.9) if delays.size else 0, fit, options.seed)


def _cross(graph: np.ndarray) -> np.ndarray:
    return graph & ~np.eye(len(graph), dtype=bool)


def _notes_on(events: Events, model: Estimator) -> list[str]:
    notes = []
    orders_ties = isinstance(model, MixtureMDL) and not model._is_plain(events)
    if (share := count_ties(events) / len(events.times)) > _MANY_TIES and not orders_ties:
        notes.append(
            f"There are many ties: {share:.0%} of events share a timestamp. Here such events do not excite "
            "each other, so influence faster than the clock is not seen."
        )
    if (share := _count_repeats(events) / len(events.times)) > _MANY_REPEATS:
        effect = (
            "are no evidence of a self-loop" if orders_ties else "count as evidence, so drop any that are duplicates"
        )
        notes.append(f"{share:.0%} of rows repeat the time and type of another. Such repeats {effect}.")
    if lone := [events.labels[index] for index in np.flatnonzero(events.counts < 2)]:
        notes.append(f"Types with fewer than two events get no edges: {listing(lone, 8)}.")
    return notes


def _verdicts(model: Estimator, goodness: Goodness, placebo: Placebo | None) -> list[str]:
    verdicts = []
    if (radius := spectral_radius(model.kernel_norms_.clip(0))) >= 1:
        verdicts.append(
            f"The fitted process is unstable (spectral radius {radius:.2f}): it would explode. "
            "A rising trend in the rates is the usual cause, and then the edges are not to be trusted."
        )
    if poor := [model.labels_[index] for index in np.flatnonzero(goodness.poor)]:
        verdicts.append(
            f"The model fits badly for {len(poor)} of {goodness.tested.sum()} types ({listing(poor, 8)}). "
            "Their probabilities may be too confident, and an edge may stand for something that the model lacks."
        )
    if placebo and len(placebo.edges) > 1:
        n_types = len(model.labels_)
        false, n_found = len(placebo.edges) / placebo.n_pairs * n_types * (n_types - 1), _cross(model.graph_).sum()
        if false > _MANY_FALSE * n_found > 0:
            verdicts.append(
                f"The placebo failed: at its rate, about {min(false, n_found):.0f} of the {n_found} cross edges would "
                "have appeared without any influence. Trust only the strongest, and look at their evidence."
            )
    return verdicts
