"""Responses to a type's events, with a kernel from the menu. A pair may have several, such as a quick and a slow."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from mdlh.model.triggers import USED_UP, Impulses, Trigger
from mdlh.search.fits import Column
from mdlh.search.gains import Screen, exact_gains
from mdlh.search.prior import PairEvidence
from mdlh.search.rows import Offer, RowSearch

# Log odds from the screen that earn a source an exact look, and from that look that earn it a fit.
_WORTH_A_LOOK, _WORTH_A_FIT = -3.5, -1.5
# A round looks at so many sources, and ends early after so many in a row that do not pay.
_LOOKS, _PATIENCE = 16, 4
# Evidence is kept on so many sources besides the parents. The rest have next to no chance.
_MOST_LISTED = 24
# Among more sources than this, the top of the screen is mostly luck.
_MANY_SOURCES = 3 * _MOST_LISTED
# Where one choice gains clearly, those under this part of its gain get no exact look. The screen is the rougher.
_CLEAR, _NEAR_BY_SCREEN, _NEAR_BY_LOOK = 12.0, 0.35, 0.6
# Kernels are chosen again once the rest of the fit has moved by so many nats.
_MOVED = 8.0
# A cause can be used up only if it has an effect at least this often. Otherwise it is other events that answer it.
_FEWEST_ANSWERS = 0.2
# Every row follows some other, so terms that last until the next row could stand in for the whole background. Such a
# term must raise the odds that the next row is the target's by this factor.
_LIFT = 1.5
# One pair in twenty is taken to have a further term.
_FURTHER_TERM = 3.0
# A kernel between two of the menu's gains this share more than either, which is no sign of a second term.
_BETWEEN_KERNELS = 0.005


@dataclass(eq=False)
class Responses:
    """For one row. ``reviewed`` is the likelihood at which the parents' kernels were last chosen."""

    screen: Screen
    impulses: Callable[[Trigger], Impulses]
    reviewed: float = np.inf

    @classmethod
    def of(cls, row: RowSearch) -> "Responses":
        impulses: Callable = functools.lru_cache(2 * _LOOKS)(lambda trigger: trigger.impulses(row.log, row.target))
        return cls(Screen.of_modes(row.log, row.prior.menu, row.target), impulses)

    def propose(self, row: RowSearch) -> Iterator[Offer]:
        if self.reviewed == np.inf:
            yield from self.other_kernels(row)
        yield from self._further_terms(row)
        if abs(self.reviewed - row.fit.nll) > _MOVED:
            yield from self.other_kernels(row)

    def _further_terms(self, row: RowSearch) -> Iterator[Offer]:
        menu, parents = row.prior.menu, row.fit.parents
        may_have_more = menu.shapes or menu.sizes
        screened = self.screen.gains(row.inverse())
        sources = [s for s in np.flatnonzero(menu.allowed[row.target]).tolist() if may_have_more or s not in parents]
        rough = {source: PairEvidence(row.target, source, screened[source].copy()) for source in sources}
        worths = {source: self._worth(row, pair) for source, pair in rough.items()}
        order = sorted(sources, key=lambda source: -worths[source])
        listed = {*order[:_MOST_LISTED], *(s for s in sources if s == row.target or menu.required[row.target, s])}
        row.evidence = {s: rough[s] for s in listed} | {s: row.evidence[s] for s in parents if s in row.evidence}
        failures, looked = 0, []
        for source in order[:_LOOKS]:
            if worths[source] < _WORTH_A_LOOK or failures == _PATIENCE:
                break
            before, is_parent = row.fit, source in row.fit.parents
            pair, shares = self._examine(row, source, row.inverse(), rough[source].gains, _NEAR_BY_SCREEN, is_parent)
            if not is_parent:
                row.evidence[source] = pair
                looked.append(source)
            if self._worth(row, pair) > _WORTH_A_FIT:
                column, share = self._best(row, pair, shares, self._surcharge(row, source))
                yield Offer([column], share)
            failures = failures + 1 if row.fit is before else 0
        if len(sources) > _MANY_SOURCES:
            _deflate(row, rough, [source for source in looked if source not in row.fit.parents])

    def other_kernels(self, row: RowSearch) -> Iterator[Offer]:
        """A parent's kernel was chosen before the terms that came after it. The weakest go first."""
        for source in sorted(row.fit.parents, key=lambda parent: row.fit.caused[row.fit.sources == parent].sum()):
            own = row.fit.sources == source
            if own.any():
                known = row.evidence[source].gains
                row.evidence[source], shares = self._examine(row, source, row.inverse(own), known, _NEAR_BY_LOOK)
                column, share = self._best(row, row.evidence[source], shares, 0.0)
                yield Offer([column], share, own)
        self.reviewed = row.fit.nll

    def _examine(
        self, row: RowSearch, source: int, inverse: np.ndarray, known: np.ndarray, near: float, further: bool = False
    ) -> tuple[PairEvidence, np.ndarray]:
        """Choices that are far behind by the ``known`` gains are taken to gain nothing."""
        menu, (gains, shares) = row.prior.menu, np.zeros((2, *known.shape), np.float32)
        wanted = known >= near * known.max()
        # The plain mode always gets a look, since the others may turn out not to apply.
        wanted[0] |= known[0] >= near * known[0].max()
        if known.max() < _CLEAR:
            wanted |= wanted.any(axis=1, keepdims=True)
        heights, edges = menu.kernels.scaled[menu.choices(row.target, source)], menu.kernels.grid.edges
        for mode in np.flatnonzero(wanted.any(axis=1)).tolist():
            impulses, kernels = self.impulses(menu.trigger(source, mode)), wanted[mode]
            found = exact_gains(row.log, row.target, impulses, edges, heights[kernels], inverse)
            gains[mode, kernels], shares[mode, kernels] = found
            gains[mode] *= shares[mode] * len(inverse) >= self._fewest(row, source, mode, further)
        return PairEvidence(row.target, source, gains), shares

    def _best(self, row: RowSearch, pair: PairEvidence, shares: np.ndarray, surcharge: float) -> tuple[Column, float]:
        mode, kernel, price = row.prior.choose(pair)
        response = row.prior.menu.response(row.target, pair.source, mode, kernel)
        rate = response.on(row.log, row.target, self.impulses(response.trigger))
        column = replace(
            row.column(response, price + surcharge, rate), fewest=self._fewest(row, pair.source, mode, surcharge > 0)
        )
        return column, float(shares[mode, kernel])

    def _fewest(self, row: RowSearch, source: int, mode: int, further: bool) -> float:
        """The events that a cause which is used up must bring. For a further term, the first has shown that."""
        lifetime, counts = row.prior.menu.modes[mode].lifetime, row.log.timeline.counts
        if lifetime not in USED_UP or (further and any(c.fewest for c in row.fit.columns if c.source == source)):
            return 0.0
        if lifetime == "until the next row":
            odds = _LIFT * counts[row.target]
            return counts[source] * odds / (odds + counts.sum() - counts[row.target])
        # A type's next event always answers its last, so that lifetime would say nothing of a cause.
        return np.inf if source == row.target else _FEWEST_ANSWERS * counts[source]

    def _surcharge(self, row: RowSearch, source: int) -> float:
        if source not in row.fit.sources:
            return 0.0
        return _FURTHER_TERM + _BETWEEN_KERNELS * float(row.evidence[source].gains.max())

    def _worth(self, row: RowSearch, pair: PairEvidence) -> float:
        if pair.source in row.fit.sources:
            return row.prior.log_factor(pair) - self._surcharge(row, pair.source)
        return row.prior.worth(pair)


def _deflate(row: RowSearch, rough: dict[int, PairEvidence], failed: list[int]) -> None:
    """The screen overstates slow kernels of a bursty source. Gains that got no exact look shrink as the ``failed`` did,
    or thousands of them would teach the prior that edges are slow."""
    if failed:
        exact, screened = (sum(pairs[source].gains for source in failed) for pairs in (row.evidence, rough))
        ratios = np.minimum((exact + 1) / (screened + 1), 1)
        for source in (source for source, pair in rough.items() if row.evidence.get(source) is pair):
            row.evidence[source] = replace(rough[source], gains=rough[source].gains * ratios)
