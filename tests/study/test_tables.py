import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis.extra.numpy import arrays
from running import TINY
from scipy.stats import ttest_rel
from sklearn.metrics import f1_score, precision_score, recall_score

from mdlh.io.batches import Estimates
from mdlh.study.layout import layout
from mdlh.study.plan import Plan
from mdlh.study.scores import calibration_counts, graph_scores, score_batch
from mdlh.study.table1 import Table1
from mdlh.study.tables import study_tables
from mdlh.study.tuning import choose_points


@given(arrays(bool, (2, 4, 4)))
def test_scores_equal_scikit_learns(graphs):
    graphs[:, 0, 1] = True
    (found, truth), scores, cross = graphs, graph_scores(*graphs), ~np.eye(4, dtype=bool)
    for name, metric in (("f1", f1_score), ("precision", precision_score), ("recall", recall_score)):
        assert scores[name] == pytest.approx(100 * metric(truth.ravel(), found.ravel()))
    assert scores["f1_off_diagonal"] == pytest.approx(100 * f1_score(truth[cross], found[cross]))


def test_a_selection_method_keeps_its_graph_and_a_failure_is_no_empty_graph():
    truth, norms = np.eye(2, dtype=bool)[None], np.array([[0.005 * np.eye(2), np.full((2, 2), np.nan)]])
    thresholded = Estimates([0], [{"C": 1}, {"C": 2}], [(0, 1, "why")], np.ones(1), norms)
    selected = Estimates([0], [{}], [], np.ones(1), norms[:, :1], truth[None])
    assert score_batch(thresholded, truth, 0.01)["f1"].tolist() == pytest.approx([0, np.nan], nan_ok=True)
    assert score_batch(selected, truth, 0.01)["f1"].tolist() == [100]


def test_tunings():
    choices = choose_points(np.array([[90, 10, np.nan], [40, 50, np.nan], [40, 50, 99]]))
    assert {name: points.tolist() for name, points in choices.items()} == {
        "best_mean": [0, 0, 0],
        "best_per_replicate": [0, 1, 2],
        "cross_validated": [1, 0, 0],
    }


def test_tables_from_scores():
    rng = np.random.default_rng(0)
    methods = {"mdlh": None, "aic": None, "bic": None, "hq": {"label": "H&Q"}}
    plan = Plan(TINY | {"settings": {"p7_T200": {"n_types": 7, "horizon": 200}}, "methods": methods})
    truths, chosen, scores, counts = rng.random((8, 7, 7)) < 0.4, {}, {}, []
    for method, errors in zip(methods, (0.1, 0.3, 0.05, 0.2), strict=True):
        chosen[method] = truths ^ (rng.random(truths.shape) < errors)
        graphs = chosen[method][:, None]
        found = Estimates(list(range(8)), [{}], [], np.ones(8), graphs * 1.0, graphs, 0.25 + graphs * 0.5)
        scores[method] = score_batch(found, truths, 0.01).assign(setting="p7_T200", method=method)
        counts.append(calibration_counts(found, truths).assign(setting="p7_T200", method=method))
    tables = study_tables(pd.concat(scores.values(), ignore_index=True), pd.concat(counts), layout(plan))

    summary = tables["scores"].groupby("method").first()
    assert summary.loc["ic", "f1"] == summary.loc["bic", "f1"] == pytest.approx(scores["bic"]["f1"].mean(), abs=1e-3)
    assert summary.loc["aic", "f1_se"] == pytest.approx(scores["aic"]["f1"].std() / 8**0.5, abs=1e-3)
    interval = ttest_rel(scores["aic"]["f1"], scores["mdlh"]["f1"]).confidence_interval()
    assert tables["paired"].set_index("method").loc["aic", ["lower", "upper"]].tolist() == pytest.approx(
        interval, abs=1e-3
    )
    bins = tables["calibration"].query("method == 'bic'")
    assert (bins["probability"].tolist(), bins["pairs"].sum()) == ([0.25, 0.75], 8 * 42)
    true, stated = truths[:, ~np.eye(7, dtype=bool)], chosen["bic"][:, ~np.eye(7, dtype=bool)]
    assert bins["true"].tolist() == pytest.approx([true[~stated].mean(), true[stated].mean()], abs=1e-4)

    table = Table1(tables["scores"], layout(plan))
    assert table.frame().set_index("method").loc["mdlh", "p7_T200_paper"] == 77.4
    assert f"{summary.loc['mdlh', 'f1']:.1f} (77.4)" in table.markdown()
    assert table.markdown().index("| IC") < table.markdown().index("Not in the paper") < table.markdown().index("| AIC")
    assert r"H\&Q" in table.latex()
