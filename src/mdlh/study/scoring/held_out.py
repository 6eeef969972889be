"""How well a fit to the first part of a log predicts the rest, beside tick's learners. It needs no true graph.

Tick's learners have continuous time. So on a coarse clock they get each event at a random moment of its tick, in the
order of the rows if our model uses that. Our likelihood is the mean of a density over just those moments.
"""

import importlib
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from mdlh.estimators.base import Estimator
from mdlh.estimators.fitted import result_of
from mdlh.hawkes.events import Events
from mdlh.inference.search.fits import Column, Fit
from mdlh.methods._tick import missing_tick, tick_hawkes
from mdlh.model.fitted import Equation, Model
from mdlh.model.prediction.scoring import mean_log_likelihood, opening_rows
from mdlh.model.terms.base import Term
from mdlh.model.terms.exponentials import Exponential
from mdlh.model.terms.profile import Profile
from mdlh.model.time.log import Log
from mdlh.model.time.order import TieOrder
from mdlh.model.time.timeline import fine_tick

_FITTED_SHARE = 0.7
# Multiples of the decay of our typical edge. The exponential learner gets the best in hindsight, and the other has all.
_DECAYS = np.array([0.01, 0.1, 1.0, 10.0])


def held_out_scores(estimator: Estimator, events: Events) -> pd.DataFrame:
    """In nats for each event. The last column is the sum of exponentials again, at the maximum of its likelihood, which
    tick does not offer."""
    first, rest = split(events)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        found = result_of(estimator.fit(first)).found
    rest = rest.taking(np.flatnonzero(first.counts[rest.types] > 0))
    delay = np.median(found.delays[found.graph]) if found.graph.any() else first.duration / len(first.times)
    rng, decays = np.random.default_rng(0), np.log(2) / delay * _DECAYS
    (fitted, _), (scored, given) = (_in_continuous_time(found.model, part, rng) for part in (first, rest))

    def score(weights: np.ndarray, decays: np.ndarray) -> float:
        """``weights[target]`` has the baseline, and then the norm of each source and decay."""
        model = _model(fitted, weights, decays)
        return mean_log_likelihood(model, model.read(scored), given)

    scores = {"held_out": estimator.score(rest), "tick_exponential": np.nan, "tick_sum": np.nan}
    if not missing_tick():
        scores["tick_exponential"] = max(score(_by_tick(fitted, each), each) for each in decays[:, None])
        scores["tick_sum"] = score(_by_tick(fitted, decays), decays)
    scores["likeliest_sum"] = score(np.array(list(_by_likelihood(fitted, decays))), decays)
    return pd.DataFrame([scores]).round(3)


def split(events: Events) -> tuple[Events, Events]:
    """At a time, if the groups share their window. Otherwise whole groups go to each part, the earliest first."""
    assert events.origins is not None
    if np.ptp(events.origins) or np.ptp(events.horizons):
        order = np.argsort(events.origins, kind="stable")
        n_first = np.abs(np.diff(events.offsets)[order].cumsum()[:-1] - _FITTED_SHARE * len(events.times)).argmin() + 1
        return _of_groups(events, np.sort(order[:n_first])), _of_groups(events, np.sort(order[n_first:]))
    cut = float(np.quantile(events.times, _FITTED_SHARE, method="lower"))
    first, rest = (events.taking(np.flatnonzero(part)) for part in (events.times < cut, events.times >= cut))
    first = replace(first, horizons=np.full(len(events.horizons), first.times.max()))
    return first, replace(rest, times=rest.times - cut, horizons=events.horizons - cut, origins=events.origins + cut)


def _of_groups(events: Events, groups: np.ndarray) -> Events:
    assert events.origins is not None and events.groups is not None
    offsets = np.append(0, np.diff(events.offsets)[groups].cumsum())
    links = (
        None if events.links is None else np.searchsorted(groups, events.links[np.isin(events.links, groups).all(1)])
    )
    return replace(
        events.taking(np.flatnonzero(np.isin(events.realizations, groups)), offsets),
        horizons=events.horizons[groups],
        origins=events.origins[groups],
        groups=tuple(events.groups[group] for group in groups),
        links=links,
    )


def _in_continuous_time(ours: Model, events: Events, rng: np.random.Generator) -> tuple[Events, np.ndarray]:
    """With the positions of the rows that our model takes as given. They stay at the start of their windows."""
    log = ours.read(events)
    timeline, rows, opening = log.timeline, log.rows, opening_rows(ours, log)
    phases = rng.random(len(rows.ticks))
    if ours.order.by_rows:
        phases = phases[np.lexsort((phases, rows.ticks))]
    phases[opening] = 0
    times = (rows.ticks - timeline.starts[rows.realizations] + phases) * timeline.tick
    spread = Events.from_columns(times, rows.types, rows.realizations, timeline.lengths * timeline.tick, events.labels)
    return spread, opening


def _terms(n_types: int, decays: np.ndarray) -> list[Term]:
    return [Profile(), *(Exponential(source, decay) for source in range(n_types) for decay in decays.tolist())]


def _model(events: Events, weights: np.ndarray, decays: np.ndarray) -> Model:
    """A baseline brings at least half an event, as in our model. Without that, one surprise would score -∞."""
    weights[:, 0] = np.maximum(weights[:, 0], 0.5 / events.duration)
    terms = _terms(events.n_types, decays)
    equations = [Equation([terms[k] for k in np.flatnonzero(row > 0)], row[row > 0]) for row in weights]
    graph = np.ones((events.n_types,) * 2, dtype=bool)
    return Model(events.labels, TieOrder.as_labelled(events.n_types), fine_tick(events), equations, graph)


def _by_tick(events: Events, decays: np.ndarray) -> np.ndarray:
    """The model, penalty and solver of tick's learners, with their defaults. The learners themselves take no windows.

    The unit of time is one in which a type has about one event, which is what those defaults suit.
    """
    hawkes, unit, n_types = tick_hawkes(), events.duration / float(events.counts.mean()), events.n_types
    scaled, filled = events.rescaled(1 / unit), np.flatnonzero(np.diff(events.offsets)).tolist()
    model = hawkes.ModelHawkesSumExpKernLeastSq(decays * unit)
    model.fit([scaled.by_type(group) for group in filled], end_times=scaled.horizons[filled] * (1 + 1e-12))
    penalty = importlib.import_module("tick.prox").ProxL2Sq(1e-3, positive=True)
    solver = importlib.import_module("tick.solver").AGD(tol=1e-5, max_iter=1000, verbose=False)
    weights = solver.set_model(model).set_prox(penalty).solve(np.ones(model.n_coeffs), step=1.0)
    return np.column_stack([weights[:n_types] / unit, weights[n_types:].reshape(n_types, -1)])


def _by_likelihood(events: Events, decays: np.ndarray) -> Iterator[np.ndarray]:
    log, terms = Log.of(events, TieOrder.as_labelled(events.n_types), fine_tick(events)), _terms(events.n_types, decays)
    for target in range(events.n_types):
        weights, rates = np.zeros(len(terms)), [term.on(log, target) for term in terms]
        columns = [
            Column(t, r.at_events() / r.exposure, r.exposure) for t, r in zip(terms, rates, strict=True) if r.exposure
        ]
        if events.counts[target]:
            fit = Fit.of(columns)
            weights[[terms.index(c.term) for c in fit.columns]] = fit.caused / [c.exposure for c in fit.columns]
        yield weights
