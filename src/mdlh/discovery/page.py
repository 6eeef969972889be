"""A discovery as the content of its report."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from mdlh.discovery import summary as words
from mdlh.discovery.correlograms import N_BINS
from mdlh.discovery.evidence import LEAST_PROBABILITY
from mdlh.discovery.run import Discovery
from mdlh.plots.axes import cycle_axis, time_axis
from mdlh.plots.drawing import BOX_HEIGHT, DOUBTFUL_BELOW, Drawing, Edge
from mdlh.plots.report import packed

# Expected counts are stored as this many times their root, which is exact to a sixtieth of their Poisson noise.
_ROOT_STEPS = 32


def drawing_of(found: Discovery) -> Drawing:
    model, probabilities = found.model, _probabilities(found)
    edges = [
        Edge(s, t, model.kernel_norms_[t, s], probabilities[t, s], model.delays_[t, s])
        for t, s in np.argwhere(model.graph_).tolist()
    ]
    return Drawing.of(model.labels_, edges)


def page_of(found: Discovery, summary: Mapping[str, Any], drawing: Drawing) -> dict[str, Any]:
    """``data`` is for the page's scripts, and the rest for its template."""
    log, correlograms, pairs = found.log, found.evidence.correlograms, _pairs(found, drawing)
    close, table = correlograms.close, correlograms.table
    data = {
        "size": drawing.size.round(1).tolist(),
        "boxHeight": BOX_HEIGHT,
        "types": [_type(found, drawing, index) for index in range(log.events.n_types)],
        "pairs": pairs,
        "timeAxis": time_axis(log),
        "bins": N_BINS,
        "lag": _lag_scale(found, correlograms.width),
        "rootSteps": _ROOT_STEPS,
        "hasProbabilities": found.options.method == "mixture",
        "doubtfulBelow": DOUBTFUL_BELOW,
        "packed": {
            "probabilities": packed(1000 * _probabilities(found)),
            "closeObserved": packed(close[:, 0]),
            "closeExpected": packed(_ROOT_STEPS * np.sqrt(close[:, 1:].clip(0))),
            "observed": packed(table[0]),
            "expected": packed(_ROOT_STEPS * np.sqrt(table[1])),
        },
    }
    edges = [pair for pair in pairs if pair["chosen"]]
    return {
        **summary,
        "data": data,
        "answer": words.describe_edges(found),
        "unclear": words.describe_together(found),
        "facts": [words.describe_log(log), words.describe_times(log), *words.describe_model(found)],
        "edges": sorted(edges, key=lambda edge: (edge["loop"], -edge["size"])),
        "least_probability": LEAST_PROBABILITY,
    }


def _probabilities(found: Discovery) -> np.ndarray:
    return getattr(found.model, "edge_probabilities_", found.model.graph_.astype(float))


def _pairs(found: Discovery, drawing: Drawing) -> list[dict[str, Any]]:
    """An edge that was not chosen has no norm, so the far end of its interval gives its size and sign."""
    model, correlograms, probabilities, pairs = found.model, found.evidence.correlograms, _probabilities(found), []
    intervals = getattr(model, "kernel_norm_intervals_", None)
    for pair, width in zip(correlograms.pairs, correlograms.widths, strict=True):
        (target, source), chosen = pair, bool(model.graph_[pair])
        interval = None if intervals is None else _short(intervals[pair], 2)
        norm = _short(model.kernel_norms_[pair]) if chosen or not interval else max(interval, key=abs)
        caption = drawing.caption_place(source, target)
        pairs.append(
            {
                "source": source,
                "target": target,
                "loop": source == target,
                "chosen": chosen,
                "probability": round(float(probabilities[pair]), 3),
                "norm": norm,
                "size": abs(norm),
                "interval": interval,
                "delay": found.log.clock.show_briefly(found.evidence.delays[pair]),
                "lag": _lag_scale(found, width),
                "width": round(drawing.line_width(norm), 1),
                "route": drawing.route(source, target).round().astype(int).ravel().tolist(),
                "caption": [] if caption is None else caption.round().tolist(),
            }
        )
    return pairs


def _lag_scale(found: Discovery, width: int) -> list[Any]:
    """The width of a bin, and its unit."""
    length = width * found.evidence.correlograms.timeline.tick
    size, name = found.log.clock.handy_unit(N_BINS * length)
    return [_short(length / size), name]


def _type(found: Discovery, drawing: Drawing, index: int) -> dict[str, Any]:
    log, goodness, rates = found.log, found.goodness, found.evidence.rates[index]
    count, curve = int(log.events.counts[index]), goodness.curves[index, ::5]
    kind = {
        "label": str(log.events.labels[index]),
        "name": drawing.names[index],
        "box": [*drawing.centres[index].round(1), round(drawing.widths[index], 1)],
        "events": count,
        "fit": _short(curve) if goodness.tested[index] else None,
        "distance": _short(goodness.distances[index]) if goodness.tested[index] else None,
        "fitsBadly": bool(goodness.poor[index]),
        "shares": rates and rates.shares.round(3).tolist(),
    }
    if rates is None:
        return kind
    size, unit = log.clock.handy_unit(30 * (log.end - log.start) / count)
    cycles = [{**cycle_axis(log, period), "rates": _short(size * values)} for period, values in rates.cycles.items()]
    return kind | {"rates": _short(size * rates.over_time), "unit": unit, "cycles": cycles}


def _short(values: Any, digits: int = 3) -> Any:
    """So many digits, as plain numbers."""
    if np.ndim(values):
        return [_short(value, digits) for value in np.asarray(values).tolist()]
    return float(f"{values:.{digits}g}") if math.isfinite(values) else None
