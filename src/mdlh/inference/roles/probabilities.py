"""The chance that a dependence is an edge. The likelihood is the same either way, so these are heuristic scores.

A dependence may instead be a side effect of a cause that is used up, the trace of a common cause or of
hidden chains, or lie within one tick with no known direction.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from mdlh.inference.mechanisms import Mechanisms
from mdlh.inference.roles.common_causes import chances_in_a_clean_log, chances_of_common_cause
from mdlh.inference.roles.dependences import Dependence, Dependences, stacked
from mdlh.inference.roles.faint import chances_of_standing_out

# Beside a cause that is used up, other sources tell when its effect is due. That is worth up to a tenth of the cause.
_SIDE_EFFECT = 0.1
# A source that gains under so many nats an event brings none that were not expected anyway, and may reach this share.
_EXPECTED_ANYWAY, _MERE_TIMING = 0.6, 0.6
# The best of many kernels gains about this much by chance, in nats.
_LUCK = 1.0
# Under these log odds, the ticks around a tie show no direction at all.
_NO_PRECEDENCE = 0.5
# A dependence that is only within the tick is still credited with a few later events. If under this share of its
# events lie in their cause's tick, the later ticks show it too.
_MERE_TIES = 0.8
# From this share on, its ties blur the sides of the opposite pair.
_MANY_TIES = 0.4
# The priors alone leave this much doubt on the clearest edge. It is taken off, or every interval would reach 0.
_IDLE_DOUBT = 0.03
# A role with a lower probability is taken to have none.
_NEGLIGIBLE = 0.002


@dataclass(frozen=True, eq=False)
class Roles:
    """For each dependence, the chance of each role; they add up to 1."""

    edge: np.ndarray
    side_effect: np.ndarray
    common_cause: np.ndarray
    together: np.ndarray


def roles_of(
    found: Sequence[Dependence[float]],
    loops: np.ndarray,
    precedence: np.ndarray | None,
    mechanisms: Mechanisms,
    is_clean: bool = False,
) -> Roles:
    """``loops`` counts the events of each type's self-loop. ``precedence`` is None where the rows order the ties.

    A log ``is_clean`` if the paper's model describes it.
    """
    if not found:
        return Roles(*np.empty((4, 0)))
    pairs = stacked(found)
    is_tied, is_dip = (pairs.tied > 0.5) & (precedence is not None), pairs.is_dip

    def if_on(name: str, chances: np.ndarray) -> np.ndarray:
        chances = np.where(chances > _NEGLIGIBLE, chances, 0.0)
        return chances if chances.any() and mechanisms.use(name) else np.zeros(len(found))

    side_effect = if_on("side_effect", _chances_of_side_effect(pairs, is_tied))
    # A dependence within a tick has no sides, and spills into the other side of its opposite. That of a case's next
    # step has two if the procedure has a loop.
    within_a_tick = np.zeros((len(loops), len(loops)), dtype=bool)
    within_a_tick[pairs.target, pairs.source] = (
        (pairs.chance > 0.5) & (pairs.tied > _MANY_TIES) & (pairs.tied < _MERE_TIES) & (precedence is not None)
    )
    has_sides = ~is_tied & ~within_a_tick[pairs.source, pairs.target] & (pairs.next_step <= 0.5) & ~is_dip
    common = (chances_in_a_clean_log if is_clean else chances_of_common_cause)(pairs, loops)
    two_sided = if_on("common_cause", common * has_sides)
    # A dip can't be faint, since it has a least depth.
    standing_out = np.ones(len(found))
    standing_out[~is_dip] = chances_of_standing_out(pairs.loss[~is_dip] - _LUCK, len(loops) * (len(loops) - 1))
    outside = 1 - (1 - two_sided) * (1 - if_on("faint", 1 - standing_out))
    as_edge = pairs.chance * (1 - side_effect) * (1 - outside)
    unclear = np.zeros(len(found)) if precedence is None else is_tied * _chances_of_no_lead(pairs, precedence, as_edge)

    unclear = if_on("together", unclear)
    # Each role takes its part of what those before it have left.
    left, others = np.ones(len(found)), []
    for chance in (side_effect, outside, unclear):
        others.append(left * chance)
        left = left * (1 - chance)
    doubt = 1 - left
    kept = np.clip((doubt - _IDLE_DOUBT) / (1 - _IDLE_DOUBT), 0, 1)
    return Roles(1 - kept, *(chance * kept / np.maximum(doubt, 1e-300) for chance in others))


def _chances_of_no_lead(pairs: Dependences, precedence: np.ndarray, as_edge: np.ndarray) -> np.ndarray:
    """The chance that the log does not show which of the two types leads. ``as_edge`` is each dependence's chance of
    being an edge, apart from this doubt.

    If a and b excite each other, neither leads, but both are edges. The learned order gives all their ties to one, say
    a → b, so b → a rests on later ticks alone. If that is an edge, and later ticks show a → b too, the doubt goes.
    """
    odds, by_pair = precedence[pairs.source, pairs.target], np.zeros_like(precedence)
    by_pair[pairs.target, pairs.source] = as_edge * ~pairs.is_dip
    is_mutual = by_pair[pairs.source, pairs.target] * (pairs.tied < _MERE_TIES)
    return np.where(odds > _NO_PRECEDENCE, expit(-2 * odds), 1.0) * (1 - is_mutual)


def _chances_of_side_effect(pairs: Dependences, is_tied: np.ndarray) -> np.ndarray:
    """A source that is weak beside its target's main cause may only tell when that cause acts.

    That happens if the main cause has at most one effect. It also happens within a tick of unknown order: the learned
    order hides one edge of every cycle, and other types of the tick then stand in for the hidden cause.
    """

    def chance_under(bar: np.ndarray) -> np.ndarray:
        return 1 / (1 + (pairs.loss / (bar + 1e-9)) ** 4)

    is_timing = (1 - pairs.next_step) / (1 + (pairs.loss / pairs.events / _EXPECTED_ANYWAY) ** 2)
    beside_used_up = chance_under((_SIDE_EFFECT + (_MERE_TIMING - _SIDE_EFFECT) * is_timing) * pairs.used_up_loss)
    tied_losses = np.zeros(pairs.target.max() + 1)
    np.maximum.at(tied_losses, pairs.target, pairs.loss * is_tied)
    return np.maximum(pairs.is_step * beside_used_up, is_tied * chance_under(_SIDE_EFFECT * tied_losses[pairs.target]))
