"""What a target's model expects at any time, with all its edges or without one, as weights on fixed points."""

from collections.abc import Collection, Sequence

import numpy as np

from mdlh.hawkes.likelihood import Row
from mdlh.hawkes.solver import fit_row
from mdlh.model.gates import Gate
from mdlh.model.intensity import Expected, Model
from mdlh.model.terms import Term


class Expectation:
    """``spare`` terms are edges that the model lacks, to be tried. About ``density`` points stand for an event."""

    def __init__(self, model: Model, target: int, spare: Sequence[Term], density: float) -> None:
        self._lags, self._modulations = model.lags, model.modulations.get(target, ())
        self._spare = {term.owner for term in spare}
        self._terms = [term for term in (*model.terms[target], *spare) if term.exposure > 0]
        self._owners = np.array([term.owner for term in self._terms])
        self._features = np.array([term.at(target) for term in self._terms])
        # Any term may have to take over from one that is left out, and the background most of all.
        sizes = self._caused(self._spare, np.ones(len(self._terms)))
        sizes += sizes.sum() * np.where(np.arange(len(sizes)), 0.25 / len(sizes), 0.25)
        points = Expected.of(self._terms, sizes + 10 / density, density, np.random.default_rng(target))
        self.ticks, self._origins = points.ticks, points.terms
        self._factors = {
            each.source: Gate(self._lags, [each]).at(self.ticks).astype("f4") for each in self._modulations
        }

    @property
    def owners(self) -> np.ndarray:
        """Of the term behind each point."""
        return self._owners[self._origins]

    def weights(self, adding: int | None = None, without: int | None = None) -> np.ndarray:
        """Fitted again with one source's spare edge, or without one source's edge."""
        gate = np.ones(len(self.ticks))
        for source, factors in self._factors.items():
            if source != without:
                gate *= factors
        passed, drawn = (np.bincount(self._origins, part, len(self._terms)) for part in (gate, None))
        caused = self._caused((self._spare - {adding}) | {without}, (passed + 1e-6) / (drawn + 1e-6))
        return (caused / (passed + 1e-6))[self._origins] * gate

    def _caused(self, left_out: Collection[int | None], shares: np.ndarray) -> np.ndarray:
        """The events of each term at the greatest likelihood, if these shares of them pass the gate."""
        exposure = shares * [term.exposure for term in self._terms]
        row, kept = Row(self._features, exposure, self._owners), [owner not in left_out for owner in self._owners]
        return fit_row(row, np.flatnonzero(kept), row.n_events / sum(kept) / exposure).weights * exposure
