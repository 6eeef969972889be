"""A stepwise search for one target's parents and their kernels, on a given background."""

from dataclasses import dataclass, field, replace

import numpy as np

from mdlh.hawkes.columns import SIMULTANEOUS
from mdlh.model.terms import Response
from mdlh.selection.structure.candidates import Candidates, Examined
from mdlh.selection.structure.delays import Belief, Evidence
from mdlh.selection.structure.fits import Column, Fit

# Log odds from the screen that earn a source an exact look, and from that look that earn it a fit.
_WORTH_A_LOOK, _WORTH_A_FIT = -3.5, -1.5
_ROUNDS, _LOOKS_IN_A_ROUND, _PATIENCE = 8, 16, 5
# Log odds in favour of a required edge. The search may leave one out, which the sampler then puts in.
_LEAD = 3.0
_MOST_LISTED, _MOST_RIVALS = 24, 6
_BLEND_PRICE, _MOST_IN_A_BLEND = 9.0, 4
# On a coarse clock, a kernel with more than this share at lag 0 gets a term for it.
_TIED_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class SearchedRow:
    """``evidence`` and ``examined`` hold the parents and the likeliest other sources. ``rivals`` are sources that
    looked like parents until others explained them away, as they looked then."""

    target: int
    fit: Fit
    evidence: dict[int, Evidence] = field(default_factory=dict)
    examined: dict[int, Examined] = field(default_factory=dict)
    rivals: dict[int, Examined] = field(default_factory=dict)

    @property
    def nll_without_parents(self) -> float:
        """As if each parent's gain were independent of the others', so that the evidence can price them all."""
        return self.fit.nll + sum(self.evidence[parent].gains.max() for parent in self.fit.parents)


def search_row(candidates: Candidates, belief: Belief, start: SearchedRow) -> SearchedRow:
    search = _Search(candidates, belief, start)
    search.review()
    for _ in range(_ROUNDS):
        if not search.grow():
            break
        search.review()
    return search.result()


class _Search:
    def __init__(self, candidates: Candidates, belief: Belief, start: SearchedRow) -> None:
        self.candidates, self.belief, self.target, self.fit = candidates, belief, start.target, start.fit
        self.fixed = candidates.fixed[self.target]
        self.allowed = np.flatnonzero(candidates.allowed[self.target]).tolist()
        self.rivals = dict(start.rivals)
        self.exact: dict[int, Examined] = {}
        self.rough: dict[int, Examined] = {}
        self.excess: dict[int, float] = {}

    def grow(self) -> bool:
        """Add the sources that pay, in the order of a screen. No source is tried twice."""
        screened = self.candidates.screen(self.target, self.fit.inverse())
        worths = self.belief.worths(screened.gains, np.arange(len(self.fixed)) == self.target) + _LEAD * self.fixed
        order = sorted((source for source in self.allowed if source not in self.exact), key=lambda s: -worths[s])
        wanted = [source for source in order if self.fixed[source] or source == self.target or source in self.rivals]
        self.rough = {source: screened.of(source) for source in order[:_MOST_LISTED] + wanted}
        for source in order[:_LOOKS_IN_A_ROUND]:
            if worths[source] > 0:
                self.rivals.setdefault(source, self.rough[source])
        grown, failures = False, 0
        for source in order[:_LOOKS_IN_A_ROUND]:
            if worths[source] < _WORTH_A_LOOK or failures == _PATIENCE:
                break
            added = self._try(source)
            grown, failures = grown or added, 0 if added else failures + 1
        return grown

    def review(self) -> None:
        """Drop the parents that no longer pay, and choose the others' kernels again. The weakest go first."""
        for source in sorted(self.fit.parents, key=lambda parent: self.fit.caused[self.fit.owners == parent].sum()):
            examined = self.candidates.examine(self.target, source, self.fit.inverse(without=source))
            without = self.fit.changed(drop=self.fit.owners == source)
            single = self._with(self.fit, source, examined)
            blend, price = self._blend(single, source, without.nll - single.nll)
            kernel = self.belief.best(examined.gains, source == self.target)
            # Without the source the others shift, which the gains along one line did not allow for.
            gains = examined.gains * np.clip((without.nll - single.nll) / max(examined.gains[kernel], 1e-9), 0, 2)
            self.excess[source] = single.nll - blend.nll - price
            self.exact[source] = replace(examined, gains=gains + self.excess[source])
            if self._worth(source, self.exact[source]) > 0:
                self.fit = self._with_ties(blend, source)
            else:
                ties = _ties_of(without, source)
                self.fit = without.changed(drop=ties) if ties.any() else without

    def result(self) -> SearchedRow:
        known, parents = self.rough | self.exact, self.fit.parents
        order = sorted(known, key=lambda source: -self._worth(source, known[source]))
        others = {source: rival for source, rival in self.rivals.items() if source not in parents}
        rivals = sorted(others, key=lambda source: -others[source].gains.max())[:_MOST_RIVALS]
        always = [source for source in order if source in parents or source in rivals or self.fixed[source]]
        listed = sorted({*always, *order[:_MOST_LISTED], *({self.target} & set(known))})
        # Under a slow kernel all sources share one small gain, which must not add up to evidence for slow edges.
        trust = np.minimum(2 * self.candidates.briskness, 1)
        gains = {source: known[source].gains * (1 if source in parents else trust) for source in listed}
        evidence = {s: Evidence(self.target, s, gains[s], self.excess.get(s, 0.0)) for s in listed}
        examined = {source: known[source] for source in listed}
        return SearchedRow(self.target, self.fit, evidence, examined, {source: others[source] for source in rivals})

    def _worth(self, source: int, examined: Examined) -> float:
        return self.belief.worth(examined.gains, source == self.target) + _LEAD * self.fixed[source]

    def _try(self, source: int) -> bool:
        examined = self.exact[source] = self.candidates.examine(self.target, source, self.fit.inverse())
        if self._worth(source, examined) < _WORTH_A_FIT:
            return False
        larger = self._with(self.fit, source, examined)
        gain = examined.gains[self.belief.best(examined.gains, source == self.target)]
        self.exact[source] = replace(examined, gains=examined.gains * (self.fit.nll - larger.nll) / max(gain, 1e-9))
        if added := self._worth(source, self.exact[source]) > 0:
            self.fit = larger
        return added

    def _with(self, fit: Fit, source: int, examined: Examined) -> Fit:
        """The fit in which this source has its best single kernel."""
        kernel = self.belief.best(examined.gains, source == self.target)
        response = self.candidates.response(self.target, source, kernel, examined)
        return fit.changed(fit.owners == source, [Column.of(response, self.target)], examined.shares[kernel])

    def _blend(self, fit: Fit, source: int, gain: float) -> tuple[Fit, float]:
        """The fit with further kernels for this source while they pay, and their price."""
        # A kernel between two of the grid is no blend.
        price, paid = _BLEND_PRICE + 0.005 * gain, 0.0
        for _ in range(_MOST_IN_A_BLEND - 1 if self.candidates.blends and gain > 3 * price else 0):
            examined = self.candidates.examine(self.target, source, fit.inverse())
            kernel = int(examined.gains.argmax())
            if examined.gains[kernel] < price / 3:
                break
            response = self.candidates.response(self.target, source, kernel, examined)
            larger = fit.changed(add=[Column.of(response, self.target)], share=examined.shares[kernel])
            if fit.nll - larger.nll < price:
                break
            fit, paid = larger, paid + price
        return fit, paid

    def _with_ties(self, fit: Fit, source: int) -> Fit:
        """Offspring that share their parent's timestamp would otherwise be credited to its ancestors."""
        response = response_of(fit, source)
        tied = response.masses[:, response.lags.tie].sum() / response.masses.sum()
        if source == self.target or tied < _TIED_SHARE or _ties_of(fit, source).any():
            return fit
        return fit.changed(add=[Column.of(replace(response, simultaneous=True), self.target)])


def response_of(fit: Fit, source: int) -> Response:
    """All of a parent's kernels as one."""
    parts = [
        (column.term, max(caused, 1e-9) / max(column.exposure, 1e-300))
        for column, caused in zip(fit.columns, fit.caused, strict=True)
        if isinstance(column.term, Response) and column.owner == source
    ]
    return replace(parts[0][0], masses=np.sum([term.masses * weight for term, weight in parts], axis=0))


def _ties_of(fit: Fit, source: int) -> np.ndarray:
    return np.array(
        [isinstance(c.term, Response) and (c.owner, c.term.source) == (SIMULTANEOUS, source) for c in fit.columns]
    )
