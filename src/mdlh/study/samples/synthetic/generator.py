"""Drawing a log: a graph, its immigrants, their effects, and how all that is recorded."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from mdlh.hawkes.cascades import Offspring, with_offspring
from mdlh.hawkes.events import Events
from mdlh.hawkes.process import spectral_radius
from mdlh.study.samples.synthetic import effects, own_past, recording, shared
from mdlh.study.samples.synthetic.draft import N_CELLS, Draft, Part, Size

PARTS: tuple[type[Part], ...] = (
    *(effects.Immigrants, effects.RareTypes, effects.WeakEdges, effects.Groups),
    *(shared.OfficeHours, shared.Growth, shared.Launch, shared.Steps, shared.Load, shared.Incidents),
    *(shared.Stimulus, own_past.Regular, own_past.Bursty, shared.Timers, shared.Timetable),
    *(shared.HiddenCause, shared.HiddenTypes),
    *(effects.MixedDelays, effects.PeakedDelays, effects.PowerLaw, effects.Timeouts, effects.SingleEffects),
    *(effects.Sizes, effects.Links, effects.Inhibition, effects.Cases, own_past.Refractory, own_past.Flapping),
    *(recording.Outages, recording.Jitter, recording.Duplicates, recording.BulkImport, recording.Polling),
    *(recording.Clock, recording.OwnClocks, recording.ShuffledRows, recording.SortedRows, recording.UselessColumns),
)
"""Within a stage, they act in this order."""

# Cascades are kept well short of growing without end.
_LARGEST_RADIUS = 0.8
# An edge is plain to see if its effects stand so many standard errors above chance.
_PLAIN = 6.0


@dataclass(frozen=True, eq=False)
class SyntheticLog:
    """``norms`` is ``[target, source]``, and negative for an edge that inhibits.

    In a log that ``is_plain``, each edge between two types excites, stands out from chance, and is slower than the
    recording's errors.
    """

    events: Events
    norms: np.ndarray
    is_plain: bool


def draw_log(rng: np.random.Generator, size: Size, parts: Iterable[Part] = ()) -> SyntheticLog:
    """The order in which the parts are given does not matter."""
    parts = sorted(parts, key=lambda part: (PARTS.index(type(part)), repr(part)))
    draft = Draft(rng, size, _draw_norms(rng, size), shares=rng.uniform(0.5, 1.5, size.n_types))
    for part in parts:
        part.on_graph(draft)

    draft.rates = np.ones((size.n_types, N_CELLS))
    for part in parts:
        part.on_rates(draft)

    _draw_immigrants(draft)
    for part in parts:
        part.on_immigrants(draft)

    draft.groups = rng.choice(len(draft.activity), len(draft.times), p=draft.activity / draft.activity.sum())
    draft.delays = size.delay
    for part in parts:
        part.on_effects(draft)

    _draw_effects(draft)
    for part in parts:
        part.on_cascades(draft)

    shortest_delay = _shortest_delay_if_plain(draft)
    draft.sort_rows()
    for part in parts:
        part.on_rows(draft)
    return SyntheticLog(_as_events(draft), draft.norms, is_plain=shortest_delay > draft.blur)


def _draw_norms(rng: np.random.Generator, size: Size) -> np.ndarray:
    probabilities = np.full((size.n_types,) * 2, size.edge_probability if size.layout == "random" else 0, float)
    if size.layout != "random":
        types = rng.permutation(size.n_types)
        probabilities[types[1:], types[0] if size.layout == "hub" else types[:-1]] = 1
        probabilities[types[0], types[-1]] = size.layout == "cycle"
    np.fill_diagonal(probabilities, size.loop_probability)
    norms = (rng.random(probabilities.shape) < probabilities) * rng.uniform(*size.kernel_norm, probabilities.shape)
    return norms * (_LARGEST_RADIUS / max(spectral_radius(norms), _LARGEST_RADIUS))


def _draw_immigrants(draft: Draft) -> None:
    size, rng = draft.size, draft.rng
    with_descendants = np.linalg.solve(np.eye(size.n_types) - draft.norms.clip(0), draft.shares).sum()
    n_immigrants = draft.shares * size.n_events / with_descendants
    if draft.n_immigrants:
        n_immigrants = draft.shares * draft.n_immigrants / draft.shares.sum()
    draft.rates *= (n_immigrants / draft.rates.sum(axis=1))[:, None]
    counts = rng.poisson(draft.rates).ravel()
    draft.types, cells = np.divmod(np.repeat(np.arange(len(counts)), counts), N_CELLS)
    draft.times = (cells + rng.random(len(cells))) * size.horizon / N_CELLS


def _draw_effects(draft: Draft) -> None:
    # A heavy tail has no mean. At three times the rate, its median is near that of an exponential.
    rates = (3 if draft.tail else draft.shapes) / draft.delays
    offspring = Offspring(draft.norms.clip(0), rates, draft.shapes, draft.tail, draft.litter)
    cascades = with_offspring(draft.rng, draft.times, draft.types, offspring, draft.size.horizon)
    draft.times, draft.types, draft.parents = cascades
    draft.groups = draft.groups[cascades.roots]


def _shortest_delay_if_plain(draft: Draft) -> float:
    """The least median delay of the edges between types, or 0 if one of them does not stand out from chance."""
    parent_types, lags = np.append(draft.types, -1)[draft.parents], draft.times - draft.times[draft.parents]
    medians = []
    for target, source in np.argwhere(draft.norms * (1 - np.eye(draft.size.n_types))):
        own_lags = lags[(draft.types == target) & (parent_types == source)]
        if not len(own_lags):
            return 0.0
        first, median, last = np.quantile(own_lags, [0.1, 0.5, 0.9])
        by_chance = _pairs_by_chance(draft, target, source, last - first)
        if len(own_lags) < _PLAIN * np.sqrt(len(own_lags) + by_chance):
            return 0.0
        medians.append(median)
    return min(medians, default=np.inf)


def _pairs_by_chance(draft: Draft, target: int, source: int, width: float) -> float:
    """In a window of lags, at the rates that the two types have in each five-hundredth of the log."""
    n_bins, horizon = 500, draft.size.horizon
    targets, sources = (np.histogram(draft.times[draft.types == k], n_bins, (0, horizon))[0] for k in (target, source))
    in_one_group = ((np.bincount(draft.groups) / len(draft.groups)) ** 2).sum()
    return float(targets @ sources * in_one_group * width * n_bins / horizon)


def _as_events(draft: Draft) -> Events:
    times, groups, origins = draft.times, draft.groups, None
    horizons = np.full(len(draft.activity), draft.size.horizon)
    if draft.has_cases:
        _, first_rows, groups = np.unique(groups, return_index=True, return_inverse=True)
        origins, horizons = times[first_rows], np.zeros(len(first_rows))
        times = times - origins[groups]
        np.maximum.at(horizons, groups, times)
    labels, rows = range(draft.size.n_types), np.arange(len(times))
    events = Events.from_columns(times, draft.types, groups, horizons, labels, rows, sizes=draft.sizes)
    return replace(events, origins=origins, links=draft.links, drivers=draft.drivers)
