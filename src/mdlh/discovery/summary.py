"""A discovery as plain data, which is `summary.json`, and as sentences."""

import math
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from mdlh.discovery.run import Discovery, count_ties
from mdlh.errors import in_words, listing
from mdlh.hawkes.process import decay_matrix, spectral_radius
from mdlh.reading.event_log import EventLog

_TIE_ORDERS = {
    "rows": "Events with one timestamp were taken in the order of their rows; --tie-order learned ignores that.",
    "learned": "Events with one timestamp were taken in a learned order of types; --tie-order rows follows the file.",
}


def summarize(found: Discovery) -> dict[str, Any]:
    log, model, goodness = found.log, found.model, found.goodness
    decays = np.median(decay_matrix(model.decay_, log.events.n_types), axis=1)
    radius = spectral_radius(model.kernel_norms_.clip(0))
    return {
        "format_version": 1,
        "mdlh": version("mdlh"),
        "file": listing([path.name or path.resolve().name for path in found.paths], 3),
        "method": found.options.method,
        "n_events": len(log.events.times),
        "n_types": log.events.n_types,
        "n_groups": len(log.starts),
        "n_tied_events": count_ties(log.events),
        "tie_order": getattr(model, "tie_order_", None),
        "n_skipped_rows": log.skipped,
        "start": log.clock.show_time(log.start),
        "end": log.clock.show_time(log.end),
        "time_unit": log.clock.unit,
        "resolution": log.resolution,
        "decay_estimated": found.options.decay is None,
        "decay": float(np.median(decays)),
        "half_life": math.log(2) / float(np.median(decays)),
        "parts": model.parts_,
        "spectral_radius": radius,
        "stable": radius < 1,
        "fits_well": not goodness.poor.any() if goodness.tested.any() else None,
        "placebo": _placebo(found),
        "warnings": found.warnings,
        "notes": found.notes + found.hints,
        "edges": [{key: _plain(value) for key, value in edge.items()} for edge in model.edges_.to_dict("records")],
        "together": model.together_.to_dict("records"),
        "types": [
            {
                "label": label,
                "events": int(log.events.counts[index]),
                "baseline": float(model.baseline_[index]),
                "half_life": math.log(2) / float(decays[index]),
                "ks_distance": _plain(goodness.distances[index]),
                "ks_p_value": _plain(goodness.p_values[index]),
                "fits_badly": bool(goodness.poor[index]),
            }
            for index, label in enumerate(model.labels_)
        ],
        "options": found.options.model_dump(mode="json", exclude={"jobs"}),
    }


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
    if log.first_row is None:
        return resolution
    written, time = log.first_row
    zone = f" ({clock.timezone})" if clock.timezone and clock.origin is not None else ""
    return f"The first time, {written!r}, was read as {clock.show_time(time, exactly=True)}{zone}. {resolution}"


def describe_model(found: Discovery) -> list[str]:
    model, clock, sentences = found.model, found.log.clock, []
    if model.parts_:
        verb = "was" if len(model.parts_) == 1 and model.parts_[0].startswith(("a ", "an ", "indirect")) else "were"
        words = in_words(model.parts_)
        sentences.append(f"{words[0].upper()}{words[1:]} {verb} allowed for.")
    elif found.options.method == "mixture" and found.options.background == "auto":
        sentences.append("A constant background describes the log best.")
    sentences.append(_TIE_ORDERS.get(getattr(model, "tie_order_", ""), ""))
    if np.ndim(model.decay_) == 0:
        origin, half_life = "given" if found.options.decay else "estimated", math.log(2) / float(model.decay_)
        sentences.append(f"The {origin} half-life is {clock.show_length(half_life)}, a decay of {model.decay_:.3g}.")
    elif model.graph_.any():
        shortest, longest = (clock.show_length(limit(model.delays_)) for limit in (np.nanmin, np.nanmax))
        sentences.append(f"Typical delays run from {shortest} to {longest}." if shortest != longest else "")
    return list(filter(None, sentences))


def describe_placebo(found: Discovery) -> str | None:
    if (placebo := found.placebo) is None:
        return None
    show = found.log.clock.show_briefly
    if found.log.events.n_types < 2:
        return "A placebo needs two types or more."
    if not placebo.n_pairs:
        what = "Its groups span" if len(found.log.starts) > 1 else "It spans"
        return (
            f"The log is too short for a placebo. {what} {show(placebo.window)}, and shifts that keep its cycles and "
            f"pass its delays and gaps need {show(placebo.needed)}."
        )
    return (
        f"Placebo: with the types shifted against each other in steps of {show(placebo.step)}, so that no cross edge "
        f"can be true, {len(placebo.edges):,} of {placebo.n_pairs:,} pairs got one."
    )


def describe_edges(found: Discovery) -> str:
    graph, norms = found.model.graph_, found.model.kernel_norms_
    n_loops, n_inhibiting = graph.trace(), (norms < 0).sum() - (norms.diagonal() < 0).sum()
    inhibiting = f", {n_inhibiting:,} of them inhibiting," if n_inhibiting else ""
    text = f"{_count(graph.sum() - n_loops, 'edge')} between types{inhibiting} and {_count(n_loops, 'self-loop')}."
    return text.capitalize()


def describe_together(found: Discovery) -> str | None:
    pairs = [f"{pair.type} and {pair.other_type}" for pair in found.model.together_.itertuples()]
    return f"Together, direction unclear: {listing(pairs, 8)}. These are not among the edges." if pairs else None


def ranked_edges(found: Discovery) -> pd.DataFrame:
    """Cross edges before self-loops, and the strongest first."""
    edges = found.model.edges_
    return edges.iloc[np.lexsort((-edges["kernel_norm"].abs(), edges["source"] == edges["target"]))]


def _count(number: int, noun: str) -> str:
    return f"{f'{number:,}' if number else 'no'} {noun}{'s' * int(number != 1)}"


def _placebo(found: Discovery) -> dict[str, Any] | None:
    if (placebo := found.placebo) is None:
        return None
    labels = found.model.labels_
    edges = [{"source": labels[source], "target": labels[target]} for target, source in placebo.edges]
    return {"verdict": describe_placebo(found), "step": placebo.step, "n_pairs": placebo.n_pairs, "edges": edges}


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value
