import os

import numpy as np
import pytest
from scipy.optimize import minimize, nnls
from support import events_of, paper_like

from mdlh.hawkes.likelihood import build_design
from mdlh.hawkes.solver import fit_row
from mdlh.methods import adm4, ls, ml, nphc
from mdlh.methods._small import invert, padded
from mdlh.methods._tick import tick_hawkes

pytest.importorskip("tick")

PROCESS, DATA = paper_like(4, 400.0, decay=2.0)
EVENTS = DATA.by_type()
PENALTIES = [("none", 1000.0), ("l1", 50.0), ("l2", 5.0), ("elasticnet", 20.0)]


@pytest.mark.parametrize(("method", "gofit"), [(ml, "likelihood"), (ls, "least-squares")])
def test_optima_equal_ticks_learner_where_that_converges(method, gofit):
    # The learner takes no end time, and uses the last event.
    found = method.fit_grid(EVENTS, DATA.times[-1], 2.0, [method.Point(*penalty) for penalty in PENALTIES])
    start = np.append(DATA.counts / 400, np.full(16, 0.01))
    for (penalty, strength), norms in zip(PENALTIES, found, strict=True):
        level = {} if penalty == "none" else {"C": strength}
        learner = tick_hawkes().HawkesExpKern(2.0, gofit, penalty, solver="gd", tol=1e-14, max_iter=3000, **level)
        learner.step, learner._solver_obj.linesearch = 0.3, False
        assert norms == pytest.approx(learner.fit(EVENTS, start=start).adjacency, abs=2e-4)


@pytest.mark.parametrize("strength", [1.0, 100.0])
def test_ml_uses_the_true_horizon_and_can_leave_the_baseline_free(strength):
    [norms] = ml.fit_grid(EVENTS, 500.0, 2.0, [ml.Point("l1", strength, penalize_baseline=False)])
    row = build_design(events_of(EVENTS, 500.0), 2.0).rows[1]
    reference = minimize(
        lambda weights: row.nll(weights) / len(DATA.times) + weights[1:].sum() / strength,
        np.full(5, 0.3),
        bounds=[(1e-9, None)] * 5,
        options={"ftol": 1e-15, "gtol": 1e-10},
    )
    assert norms[1] == pytest.approx(reference.x[1:], abs=1e-4)


TIED = [np.floor(times * 2) / 2 for times in paper_like(3, 60.0)[1].by_type()]


@pytest.mark.parametrize("decay", [1.5, np.array([[1.0, 2.0, 3.0], [0.5, 0.5, 4.0], [1.0, 2.0, 3.0]])])
def test_least_squares_on_ties_equals_the_naive_loss(decay):
    [norms] = ls.fit_grid(TIED, 60.0, decay, [ls.Point()])
    # Gauss-Legendre points within each tick, where the intensity is smooth.
    nodes, shares = np.polynomial.legendre.leggauss(8)
    grid, weights = (np.arange(120)[:, None] / 2 + (nodes + 1) / 4).ravel(), np.tile(shares / 4, 120)
    for target, rates in enumerate(np.broadcast_to(decay, (3, 3))):

        def columns(times, rates=rates):
            lags = [np.where(times[:, None] > sources, times[:, None] - sources, np.inf) for sources in TIED]
            return np.array(
                [np.ones(len(times)), *((b * np.exp(-b * x)).sum(1) for b, x in zip(rates, lags, strict=True))]
            )

        root = np.linalg.cholesky(columns(grid) * weights @ columns(grid).T)
        expected = nnls(root.T, np.linalg.solve(root, columns(TIED[target]).sum(axis=1)))[0]
        assert norms[target] == pytest.approx(expected[1:], abs=1e-6)


def test_ml_takes_a_decay_for_each_pair():
    decay = np.array([[1.0, 2.0, 3.0], [0.5, 0.5, 4.0], [1.0, 2.0, 3.0]])
    rows = build_design(events_of(TIED, 60.0), decay).rows
    expected = np.array([fit_row(row, np.arange(4)).weights[1:] for row in rows])
    assert ml.fit_grid(TIED, 60.0, decay, [ml.Point()])[0] == pytest.approx(expected, abs=1e-4)


def test_ml_and_adm4_on_ties_keep_the_strict_order():
    data = events_of(TIED, 60.0)
    expected = np.array([fit_row(row, np.arange(4)).weights[1:] for row in build_design(data, 1.0).rows])
    assert ml.fit_grid(TIED, 60.0, 1.0, [ml.Point()])[0] == pytest.approx(expected, abs=1e-4)
    ours, ticks = adm4.fit_grid(data, 1.0, np.random.default_rng(0), [adm4.Point(), adm4.Point(engine="tick")])
    assert ours == pytest.approx(ticks, abs=5e-5)


@pytest.mark.parametrize(("events", "support"), [(EVENTS, 0.5), (EVENTS, 7.0), (TIED, 1.25)])
def test_cumulants_equal_ticks(events, support):
    learner = tick_hawkes().HawkesCumulantMatching(support)
    # This class takes the data in `fit`, and then has no solver to call.
    with pytest.raises(NotImplementedError):
        learner.fit(events, 400.0)
    expected = learner.mean_intensity, learner.covariance, learner.skewness
    for ours, ticks in zip(nphc.Cumulants.estimate(events, 400.0, support), expected, strict=True):
        assert ours == pytest.approx(ticks, rel=1e-8, abs=1e-9)


def test_nphc_sees_no_covariance_in_noise_on_a_coarse_clock():
    noise = list(np.sort(np.random.default_rng(0).integers(20_000, size=(2, 20_000))).astype(float))
    assert nphc.Cumulants.estimate(noise, 20_000.0, 1.0).covariance == pytest.approx(np.eye(2), abs=0.1)


def test_least_squares_survives_a_penalty_that_removes_everything():
    assert not ls.fit_grid(EVENTS, 400.0, 2.0, [ls.Point("l1", 0.01)])[0].any()


def test_batched_adm4_equals_ticks_class():
    settings = [(1.0, 0.0, 0.1), (5000.0, 0.5, 0.1), (0.05, 1.0, 1000.0), (0.1, 0.3, 1000.0, 14), (0.002, 0.5, 300.0)]
    grid = [adm4.Point(*values, engine=engine) for engine in ("batched", "tick") for values in settings]
    found = np.array(adm4.fit_grid(DATA, 2.0, np.random.default_rng(0), grid))
    assert found[:5] == pytest.approx(found[5:], abs=5e-5)
    assert np.abs(found[0] - found[2]).max() > 0.02


def test_nphc_gradient_equals_finite_differences():
    cumulants, rng = nphc.Cumulants.estimate(EVENTS, 400.0, 1.0), np.random.default_rng(0)
    r, direction = nphc.start_of(cumulants) + 0.1 * rng.normal(size=(4, 4)), rng.normal(size=(4, 4))
    work = np.zeros((nphc.WORK_MATRICES, 8, 8))
    above, below, loss = (
        nphc.loss_and_gradient(padded(r + step * direction), nphc.Problem.of(cumulants), 0.05, 0.03, work)
        for step in (1e-6, -1e-6, 0)
    )
    assert (above - below) / 2e-6 == pytest.approx((work[0, :4, :4] * direction).sum(), rel=1e-6)

    rates, c, k, g = np.diag(cumulants.rates), cumulants.covariance, cumulants.skewness, np.eye(4) - np.linalg.inv(r)
    kappa = (k**2).sum() / ((k**2).sum() + (c**2).sum())
    second, third = r @ rates @ r.T - c, c @ (r * r).T + 2 * r @ (r * (c - r @ rates)).T - k
    penalty = 0.05 * np.abs(g).sum() + 0.03 * (g**2).sum()
    assert loss == pytest.approx(kappa * (second**2).mean() + (1 - kappa) * (third**2).mean() + penalty)


@pytest.mark.parametrize("size", [1, 3, 8, 13, 20])
def test_small_inverses_equal_numpys(size):
    a = np.random.default_rng(size).normal(size=(size, size))
    a[0, 0] *= size == 1
    out = padded(0 * a)
    invert(padded(a), out, np.zeros(size), size)
    assert out == pytest.approx(padded(np.linalg.inv(a)))


def test_nphc_recovers_the_norms_of_a_long_log():
    process, data = paper_like(3, 300_000.0, seed=1, decay=5.0, kernel_norm=(0.25, 0.3))
    [norms] = nphc.fit_grid(data.by_type(), data.duration, [nphc.Point(integration_support=3.0)])
    assert not np.array_equal(process.graph, process.graph.T)
    assert norms == pytest.approx(process.kernel_norms, abs=0.06)


@pytest.mark.skipif(not os.environ.get("MDLH_TEST_TENSORFLOW"), reason="opt-in: set MDLH_TEST_TENSORFLOW=1")
@pytest.mark.parametrize(("penalty", "strength"), PENALTIES)
def test_nphc_equals_ticks_tensorflow_class(penalty, strength):
    learner = tick_hawkes().HawkesCumulantMatchingTf(1.0, C=strength, penalty=penalty)
    learner.fit(EVENTS, 400.0)
    [norms] = nphc.fit_grid(EVENTS, 400.0, [nphc.Point(penalty, strength)])
    # Under a lasso, Adam never settles, so rounding decides where each run ends, give or take two steps.
    assert norms == pytest.approx(learner.adjacency, abs=1e-6 if penalty in ("none", "l2") else 2e-2)
