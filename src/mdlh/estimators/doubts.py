"""The warnings of a fit. Each is kept with the result, so that the library, the command and the report agree."""

import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager

from mdlh.errors import WARNINGS, ModelWarning, TrustWarning, in_words
from mdlh.hawkes.events import Events
from mdlh.inference.checks.grades import Trust
from mdlh.inference.descriptions import VARIED_DELAYS, parts_of
from mdlh.inference.search.candidates import ModelOptions
from mdlh.inference.search.survey import survey
from mdlh.results.result import Doubt
from mdlh.selection.parents import ParentSpace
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


def warn_if_broken(events: Events, has_own_decays: bool) -> None:
    """All edges are allowed here, or a forbidden one would pass for a change in the background."""
    with open_workers(None) as workers:
        found = survey(events, ParentSpace(events.n_types), ModelOptions(), "auto", workers)
    causes = parts_of((column.term for row in found.rows for column in row.fit.columns), events.day)
    if found.prior.half_life is None and any(row.fit.parents for row in found.rows) and not has_own_decays:
        causes.append(VARIED_DELAYS)
    if causes:
        warnings.warn(
            f"The log shows {in_words(causes[:3])}. The paper's model has none of that, and may answer with false "
            "edges. Use --method mixture (MixtureMDL).",
            ModelWarning,
            stacklevel=1,
        )
