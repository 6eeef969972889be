"""From estimates to graphs, and from graphs to scores. All but SHD are percentages, over the last two axes."""

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from mdlh.io.batches import Estimates

METRICS = ["f1", "f1_off_diagonal", "precision", "recall", "false_positive_rate", "average_precision", "auroc", "shd"]
RECALLS = np.arange(5, 101, 5)
BY_SIGN = ["f1_excitatory", "f1_inhibitory", "false_inhibitory_rate"]
SURE = 0.95
"""An edge with a probability over this is one that the method calls sure."""


GOOD_ENOUGH = 70
"""Under this F1, a good verdict is wrong."""


def graphs_of(estimates: Estimates, threshold: float) -> np.ndarray:
    """A selection method's own graphs, or else the kernel norms over the threshold."""
    return estimates.kernel_norms > threshold if estimates.graphs is None else estimates.graphs


def graph_scores(found: np.ndarray, truth: np.ndarray, counted: np.ndarray | bool = True) -> dict[str, np.ndarray]:
    """Of truth values or signs, on the ``counted`` pairs. A hit needs the right sign.

    An empty graph has F1 100 against an empty truth, and 0 otherwise.
    """
    chosen, true, cross = (found != 0) & counted, (truth != 0) & counted, ~np.eye(truth.shape[-1], dtype=bool)
    hits = chosen & (found == truth)
    return {
        "f1": _percent(2 * _count(hits), _count(chosen) + _count(true), True),
        "f1_off_diagonal": _percent(2 * _count(hits & cross), _count(chosen & cross) + _count(true & cross), True),
        "precision": _percent(_count(hits), _count(chosen), _count(true) == 0),
        "recall": _percent(_count(hits), _count(true), True),
        "false_positive_rate": _percent(_count(chosen & ~true), _count(~true & counted), False),
    }


def scores_by_sign(found: np.ndarray, truth: np.ndarray) -> dict[str, np.ndarray]:
    """Off the diagonal. The first is fair to a method that only excites; the second is NaN without inhibition."""
    cross = ~np.eye(truth.shape[-1], dtype=bool)
    inhibitory = graph_scores(found < 0, truth < 0, cross)
    return {
        "f1_excitatory": graph_scores(found > 0, truth > 0, cross)["f1"],
        "f1_inhibitory": np.where(_count((truth < 0) & cross) > 0, inhibitory["f1"], np.nan),
        "false_inhibitory_rate": inhibitory["false_positive_rate"],
    }


def sure_edges(probabilities: np.ndarray, truth: np.ndarray, wrong_sign: np.ndarray) -> dict[str, np.ndarray]:
    """Off the diagonal: how many edges are sure, and how many of those are true. NaN without probabilities."""
    sure = (probabilities > SURE) & ~np.eye(truth.shape[-1], dtype=bool)
    unstated = np.where(np.isnan(probabilities).all(axis=(-2, -1)), np.nan, 0)
    return {"sure_edges": _count(sure) + unstated, "sure_hits": _count(sure & truth & ~wrong_sign) + unstated}


def trust_scores(
    found: np.ndarray, truth: np.ndarray, strong: np.ndarray, is_good: np.ndarray
) -> dict[str, np.ndarray]:
    """Off the diagonal: how many edges are ``strong``, how many of those are true, and whether the answer is surely
    wrong (100) or not (0). ``found`` and ``truth`` have signs, and ``is_good`` is the verdict on each graph."""
    strong = strong & (found != 0) & ~np.eye(truth.shape[-1], dtype=bool)
    n_strong, n_hits = _count(strong), _count(strong & (found == truth))
    is_overrated = is_good & (graph_scores(found, truth)["f1_off_diagonal"] < GOOD_ENOUGH)
    is_surely_wrong = (n_hits < n_strong) | is_overrated
    return {"strong_edges": 1.0 * n_strong, "strong_hits": 1.0 * n_hits, "surely_wrong": 100.0 * is_surely_wrong}


def average_precision(ranks: np.ndarray, truth: np.ndarray, wrong_sign: np.ndarray | bool = False) -> np.ndarray:
    """Off the diagonal: the mean, over the true edges, of the precision of all pairs that rank at least as high.
    An edge of the wrong sign is a false one, and the true one is never found. NaN without a true edge."""
    cross = ~np.eye(truth.shape[-1], dtype=bool)
    ranks, hits = np.broadcast_arrays(np.nan_to_num(ranks[..., cross]), (truth & ~np.array(wrong_sign))[..., cross])
    as_high, hits_as_high = _count_as_high(ranks), _count_as_high(np.where(hits, ranks, -np.inf))
    n_true = _count(truth & cross)
    return 100 * (hits * hits_as_high / as_high).sum(axis=-1) / np.where(n_true > 0, n_true, np.nan)


def auroc(ranks: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """Off the diagonal: the chance that a true edge ranks above an absent one, where a tie counts half. NaN without
    both kinds."""
    cross = ~np.eye(truth.shape[-1], dtype=bool)
    places, true = rankdata(np.nan_to_num(ranks[..., cross]), axis=-1), truth[..., cross]
    n_true, n_absent = true.sum(axis=-1), (~true).sum(axis=-1)
    wins = (places * true).sum(axis=-1) - n_true * (n_true + 1) / 2
    return 100 * wins / np.where(n_true * n_absent > 0, n_true * n_absent, np.nan)


def hamming_distance(found: np.ndarray, truth: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """The ordered pairs on which two graphs differ. Cycles are allowed, so a reversed edge counts twice."""
    return 1.0 * _count((found != truth) & counted)


def precision_by_recall(ranks: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """Off the diagonal, along a last axis for `RECALLS`: the best precision with at least that recall."""
    cross = ~np.eye(truth.shape[-1], dtype=bool)
    ranks, true = np.nan_to_num(ranks[..., cross]), truth[..., cross]
    hits, n_true = true * _count_as_high(np.where(true, ranks, -np.inf)), true.sum(axis=-1, keepdims=True)
    precisions = 100 * hits / _count_as_high(ranks)
    best = [(precisions * (100 * hits >= recall * n_true)).max(axis=-1, initial=0) for recall in RECALLS]
    return np.where(n_true > 0, np.stack(best, axis=-1), np.nan)


def _count_as_high(values: np.ndarray) -> np.ndarray:
    """Along the last axis, each value itself included."""
    rows = pd.DataFrame(values.reshape(np.prod(values.shape[:-1], dtype=int), values.shape[-1]))
    return rows.rank(axis=1, method="max", ascending=False).to_numpy().reshape(values.shape)


def _count(edges: np.ndarray) -> np.ndarray:
    return edges.sum(axis=(-2, -1))


def _percent(part: np.ndarray, whole: np.ndarray, if_empty: np.ndarray | bool) -> np.ndarray:
    return 100 * np.where(whole > 0, part / np.maximum(whole, 1), if_empty)
