"""Responses to a type's events, with a kernel from the menu. A pair may have several, such as a quick and a slow."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from mdlh.inference.search.equations import Offer, RowSearch, Screened
from mdlh.inference.search.fits import Column
from mdlh.inference.search.gains import exact_gains
from mdlh.inference.search.prior import PairEvidence
from mdlh.inference.search.screen import Screen
from mdlh.model.terms.base import SINGLE_OFFSPRING
from mdlh.model.terms.profile import Levels
from mdlh.model.terms.schedules import ScheduledResponse, levels_over_time
from mdlh.model.terms.triggers import Impulses, Trigger

# Log odds from the screen that earn a source an exact look, and from that look that earn it a fit.
_WORTH_A_LOOK, _WORTH_A_FIT = -3.5, -1.5
# A rough gain under this many nats is not worth correcting.
_SLIGHT = 2.0
# Where one choice gains clearly, those under this part of its gain get no exact look. The screen is the rougher.
_CLEAR, _NEAR_BY_SCREEN, _NEAR_BY_LOOK = 12.0, 0.35, 0.6
# Beyond the budget, only the best few kernels by what is known, and on a sample of so many events, see all events.
_BEST_FEW, _SAMPLE = 7, 3000
# Kernels are chosen again once the rest of the fit has moved by so many nats.
_MOVED = 8.0
# A kernel between two of the menu's gains this share more than either, which is no sign of a second term.
_BETWEEN_KERNELS = 0.005


@dataclass(eq=False)
class Responses:
    """For one search of a row, which ``has_begun`` once the parents' kernels were chosen under its prior."""

    screen: Screen
    impulses: Callable[[Trigger], Impulses]
    has_begun: bool = False

    @classmethod
    def of(cls, row: RowSearch) -> "Responses":
        impulses: Callable = functools.lru_cache(len(row.prior.menu.modes))(
            lambda trigger: trigger.impulses(row.log, row.target)
        )
        return cls(Screen.of_modes(row.log, row.prior.menu, row.target), impulses)

    def propose(self, row: RowSearch) -> Iterator[Offer]:
        if not self.has_begun:
            self.has_begun = True
            yield from self.other_kernels(row)
        yield from self._further_terms(row)
        if abs(row.reviewed - row.fit.nll) > _MOVED:
            yield from self.other_kernels(row)

    def _further_terms(self, row: RowSearch) -> Iterator[Offer]:
        menu, parents = row.prior.menu, row.fit.parents
        may_have_more = (menu.shapes or menu.sizes) and menu.mechanisms.use("further_terms")
        if _is_stale(row):
            row.screened = self._screened(row)
        # A source that has become a parent since then was screened for its first term.
        spent = set(parents) - set(row.screened.parents if may_have_more else ())
        rough = {source: pair for source, pair in row.screened.rough.items() if source not in spent}
        factors = row.prior.log_factors(list(rough.values())) if rough else np.empty(0)
        worths = {source: factor - self._price(row, source) for source, factor in zip(rough, factors, strict=True)}
        order = sorted(rough, key=lambda source: -worths[source])
        listed = {
            *order[: row.budget.listed_sources],
            *(s for s in rough if s == row.target or menu.required[row.target, s]),
        }
        row.evidence = {s: rough[s] for s in listed} | {s: row.evidence[s] for s in parents if s in row.evidence}
        failures = 0
        for source in order[: row.budget.exact_evaluations]:
            if worths[source] < _WORTH_A_LOOK + row.long_log_price or failures == row.budget.patience:
                break
            before, is_parent = row.fit, source in row.fit.parents
            pair, shares = self._look(row, source, is_parent)
            if not is_parent:
                row.evidence[source] = pair
            if row.prior.log_factor(pair) - self._price(row, source) > _WORTH_A_FIT:
                column, share = self._best(row, pair, shares, self._surcharge(row, source))
                yield Offer([column], share)
            failures = failures + 1 if row.fit is before else 0

    def _screened(self, row: RowSearch) -> Screened:
        """Twice as many sources are kept as are listed, since another prior may rank them otherwise."""
        inverse, menu, target = row.inverse(), row.prior.menu, row.target
        gains, sources = self.screen.gains(inverse, _levels_of_schedule(row)), np.flatnonzero(menu.allowed[target])
        promise = (gains[sources] + row.prior.log_choices(False)).max(axis=(1, 2))
        is_kept = menu.required[target, sources] | np.isin(sources, [target, *row.fit.parents])
        is_kept[np.argsort(-promise)[: 2 * row.budget.listed_sources]] = True
        gaining = sources[is_kept & (gains[sources].max(axis=(1, 2)) > _SLIGHT)]
        gains[gaining] /= self.screen.overstatement(gaining, inverse)
        rough = {source: PairEvidence(target, source, gains[source].copy()) for source in sources[is_kept].tolist()}
        return Screened(row.fit.nll, row.fit.parents, rough)

    def _look(self, row: RowSearch, source: int, is_parent: bool) -> tuple[PairEvidence, np.ndarray]:
        looks, known = row.screened.looks, row.screened.rough[source].gains
        if row.has_moved_from(row.screened.nll):
            return self._examine(row, source, row.inverse(), known, _NEAR_BY_SCREEN, is_parent)
        if (source, is_parent) not in looks:
            looks[source, is_parent] = self._examine(row, source, row.inverse(), known, _NEAR_BY_SCREEN, is_parent)
        return looks[source, is_parent]

    def other_kernels(self, row: RowSearch) -> Iterator[Offer]:
        """A parent's kernel was chosen before the terms that came after it. The weakest go first."""
        has_moved = row.has_moved_from(row.reviewed)
        for source in sorted(row.fit.parents, key=lambda parent: row.fit.caused[row.fit.sources == parent].sum()):
            own, pair = row.fit.sources == source, row.evidence[source]
            if not own.any():
                continue
            shares = np.full(pair.gains.shape, min(row.fit.caused[own].sum() / row.fit.caused.sum(), 0.999))
            if has_moved:
                row.evidence[source], shares = self._examine(row, source, row.inverse(own), pair.gains, _NEAR_BY_LOOK)
            column, share = self._best(row, row.evidence[source], shares, 0.0)
            yield Offer([column], share, own)
        row.reviewed = row.fit.nll

    def _examine(
        self, row: RowSearch, source: int, inverse: np.ndarray, known: np.ndarray, near: float, further: bool = False
    ) -> tuple[PairEvidence, np.ndarray]:
        """Choices that are far behind by the ``known`` gains are taken to gain nothing."""
        menu = row.prior.menu
        heights, edges = menu.kernels.scaled[menu.choices(row.target, source)], menu.kernels.grid.edges
        levels = _levels_of_schedule(row)

        def exactly(wanted: np.ndarray, stride: int = 1) -> np.ndarray:
            found = np.zeros((2, *known.shape), np.float32)
            for mode in np.flatnonzero(wanted.any(axis=1)).tolist():
                impulses, kernels = self.impulses(menu.trigger(source, mode)), wanted[mode]
                schedule = levels if menu.modes[mode].is_used_up else None
                gains, shares = exact_gains(
                    row.log, row.target, impulses, edges, heights[kernels], inverse, stride, schedule
                )
                is_possible = shares * len(inverse) >= self._fewest(row, source, mode, further)
                found[:, mode, kernels] = gains * is_possible, shares
            return found

        wanted = known >= near * known.max()
        # The plain mode always gets a look, since the others may turn out not to apply.
        wanted[0] |= known[0] >= near * known[0].max()
        if known.max() < _CLEAR:
            wanted |= wanted.any(axis=1, keepdims=True)
        is_large = wanted.sum() * len(inverse) > row.budget.kernel_evaluations and len(inverse) > 2 * _SAMPLE
        if is_large and wanted.sum() > 3 * _BEST_FEW:
            on_sample = exactly(wanted, len(inverse) // _SAMPLE)[0]
            wanted &= _best_few(known * wanted) | _best_few(on_sample)
        gains, shares = exactly(wanted)
        return PairEvidence(row.target, source, gains), shares

    def _best(self, row: RowSearch, pair: PairEvidence, shares: np.ndarray, surcharge: float) -> tuple[Column, float]:
        mode, kernel, price = row.prior.choose(pair)
        response = row.prior.menu.response(row.target, pair.source, mode, kernel)
        if row.schedule and row.prior.menu.modes[mode].is_used_up:
            response = ScheduledResponse(response.trigger, response.kernel, row.schedule)
        rate = response.on(row.log, row.target, self.impulses(response.trigger))
        column = replace(
            row.column(response, price + surcharge, rate), fewest=self._fewest(row, pair.source, mode, surcharge > 0)
        )
        return column, float(shares[mode, kernel])

    def _fewest(self, row: RowSearch, source: int, mode: int, further: bool) -> float:
        """The events that a cause which is used up must bring. For a further term, the first has shown that."""
        lifetime, counts = row.prior.menu.modes[mode].lifetime, row.log.timeline.counts
        if lifetime not in SINGLE_OFFSPRING or (
            further and any(c.fewest for c in row.fit.columns if c.source == source)
        ):
            return 0.0
        if lifetime == "until the next row":
            odds = 0.0 if row.prior.menu.has_cases else row.hyperparameters.next_row_lift * counts[row.target]
            return counts[source] * odds / (odds + counts.sum() - counts[row.target])
        # A type's next event always answers its last, so that lifetime would say nothing of a cause.
        return np.inf if source == row.target else row.hyperparameters.least_answered_share * counts[source]

    def _surcharge(self, row: RowSearch, source: int) -> float:
        if source not in row.fit.sources:
            return 0.0
        return row.hyperparameters.rare_term_penalty + _BETWEEN_KERNELS * float(row.evidence[source].gains.max())

    def _price(self, row: RowSearch, source: int) -> float:
        return self._surcharge(row, source) if source in row.fit.sources else row.prior.pair_price(row.target, source)


def _is_stale(row: RowSearch) -> bool:
    """Whether the row needs a new screen. A parent that has been dropped since has no gain in the old one."""
    most = min(
        row.budget.stale_per_event * len(row.fit.intensity), row.budget.stale_per_type * row.log.timeline.n_types
    )
    return abs(row.fit.nll - row.screened.nll) > most or not set(row.screened.parents) <= set(row.fit.parents)


def _levels_of_schedule(row: RowSearch) -> Levels | None:
    return levels_over_time(row.schedule, row.log) if row.schedule else None


def _best_few(gains: np.ndarray) -> np.ndarray:
    """A mask of the best choices, and of the best in the plain mode."""
    best = np.zeros(gains.shape, dtype=bool)
    best.ravel()[np.argsort(-gains, axis=None)[:_BEST_FEW]] = True
    best[0, np.argsort(-gains[0])[:_BEST_FEW]] = True
    return best
