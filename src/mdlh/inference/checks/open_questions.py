"""Dependence that a fit has found and set aside. A verdict can't be good while much of it is left."""

from typing import Literal

import numpy as np

from mdlh.errors import short_label
from mdlh.inference.descriptions import LAGGED_INPUT
from mdlh.inference.found import Found
from mdlh.inference.rules_of_thumb import SLIGHT_SHARE
from mdlh.model.terms.load import Load
from mdlh.model.time.log import Log

Concern = Literal["none", "doubt", "few events", "part of the log", "coarse clock", "outside cause", "inhibition"]
"""What most keeps a verdict from being good. The advice answers it."""

# What is set aside matters if it amounts to this share of the edges, and a load if it brings this share of what
# they do. Beside no edge at all, one pair is enough.
_BESIDE_EDGES = 0.5


def what_is_left_open(found: Found, log: Log) -> list[tuple[Concern, str]]:
    """A sentence for each kind, which names both stories."""
    names, n_edges = list(map(short_label, found.model.labels)), found.cross_edges.sum()
    unexplained = [each for each in (found.common_cause, found.artefact) if each is not None]
    set_aside: list[tuple[Concern, np.ndarray | None, str]] = [
        (
            "outside cause",
            np.sum(unexplained, axis=0) if unexplained else None,
            "{} and {} go together{}. That may be an edge, or a timetable or other cause outside the log.",
        ),
        ("coarse clock", found.together, "{} and {} go together within one time step{}. Either may be the cause."),
        (
            "inhibition",
            _unreported_dips(found),
            "{} lowers the rate of {}{}. The graph leaves that out; see --inhibition.",
        ),
    ]
    questions = []
    for concern, probabilities, sentence in set_aside:
        if probabilities is not None and (n_pairs := np.count_nonzero(probabilities > 0.5)) > _BESIDE_EDGES * n_edges:
            target, source = np.unravel_index(probabilities.argmax(), probabilities.shape)
            others = f" (one of {n_pairs:,} such dependences)" if n_pairs > 1 else ""
            questions.append((concern, sentence.format(names[source], names[target], others)))
    from_edges = (found.shares * found.cross_edges).sum(axis=1) @ log.timeline.counts
    has_load = _from_loads(found, log) > max(_BESIDE_EDGES * from_edges, SLIGHT_SHARE * len(log.rows.ticks))
    if has_load or found.joins_all_pairs or found.could_be_a_load:
        sentence = "The types rise and fall together. That may be a shared load, or edges between most pairs."
        questions.append(("outside cause", sentence))
    if LAGGED_INPUT in found.parts:
        sentence = "Most pairs depend on each other slowly. That was taken for a shared input, and may be edges."
        questions.append(("outside cause", sentence))
    return questions


def _unreported_dips(found: Found) -> np.ndarray:
    """A mask ``[target, source]``. Steps of a procedure exclude each other as a matter of course."""
    dips, is_step = np.zeros(found.graph.shape, dtype=bool), np.zeros(len(found.graph), dtype=bool)
    for target, equation in enumerate(found.model.equations):
        dips[target, [dip.source for dip in equation.modulations if dip.source != target]] = True
        is_step[target] = any(term.has_single_offspring and term.source != target for term in equation.terms)
    return dips & ~found.graph & ~is_step[:, None]


def _from_loads(found: Found, log: Log) -> float:
    """The number of events that they bring. A lone type's load is its own burstiness."""
    events = 0.0
    for target, equation in enumerate(found.model.equations):
        are_loads = [isinstance(term, Load) for term in equation.terms]
        if any(are_loads) and log.timeline.n_types > 1:
            events += found.model.intensity(log, target).caused[are_loads].sum()
    return events
