"""Tables on data sets: the score of one discovery, and what went into a comparison."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mdlh.hawkes.events import Events
from mdlh.reading.truth import read_truth
from mdlh.study.scoring.scores import graph_scores


def score_against_truth(summary_path: str | Path, truth_path: str | Path) -> pd.DataFrame:
    """A row with self-loops counted, and one without, for a true graph that leaves them open."""
    summary = json.loads(Path(summary_path).read_text(encoding="utf-8"))
    places = {kind["label"]: index for index, kind in enumerate(summary["types"])}
    truth = read_truth(Path(truth_path), list(places))
    found = np.zeros_like(truth)
    for edge in summary["edges"]:
        inhibits = edge["kernel_norm"] < 0 and (truth < 0).any()
        found[places[edge["target"]], places[edge["source"]]] = -1 if inhibits else 1

    rows = []
    for name, counted in (("all", np.ones(truth.shape, bool)), ("off_diagonal", ~np.eye(len(places), dtype=bool))):
        scores = graph_scores(found, truth, counted)
        sizes = {"pairs": name, "found": np.count_nonzero(found[counted]), "true": np.count_nonzero(truth[counted])}
        rows.append(sizes | {key: round(float(scores[key]), 2) for key in ("f1", "precision", "recall")})
    return pd.DataFrame(rows)


def describe_sample(events: Events, truth: np.ndarray) -> dict[str, Any]:
    """``half_life`` is what the methods were told, in the log's own unit of time."""
    return {
        "events": len(events.times),
        "types": events.n_types,
        "groups": len(events.horizons),
        "links": 0 if events.links is None else len(events.links),
        "true_edges": np.count_nonzero(truth),
        "inhibitory": np.count_nonzero(truth < 0),
        "half_life": math.log(2) * events.unit,
    }
