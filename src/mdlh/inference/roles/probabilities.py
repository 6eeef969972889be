"""The probability that a dependence is an edge. The likelihood is the same either way, so these are heuristic scores.

A dependence may instead be an artefact of the background, a side effect of another edge, or the trace of a cause
outside the log. Or it lies within one time step, with no known direction.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mdlh.inference.mechanisms import Mechanisms
from mdlh.inference.roles.common_causes import common_cause_scores
from mdlh.inference.roles.dependences import Dependence, Dependences, stacked
from mdlh.inference.roles.directions import has_sides, no_lead_scores, spill_scores
from mdlh.inference.roles.echoes import evidence_against_echoes
from mdlh.inference.roles.faint import faint_scores
from mdlh.inference.roles.misfit import misfit_scores
from mdlh.inference.rules_of_thumb import NEGLIGIBLE

# Beside a single-offspring cause, other sources tell when its effect is due. That is worth up to a tenth of the cause.
_SIDE_EFFECT = 0.1
# A source that gains under so many nats an event brings none that were not expected anyway, and may reach this share.
_EXPECTED_ANYWAY, _MERE_TIMING = 0.6, 0.6
# A dependence is as likely an artefact as not if its placebo gains this share of its gain. That is far under 1, because
# the kernel was chosen for the real source, and a copy from another day misses what the two types share on this one.
_AS_GOOD_AS_THE_PLACEBO = 0.08
# From so many parents a type, and half of all pairs, short loops put an excess before lag 0 of nearly every pair.
_PARENTS_FOR_LOOPS = 4
# The priors alone leave this much doubt on the clearest edge. It is taken off, or every interval would reach 0.
_IDLE_DOUBT = 0.03


@dataclass(frozen=True, eq=False)
class Roles:
    """For each dependence, the probability of each role; they add up to 1."""

    edge: np.ndarray
    side_effect: np.ndarray
    common_cause: np.ndarray
    together: np.ndarray
    artefact: np.ndarray


@dataclass(frozen=True, eq=False)
class Context:
    """What the roles know of the log as a whole.

    ``loops`` counts the events of each type's self-loop. ``precedence`` is None where the rows order the ties.
    A log ``is_plain`` if a constant background and lasting responses describe it, which leaves nothing to misfit.
    ``trains`` has each type's times, unless groups are linked: an echo may then come back in another group.
    """

    loops: np.ndarray
    precedence: np.ndarray | None
    is_plain: bool
    trains: Sequence[np.ndarray] = ()


def roles_of(found: Sequence[Dependence[float]], context: Context, mechanisms: Mechanisms) -> Roles:
    """Each role is scored by itself, and then takes its part of what those before it have left."""
    if not found:
        return Roles(*np.empty((5, 0)))
    pairs, n_types = stacked(found), len(context.loops)

    def if_on(name: str, probabilities: np.ndarray) -> np.ndarray:
        probabilities = np.where(probabilities > NEGLIGIBLE, probabilities, 0.0)
        return probabilities if probabilities.any() and mechanisms.use(name) else np.zeros(len(found))

    placebo = if_on("placebo", 1 - 1 / (1 + (pairs.placebo / _AS_GOOD_AS_THE_PLACEBO) ** 2))

    spills = if_on("side_effect", spill_scores(pairs))
    side_effect = _either(spills, if_on("side_effect", _side_effect_scores(pairs)))

    against_echoes = evidence_against_echoes(pairs, context.trains) if context.trains else np.zeros(len(found))
    sides = has_sides(pairs, spills, are_ties_ordered=context.precedence is None)
    sides *= not _is_plain_and_dense(pairs, context)
    common = if_on("common_cause", common_cause_scores(pairs, context.loops, against_echoes, sides))
    outside = _either(common, if_on("faint", faint_scores(pairs, n_types)))

    as_edge = pairs.probability * (1 - placebo) * (1 - side_effect) * (1 - outside)
    misfit = if_on("misfit", misfit_scores(pairs, as_edge, n_types) * (not context.is_plain))
    together = np.zeros(len(found))
    if context.precedence is not None:
        together = if_on("together", no_lead_scores(pairs, context.precedence, as_edge * (1 - misfit)))

    left, parts = np.ones(len(found)), {}
    scores = {
        "artefact": _either(placebo, misfit),
        "side_effect": side_effect,
        "common_cause": outside,
        "together": together,
    }
    for role, probability in scores.items():
        parts[role] = left * probability
        left = left * (1 - probability)
    doubt = np.clip((1 - left - _IDLE_DOUBT) / (1 - _IDLE_DOUBT), 0, 1)
    return Roles(edge=1 - doubt, **{role: part * doubt / np.maximum(1 - left, 1e-300) for role, part in parts.items()})


def _is_plain_and_dense(pairs: Dependences, context: Context) -> bool:
    n_types = len(context.loops)
    return context.is_plain and pairs.probability.sum() / n_types > max(_PARENTS_FOR_LOOPS, (n_types - 1) / 2)


def _either(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return 1 - (1 - first) * (1 - second)


def _side_effect_scores(pairs: Dependences) -> np.ndarray:
    """A source that is weak beside a single-offspring cause may only tell when that cause acts."""
    is_timing = (1 - pairs.next_step) / (1 + (pairs.loss / pairs.events / _EXPECTED_ANYWAY) ** 2)
    bar = (_SIDE_EFFECT + (_MERE_TIMING - _SIDE_EFFECT) * is_timing) * pairs.single_offspring_loss
    return pairs.is_step / (1 + (pairs.loss / (bar + 1e-9)) ** 4)
