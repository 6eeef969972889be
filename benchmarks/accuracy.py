"""What `make realistic` does not measure: logs of two types, clean logs, and a placebo on a real log.

`python benchmarks/accuracy.py [two_types] [paper] [densities] [placebo]`. The placebo needs MDLH_DATA_DIR.
"""

import os
import sys
import warnings
from itertools import product
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from timing import SETTINGS, paper_data, show

from mdlh import HawkesProcess, MixtureMDL, read_events, simulate
from mdlh.study.samples.synthetic.draft import Size
from mdlh.study.samples.synthetic.named import TROUBLES, messy_log
from mdlh.study.scoring.scores import graph_scores

# The defaults were developed on seeds under 2000.
FIRST_SEED = 50_000
PLAIN = {"background": "constant", "kernels": "exponential"}


def cross(matrix: np.ndarray) -> np.ndarray:
    return matrix[~np.eye(len(matrix), dtype=bool)]


def false_edges(trouble: str, replicate: int) -> int:
    size = Size(n_types=2, n_events=4000, edge_probability=0)
    events, _ = messy_log(np.random.default_rng(FIRST_SEED + replicate), [trouble], size)
    return cross(MixtureMDL().fit(events).graph_).sum()


def noise_edges(seed: int) -> float:
    events = simulate(HawkesProcess([0.75, 0.75], np.zeros((2, 2)), 1.0), 100, FIRST_SEED + seed)
    return cross(MixtureMDL().fit(events, 100).graph_).mean()


def two_types(pool: Pool, replicates: int = 6) -> None:
    """No cross edge is true, and there are no other pairs to learn that from."""
    counts = {t: sum(pool.starmap(false_edges, [(t, r) for r in range(replicates)])) for t in TROUBLES}
    show(["Trouble", f"False edges of {2 * replicates}"], list(counts.items()))
    print(f"Two short noise series: {np.mean(pool.map(noise_edges, range(200))):.1%} false cross edges.\n")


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


def density_scores(n_types: int, density: float, replicate: int) -> list[float]:
    rng = np.random.default_rng(FIRST_SEED + replicate)
    norms = (rng.random((n_types, n_types)) < density) * rng.uniform(0.5, 1.5, (n_types, n_types))
    # An edge has a norm of about 0.3, or less where a cascade would otherwise not die out soon.
    norms *= 0.3 / max(0.3 * np.abs(np.linalg.eigvals(norms)).max() / 0.7, 1)
    events = simulate(HawkesProcess(np.full(n_types, 0.05), norms, 1.0), 10_000, rng)
    graphs = [MixtureMDL(**options).fit(events, 10_000).graph_ for options in (PLAIN, {})]
    return [graph_scores(graph, norms > 0)["f1_off_diagonal"] for graph in graphs]


def densities(pool: Pool, replicates: int = 12) -> None:
    """What the default loses on logs of the paper's model, by looking for troubles that they lack."""
    rows = []
    for n_types, density in product((4, 10), (0.15, 0.4, 0.7, 1.0)):
        scores = np.array(pool.starmap(density_scores, [(n_types, density, r) for r in range(replicates)]))
        error = np.diff(scores).std(ddof=1) / np.sqrt(replicates)
        rows.append([n_types, density, *(f"{f1:.1f}" for f1 in (*scores.mean(axis=0), error))])
    show(["Types", "Density", "Plain", "Default", "Standard error of the difference"], rows)


def placebo(pool: Pool) -> None:
    if not os.environ.get("MDLH_DATA_DIR"):
        print("The placebo is left out, since MDLH_DATA_DIR is not set.")
        return
    path = Path(os.environ["MDLH_DATA_DIR"], "office/receipt.csv")
    model = MixtureMDL().fit(read_events(path, time="time:timestamp", type="concept:name"))
    shifted = model.placebo()
    print(f"The office log has {cross(model.graph_).sum()} cross edges, and its placebo {len(shifted.edges)}.")


if __name__ == "__main__":
    with Pool(initializer=warnings.simplefilter, initargs=("ignore", UserWarning)) as workers:
        for part in (two_types, paper, densities, placebo):
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part(workers)
