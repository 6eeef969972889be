"""The probability that a dependence is an edge. The likelihood is the same either way, so these are heuristic scores.

A dependence may instead be a side effect of a single-offspring cause, the trace of a common cause, of
hidden chains or of a misfit, or lie within one tick with no known direction.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from mdlh.inference.mechanisms import Mechanisms
from mdlh.inference.roles.common_causes import common_cause_scores
from mdlh.inference.roles.dependences import Dependence, Dependences, stacked
from mdlh.inference.roles.echoes import evidence_against_echoes
from mdlh.inference.roles.faint import faint_scores
from mdlh.inference.roles.misfit import misfit_scores

# Beside a single-offspring cause, other sources tell when its effect is due. That is worth up to a tenth of the cause.
_SIDE_EFFECT = 0.1
# A source that gains under so many nats an event brings none that were not expected anyway, and may reach this share.
_EXPECTED_ANYWAY, _MERE_TIMING = 0.6, 0.6
# A dependence is as likely an artefact as not if its placebo gains this share of its gain. That is far under 1, because
# the kernel was chosen for the real source, and a copy from another day misses what the two types share on this one.
_AS_GOOD_AS_THE_PLACEBO = 0.08
# Under these log odds, the ticks around a tie show no direction at all.
_NO_PRECEDENCE = 0.5
# A dependence that is only within the tick is still credited with a few later events. If under this share of its
# events lie in their cause's tick, the later ticks show it too.
_MERE_TIES = 0.8
# From this share on, its ties blur the sides of the opposite pair, and more and more its own.
_MANY_TIES = 0.4
# The priors alone leave this much doubt on the clearest edge. It is taken off, or every interval would reach 0.
_IDLE_DOUBT = 0.03
# A role with a lower probability is taken to have none.
_NEGLIGIBLE = 0.002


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
    is_tied = (pairs.tied > 0.5) & (context.precedence is not None)

    def if_on(name: str, probabilities: np.ndarray) -> np.ndarray:
        probabilities = np.where(probabilities > _NEGLIGIBLE, probabilities, 0.0)
        return probabilities if probabilities.any() and mechanisms.use(name) else np.zeros(len(found))

    artefact = if_on("placebo", 1 - 1 / (1 + (pairs.placebo / _AS_GOOD_AS_THE_PLACEBO) ** 2))
    side_effect = if_on("side_effect", _side_effect_scores(pairs, is_tied))
    against_echoes = evidence_against_echoes(pairs, context.trains) if context.trains else np.zeros(len(found))
    common = common_cause_scores(pairs, context.loops, against_echoes, _has_sides(pairs, context))
    common = if_on("common_cause", common)
    faint = if_on("faint", faint_scores(pairs, n_types))
    misfit = if_on("misfit", misfit_scores(pairs) * (not context.is_plain))
    outside = 1 - (1 - common) * (1 - faint) * (1 - misfit)
    as_edge = pairs.probability * (1 - artefact) * (1 - side_effect) * (1 - outside)
    together = np.zeros(len(found))
    if context.precedence is not None:
        together = if_on("together", is_tied * _no_lead_scores(pairs, context.precedence, as_edge))

    left, parts = np.ones(len(found)), {}
    scores = {"artefact": artefact, "side_effect": side_effect, "common_cause": outside, "together": together}
    for role, probability in scores.items():
        parts[role] = left * probability
        left = left * (1 - probability)
    doubt = np.clip((1 - left - _IDLE_DOUBT) / (1 - _IDLE_DOUBT), 0, 1)
    return Roles(edge=1 - doubt, **{role: part * doubt / np.maximum(1 - left, 1e-300) for role, part in parts.items()})


def _has_sides(pairs: Dependences, context: Context) -> np.ndarray:
    """From 0 to 1: how far an excess before lag 0 is evidence of a common cause.

    A dependence may be too slight to show on either side. A case's next step has two if the procedure has a loop.
    A dependence within a time step spills into the other side of its opposite.
    """
    has_sides = (pairs.next_step <= 0.5) * ~pairs.is_dip * np.minimum(pairs.after / pairs.error, 1)
    if context.precedence is None:
        return has_sides
    spills = np.zeros(context.precedence.shape, dtype=bool)
    spills[pairs.target, pairs.source] = (
        (pairs.probability > 0.5) & (pairs.tied > _MANY_TIES) & (pairs.tied < _MERE_TIES)
    )
    outside_ties = np.interp(pairs.tied, [_MANY_TIES, 1 - _MANY_TIES], [1, 0])
    return has_sides * ~spills[pairs.source, pairs.target] * outside_ties


def _no_lead_scores(pairs: Dependences, precedence: np.ndarray, as_edge: np.ndarray) -> np.ndarray:
    """The probability that the log does not show which of the two types leads. ``as_edge`` is each dependence's
    probability of being an edge, apart from this doubt.

    If a and b excite each other, neither leads, but both are edges. The learned order gives all their ties to one, say
    a → b, so b → a rests on later ticks alone. If that is an edge, and later ticks show a → b too, the doubt goes.
    """
    odds, by_pair = precedence[pairs.source, pairs.target], np.zeros_like(precedence)
    by_pair[pairs.target, pairs.source] = as_edge * ~pairs.is_dip
    is_mutual = by_pair[pairs.source, pairs.target] * (pairs.tied < _MERE_TIES)
    return np.where(odds > _NO_PRECEDENCE, expit(-2 * odds), 1.0) * (1 - is_mutual)


def _side_effect_scores(pairs: Dependences, is_tied: np.ndarray) -> np.ndarray:
    """A source that is weak beside its target's main cause may only tell when that cause acts.

    That happens if the main cause has at most one effect. It also happens within a tick of unknown order: the learned
    order hides one edge of every cycle, and other types of the tick then stand in for the hidden cause.
    """

    def score_under(bar: np.ndarray) -> np.ndarray:
        return 1 / (1 + (pairs.loss / (bar + 1e-9)) ** 4)

    is_timing = (1 - pairs.next_step) / (1 + (pairs.loss / pairs.events / _EXPECTED_ANYWAY) ** 2)
    beside_single_offspring = score_under(
        (_SIDE_EFFECT + (_MERE_TIMING - _SIDE_EFFECT) * is_timing) * pairs.single_offspring_loss
    )
    tied_losses = np.zeros(pairs.target.max() + 1)
    np.maximum.at(tied_losses, pairs.target, pairs.loss * is_tied)
    return np.maximum(
        pairs.is_step * beside_single_offspring, is_tied * score_under(_SIDE_EFFECT * tied_losses[pairs.target])
    )
