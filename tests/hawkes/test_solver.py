import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import minimize, nnls
from support import awkward_events, events_of, paper_like

from mdlh.errors import FitError
from mdlh.hawkes import solver
from mdlh.hawkes.likelihood import build_design
from mdlh.hawkes.quadratic import minimize_quadratic
from mdlh.hawkes.solver import fit_row


def gradient(row, weights):
    return row.exposure - row.features @ (1 / (weights @ row.features))


@pytest.mark.parametrize("seed", range(3))
def test_optimum_equals_scipys_on_and_off_the_boundary(seed):
    _, events = paper_like(6, seed=seed)
    on_boundary = 0
    for row in build_design(events, 1.0).rows:
        fit = fit_row(row, np.arange(7))
        reference = minimize(
            row.nll,
            np.full(7, 0.5),
            jac=lambda weights, row=row: gradient(row, weights),
            bounds=[(1e-9, None)] + [(0, None)] * 6,
            options={"ftol": 1e-15, "gtol": 1e-9},
        )
        assert fit.nll == pytest.approx(reference.fun, abs=1e-6)
        assert fit.weights == pytest.approx(reference.x, abs=1e-4)
        on_boundary += (fit.weights == 0).sum()
    assert on_boundary > 0


@given(awkward_events(), st.sampled_from([1e-3, 0.3, 1.0, 20.0, 500.0]))
def test_kkt_conditions_hold_on_awkward_data(events, decay):
    for row in build_design(events, decay).rows:
        fit = fit_row(row, np.arange(4))
        relative = gradient(row, fit.weights) / np.maximum(row.exposure, 1e-300)
        assert (fit.weights >= 0).all()
        assert (relative > -1e-4).all()
        assert relative[fit.weights > 0] == pytest.approx(0, abs=1e-4)
        assert fit.nll == pytest.approx(row.nll(fit.weights), abs=1e-9)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_norms_do_not_depend_on_the_unit_of_time(unit):
    _, events = paper_like()
    scaled = events_of([times * unit for times in events.by_type()], 200 * unit)
    fits = [fit_row(build_design(e, d).rows[0], np.arange(5)) for e, d in ((events, 1), (scaled, 1 / unit))]
    assert fits[1].weights[1:] == pytest.approx(fits[0].weights[1:], abs=1e-8)


def test_a_fit_that_stops_short_says_so(monkeypatch):
    monkeypatch.setattr(solver, "MAX_STEPS", 1)
    with pytest.raises(FitError, match="no optimum"):
        fit_row(build_design(paper_like()[1], 1.0).rows[0], np.arange(5))


@given(st.integers(0, 10_000), st.integers(1, 12))
def test_quadratic_programs_equal_scipys_nnls(seed, size):
    rng = np.random.default_rng(seed)
    matrix, goal = rng.normal(size=(20, size)) + 1, rng.normal(size=20)
    start = np.maximum(rng.normal(size=size), 0)
    found = minimize_quadratic(matrix.T @ matrix, matrix.T @ (matrix @ start - goal), start)
    assert found == pytest.approx(nnls(matrix, goal)[0], abs=1e-8)
