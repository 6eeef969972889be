"""The content of a report as the values that its template and its scripts take."""

import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from mdlh.inference.checks.correlograms import N_BINS
from mdlh.inference.checks.drivers import DriverCurve
from mdlh.inference.checks.evidence import LEAST_PROBABILITY
from mdlh.inference.checks.quarters import Pair
from mdlh.io.atomic import write_text
from mdlh.report import words
from mdlh.report.cascades import example_rows
from mdlh.report.content import Content
from mdlh.report.figures import edges_of
from mdlh.report.page import packed, render
from mdlh.report.plots.axes import cycle_axis, time_axis
from mdlh.report.plots.diagnostics import is_wide
from mdlh.report.plots.drawing import BOX_HEIGHT, Drawing, main_part
from mdlh.report.plots.names import short_names
from mdlh.report.summary import summarize
from mdlh.report.text import describe_other_effects
from mdlh.results.kernels import has_kernel, kernel_table
from mdlh.results.result import Result
from mdlh.selection.threads import open_workers

# Expected counts are stored as this many times their root, which is exact to a sixtieth of their Poisson noise.
_ROOT_STEPS = 32
# So many edges get rows of the log, and so many drivers a chart.
_MOST_WITH_ROWS, _MOST_CURVES = 1000, 24
# A kernel's band takes a fit of its target. The first edges get one, up to this number, and so many events in all.
_MOST_KERNELS, _MOST_REFITTED = 60, 300_000
# Where a name has a line to itself.
_LONG_NAME = 56


def write_report(result: Result, path: str | os.PathLike) -> None:
    with open_workers(result.options.get("n_jobs")) as workers:
        content = Content.of(result, workers)
    write_text(os.fspath(path), render("report.html", page_of(content, summarize(content))))


def page_of(content: Content, summary: Mapping[str, Any]) -> dict[str, Any]:
    """``data`` is for the page's scripts, and the rest for its template."""
    result, correlograms, drawing = content.result, content.evidence.correlograms, content.drawing
    log, pairs, ranked = result.log, _pairs(content, summary), words.ranked_pairs(result)
    close, table, by_ends = correlograms.close, correlograms.table, {(p["target"], p["source"]): p for p in pairs}
    cascades = [each | {"length": log.clock.show_briefly(each["length"])} for each in content.cascades]
    for pair, chart in _kernels(result, ranked).items():
        by_ends[pair]["kernel"] = chart
    data = {
        "size": drawing.size.round(1).tolist(),
        "main": _main_part(drawing, result),
        "boxHeight": BOX_HEIGHT,
        "types": [
            _type(content, index) | {"longName": name}
            for index, name in enumerate(short_names(result.labels, _LONG_NAME))
        ],
        "pairs": pairs,
        "cascades": cascades,
        "drivers": [_driver(result, curve) for curve in content.curves[:_MOST_CURVES]],
        "timeAxis": time_axis(log),
        "bins": N_BINS,
        "lag": _lag_scale(content, correlograms.width),
        "tableShare": correlograms.table_share,
        "rootSteps": _ROOT_STEPS,
        "hasProbabilities": result.found.sampled is not None,
        "verdict": result.trust.verdict,
        "tieOrder": result.found.tie_order,
        "hasRowOrder": log.events.rows is not None,
        "packed": {
            "probabilities": packed(1000 * result.found.probabilities),
            "closeObserved": packed(close[:, 0]),
            "closeExpected": packed(_ROOT_STEPS * np.sqrt(close[:, 1:].clip(0))),
            "observed": packed(table[0]),
            "expected": packed(_ROOT_STEPS * np.sqrt(table[1])),
        },
    }
    return {
        **summary,
        "data": data,
        "answer": words.describe_edges(result),
        "meaning": words.describe_verdict(result),
        "grades": words.describe_grades(result),
        "passing": words.describe_passing_edges(result),
        "unclear": words.describe_together(result),
        "other_effects": describe_other_effects(result),
        "facts": [words.describe_log(log), words.describe_times(log), *words.describe_model(result)],
        "edges": [by_ends[pair] for pair in ranked],
        "cascades": cascades,
        "false_edges": words.describe_false_edges(result),
        "least_probability": LEAST_PROBABILITY,
        "growth": result.trust.growth,
    }


def _main_part(drawing: Drawing, result: Result) -> dict[str, Any] | None:
    """The page opens on it where the whole graph is too large to read."""
    if (found := main_part(drawing, edges_of(result, words.ranked_pairs(result)))) is None:
        return None
    part, types = found
    return {
        "size": part.size.round(1).tolist(),
        "boxes": [[kind, [*part.centres[k].round(1), round(part.widths[k], 1)]] for k, kind in enumerate(types)],
        "routes": [[types[e.source], types[e.target], _route(part, e.source, e.target)] for e in part.edges],
    }


def _route(drawing: Drawing, source: int, target: int) -> list[int]:
    return drawing.route(source, target).round().astype(int).ravel().tolist()


def _pairs(content: Content, summary: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Probabilities and norms are rounded as the page lists them, so that its filters go by what a reader sees."""
    result, drawing, evidence, pairs = content.result, content.drawing, content.evidence, []
    found, sizes, probabilities = result.found, dict[tuple[int, int], list[Any]](), result.found.probabilities
    examples = example_rows(result, content.causes, words.ranked_pairs(result)[:_MOST_WITH_ROWS])
    for row in summary["size_effects"]:
        pair = result.labels.index(row["target"]), result.labels.index(row["source"])
        sizes.setdefault(pair, []).append(_short([row["smallest"], row["largest"], row["kernel_norm"]]))
    for pair, width in zip(evidence.correlograms.pairs, evidence.correlograms.widths, strict=True):
        (target, source), chosen = pair, bool(found.graph[pair])
        interval = None if found.sampled is None else _short(found.sampled.intervals[pair], 2)
        norm = _short(found.estimate.kernel_norms[pair]) if chosen else 0
        caption = drawing.caption_place(source, target)
        pairs.append(
            {
                "source": source,
                "target": target,
                "loop": source == target,
                "chosen": chosen,
                "probability": round(float(probabilities[pair]), 2),
                "norm": norm,
                "size": abs(norm),
                "interval": interval,
                "delay": words.show_delay(result, found.delays[pair]),
                "lag": _lag_scale(content, width),
                "ties": evidence.ties[pair],
                "width": round(drawing.line_width(norm), 1),
                "route": _route(drawing, source, target),
                "caption": [] if caption is None else caption.round().tolist(),
            }
        )
        if chosen:
            pairs[-1] |= {
                "grade": result.trust.grades[pair],
                "events": round(result.trust.events[pair]),
                "holds": int(result.trust.parts.holds(pair).sum()),
                "isPassing": words.describe_when(result, pair) is not None,
                "notes": words.notes_on_edge(result, pair),
                "rows": examples.get(pair, []),
                "bySize": sizes.get(pair),
            }
        else:
            pairs[-1]["reason"] = words.why_no_edge(result, pair)
    return pairs


def _kernels(result: Result, ranked: list[Pair]) -> dict[Pair, dict[str, Any]]:
    log, n_refitted = result.on_its_clock(), 0
    shown: list[Pair] = []
    for target, source in ranked[:_MOST_KERNELS]:
        n_refitted += log.timeline.counts[target]
        if has_kernel(result, source, target) and (not shown or n_refitted <= _MOST_REFITTED):
            shown.append((target, source))

    def chart_of(pair: Pair) -> dict[str, Any]:
        table = kernel_table(result, pair[1], pair[0], log)
        size, unit = result.log.clock.handy_unit(result.found.delays[pair])
        curves = {name: _short(table[name] * size) for name in ("value", "lower", "upper")}
        return {"lags": _short(table["lag"] / size), "unit": unit, "isWide": is_wide(table)} | curves

    with open_workers(result.options.get("n_jobs")) as workers:
        return dict(zip(shown, workers.map(chart_of, shown), strict=True))


def _lag_scale(content: Content, width: int) -> list[Any]:
    """The width of a bin, and its unit."""
    length = width * content.evidence.correlograms.timeline.tick
    size, name = content.result.log.clock.handy_unit(N_BINS * length)
    return [_short(length / size), name]


def _type(content: Content, index: int) -> dict[str, Any]:
    log, goodness, drawing, rates = content.result.log, content.goodness, content.drawing, content.evidence.rates[index]
    count, curve = int(log.events.counts[index]), goodness.curves[index, ::5]
    kind = {
        "label": str(log.events.labels[index]),
        "name": drawing.names[index],
        "box": [*drawing.centres[index].round(1), round(drawing.widths[index], 1)],
        "events": count,
        "fit": _short(curve) if goodness.tested[index] else None,
        "distance": _short(goodness.distances[index]) if goodness.tested[index] else None,
        "fitsBadly": bool(goodness.poor[index]),
        # Rounded so that they add up to 100.
        "percents": rates and np.diff(np.rint(100 * rates.shares.cumsum()), prepend=0).astype(int).tolist(),
    }
    if rates is None:
        return kind
    size, unit = log.clock.handy_unit(30 * (log.end - log.start) / count)
    cycles = [{**cycle_axis(log, period), "rates": _short(size * values)} for period, values in rates.cycles.items()]
    return kind | {"rates": _short(size * rates.over_time), "unit": unit, "cycles": cycles}


def _driver(result: Result, curve: DriverCurve) -> dict[str, Any]:
    clock = result.log.clock
    size, unit = clock.handy_unit(10 / curve.expected.max())
    if curve.against == "level":
        middles = curve.middles
        title = f"{curve.driver}, {clock.show_briefly(curve.delay)} earlier" if curve.delay else curve.driver
    else:
        lag, lag_unit = clock.handy_unit(curve.middles.max())
        middles = curve.middles / lag
        title = f"Time since the last {curve.against} of {curve.driver} {lag_unit and f'({lag_unit})'}"
    rates = {"observed": _short(size * curve.observed), "expected": _short(size * curve.expected)}
    return {
        "driver": curve.driver,
        "target": curve.target,
        "title": title,
        "middles": _short(middles, 2),
        "unit": unit,
        **rates,
    }


def _short(values: Any, digits: int = 3) -> Any:
    """So many digits, as plain numbers."""
    if not isinstance(values, float) and np.ndim(values):
        return [_short(value, digits) for value in np.asarray(values).tolist()]
    return float(f"{values:.{digits}g}") if math.isfinite(values) else None
