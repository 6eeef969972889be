"""A grade for each edge, and one verdict on the graph. docs/results.md shows how often each is right."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from scipy.special import expit

from mdlh.errors import quoted
from mdlh.inference.checks.open_questions import Concern, what_is_left_open
from mdlh.inference.checks.placebo import Placebo
from mdlh.inference.checks.quarters import N_PARTS, Pair, Parts, edges_by_part
from mdlh.inference.found import Found
from mdlh.inference.rules_of_thumb import ENOUGH_EVENTS, FEW_EVENTS, MANY_EVENTS, SIZEABLE_SHARE
from mdlh.model.prediction.stability import growth_factors
from mdlh.model.time.log import Log
from mdlh.selection.threads import Workers

Grade = Literal["strong", "fair", "weak"]
Verdict = Literal["good", "mixed", "poor"]

# An edge is solid with this probability and enough events, if it shows in all quarters of the log but one.
_SURE = 0.95
# It is strong only with this probability. On the development logs, a third of the false ones lay between the two.
_VERY_SURE = 0.98
# It is weak under this probability, with few events, if it shows in fewer quarters, or if the clock hides its cause.
_LIKELY, _FEWEST_PARTS = 0.75, 2
# On real logs, a sure edge that brings few of its target's events is often a side effect of another. So is one that
# gains under this share of what its source's best edge does.
_MINOR = 0.2
# Where a source is in this share of all ticks, so many types share each that no order of them singles out a cause.
# That holds for an effect in the same tick, and for one in the next.
_CROWDED, _BLURRED_TICKS = 1 / 3, 2
# The verdict is poor unless this share of the edges is likely, and good if that share is solid.
_LIKELY_FOR_MIXED, _SOLID_FOR_GOOD = 0.5, 0.6
# With this share of the edges absent from a part of it, a log is several regimes rather than one.
_PASSING = 0.2
# A placebo has failed if, at its rate, this share of the edges would have appeared anyway.
_MANY_FALSE = 0.2


@dataclass(frozen=True, eq=False)
class Trust:
    """``events[target, source]`` counts those that an edge brings or prevents, and ``flaws`` say why it is not strong.

    ``parts`` are the log's quarters, and ``ends`` its beginning, middle and end. ``reasons`` are for the
    ``verdict``, and the ``concern`` is that of the first. A cascade among a type and its component grows by that
    type's factor in ``growths`` each generation.
    """

    events: np.ndarray
    parts: Parts
    ends: Parts
    grades: dict[Pair, Grade]
    flaws: dict[Pair, list[str]]
    verdict: Verdict
    concern: Concern
    reasons: Sequence[str]
    growths: np.ndarray

    @classmethod
    def of(cls, found: Found, log: Log, workers: Workers) -> Self:
        parts, ends = edges_by_part(found.model, log, found.estimate.kernel_norms, workers)
        growths = growth_factors(found.model, log, found.estimate.kernel_norms)
        edges = _checked_edges(found, log, parts, ends, growths)
        cross = [edge for (target, source), edge in edges.items() if target != source]
        verdict, concern, reason = _verdict_on(cross) if cross else _verdict_on_no_edges(log)
        open_questions = what_is_left_open(found, log)
        reasons = [reason, *(sentence for _, sentence in open_questions)]
        if verdict == "good" and open_questions:
            verdict, concern = "mixed", open_questions[0][0]
            reasons = reasons[1:] + ([reason] if cross else [])
        grades, flaws = ({pair: getattr(edge, name) for pair, edge in edges.items()} for name in ("grade", "flaws"))
        events = found.shares * log.timeline.counts[:, None]
        trust = cls(events, parts, ends, grades, flaws, verdict, concern, reasons, growths)
        if verdict == "poor":
            trust = trust.spoiled_by(concern, reason)
        # Where the unstable types have few of the events, only their own edges suffer.
        if log.timeline.counts[growths >= 1].sum() > SIZEABLE_SHARE * log.timeline.counts.sum():
            unstable = trust.unstable_among(found.model.labels)
            trust = trust.spoiled_by("part of the log", f"The fitted process is unstable in {unstable}.")
        return trust

    @property
    def growth(self) -> float:
        return float(self.growths.max())

    def unstable_among(self, labels: Sequence[Hashable]) -> str:
        return quoted([labels[kind] for kind in np.flatnonzero(self.growths >= 1).tolist()])

    def beside(self, placebo: Placebo, found: Found) -> Self:
        """The default method has discounted each edge by its own placebo already."""
        n_types, n_found = len(found.graph), int(found.cross_edges.sum())
        n_false = len(placebo.edges) / max(placebo.n_pairs, 1) * n_types * (n_types - 1)
        if found.artefact is not None or len(placebo.edges) < 2 or not n_false > _MANY_FALSE * n_found > 0:
            return self
        share = f"about {min(n_false, n_found):.0f} of the {n_found} edges"
        reason = f"The placebo failed: at its rate, {share} would have appeared without any influence."
        return self.spoiled_by("outside cause", reason)

    def spoiled_by(self, concern: Concern, reason: str) -> Self:
        """With a poor verdict, under which no edge is strong."""
        grades: dict[Pair, Grade] = {
            pair: "fair" if grade == "strong" else grade for pair, grade in self.grades.items()
        }
        flaws = {pair: flaws or [reason] for pair, flaws in self.flaws.items()}
        earlier = [each for each in self.reasons if self.verdict == "poor" and each != reason]
        return replace(self, grades=grades, flaws=flaws, verdict="poor", concern=concern, reasons=[reason, *earlier])


def _checked_edges(found: Found, log: Log, parts: Parts, ends: Parts, growths: np.ndarray) -> dict[Pair, "_Edge"]:
    timeline, gains, edges = log.timeline, np.zeros(found.graph.shape), {}
    for pair, by_part in parts.usual.items():
        gains[pair] = by_part.sum()
    best_of_source = np.where(found.cross_edges, gains, 0).max(axis=0)
    is_plain = all(term.is_plain for _, term in found.model.terms)
    may_share_a_cause = not is_plain or found.could_be_a_load or found.joins_all_pairs
    cross_edges = found.cross_edges
    for target, source in parts.usual:
        pair, probability = (target, source), float(found.probabilities[target, source])
        if found.sampled is None:
            # As in BIC, with prior odds of one parent for each type.
            penalty = 0.5 * np.log(max(timeline.counts[target], 1)) + np.log(timeline.n_types)
            probability = float(expit(gains[pair] - penalty))
        # In time steps. A median under a half puts most effects in their cause's own step.
        unordered_lag = np.inf if log.order.by_rows else found.delays[pair] / timeline.tick
        edges[pair] = _Edge(
            probability=probability,
            events=found.shares[pair] * timeline.counts[target],
            share=found.shares[pair],
            n_parts=int(parts.holds(pair).sum()),
            is_passing=bool(parts.is_absent(pair).any() or ends.is_absent(pair).any()),
            is_crowded=bool(
                unordered_lag < _BLURRED_TICKS and timeline.counts[source] > _CROWDED * timeline.lengths.sum()
            ),
            is_tied=bool(unordered_lag < 0.5 and source != target),
            is_unordered=log.order.leaves_open(source, target, found.delays[pair]) and source != target,
            is_mutual=bool(cross_edges[source, target]) and may_share_a_cause,
            is_minor=bool(target != source and gains[pair] < _MINOR * best_of_source[source]),
            is_unstable=bool(min(growths[target], growths[source]) >= 1),
        )
    return edges


@dataclass(frozen=True)
class _Edge:
    """A method without probabilities vouches for no edge, so its ``probability`` is that of the gain in nats."""

    probability: float
    events: float
    share: float
    n_parts: int
    is_passing: bool
    is_crowded: bool
    is_tied: bool
    is_unordered: bool
    is_mutual: bool
    is_minor: bool
    is_unstable: bool

    @property
    def is_likely(self) -> bool:
        return self.probability >= _LIKELY and self.events >= FEW_EVENTS

    @property
    def is_solid(self) -> bool:
        is_shown = self.probability >= _SURE and self.events >= ENOUGH_EVENTS and self.n_parts >= N_PARTS - 1
        return is_shown and not (self.is_passing or self.is_crowded or self.is_unordered)

    @property
    def grade(self) -> Grade:
        if self.is_solid and not self.flaws:
            return "strong"
        is_seldom_shown = self.n_parts < _FEWEST_PARTS and not self.is_passing
        return "weak" if not self.is_likely or is_seldom_shown or self.is_crowded or self.is_unordered else "fair"

    @property
    def flaws(self) -> list[str]:
        flaws = {
            "The log leaves some doubt that it is an edge.": self.probability < _VERY_SURE,
            f"It rests on only {max(self.events, 1):.0f} event(s).": self.events < ENOUGH_EVENTS,
            "It accounts for under a tenth of its target's events.": self.share < SIZEABLE_SHARE,
            "It acts within a step or two of the clock, which many other types share.": self.is_crowded,
            "Most of its effects share their cause's time step, where a common cause looks the same.": self.is_tied,
            "It acts within a step of one type's coarse clock, which hides its direction.": self.is_unordered,
            "There is also an edge back, which a cause outside the log can mimic.": self.is_mutual,
            "Its source tells far more about another type, whose effect this may only be.": self.is_minor,
            "It is part of a loop whose cascades would grow without end.": self.is_unstable,
        }
        return [text for text, applies in flaws.items() if applies]


def _verdict_on(edges: list[_Edge]) -> tuple[Verdict, Concern, str]:
    """From the edges between types."""

    def some(count: int) -> str:
        return "The one edge" if len(edges) == 1 else f"{count:,} of the {len(edges):,} edges"

    n_likely, n_solid, n_passing, n_crowded = (
        sum(getattr(edge, name) for edge in edges) for name in ("is_likely", "is_solid", "is_passing", "is_crowded")
    )
    n_rare = sum(edge.events < ENOUGH_EVENTS for edge in edges)
    concern: Concern = "few events" if 2 * n_rare > len(edges) - n_solid else "doubt"
    if n_likely < _LIKELY_FOR_MIXED * len(edges):
        reason = f"{some(len(edges) - n_likely)} may be chance, a common cause, or the work of a few events."
        return "poor", concern, reason
    if n_passing > _PASSING * len(edges):
        return "mixed", "part of the log", f"{some(n_passing)} held in only a part of the log."
    if n_solid >= _SOLID_FOR_GOOD * len(edges):
        return "good", "none", f"{some(n_solid)} passed the checks: sure, seen often, and found throughout the log."
    if 2 * n_crowded > len(edges):
        return "mixed", "coarse clock", f"The clock is too coarse for {some(n_crowded).lower()}."
    flaw = "too few events" if concern == "few events" else "some doubt, or an effect that does not show throughout"
    return "mixed", concern, f"{some(len(edges) - n_solid)} fell short, mostly for {flaw}."


def _verdict_on_no_edges(log: Log) -> tuple[Verdict, Concern, str]:
    counts = log.timeline.counts
    if (typical := np.median(counts[counts > 0])) < MANY_EVENTS and len(counts) > 1:
        return "poor", "few events", f"A typical type has {typical:.0f} events, too few to show that it has no effects."
    return "good", "none", "The types behave as if they were independent, given the background."
