"""The pictures in a data set's report, beside its graph. They grow with the number of types."""

from collections.abc import Sequence
from typing import Any

import matplotlib.dates
import numpy as np
from matplotlib.colors import LinearSegmentedColormap, PowerNorm, to_rgba
from matplotlib.figure import Figure

from mdlh.plots.style import shorten, styled
from mdlh.reading.event_log import EventLog

_WITHOUT_YEAR: dict[str, Any] = {
    "formats": ["%b", "%b", "%d", "%H:%M", "%H:%M", "%S.%f"],
    "zero_formats": ["%b", "%b", "%b", "%b %d", "%H:%M", "%H:%M"],
    "offset_formats": ["", "", "%b", "%b %d", "%b %d", "%b %d %H:%M"],
}
_MOST_LABELS = 150


@styled()
def heat_map_figure(labels: Sequence[object], graph: np.ndarray, norms: np.ndarray, colour: str) -> Figure:
    side = 3.2 + 0.135 * min(len(labels), _MOST_LABELS) + 0.05 * max(len(shorten(label)) for label in labels)
    figure = Figure(figsize=(side + 1, side))
    axes = figure.subplots()
    # The palest shade is still visible, so that a weak edge never looks like none.
    shades = LinearSegmentedColormap.from_list("", [0.8 + 0.2 * np.array(to_rgba(colour)), colour])
    top = min(norms.max(), max(1.0, np.median(norms[graph]))) if norms.any() else 1.0
    image = axes.imshow(np.ma.masked_where(~graph, norms), shades, vmin=0, vmax=top, interpolation="none")
    places, names = _ticks(labels)
    axes.set_xticks(places, names, rotation=90 if max(map(len, names)) > 2 or len(names) > 15 else 0)
    axes.set_yticks(places, names)
    if len(labels) <= _MOST_LABELS:
        axes.set_xticks(np.arange(len(labels) + 1) - 0.5, minor=True)
        axes.set_yticks(np.arange(len(labels) + 1) - 0.5, minor=True)
        axes.grid(which="minor", linewidth=0.5)
    axes.tick_params(which="both", length=0)
    axes.spines[:].set_visible(False)
    axes.set(xlabel="Source", ylabel="Target")
    figure.colorbar(image, label="Kernel norm", shrink=min(0.7, 4 / side), extend="max" if norms.max() > top else None)
    return figure


@styled()
def activity_figure(log: EventLog) -> Figure:
    """Each type's events in up to 300 bins, shaded against that type's busiest bin."""
    events = log.events
    times = events.times + log.starts[events.realizations]
    limits = [(-0.5, events.n_types - 0.5), (log.start, log.end)]
    n_bins = int(np.clip(events.counts.mean() / 4, 30, 300))
    counts, _, _ = np.histogram2d(events.types, np.clip(times, *limits[1]), (events.n_types, n_bins), limits)
    figure = Figure(figsize=(9, 1.2 + (0.3 if events.n_types < 15 else 0.15) * min(events.n_types, _MOST_LABELS)))
    axes = figure.subplots()
    left, right = log.start, log.end
    if log.clock.origin is None:
        axes.set_xlabel(f"Time ({log.clock.unit})" if log.clock.unit else "Time")
    else:
        left, right = (matplotlib.dates.date2num(log.clock.instant(time)) for time in (left, right))
        formats = {} if log.clock.has_year else _WITHOUT_YEAR
        locator = matplotlib.dates.AutoDateLocator()
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(matplotlib.dates.ConciseDateFormatter(locator, **formats))
    shares = counts / np.maximum(counts.max(axis=1, keepdims=True), 1)
    extent = (left, right, events.n_types - 0.5, -0.5)
    axes.imshow(shares, "Greys", PowerNorm(0.7, 0, 1), aspect="auto", interpolation="none", extent=extent)
    places, names = _ticks(events.labels)
    axes.set_yticks(places, [f"{name} ({events.counts[place]:,})" for place, name in zip(places, names, strict=True)])
    return figure


@styled()
def residuals_figure(labels: Sequence[object], curves: np.ndarray, poor: np.ndarray) -> Figure:
    """``curves[type]`` is the share of residuals under evenly spaced quantiles. The worst five are named."""
    figure = Figure(figsize=(6.5, 4.2))
    axes, levels = figure.subplots(), np.linspace(0, 1, curves.shape[1])
    gaps = np.nan_to_num(np.abs(curves - levels)).max(axis=1)
    worst = [index for index in np.argsort(-gaps) if poor[index]][:5]
    colours = dict(zip(worst, ["#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00"], strict=False))
    lines = [
        axes.plot(levels, curve, color=colours.get(index, "#BBBBBB"), linewidth=1.2, zorder=2 + (index in colours))[0]
        for index, curve in enumerate(curves)
    ]
    ideal = axes.plot([0, 1], [0, 1], "--", color="black", linewidth=1, zorder=4)
    names = ["A perfect fit", *(f"{shorten(labels[index])} (fits badly)" for index in worst)]
    axes.legend([*ideal, *(lines[index] for index in worst)], names, loc="center left", bbox_to_anchor=(1, 0.5))
    axes.set(xlabel="Share of gaps that the model expects", ylabel="Share of gaps observed", aspect="equal")
    return figure


def _ticks(labels: Sequence[object]) -> tuple[range, list[str]]:
    places = range(0, len(labels), -(-len(labels) // _MOST_LABELS))
    return places, [shorten(labels[place]) for place in places]
