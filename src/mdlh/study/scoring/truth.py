"""Scoring a user's data set against its true edges."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.reading.columns import find_columns
from mdlh.reading.formats import open_table
from mdlh.study.scoring.scores import graph_scores


def score_against_truth(summary_path: str | Path, truth_path: str | Path) -> pd.DataFrame:
    """A row with self-loops counted, and one without, for a true graph that leaves them open."""
    summary = json.loads(Path(summary_path).read_text(encoding="utf-8"))
    table = open_table(Path(truth_path), ["source", "target"])
    columns = find_columns(table.header, ["source", "target"])
    true_edges = table.read(columns)[0][columns]
    places = {kind["label"]: index for index, kind in enumerate(summary["types"])}
    found, truth = np.zeros((2, len(places), len(places)), dtype=bool)
    for edge in summary["edges"]:
        found[places[edge["target"]], places[edge["source"]]] = True
    for line, source, target in true_edges.itertuples():
        if unknown := {source, target} - set(places):
            raise InputError(f"Line {line} of {truth_path} names {min(unknown)!r}, which is no type in the events.")
        truth[places[target], places[source]] = True

    rows = []
    for name, counted in (("all", np.ones_like(truth)), ("off_diagonal", ~np.eye(len(places), dtype=bool))):
        scores = graph_scores(found & counted, truth & counted)
        sizes = {"pairs": name, "found": (found & counted).sum(), "true": (truth & counted).sum()}
        rows.append(sizes | {key: round(float(scores[key]), 2) for key in ("f1", "precision", "recall")})
    return pd.DataFrame(rows)
