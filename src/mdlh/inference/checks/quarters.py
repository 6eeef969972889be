"""Whether each edge holds in separate parts of the log: its quarters by the number of events, and its two ends."""

from dataclasses import dataclass, replace

import numpy as np

from mdlh.inference.search.fits import gains_of
from mdlh.model.fitted import Intensity, Model
from mdlh.model.time.log import Log
from mdlh.selection.threads import Workers

Pair = tuple[int, int]

N_PARTS = 4
# An edge that began late or ended early still shows in all quarters, so this share of the log at each end is checked.
_END = 0.05
# An edge holds in a part that it makes so many nats likelier. It is absent from one that it makes that much less likely
# at its usual strength, and that shows next to nothing of it.
_HOLDS, _ABSENT, _NOTHING = 2.0, 5.0, 1.0
# A target has stopped if it has under this share of the events that one edge alone should bring.
_STOPPED = 0.1


@dataclass(frozen=True, eq=False)
class Parts:
    """``borders`` are times on the user's clock. The rest is by ``(target, source)``, with an entry for each part:
    what the edge adds to the log-likelihood, with the weight that is ``best`` there, and with its ``usual`` one."""

    borders: np.ndarray
    best: dict[Pair, np.ndarray]
    usual: dict[Pair, np.ndarray]

    def holds(self, pair: Pair) -> np.ndarray:
        return self.best[pair] > _HOLDS

    def is_absent(self, pair: Pair) -> np.ndarray:
        """A part in which the source is rare shows neither this nor that the edge holds."""
        return (self.usual[pair] < -_ABSENT) & (self.best[pair] < _NOTHING)


def edges_by_part(model: Model, log: Log, norms: np.ndarray, workers: Workers) -> tuple[Parts, Parts]:
    """By the log's quarters; and by its beginning, its middle and its end.

    The ``norms`` give each edge's sign, since the model may have both a response and a dip for one pair.
    """
    divisions = _Division(log, np.arange(1, N_PARTS) / N_PARTS), _Division(log, np.array([_END, 1 - _END]))

    def of_target(target: int) -> list[dict[Pair, np.ndarray]]:
        intensity, sources = model.intensity(log, target), np.array([t.source for t in model.equations[target].terms])
        values = intensity.weights[:, None] * [rate.at_events() for rate in intensity.rates]
        points = intensity.gate.steps_with(np.concatenate([division.cuts.ravel() for division in divisions]))
        areas = intensity.weights[:, None] * [np.diff(rate.up_to(points)) for rate in intensity.rates]
        due = areas.copy()
        for index, term in enumerate(model.equations[target].terms):
            # A schedule that falls to nothing is how the model describes an edge that died, and must not excuse that.
            if (steady := term.without_changes_of_level()) is not term:
                due[index] = intensity.weights[index] * np.diff(steady.on(log, target).up_to(points))
        splits = [_Split(intensity, sources, values, points, areas, due, division) for division in divisions]
        parents = np.flatnonzero(model.graph[target]).tolist()
        return [{(target, k): split.gains(k, norms[target, k] < 0) for k in parents} for split in splits]

    rows = workers.map(of_target, np.flatnonzero(model.graph.any(axis=1)).tolist(), "Checking the edges")
    quarters, ends = (division.with_gains([row[k] for row in rows]) for k, division in enumerate(divisions))
    return quarters, ends


class _Division:
    """The log cut at these quantiles of its events' times. ``cuts[group, border]`` are ticks."""

    def __init__(self, log: Log, quantiles: np.ndarray) -> None:
        timeline, self.log = log.timeline, log
        self.inner = np.quantile(timeline.clock, quantiles, method="lower")
        self.borders = np.r_[0, self.inner, (timeline.origins + timeline.lengths).max()]
        within = np.clip(self.borders - timeline.origins[:, None], 0, timeline.lengths[:, None])
        self.cuts = timeline.starts[:, None] + within

    def parts_of(self, target: int) -> np.ndarray:
        """For each of its events."""
        return np.searchsorted(self.inner, self.log.timeline.clock[self.log.rows.members[target]], side="right")

    def with_gains(self, by_target: list[dict[Pair, np.ndarray]]) -> Parts:
        gains = {pair: values for row in by_target for pair, values in row.items()}
        best, usual = ({pair: values[which] for pair, values in gains.items()} for which in (0, 1))
        return Parts(self.log.zero + self.borders * self.log.timeline.tick, best, usual)


class _Split:
    """A target's terms before its gate: their ``values[term, event]``, and their ``areas[term, step]`` between the
    ``points`` at which the gate changes or a part ends. ``due`` are those areas without changes of level."""

    def __init__(
        self,
        intensity: Intensity,
        sources: np.ndarray,
        values: np.ndarray,
        points: np.ndarray,
        areas: np.ndarray,
        due: np.ndarray,
        division: _Division,
    ) -> None:
        self.intensity, self.sources, self.values, self.points = intensity, sources, values, points
        self.cuts, self.parts = division.cuts, division.parts_of(intensity.target)
        self.gated = areas.sum(axis=0) * intensity.gate.at(points[:-1])
        self.expected, self.due = (self._by_part(each * intensity.gate.at(points[:-1])) for each in (areas, due))

    def gains(self, source: int, inhibits: bool) -> np.ndarray:
        """``[(best, usual), part]``. With or without the edge, the target has a level of its own in each part."""
        gate, own, parts = self.intensity.gate, self.sources == source, self.parts
        total = self.expected.sum(axis=0) + 1e-300
        counts = np.bincount(parts, minlength=len(total))
        if inhibits:
            dips = replace(gate, modulations=[dip for dip in gate.modulations if dip.source == source])
            logs = np.bincount(parts, np.log(dips.at(self.intensity.ticks)), len(total))
            without = self._by_part(self.gated[None] / dips.at(self.points[:-1]))[0]
            usual = logs - counts * np.log(total / (without + 1e-300))
            return np.array([usual.clip(0), usual])
        gains, (edge, rest) = np.zeros((2, len(total))), (self.values[mask].sum(axis=0) for mask in (own, ~own))
        for part, share in enumerate(self.expected[own].sum(axis=0) / total):
            if counts[part] and 0 < share < 1:
                # The edge's density over that of the rest.
                ratios = edge[parts == part] / (rest[parts == part] + 1e-300) * (1 - share) / share
                features, size = ratios.clip(max=1e12).astype(np.float32)[None], len(ratios)
                gains[0, part] = gains_of(features, np.full(1, float(size)), np.ones(size), size)[0, 0]
                gains[1, part] = np.log1p(share * (ratios - 1)).sum()
        # No level of its own excuses a target that has all but stopped, while the edge should have brought it events.
        due = self.due[own].sum(axis=0)
        gains[1] -= np.where(counts < _STOPPED * due, due - counts, 0)
        return gains

    def _by_part(self, areas: np.ndarray) -> np.ndarray:
        """``[row, part]``, from ``[row, step]``."""
        before = np.pad(areas.cumsum(axis=1), ((0, 0), (1, 0)))
        return np.diff(before[:, np.searchsorted(self.points, self.cuts)]).sum(axis=1).clip(0)
