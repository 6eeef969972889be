"""Tables on data sets: the score of one discovery, and what went into a comparison."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.hawkes.events import Events
from mdlh.reading.files.formats import open_table
from mdlh.reading.layout.columns import find_columns
from mdlh.reading.side_tables.truth import read_truth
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
    return pd.DataFrame(rows).assign(verdict=summary["verdict"], **_by_grade(summary, places, found == truth))


def _by_grade(summary: dict[str, Any], places: dict[str, int], is_right: np.ndarray) -> dict[str, int]:
    """How many edges between types have each grade, and how many of those are true."""
    cross, counts = [edge for edge in summary["edges"] if edge["source"] != edge["target"]], dict[str, int]()
    for grade in ("strong", "fair", "weak"):
        hits = [is_right[places[edge["target"]], places[edge["source"]]] for edge in cross if edge["grade"] == grade]
        counts |= {grade: len(hits), f"{grade}_true": int(sum(hits))}
    return counts


def score_causes(causes_path: str | Path, events_path: str | Path, column: str) -> pd.DataFrame:
    """The share of the rows whose cause is named rightly, in percent: by `explain`, and by "the previous row"."""
    found, table = pd.read_csv(causes_path), open_table(Path(events_path), [column])
    true = pd.to_numeric(table.read(find_columns(table.header, [column]))[0].iloc[:, 0], errors="coerce").to_numpy()
    if len(true) != len(found) or np.isnan(true).any():
        raise InputError(f"The column {column!r} needs a position, or -1, for each of the {len(found):,} events.")
    in_order = found.sort_values("time", kind="stable")
    groups = in_order["group"] if "group" in found else np.zeros(len(found))
    previous = in_order.index.to_series().groupby(groups).shift(fill_value=-1).sort_index()
    guesses = {"explain": found["cause"], "previous_row": previous}
    return pd.DataFrame([{name: round(100 * float((guess == true).mean()), 1) for name, guess in guesses.items()}])


def answers_table(paths: Sequence[str | Path]) -> pd.DataFrame:
    """A row for each data set, from the small tables in its folder. A graph is scored off the diagonal."""
    rows: dict[str, dict[str, Any]] = {}
    for path in map(Path, paths):
        rows.setdefault(path.parent.name, {"dataset": path.parent.name}).update(pd.read_csv(path).iloc[-1].to_dict())
    return pd.DataFrame(rows.values()).drop(columns="pairs", errors="ignore")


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
