import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from hypothesis.extra.numpy import arrays
from running import TINY
from scipy.stats import ttest_rel
from sklearn.metrics import average_precision_score, f1_score, precision_score, recall_score

from mdlh.io.batches import Estimates
from mdlh.methods import thp
from mdlh.study.figures.overview import overview_figure
from mdlh.study.planning.layout import layout
from mdlh.study.planning.plan import Plan
from mdlh.study.scoring.job import calibration_counts, score_batch
from mdlh.study.scoring.scores import average_precision, graph_scores
from mdlh.study.scoring.table1 import Table1
from mdlh.study.scoring.tables import study_tables
from mdlh.study.scoring.tuning import choose_points


@given(arrays(bool, (2, 4, 4)))
def test_scores_equal_scikit_learns(graphs):
    graphs[:, 0, 1] = True
    (found, truth), scores, cross = graphs, graph_scores(*graphs), ~np.eye(4, dtype=bool)
    for name, metric in (("f1", f1_score), ("precision", precision_score), ("recall", recall_score)):
        assert scores[name] == pytest.approx(100 * metric(truth.ravel(), found.ravel()))
    assert scores["f1_off_diagonal"] == pytest.approx(100 * f1_score(truth[cross], found[cross]))


@given(arrays(int, (4, 4), elements=st.integers(0, 3)), arrays(bool, (4, 4)))
def test_average_precision_equals_scikit_learns_also_with_ties(ranks, truth):
    truth[0, 1], cross = True, ~np.eye(4, dtype=bool)
    assert average_precision(ranks, truth) == pytest.approx(100 * average_precision_score(truth[cross], ranks[cross]))
    assert np.isnan(average_precision(ranks, np.eye(4, dtype=bool)))


def test_slips_are_remarked_on_and_one_criterion_stands_once():
    truths = np.tile(np.tri(3, dtype=bool), (4, 1, 1))
    graphs = {"aic": truths, "mdlh": truths.mT, "random": truths & ~np.eye(3, dtype=bool)}
    scores, counts = [], []
    for method, graph in graphs.items():
        found = Estimates(list(range(4)), [{}], [], np.ones(4), graph[:, None] * 1.0)
        scores.append(score_batch(found, truths, 0.01).assign(setting="small", method=method))
        counts.append(calibration_counts(found, truths).assign(setting="small", method=method))
    names = layout(Plan(TINY | {"methods": dict.fromkeys(graphs)}))
    tables = study_tables(pd.concat(scores, ignore_index=True), pd.concat(counts), names)
    page = Table1(tables, names).markdown()
    assert len(tables["remarks"]) == 2
    assert "mdlh scores 0.0 and its transpose 100.0" in page
    assert "random never reports a self-loop, which costs it here; off the diagonal it scores 100.0 in small" in page
    assert "| IC" not in page


def test_a_selection_method_keeps_its_graph_and_a_failure_is_no_empty_graph():
    truth, norms = np.eye(2, dtype=bool)[None], np.array([[0.005 * np.eye(2), np.full((2, 2), np.nan)]])
    thresholded = Estimates([0], [{"C": 1}, {"C": 2}], [(0, 1, "why")], np.ones(1), norms)
    selected = Estimates([0], [{}], [], np.ones(1), norms[:, :1], truth[None])
    assert score_batch(thresholded, truth, 0.01)["f1"].tolist() == pytest.approx([0, np.nan], nan_ok=True)
    assert score_batch(selected, truth, 0.01)["f1"].tolist() == [100]


def test_a_hit_needs_the_right_sign_only_where_the_truth_has_signs():
    norms = np.array([[0.5, -0.3, 0], [0.2, 0, 0.4], [0, -0.1, 0]])
    signed = np.array([[0, -1, 0], [1, 0, -1], [0, 0, 0]])
    found = Estimates([0, 1], [{}], [], np.ones(2), np.tile(norms, (2, 1, 1, 1)))
    scores = score_batch(found, np.array([signed, signed != 0]), 0.01, diagonal=False)
    assert scores["f1"].tolist() == pytest.approx([200 * 2 / (4 + 3), 200 * 2 / (2 + 3)])
    assert scores.loc[0, ["f1_excitatory", "f1_inhibitory"]].tolist() == pytest.approx([200 / 3, 50])
    assert scores.loc[0, "average_precision"] == pytest.approx(100 * (1 / 2 + 2 / 3) / 3)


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

    table = Table1(tables, layout(plan))
    assert table.frame().set_index("method").loc["mdlh", "p7_T200_paper"] == 77.4
    assert f"{summary.loc['mdlh', 'f1']:.1f} (77.4)" in table.markdown()
    assert table.markdown().index("| IC") < table.markdown().index("Not in the paper") < table.markdown().index("| AIC")
    assert r"H\&Q" in table.latex()


@pytest.fixture
def compared(monkeypatch):
    """On two real logs and a simulated one, aic is sure of every pair, bic is right or too slow, and thp is missing."""
    monkeypatch.setattr(thp, "EXTRA_PACKAGES", ("no_such_package",))
    datasets = [{"public": name, "compare": True} for name in ("chat", "openssh", "ren-20")]
    names = layout(
        Plan(TINY | {"settings": {}, "datasets": datasets, "methods": dict.fromkeys(["aic", "mmlh", "thp"])})
    )
    scores, counts = [], []
    for setting, n_edges in {"chat": 1, "openssh": 2, "ren-20": 3}.items():
        truths, sure = np.zeros((1, 3, 3)), np.ones((1, 1, 3, 3))
        truths[0, [1, 2, 2][:n_edges], [0, 0, 1][:n_edges]] = 1
        failures = [(0, 0, "TimeoutError: no result within 9 s")] * (setting == "chat")
        estimates = {
            "aic": Estimates([0], [{}], [], np.ones(1), sure, sure > 0, sure),
            "mmlh": Estimates([0], [{}], failures, np.ones(1), truths[None]),
        }
        for method, found in estimates.items():
            scores.append(score_batch(found, truths, 0.01, False).assign(setting=setting, method=method))
            counts.append(calibration_counts(found, truths).assign(setting=setting, method=method))
    return study_tables(pd.concat(scores, ignore_index=True), pd.concat(counts), names), names


def test_sure_edges_and_ranks_for_each_log_and_over_the_real_ones(compared):
    scores, overall = compared[0]["scores"], compared[0]["overall"].set_index(["scope", "method"])
    assert scores.query("method == 'aic'")["sure_true"].tolist() == pytest.approx([100 / 6, 200 / 6, 50], abs=1e-3)
    assert scores.query("method == 'mmlh'")["sure_edges"].isna().all()
    assert overall.loc[("real", "aic"), ["sure_edges", "sure_true", "mean_rank"]].tolist() == [12, 25, 1.5]
    assert overall.loc[("all", "mmlh"), ["scored", "f1", "mean_rank"]].tolist() == [
        2,
        100,
        pytest.approx(4 / 3, abs=1e-3),
    ]


def test_a_timeout_and_a_missing_extra_are_shown_as_such(compared):
    tables, names = compared
    page = Table1(tables, names).markdown()
    assert "MMLH ran out of time on chat. TimeoutError: no result within 9 s" in page
    assert "THP can't take chat, openssh, ren-20. It needs the optional extra `baselines`" in page
    real = overview_figure(tables["scores"], tables["overall"], tables["failures"], names).axes[0]
    assert [text.get_text() for text in real.texts] == ["timeout", "29", "n/a", "100", "50", "n/a"]
