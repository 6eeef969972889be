"""Whether each edge holds in separate parts of the log: stretches of time with equally many events."""

from dataclasses import dataclass, replace

import numpy as np

from mdlh.inference.search.fits import gains_of
from mdlh.model.fitted import Intensity, Model
from mdlh.model.terms.gates import Gate
from mdlh.model.time.log import Log
from mdlh.selection.threads import Workers

N_PARTS = 4
# An edge holds in a part that it makes so many nats likelier. It is absent from one that it makes that much less likely
# at its usual strength, and that shows next to nothing of it.
_HOLDS, _ABSENT, _NOTHING = 2.0, 5.0, 1.0


@dataclass(frozen=True, eq=False)
class Parts:
    """``borders`` are times on the user's clock. The rest is by ``(target, source)``, with an entry for each part:
    what the edge adds to the log-likelihood, with the weight that is ``best`` there, and with its ``usual`` one."""

    borders: np.ndarray
    best: dict[tuple[int, int], np.ndarray]
    usual: dict[tuple[int, int], np.ndarray]

    def holds(self, pair: tuple[int, int]) -> np.ndarray:
        return self.best[pair] > _HOLDS

    def is_absent(self, pair: tuple[int, int]) -> np.ndarray:
        """A part in which the source is rare shows neither this nor that the edge holds."""
        return (self.usual[pair] < -_ABSENT) & (self.best[pair] < _NOTHING)


def edges_by_part(model: Model, log: Log, norms: np.ndarray, workers: Workers) -> Parts:
    """The ``norms`` give each edge's sign, since the model may have both a response and a dip for one pair."""
    timeline = log.timeline
    inner = np.quantile(timeline.clock, np.arange(1, N_PARTS) / N_PARTS, method="lower")
    borders = np.r_[0, inner, (timeline.origins + timeline.lengths).max()]
    cuts = timeline.starts[:, None] + np.clip(borders - timeline.origins[:, None], 0, timeline.lengths[:, None])

    def of_target(target: int) -> dict[tuple[int, int], np.ndarray]:
        parts = np.searchsorted(inner, timeline.clock[log.rows.members[target]], side="right")
        split = _Split(model.intensity(log, target), np.array([t.source for t in model.equations[target].terms]), cuts)
        sources = np.flatnonzero(model.graph[target]).tolist()
        return {(target, source): split.gains(source, parts, norms[target, source] < 0) for source in sources}

    rows = workers.map(of_target, np.flatnonzero(model.graph.any(axis=1)).tolist(), "Checking the edges")
    gains = {pair: values for row in rows for pair, values in row.items()}
    best, usual = ({pair: values[which] for pair, values in gains.items()} for which in (0, 1))
    return Parts(log.zero + borders * timeline.tick, best, usual)


class _Split:
    """A target's terms: their ``values`` at its events before the gate, and the events ``expected[term, part]``."""

    def __init__(self, intensity: Intensity, sources: np.ndarray, cuts: np.ndarray) -> None:
        self.intensity, self.sources, self.cuts = intensity, sources, cuts
        self.values = intensity.weights[:, None] * [rate.at_events() for rate in intensity.rates]
        self.expected = self._expected(intensity.gate)

    def gains(self, source: int, parts: np.ndarray, inhibits: bool) -> np.ndarray:
        """``[(best, usual), part]``. With or without the edge, the target has a level of its own in each part."""
        gate, own = self.intensity.gate, self.sources == source
        counts, total = np.bincount(parts, minlength=N_PARTS), self.expected.sum(axis=0) + 1e-300
        if inhibits:
            dips = [dip for dip in gate.modulations if dip.source == source]
            others = replace(gate, modulations=[dip for dip in gate.modulations if dip.source != source])
            logs = np.bincount(parts, np.log(replace(gate, modulations=dips).at(self.intensity.ticks)), N_PARTS)
            usual = logs - counts * np.log(total / (self._expected(others).sum(axis=0) + 1e-300))
            return np.array([usual.clip(0), usual])
        gains, (edge, rest) = np.zeros((2, N_PARTS)), (self.values[mask].sum(axis=0) for mask in (own, ~own))
        for part, share in enumerate(self.expected[own].sum(axis=0) / total):
            if counts[part] and 0 < share < 1:
                # The edge's density over that of the rest.
                ratios = edge[parts == part] / (rest[parts == part] + 1e-300) * (1 - share) / share
                features, size = ratios.clip(max=1e12).astype(np.float32)[None], len(ratios)
                gains[0, part] = gains_of(features, np.full(1, float(size)), np.ones(size), size)[0, 0]
                gains[1, part] = np.log1p(share * (ratios - 1)).sum()
        return gains

    def _expected(self, gate: Gate) -> np.ndarray:
        integrals = np.array([gate.integral(rate, self.cuts.ravel()) for rate in self.intensity.rates])
        return self.intensity.weights[:, None] * np.diff(integrals.reshape(-1, *self.cuts.shape)).sum(axis=1).clip(0)
