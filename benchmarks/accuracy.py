"""How often the defaults find the true graph: in messy simulations, in the paper's settings and in public logs.

`python benchmarks/accuracy.py [messy] [paper] [public]`. The public logs need MDLH_DATA_DIR.
"""

import os
import sys
import warnings
from dataclasses import replace
from multiprocessing import Pool
from pathlib import Path

import numpy as np
import pandas as pd
from public_logs import LOGS
from timing import SETTINGS, paper_data, show

from mdlh import HawkesProcess, MixtureMDL, simulate
from mdlh.study.samples.messy import DAY, Size, messy_log
from mdlh.study.scoring.scores import graph_scores

# The defaults were developed on seeds under 2000.
FIRST_SEED = 50_000
KINDS = {
    "Nothing unusual": [],
    "Office hours and weekends": ["office_hours"],
    "Growth": ["growth"],
    "A hidden load": ["load"],
    "Hidden events that drive a third of the types": ["hidden_cause"],
    "Days with the logger off": ["outages"],
    "Unequal groups": ["unequal_groups"],
    "Rare types": ["rare_types"],
    "Peaked delays": ["peaked_delays"],
    "Delays from seconds to an hour": ["mixed_delays"],
    "Power-law delays": ["power_law"],
    "A clock as coarse as the delays": ["coarse_clock"],
    "Cycles, growth, load and mixed delays": ["office_hours", "growth", "load", "mixed_delays"],
}
SIZES = [
    Size(),
    Size(n_types=6, n_events=8000, horizon=30 * DAY, edge_probability=0.2, loop_probability=0, delay=200),
    Size(n_types=15, n_events=40_000, horizon=200 * DAY, kernel_norm=(0.08, 0.3), loop_probability=1, delay=1500),
]
PLAIN = {"background": "constant", "kernels": "exponential"}


def cross(matrix: np.ndarray) -> np.ndarray:
    return matrix[~np.eye(len(matrix), dtype=bool)]


def messy_pairs(kind: str, replicate: int) -> pd.DataFrame:
    """Each pair of a log with edges, under both models; and of one with none, and one with two types and none."""
    size, frames = SIZES[replicate % len(SIZES)], []
    null = replace(size, edge_probability=0)
    pair = replace(null, n_types=2, n_events=size.n_events // 5)
    for case, drawn, options in (("plain", size, PLAIN), ("edges", size, {}), ("none", null, {}), ("two", pair, {})):
        events, norms = messy_log(np.random.default_rng(FIRST_SEED + replicate), KINDS[kind], drawn)
        model = MixtureMDL(**options, n_rounds=40 if options else None).fit(events)
        pairs = {"true": cross(norms) > 0, "probability": cross(model.edge_probabilities_)}
        frames.append(pd.DataFrame(pairs).assign(kind=kind, case=case))
    return pd.concat(frames)


def noise_edges(seed: int) -> list[float]:
    events = simulate(HawkesProcess([0.75, 0.75], np.zeros((2, 2)), 1.0), 100, FIRST_SEED + seed)
    return [cross(MixtureMDL(decay).fit(events, 100).graph_).mean() for decay in ("auto", 1.0)]


def messy(pool: Pool, replicates: int = 6) -> None:
    pairs = pd.concat(pool.starmap(messy_pairs, [(kind, r) for kind in KINDS for r in range(replicates)], 1))
    pairs["found"] = pairs["probability"] > 0.5
    rows = []
    for kind, part in pairs.groupby("kind", sort=False):
        cases = dict(list(part.groupby("case")))
        scores = [
            200 * (c.found & c.true).sum() / (c.found.sum() + c.true.sum()) for c in map(cases.get, ("plain", "edges"))
        ]
        false = [f"{cases[case].found.sum()} of {len(cases[case])}" for case in ("none", "two")]
        rows.append([kind, *(f"{score:.0f}" for score in scores), *false])
    show(["The log has", "F1, plain", "F1, default", "False edges where none is true", "The same, two types"], rows)
    default = pairs[pairs["case"] == "edges"]
    bands = default.groupby(pd.cut(default["probability"], [-1, 0.05, 0.5, 0.95, 1]))["true"].agg(["size", "mean"])
    names = ["up to 0.05", "0.05 to 0.5", "0.5 to 0.95", "over 0.95"]
    show(
        ["Probability", "Pairs", "True (%)"],
        [[a, n, f"{100 * b:.1f}"] for a, (n, b) in zip(names, bands.itertuples(index=False), strict=True)],
    )
    estimated, given = 100 * np.mean(pool.map(noise_edges, range(400)), axis=0)
    print(f"Two short noise series: {estimated:.1f}% false cross edges, and {given:.1f}% with a given decay.\n")


def paper_scores(n_types: int, horizon: float, replicate: int) -> list[float]:
    process, events = paper_data(n_types, horizon, FIRST_SEED + replicate)
    models = [
        MixtureMDL(**options, self_loops="forced", rule="f1")
        for options in ({"decay": 1.0, **PLAIN}, {"decay": 1.0}, {})
    ]
    return [graph_scores(model.fit(events).graph_, process.graph)["f1"] for model in models]


def paper(pool: Pool) -> None:
    """Scored as Table 1. The larger settings vary less, and get fewer replicates."""
    means = [
        np.mean(pool.starmap(paper_scores, [(p, T, r) for r in range(60 if p == 7 else 20)]), axis=0)
        for p, T in SETTINGS
    ]
    names = [*(f"p{p}_T{T:g}" for p, T in SETTINGS), "Mean"]
    rows = [
        [name, *(f"{f1:.1f}" for f1 in row)] for name, row in zip(names, [*means, np.mean(means, axis=0)], strict=True)
    ]
    show(["Setting", "Plain, told the decay", "Default, told the decay", "Default"], rows)


def public_row(name: str) -> list[object]:
    frame, truth, links = LOGS[name](Path(os.environ["MDLH_DATA_DIR"]))
    model = MixtureMDL().fit(frame, time="time", type="type", group="group" if "group" in frame else None, links=links)
    found, true = cross(model.graph_), cross(truth)
    f1 = f"{200 * (found & true).sum() / (found.sum() + true.sum()):.1f}" if true.any() else "–"
    return [name, true.sum(), (found & true).sum(), (found & ~true).sum(), f1]


def public(pool: Pool) -> None:
    if not os.environ.get("MDLH_DATA_DIR"):
        print("The public logs are left out, since MDLH_DATA_DIR is not set.")
        return
    show(["Log", "True edges", "Found", "False", "F1"], pool.map(public_row, LOGS, 1))


if __name__ == "__main__":
    with Pool(initializer=warnings.simplefilter, initargs=("ignore", UserWarning)) as workers:
        for part in (messy, paper, public):
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part(workers)
