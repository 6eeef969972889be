"""Responses to a type's events, with a candidate kernel. A pair may have several, such as a quick and a slow."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from mdlh.inference.rules_of_thumb import CLEAR_GAIN
from mdlh.inference.search.equations import Candidate, EquationSearch, Screened
from mdlh.inference.search.fits import Column
from mdlh.inference.search.gains import exact_gains
from mdlh.inference.search.prior import PairEvidence
from mdlh.inference.search.screen import Screen
from mdlh.model.terms.base import SINGLE_OFFSPRING
from mdlh.model.terms.profile import Levels
from mdlh.model.terms.schedules import ScheduledResponse, levels_over_time
from mdlh.model.terms.triggers import Impulses, Trigger

# Log odds from the screen that earn a source an exact evaluation, and from that evaluation a fit.
_ODDS_TO_EVALUATE, _ODDS_TO_FIT = -3.5, -1.5
# A rough gain under this many nats is not worth correcting.
_SLIGHT = 2.0
# Where one choice gains clearly, those under this part of its gain are not evaluated. The screen is the rougher.
_NEAR_BY_SCREEN, _NEAR_EXACTLY = 0.35, 0.6
# Beyond the budget, only the best few kernels by what is known, and on a sample of so many events, see all events.
_BEST_FEW, _SAMPLE = 7, 3000
# Kernels are chosen again once the rest of the fit has moved by so many nats.
_MOVED = 8.0
# A kernel between two candidates gains this share more than either, which is no sign of a second term.
_BETWEEN_KERNELS = 0.005


@dataclass(eq=False)
class Responses:
    """For one search of an equation, which ``has_begun`` once the parents' kernels were chosen under its prior."""

    screen: Screen
    impulses: Callable[[Trigger], Impulses]
    has_begun: bool = False

    @classmethod
    def of(cls, equation: EquationSearch) -> "Responses":
        impulses: Callable = functools.lru_cache(len(equation.candidates.variants))(
            lambda trigger: trigger.impulses(equation.log, equation.target)
        )
        return cls(Screen.of_variants(equation.log, equation.candidates, equation.target), impulses)

    def propose(self, equation: EquationSearch) -> Iterator[Candidate]:
        if not self.has_begun:
            self.has_begun = True
            yield from self.other_kernels(equation)
        yield from self._further_terms(equation)
        if abs(equation.reviewed - equation.fit.nll) > _MOVED:
            yield from self.other_kernels(equation)

    def _further_terms(self, equation: EquationSearch) -> Iterator[Candidate]:
        candidates, parents = equation.candidates, equation.fit.parents
        may_have_more = (candidates.shapes or candidates.sizes) and candidates.mechanisms.use("further_terms")
        if equation.needs_a_screen:
            equation.screened = self._screened(equation)
        # A source that has become a parent since then was screened for its first term.
        spent = set(parents) - set(equation.screened.parents if may_have_more else ())
        rough = {source: pair for source, pair in equation.screened.rough.items() if source not in spent}
        factors = equation.prior.log_factors(list(rough.values())) if rough else np.empty(0)
        log_odds = {
            source: factor - self._penalty(equation, source) for source, factor in zip(rough, factors, strict=True)
        }
        order = sorted(rough, key=lambda source: -log_odds[source])
        listed = {
            *order[: equation.budget.listed_sources],
            *(s for s in rough if s == equation.target or candidates.required[equation.target, s]),
        }
        equation.evidence = {s: rough[s] for s in listed} | {
            s: equation.evidence[s] for s in parents if s in equation.evidence
        }
        failures = 0
        for source in order[: equation.budget.exact_evaluations]:
            if log_odds[source] < _ODDS_TO_EVALUATE + equation.long_log_penalty or failures == equation.budget.patience:
                break
            before, is_parent = equation.fit, source in equation.fit.parents
            pair, shares = self._evaluated(equation, source, is_parent)
            if not is_parent:
                equation.evidence[source] = pair
            if equation.prior.log_factor(pair) - self._penalty(equation, source) > _ODDS_TO_FIT:
                column, share = self._best(equation, pair, shares, self._further_penalty(equation, source))
                yield Candidate([column], share)
            failures = failures + 1 if equation.fit is before else 0

    def _screened(self, equation: EquationSearch) -> Screened:
        """Twice as many sources are kept as are listed, since another prior may rank them otherwise."""
        inverse, candidates, target = equation.inverse(), equation.candidates, equation.target
        gains = self.screen.gains(inverse, _levels_of_schedule(equation))
        sources = np.flatnonzero(candidates.allowed[target])
        promise = (gains[sources] + equation.prior.log_choices(False)).max(axis=(1, 2))
        is_kept = candidates.required[target, sources] | np.isin(sources, [target, *equation.fit.parents])
        is_kept[np.argsort(-promise)[: 2 * equation.budget.listed_sources]] = True
        gaining = sources[is_kept & (gains[sources].max(axis=(1, 2)) > _SLIGHT)]
        gains[gaining] /= self.screen.overstatement(gaining, inverse)
        rough = {source: PairEvidence(target, source, gains[source].copy()) for source in sources[is_kept].tolist()}
        return Screened(equation.fit.nll, equation.fit.parents, rough)

    def _evaluated(self, equation: EquationSearch, source: int, is_parent: bool) -> tuple[PairEvidence, np.ndarray]:
        evaluations, known = equation.screened.evaluations, equation.screened.rough[source].gains
        if equation.has_moved_from(equation.screened.nll):
            return self._examine(equation, source, equation.inverse(), known, _NEAR_BY_SCREEN, is_parent)
        if (source, is_parent) not in evaluations:
            evaluations[source, is_parent] = self._examine(
                equation, source, equation.inverse(), known, _NEAR_BY_SCREEN, is_parent
            )
        return evaluations[source, is_parent]

    def other_kernels(self, equation: EquationSearch) -> Iterator[Candidate]:
        """A parent's kernel was chosen before the terms that came after it. The weakest go first."""
        has_moved = equation.has_moved_from(equation.reviewed)
        for source in sorted(
            equation.fit.parents, key=lambda parent: equation.fit.caused[equation.fit.sources == parent].sum()
        ):
            own, pair = equation.fit.sources == source, equation.evidence[source]
            if not own.any():
                continue
            shares = np.full(pair.gains.shape, min(equation.fit.caused[own].sum() / equation.fit.caused.sum(), 0.999))
            if has_moved:
                equation.evidence[source], shares = self._examine(
                    equation, source, equation.inverse(own), pair.gains, _NEAR_EXACTLY
                )
            column, share = self._best(equation, equation.evidence[source], shares, 0.0)
            yield Candidate([column], share, own)
        equation.reviewed = equation.fit.nll

    def _examine(
        self,
        equation: EquationSearch,
        source: int,
        inverse: np.ndarray,
        known: np.ndarray,
        near: float,
        further: bool = False,
    ) -> tuple[PairEvidence, np.ndarray]:
        """Choices that are far behind by the ``known`` gains are taken to gain nothing."""
        candidates = equation.candidates
        heights = candidates.kernels.scaled[candidates.choices(equation.target, source)]
        edges = candidates.kernels.grid.edges
        levels = _levels_of_schedule(equation)

        def exactly(wanted: np.ndarray, stride: int = 1) -> np.ndarray:
            found = np.zeros((2, *known.shape), np.float32)
            for variant in np.flatnonzero(wanted.any(axis=1)).tolist():
                impulses, kernels = self.impulses(candidates.trigger(source, variant)), wanted[variant]
                schedule = levels if candidates.variants[variant].is_single_offspring else None
                gains, shares = exact_gains(
                    equation.log, equation.target, impulses, edges, heights[kernels], inverse, stride, schedule
                )
                is_possible = shares * len(inverse) >= self._fewest(equation, source, variant, further)
                found[:, variant, kernels] = gains * is_possible, shares
            return found

        wanted = known >= near * known.max()
        # The plain variant is always evaluated, since the others may turn out not to apply.
        wanted[0] |= known[0] >= near * known[0].max()
        # A cause that ends with its effect may need a far flatter kernel than the screen's, which ignores that end.
        if equation.fit.are_single_offspring[equation.fit.sources == source].any():
            wanted[known.max(axis=1).argmax()] = True
        if known.max() < CLEAR_GAIN:
            wanted |= wanted.any(axis=1, keepdims=True)
        is_large = wanted.sum() * len(inverse) > equation.budget.kernel_evaluations and len(inverse) > 2 * _SAMPLE
        if is_large and wanted.sum() > 3 * _BEST_FEW:
            on_sample = exactly(wanted, len(inverse) // _SAMPLE)[0]
            wanted &= _best_few(known * wanted) | _best_few(on_sample)
        gains, shares = exactly(wanted)
        return PairEvidence(equation.target, source, gains), shares

    def _best(
        self, equation: EquationSearch, pair: PairEvidence, shares: np.ndarray, further_penalty: float
    ) -> tuple[Column, float]:
        variant, kernel, penalty = equation.prior.choose(pair)
        response = equation.candidates.response(equation.target, pair.source, variant, kernel)
        if equation.schedule and equation.candidates.variants[variant].is_single_offspring:
            response = ScheduledResponse(response.trigger, response.kernel, equation.schedule)
        rate = response.on(equation.log, equation.target, self.impulses(response.trigger))
        column = replace(
            equation.column(response, penalty + further_penalty, rate),
            fewest=self._fewest(equation, pair.source, variant, further_penalty > 0),
        )
        return column, float(shares[variant, kernel])

    def _fewest(self, equation: EquationSearch, source: int, variant: int, further: bool) -> float:
        """The events that a single-offspring cause must bring. For a further term, the first has shown that."""
        lifetime, counts = equation.candidates.variants[variant].lifetime, equation.log.timeline.counts
        if lifetime not in SINGLE_OFFSPRING or (
            further and any(c.fewest for c in equation.fit.columns if c.source == source)
        ):
            return 0.0
        if lifetime == "until the next row":
            odds = (
                0.0
                if equation.candidates.has_cases
                else equation.hyperparameters.next_row_lift * counts[equation.target]
            )
            return counts[source] * odds / (odds + counts.sum() - counts[equation.target])
        # A type's next event always answers its last, so that lifetime would say nothing of a cause.
        return np.inf if source == equation.target else equation.hyperparameters.least_answered_share * counts[source]

    def _further_penalty(self, equation: EquationSearch, source: int) -> float:
        if source not in equation.fit.sources:
            return 0.0
        return equation.hyperparameters.rare_term_penalty + _BETWEEN_KERNELS * float(
            equation.evidence[source].gains.max()
        )

    def _penalty(self, equation: EquationSearch, source: int) -> float:
        return (
            self._further_penalty(equation, source)
            if source in equation.fit.sources
            else equation.prior.pair_penalty(equation.target, source)
        )


def _levels_of_schedule(equation: EquationSearch) -> Levels | None:
    return levels_over_time(equation.schedule, equation.log) if equation.schedule else None


def _best_few(gains: np.ndarray) -> np.ndarray:
    """A mask of the best choices, and of the best in the plain variant."""
    best = np.zeros(gains.shape, dtype=bool)
    best.ravel()[np.argsort(-gains, axis=None)[:_BEST_FEW]] = True
    best[0, np.argsort(-gains[0])[:_BEST_FEW]] = True
    return best
