"""The warnings that go with a fit of the default method. Each comes only where it bears on the graph as a whole."""

import warnings

import numpy as np

from mdlh.errors import CommonCauseWarning, InhibitionWarning, listing, short_label
from mdlh.inference.steps import Inference
from mdlh.model.terms.responses import Response
from mdlh.model.terms.triggers import Rows
from mdlh.selection.decay import warn_at_limits, warn_of_no_signal

# Inhibition is clear from this many standard errors.
_CLEAR = 6.0
# A pair is in doubt if an edge and a common cause each have at least this probability. The priors alone can give
# a weak edge nearly as much.
_IN_DOUBT = 0.2
# That is worth a warning if those probabilities add up to this much for each edge.
_DOUBT_FOR_AN_EDGE = 0.15
# A doubt on the delays is, if it concerns this share of the targets.
_MANY = 0.5
# A delay over this share of the longest that was tried may be longer still.
_NEAR_LIMIT = 0.7


def warn_of_common_causes(found: Inference) -> None:
    graph, names = found.model.graph, list(map(short_label, found.model.labels))
    doubt = np.minimum(found.role_probabilities["common_cause"], found.posterior.probabilities)
    doubt = np.triu(np.maximum(doubt, doubt.T))
    doubted = sorted(np.argwhere(doubt > _IN_DOUBT).tolist(), key=lambda pair: -doubt[*pair])
    if doubted and doubt[doubt > _IN_DOUBT].sum() > _DOUBT_FOR_AN_EDGE * (graph.sum() - graph.trace()):
        warnings.warn(
            f"Some types rise together, and the log leaves open why: {names[doubted[0][0]]} and "
            f"{names[doubted[0][1]]}{f', and {len(doubted) - 1} more pair(s)' * (len(doubted) > 1)}. A cause outside "
            "the log would look the same as edges. If you know one, give it with --covariates (covariates=).",
            CommonCauseWarning,
            stacklevel=1,
        )


def warn_of_inhibition(found: Inference) -> None:
    """A pause after a type's own events is in the model already. So are steps that exclude each other, as in a case."""
    steps = {
        kind
        for target, term in found.model.terms
        if isinstance(term, Response) and isinstance(term.trigger, Rows) and term.trigger.lifetime != "lasting"
        for kind in (target, term.source)
    }
    dips = [dip for dip in found.effects if dip.source != dip.target and not {dip.source, dip.target} <= steps]
    clear = [dip for dip in dips if dip.probability > 0.99 and -dip.norm > _CLEAR * dip.error]
    names = list(map(short_label, found.model.labels))
    if pairs := [f"{names[d.source]} ⊣ {names[d.target]}" for d in sorted(clear, key=lambda d: d.norm / d.error)]:
        warnings.warn(
            f"Some events clearly lower the rate of others: {listing(pairs, 1)}. Only excitation is reported; "
            "add --inhibition (inhibition=True).",
            InhibitionWarning,
            stacklevel=1,
        )


def warn_of_doubtful_delays(found: Inference) -> None:
    events, exciting = found.log.events, found.estimate.kernel_norms > 0
    if not found.model.graph.any():
        warn_of_no_signal(events)
    elif exciting.any():
        delays = np.where(exciting, found.delays, np.nan)[exciting.any(axis=1)]
        typical = np.full(events.n_types, np.inf)
        typical[exciting.any(axis=1)] = np.nanmedian(delays, axis=1)
        at_edge = np.isfinite(typical) & (typical > _NEAR_LIMIT * found.longest_delay)
        # The order of the rows tells what a coarse clock does not.
        may_blur = found.log.timeline.coarse and not found.model.order.by_rows
        decays = np.log(2) / typical * may_blur + 1e-300
        warn_at_limits(events, decays, at_edge, _MANY * len(delays))
