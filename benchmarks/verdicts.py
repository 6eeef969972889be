"""How often the verdict and the grades are right, on one new log of each simulated setting of `make realistic`.

`make public` gives the same for the public logs, in tables/answers.csv.
"""

import warnings
from multiprocessing import Pool
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from timing import show

from mdlh import MixtureMDL
from mdlh.study.samples import scenarios
from mdlh.study.scoring.scores import graph_scores

# The defaults were developed on seeds under 2000.
SEED = 50_000
SETTINGS = yaml.safe_load((Path(__file__).parents[1] / "workflow/configs/realistic.yaml").read_text())["settings"]
GRADES = ("strong", "fair", "weak")


def judge(name: str) -> dict:
    setting, rng = SETTINGS[name], np.random.default_rng([SEED, list(SETTINGS).index(name)])
    draw = getattr(scenarios, setting["scenario"])
    sample = draw(rng, setting["n_types"], 1.0, setting["horizon"], **setting.get("params", {}))
    truth = np.sign(sample.graph).astype(int)
    model = MixtureMDL(inhibition=bool((truth < 0).any()), n_jobs=1).fit(sample.events)
    found = np.sign(model.kernel_norms_).astype(int)
    row = {"setting": name, "f1": float(graph_scores(found, truth)["f1_off_diagonal"]), "verdict": model.verdict_}
    edges = model.edges_.query("source != target")
    targets, sources = (edges[end].map(model.labels_.index).to_numpy(int) for end in ("target", "source"))
    is_true = (found == truth)[targets, sources]
    for grade in GRADES:
        row |= {grade: (edges["grade"] == grade).sum(), f"{grade}_true": is_true[edges["grade"] == grade].sum()}
    return row


if __name__ == "__main__":
    with Pool(initializer=warnings.simplefilter, initargs=("ignore", UserWarning)) as pool:
        rows = pd.DataFrame(pool.map(judge, SETTINGS, chunksize=1))
    show(["Setting", "F1", "Verdict"], rows[["setting", "f1", "verdict"]].round().values.tolist())
    show(["Grade", "Edges", "True"], [[grade, rows[grade].sum(), rows[f"{grade}_true"].sum()] for grade in GRADES])
