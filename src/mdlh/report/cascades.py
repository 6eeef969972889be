"""From each event's likeliest cause: the largest cascades, and a few of the log's own rows for each edge."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mdlh.inference.checks.quarters import Pair
from mdlh.report.words import show_delay
from mdlh.results.result import Result
from mdlh.results.rows import chain_table

_MOST_CASCADES, _EXAMPLES, _MOST_STEPS = 8, 3, 30


def largest_cascades(result: Result, causes: pd.DataFrame) -> list[dict[str, Any]]:
    """``causes`` is what `explain` gives. ``types`` has the cascade's commonest, with their counts, and
    ``chain`` the steps from its root to its last event."""
    log, roots, cascades = result.log, causes["root"].to_numpy(), []
    sizes, types = np.bincount(roots), _types_by_row(result)
    for root in (row for row in np.argsort(-sizes, kind="stable")[:_MOST_CASCADES].tolist() if sizes[row] > 1):
        members = roots == root
        counts = np.bincount(types[members])
        commonest = [
            [kind, int(counts[kind])] for kind in np.argsort(-counts, kind="stable")[:3].tolist() if counts[kind]
        ]
        extent = {"events": int(sizes[root]), "length": float(log.times[members].max() - log.times[root])}
        chain = _chain_to(result, causes, types, int(np.argmax(np.where(members, log.times, -np.inf))))
        cascade = {"root": row_of(result, causes, root), "type": int(types[root]), **extent, "types": commonest}
        cascades.append(cascade | {"chain": chain[:_MOST_STEPS], "n_steps": len(chain)})
    return cascades


def _chain_to(result: Result, causes: pd.DataFrame, types: np.ndarray, last: int) -> list[dict[str, Any]]:
    chain = chain_table(causes.assign(time=result.log.times), last)
    return [
        row_of(result, causes, row)
        | {"type": int(types[row]), "repeats": int(repeats), "probability": round(probability, 2)}
        | {"delay": None if np.isnan(delay) else show_delay(result, delay)}
        for row, delay, probability, repeats in chain[["delay", "probability", "repeats"]].itertuples()
    ]


def example_rows(result: Result, causes: pd.DataFrame, pairs: Sequence[Pair]) -> dict[Pair, list[dict[str, Any]]]:
    """For each edge, the surest pair of a cause and its effect from each third of those that there are."""
    types, parents, chances = _types_by_row(result), causes["cause"].to_numpy(), causes["probability"].to_numpy()
    effects, n_types = np.flatnonzero(parents >= 0), len(result.labels)
    keys = types[effects] * n_types + types[parents[effects]]
    order, examples = np.argsort(keys, kind="stable"), {}
    keys, effects = keys[order], effects[order]
    for target, source in pairs:
        first, end = np.searchsorted(keys, target * n_types + source + np.arange(2))
        chosen = [
            int(part[chances[part].argmax()]) for part in np.array_split(effects[first:end], _EXAMPLES) if len(part)
        ]
        examples[target, source] = [
            {"cause": row_of(result, causes, int(parents[row])), "effect": row_of(result, causes, row)}
            for row in chosen
        ]
    return examples


def row_of(result: Result, causes: pd.DataFrame, row: int) -> dict[str, Any]:
    """Its position from 0, its line in the file if it has one, its time, and any group."""
    log = result.log
    return {
        "row": row,
        "line": None if log.lines is None else int(log.lines[row]),
        "time": log.clock.show_time(float(log.times[row]), exactly=True),
        "group": str(causes["group"].iat[row]) if "group" in causes else None,
    }


def _types_by_row(result: Result) -> np.ndarray:
    types = np.empty(len(result.log.positions), dtype=np.int64)
    types[result.log.positions] = result.log.events.types
    return types
