"""The warnings of a fit. Each is kept with the result, so that the library, the command and the report agree."""

import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager

from mdlh.errors import WARNINGS, ModelWarning, TrustWarning, in_words
from mdlh.hawkes.events import Events
from mdlh.inference.checks.departures import departures_from
from mdlh.inference.checks.grades import Trust
from mdlh.inference.found import Found
from mdlh.results.result import Doubt
from mdlh.selection.threads import open_workers


@contextmanager
def recording() -> Iterator[list[Doubt]]:
    """Holds back the warnings of mdlh, and fills the list with them at the end. Other warnings go their way."""
    doubts: list[Doubt] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield doubts
    for each in caught:
        if each.category in WARNINGS.values():
            doubts.append(Doubt(each.category.__name__, str(each.message)))
        else:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)


def warn_of(doubts: list[Doubt]) -> None:
    for doubt in doubts:
        warnings.warn(doubt.text, WARNINGS[doubt.kind], stacklevel=3)


def doubts_on(trust: Trust, labels: Sequence[Hashable]) -> list[Doubt]:
    texts = []
    if trust.growth >= 1:
        texts.append(
            f"The fitted process is unstable in {trust.unstable_among(labels)}: cascades there grow "
            f"{trust.growth:.2f} times with each generation. A rising trend is the usual cause, and gives false edges. "
            "Fit a steady stretch of the log."
        )
    elif trust.verdict == "poor":
        texts.append(f"The verdict on this graph is poor. {trust.reasons[0]} Take its edges as leads only.")
    return [Doubt(TrustWarning.__name__, text) for text in texts]


def warn_if_broken(found: Found, events: Events) -> None:
    with open_workers(None) as workers:
        causes = departures_from(found.model, events, workers)
    if causes:
        warnings.warn(
            f"The log shows {in_words(causes[:3])}. The paper's model has none of that, and may answer with false "
            "edges. Use --method mixture (MixtureMDL).",
            ModelWarning,
            stacklevel=1,
        )
