"""A fit in sentences. The terminal, the page and `summary` all take theirs from here."""

import math

import numpy as np

from mdlh.errors import in_words, listing, quoted, short_label
from mdlh.hawkes.events import Events
from mdlh.inference.checks.evidence import LEAST_PROBABILITY
from mdlh.inference.checks.quarters import N_PARTS, Pair
from mdlh.inference.descriptions import patterns_of
from mdlh.reading.event_log import EventLog
from mdlh.report.plots.names import short_names
from mdlh.results.result import Result
from mdlh.results.tables import together_table

_TIE_ORDERS = {
    "rows": "Events with one timestamp follow the order of their rows. If it is arbitrary: --tie-order learned.",
    "learned": "Events with one timestamp were put in a learned order. If the file has the true one: --tie-order rows.",
}
# The parts of a model that a user can check or act on.
_HINTS = {
    "a shared load": "All types have busy spells together. If you know what drives them, give it with --covariates.",
    "a collector that polls": "The rows come in bunches, as from a poll, so no delay within a bunch can be seen.",
    "a bulk import, whose rows were left out": "Many rows share one instant, like a bulk import, and were left out.",
    "types with a coarser clock than others": "Some types have a coarser clock, which blurs the delays of their edges.",
}
_VERDICTS = {
    "good": "The graph passed its checks. Rely above all on its strong edges.",
    "mixed": "Rely on the strong edges only, and check the others.",
    "poor": "Do not rely on this graph. Its edges are leads at best.",
}
# Shares of the rows from which each is worth a word.
_MANY_TIES, _MANY_REPEATS = 0.05, 0.02
# From this chance on, an edge's note names a common cause.
_MAY_BE_COMMON = 0.1


def count(number: int, noun: str) -> str:
    return f"{f'{number:,}' if number else 'no'} {noun}{'s' * int(number != 1)}"


def show_delay(result: Result, delay: float) -> str:
    """A coarse clock can't tell how far under one time step a delay is."""
    tick, show = result.found.model.tick, result.log.clock.show_briefly
    return f"< {show(tick.length)}" if tick.coarse and delay < tick.length / 2 else show(delay)


def count_ties(events: Events) -> int:
    """The number of events that share their timestamp with another of their realization."""
    return int(_are_tied(events).sum())


def describe_log(log: EventLog) -> str:
    events, clock = log.events, log.clock
    groups = f" in {len(log.starts):,} groups" if len(log.starts) > 1 else ""
    return (
        f"{len(events.times):,} events of {events.n_types:,} type{'s' * (events.n_types > 1)}{groups}, "
        f"from {clock.show_time(log.start)} to {clock.show_time(log.end)}: a span of "
        f"{clock.show_length(log.end - log.start)}, with {count_ties(events):,} events in ties."
    )


def describe_times(log: EventLog) -> str:
    """What was understood, so that a slip shows at once."""
    clock, step = log.clock, log.resolution
    resolution = f"The clock's resolution is {clock.show_briefly(step) if step else 'too fine to show'}."
    if clock.unit is None and log.source:
        resolution += " The times have no unit, so neither have the delays; give one with --time-unit, such as s."
    if log.first_row is None:
        return resolution
    written, time = log.first_row
    zone = f" ({clock.timezone})" if clock.timezone and clock.origin is not None else ""
    return f"The first time, {written!r}, was read as {clock.show_time(time, exactly=True)}{zone}. {resolution}"


def describe_model(result: Result) -> list[str]:
    found, clock, sentences = result.found, result.log.clock, []
    if patterns := patterns_of([term for _, term in found.model.terms], result.log.events.day):
        sentences.append(f"The rates show {in_words(patterns)}. The model has that, so you need not remove it first.")
    sentences += [hint for part in found.parts if (hint := _HINTS.get(part))]
    sentences.append(_TIE_ORDERS.get(found.tie_order or "", ""))
    if np.ndim(found.decay) == 0:
        origin, half_life = "estimated" if is_decay_estimated(result) else "given", math.log(2) / float(found.decay)
        sentences.append(f"The {origin} half-life is {clock.show_briefly(half_life)}, a decay of {found.decay:.3g}.")
    elif found.graph.any():
        shortest, longest = (show_delay(result, limit(found.delays[found.graph])) for limit in (np.min, np.max))
        sentences.append(f"Typical delays run from {shortest} to {longest}." if shortest != longest else "")
    return list(filter(None, sentences))


def is_decay_estimated(result: Result) -> bool:
    return isinstance(result.options["decay"], str)


def describe_edges(result: Result) -> str:
    graph, norms = result.found.graph, result.found.estimate.kernel_norms
    n_loops, n_inhibiting = graph.trace(), (norms < 0).sum() - (norms.diagonal() < 0).sum()
    inhibiting = f", {n_inhibiting:,} of them inhibiting," if n_inhibiting else ""
    text = f"{count(graph.sum() - n_loops, 'edge')} between types{inhibiting} and {count(n_loops, 'self-loop')}."
    return text.capitalize()


def describe_verdict(result: Result) -> str:
    if result.trust.verdict == "good" and not result.found.cross_edges.any():
        return "No type shows an effect on another, and the log is long enough to show a strong one."
    if result.trust.verdict == "mixed" and not result.found.cross_edges.any():
        return "No edge was found, but the types are not independent."
    return _VERDICTS[result.trust.verdict]


def describe_false_edges(result: Result) -> str | None:
    n_false, n_edges = result.found.expected_false_edges, int(result.found.cross_edges.sum())
    if n_false is None or not n_edges:
        return None
    number = "under 0.1" if n_false < 0.1 else f"about {n_false:.1f}" if n_false < 10 else f"about {n_false:,.0f}"
    return f"Expected false edges: {number} of {n_edges:,}. A cause outside the log can add more."


def describe_grades(result: Result) -> str | None:
    grades = [grade for (target, source), grade in result.trust.grades.items() if target != source]
    shown = [f"{grades.count(grade):,} {grade}" for grade in ("strong", "fair", "weak") if grade in grades]
    return f"Grades of the edges between types: {in_words(shown)}." if shown else None


def describe_placebo(result: Result) -> str | None:
    if (placebo := result.placebo) is None:
        return None
    show = result.log.clock.show_briefly
    if result.log.events.n_types < 2:
        return "A placebo needs two types or more."
    if not placebo.n_pairs:
        what = "Its groups span" if len(result.log.starts) > 1 else "It spans"
        return (
            f"The log is too short for a placebo. {what} {show(placebo.window)}, and shifts that keep its cycles and "
            f"pass its delays and gaps need {show(placebo.needed)}."
        )
    return (
        f"Placebo: with the types shifted against each other in steps of {show(placebo.step)}, so that no cross edge "
        f"can be true, {len(placebo.edges):,} of {placebo.n_pairs:,} pairs got one."
    )


def describe_together(result: Result) -> str | None:
    pairs = [f"{short_label(a)} and {short_label(b)}" for a, b, _ in together_table(result).to_numpy(object)]
    return f"Together, direction unclear: {listing(pairs, 3)}. These are not among the edges." if pairs else None


def describe_passing_edges(result: Result) -> str | None:
    """Those between types that held in only a part of the log."""
    passing = [pair for pair in ranked_pairs(result) if pair[0] != pair[1] and describe_when(result, pair)]
    if not passing:
        return None
    (target, source), others = passing[0], len(passing) - 1
    names = short_names(result.labels)
    name = f"{short_label(names[source], 40)} → {short_label(names[target], 40)}"
    also = f" {count(others, 'other edge').capitalize()} also held in a part only." if others else ""
    return f"{name} held {describe_when(result, passing[0])}.{also}"


def describe_when(result: Result, pair: Pair) -> str | None:
    """None unless the edge is clearly absent from a part of the log, and holds in another."""
    divisions, show = (result.trust.parts, result.trust.ends), result.log.clock.show_time
    parts = next((each for each in divisions if each.is_absent(pair).any() and each.holds(pair).any()), None)
    if parts is None:
        return None
    borders = parts.borders.clip(result.log.start, result.log.end)
    changes = np.flatnonzero(np.diff(np.r_[0, parts.holds(pair), 0])).reshape(-1, 2)
    return "only " + " and ".join(f"from {show(borders[first])} to {show(borders[end])}" for first, end in changes)


def notes_on_edge(result: Result, pair: Pair) -> list[str]:
    trust, found = result.trust, result.found
    when, n_parts = describe_when(result, pair), int(trust.parts.holds(pair).sum())
    notes = [f"It held {when}." if when else f"It shows in {n_parts or 'none'} of the log's {N_PARTS} quarters."]
    notes += trust.flaws[pair]
    if found.common_cause is not None and found.common_cause[pair] > _MAY_BE_COMMON:
        notes.append("The two types also rise together, as they would under a cause outside the log.")
    return notes


def why_no_edge(result: Result, pair: Pair) -> str | None:
    """What a dependence that is no edge was put down to, if the model has one for this pair."""
    found = result.found
    together = None if found.together is None else np.maximum(found.together, found.together.T)
    stories = {
        "The two types share their timestamps, and the log does not show which comes first.": together,
        "The two types rise together, as they would under a common cause outside the log.": found.common_cause,
        "It is explained by another parent of the target, and only tells when that one acts.": found.side_effect,
        "It may only make up for the background: it is slow, or shows for a shifted source too.": found.artefact,
    }
    chances = {story: matrix[pair] for story, matrix in stories.items() if matrix is not None}
    likeliest = max(chances, key=chances.__getitem__, default=None)
    if likeliest and chances[likeliest] > max(_MAY_BE_COMMON, 1 - found.probabilities[pair] - sum(chances.values())):
        return likeliest
    if found.sampled and found.probabilities[pair] > LEAST_PROBABILITY:
        return (
            f"There is some sign of an edge, but its probability of {found.probabilities[pair]:.2f} is under the bar."
        )
    return None


def notes_on_events(result: Result) -> list[str]:
    events, notes, is_papers = result.log.events, [], result.found.is_the_papers
    tied = _are_tied(events)
    if (share := tied.mean()) > _MANY_TIES and is_papers:
        notes.append(
            f"There are many ties: {share:.0%} of events share a timestamp. Here such events do not excite "
            "each other, so influence faster than the clock is not seen."
        )
    moments = np.append(0, (np.diff(events.joined_times[tied]) != 0).cumsum())[: tied.sum()]
    if (
        share := (tied.sum() - len(np.unique(moments * events.n_types + events.types[tied]))) / len(tied)
    ) > _MANY_REPEATS:
        effect = "count as evidence, so drop any that are duplicates" if is_papers else "are no evidence of a self-loop"
        notes.append(f"{share:.0%} of rows repeat the time and type of another. Such repeats {effect}.")
    if lone := [events.labels[index] for index in np.flatnonzero(events.counts < 2)]:
        notes.append(f"Types with fewer than two events get no edges: {quoted(lone)}.")
    return notes


def ranked_pairs(result: Result) -> list[Pair]:
    """The edges as (target, source): those between types first, then by grade, then by the events that they bring."""
    grades, order = result.trust.grades, ("strong", "fair", "weak")
    return sorted(grades, key=lambda pair: (pair[0] == pair[1], order.index(grades[pair]), -result.trust.events[pair]))


def _are_tied(events: Events) -> np.ndarray:
    same = (np.diff(events.times) == 0) & (np.diff(events.realizations) == 0)
    return np.append(same, False) | np.append(False, same)
