"""What an edge looks like: its kernel as the events show it, with a band."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from mdlh.errors import InputError, short_label
from mdlh.model.terms.base import Offspring
from mdlh.model.terms.responses import Kernel, Response
from mdlh.model.terms.triggers import Rows
from mdlh.model.time.log import Log
from mdlh.results.refits import refitted
from mdlh.results.result import Result

# A kernel gets a bin of lag for so many of its events, within these limits.
_EVENTS_IN_A_BIN, _FEWEST_BINS, _MOST_BINS = 30, 6, 24
# The bins hold all of the fitted kernel but this share.
_TAIL = 0.005
_LEVEL = 0.95


def has_kernel(result: Result, source: int, target: int) -> bool:
    """An edge that was found by comparing nearby lags has none."""
    equation = result.found.model.equations[target]
    parts = equation.terms if result.found.estimate.kernel_norms[target, source] > 0 else equation.modulations
    return any(part.source == source for part in parts)


def kernel_table(result: Result, source: int, target: int, log: Log | None = None) -> pd.DataFrame:
    """Each bin's height is fitted by itself, so the table shows the data and not the shape that the search chose.

    Whoever has the result's ``log`` on its clock at hand can spare its making.
    """
    model, log = result.found.model, log or result.on_its_clock()
    if not model.graph[target, source]:
        names = " → ".join(short_label(result.labels[kind]) for kind in (source, target))
        raise InputError(f"{names} is no edge, so it has no kernel. Give a pair of edges_, or see plot_pair.")
    if not has_kernel(result, source, target):
        raise InputError("This edge was found by comparing nearby lags, and has no kernel of its own. See plot_pair.")
    if result.found.estimate.kernel_norms[target, source] < 0:
        return _of_a_modulation(result, source, target)

    parts = _parts_of(result, log, source, target)
    n_bins = int(np.clip(result.trust.events[target, source] / _EVENTS_IN_A_BIN, _FEWEST_BINS, _MOST_BINS))
    edges = _bins(parts, n_bins, log.timeline.tick)
    main = max(parts, key=lambda part: part[0] * part[1].cumulative[-1])[1]
    trigger = Rows(source, main.lifetime, main.scope, transit=main.transit)
    bins = [Response(trigger, Kernel(edges[k : k + 2], np.ones(1))) for k in range(len(edges) - 1)]
    refit = refitted(model, log, target, source, bins)

    # A count is about normal on the scale of its root, which keeps the band right where a bin has few events.
    variances = refit.covariance.diagonal()
    offset = np.maximum(variances - refit.events, 0) + 3 / 8
    roots, reach = np.sqrt(refit.events + offset), ndtri((1 + _LEVEL) / 2) / 2
    lower, upper = np.maximum(roots - reach, 0) ** 2 - offset, (roots + reach) ** 2 - offset
    per_event = 1 / (log.timeline.counts[source] * np.diff(edges))
    lags = (edges[:-1] + edges[1:] - log.timeline.tick) / 2
    columns = {"value": refit.events, "lower": lower.clip(0), "upper": upper}
    return pd.DataFrame({"lag": lags.clip(0)} | {name: values * per_event for name, values in columns.items()})


def _parts_of(result: Result, log: Log, source: int, target: int) -> list[tuple[float, Offspring]]:
    equation = result.found.model.equations[target]
    return [
        (weight, offspring)
        for term, weight in zip(equation.terms, equation.weights, strict=True)
        if term.source == source
        for offspring in term.offspring(log, target)
    ]


def _bins(parts: list[tuple[float, Offspring]], n_bins: int, tick: float) -> np.ndarray:
    """Their borders in whole ticks. The tail gets finer shares of the kernel, or its bins would be very wide."""
    lags = np.unique(np.concatenate([offspring.lags for _, offspring in parts]))
    below = sum(weight * np.interp(lags, offspring.lags, offspring.cumulative) for weight, offspring in parts)
    assert isinstance(below, np.ndarray)
    if parts[0][1].lifetime != "lasting":
        # A cause that is used up has the kernel as its hazard.
        below = -np.expm1(-below)
    shares = (1 - _TAIL) * np.sin(np.linspace(0, np.pi / 2, n_bins + 1)) ** 1.5
    edges = np.unique(np.rint(np.interp(shares * below[-1] + 1e-12, below, lags) / tick))
    return tick * (edges if len(edges) > 1 else np.append(edges, edges + 1))


def _of_a_modulation(result: Result, source: int, target: int) -> pd.DataFrame:
    """It multiplies the rate, and was fitted with one strength. So its band is that of the kernel norm."""
    found = result.found
    kernel = next(each.logs for each in found.model.equations[target].modulations if each.source == source)
    assert found.sampled
    changes = replace(kernel, heights=np.expm1(kernel.heights))
    shape = changes.heights / (changes.heights @ np.diff(changes.edges))
    norms = found.estimate.kernel_norms[target, source], *found.sampled.intervals[target, source]
    columns = {name: norm * shape for name, norm in zip(("value", "lower", "upper"), norms, strict=True)}
    return pd.DataFrame({"lag": (kernel.edges[:-1] + kernel.edges[1:]) / 2} | columns)
