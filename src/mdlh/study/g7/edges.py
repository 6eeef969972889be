"""The G-7 study's tables: edges, and what they say of the paper's statements."""

import json
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from mdlh.io.batches import Estimates
from mdlh.study.scoring.scores import graphs_of


def grid_edges(estimates: Mapping[str, Estimates], countries: Sequence[str], threshold: float) -> pd.DataFrame:
    """Every edge of every method at each grid point, self-loops included."""
    rows = [
        (method, json.dumps(found.grid[point]), countries[source], countries[target], norm)
        for method, found in estimates.items()
        for point, source, target in np.argwhere(graphs_of(found, threshold)[0].mT)
        for norm in [found.kernel_norms[0, point, target, source]]
    ]
    return pd.DataFrame(rows, columns=["method", "params", "source", "target", "kernel_norm"])


def main_edges(edges: pd.DataFrame, estimates: Mapping[str, Estimates]) -> pd.DataFrame:
    """Cross edges that over half of a method's grid has, with their median norm where present."""
    cross = edges[edges["source"] != edges["target"]]
    summary = cross.groupby(["method", "source", "target"], sort=False)["kernel_norm"].agg(["median", "size"])
    n_fits = np.array([_n_fits(estimates[method]) for method, _, _ in summary.index])
    return summary.loc[summary["size"] > n_fits / 2, "median"].rename("kernel_norm").reset_index()


def findings(edges: pd.DataFrame, estimates: Mapping[str, Estimates]) -> pd.DataFrame:
    """For each method, at how many grid points each of the paper's statements holds."""
    rows = []
    for method, found in estimates.items():
        own = edges[(edges["method"] == method) & (edges["source"] != edges["target"])]
        graphs = [set(zip(part["source"], part["target"], strict=True)) for _, part in own.groupby("params")]
        us, japan = "United States", "Japan"
        rows.append(
            {
                "method": method,
                "fits": _n_fits(found),
                "failures": len(found.failures),
                "japan_isolated": _n_fits(found) - sum(any(japan in edge for edge in graph) for graph in graphs),
                "us_japan_both_ways": sum({(us, japan), (japan, us)} <= graph for graph in graphs),
                "us_to_japan": sum((us, japan) in graph for graph in graphs),
                "japan_to_us": sum((japan, us) in graph for graph in graphs),
                "france_to_us": sum(("France", us) in graph for graph in graphs),
                "france_to_uk": sum(("France", "United Kingdom") in graph for graph in graphs),
            }
        )
    return pd.DataFrame(rows)


def _n_fits(estimates: Estimates) -> int:
    return len(estimates.grid) - len(estimates.failures)
