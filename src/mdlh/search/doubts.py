"""The warnings that go with a fit of the wider model."""

import warnings
from collections.abc import Hashable, Sequence

import numpy as np

from mdlh.errors import CommonCauseWarning, InhibitionWarning, listing
from mdlh.search.effects import Effect
from mdlh.search.inference import Inference
from mdlh.selection.decay import warn_at_limits, warn_of_no_signal

# Inhibition is clear from this many standard errors.
_CLEAR = 6.0
# A pair is in doubt if an edge and a common cause each have at least this chance.
_IN_DOUBT = 0.1
# A delay over this share of the longest that was tried may be longer still.
_NEAR_LIMIT = 0.7
# From the user's call of `fit`.
_DEPTH = 5


def warn_of_common_causes(found: Inference) -> None:
    doubted, labels = (
        np.minimum(found.chances["common_cause"], found.posterior.probabilities) > _IN_DOUBT,
        found.model.labels,
    )
    if pairs := [f"{labels[a]} and {labels[b]}" for a, b in np.argwhere(np.triu(doubted | doubted.T))]:
        warnings.warn(
            f"These types rise together, both before and after each other: {listing(pairs, 4)}. A common cause "
            "outside the log would look the same as edges both ways, and their probabilities show that doubt.",
            CommonCauseWarning,
            stacklevel=_DEPTH,
        )


def warn_of_inhibition(dips: Sequence[Effect], labels: Sequence[Hashable]) -> None:
    clear = [dip for dip in dips if dip.probability > 0.99 and -dip.norm > _CLEAR * dip.error]
    clear.sort(key=lambda dip: (dip.source == dip.target, dip.norm / dip.error))
    if pairs := [f"{labels[dip.source]} ⊣ {labels[dip.target]}" for dip in clear]:
        warnings.warn(
            f"Some events clearly lower the rate of others: {listing(pairs, 4)}. Only excitation is reported; "
            "ask for inhibition too with --inhibition, or inhibition=True.",
            InhibitionWarning,
            stacklevel=_DEPTH,
        )


def warn_of_doubtful_delays(found: Inference) -> None:
    events, exciting = found.log.events, found.estimate.kernel_norms > 0
    if not found.model.graph.any():
        warn_of_no_signal(events)
    elif exciting.any():
        fastest, slowest = np.where(exciting, found.delays, 1e300).min(axis=1), (found.delays * exciting).max(axis=1)
        warn_at_limits(events, np.log(2) / fastest, slowest > _NEAR_LIMIT * found.longest_delay)
