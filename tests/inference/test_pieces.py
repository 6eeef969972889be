from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats
from scipy.optimize import minimize_scalar

from mdlh.inference.background.levels import best_blocks, best_curve
from mdlh.inference.background.periods import likely_periods
from mdlh.inference.inhibition.dips import DipFit
from mdlh.inference.roles.common_causes import common_cause_scores
from mdlh.inference.roles.dependences import Dependence
from mdlh.inference.roles.faint import chances_of_standing_out
from mdlh.inference.search.fits import gains_of
from mdlh.inference.search.shapes import EXPONENTIAL, PEAKED, Grid
from mdlh.model.terms.responses import median_lag


@given(st.integers(0, 10**6), st.sampled_from([1.0, 5.0, 40.0]))
def test_a_candidates_gain_equals_a_bounded_search(seed, sharpness):
    rng = np.random.default_rng(seed)
    features, inverse = (rng.random((1, 300)) ** sharpness).astype("f4"), rng.uniform(0.5, 2, 300)
    exposure = np.array([features[0] @ inverse * rng.uniform(0.2, 1.2)])
    ratios = features[0] * inverse * 300 / exposure
    best = minimize_scalar(lambda share: -np.log1p(share * (ratios - 1)).sum(), bounds=(0, 0.999))
    assert gains_of(features, exposure, inverse, 300)[0, 0] == pytest.approx(max(-best.fun, 0), abs=0.02)


@given(st.lists(st.integers(0, 60), min_size=2, max_size=8))
def test_blocks_equal_a_search_over_all_partitions(values):
    counts, expected = np.array(values, dtype=float), np.full(len(values), 10.0)

    def score(cuts):
        sums = [(counts[a:b].sum(), expected[a:b].sum()) for a, b in pairwise([0, *cuts, len(counts)])]
        return sum(n * np.log((n + 0.5) / (e + 0.5)) for n, e in sums) - 4 * len(cuts)

    best = max(score(cuts) for size in range(len(counts)) for cuts in combinations(range(1, len(counts)), size))
    levels, n_cuts = best_blocks(counts, expected, 4.0)
    assert counts @ np.log(levels) - 4 * n_cuts == pytest.approx(best, abs=0.3)


@pytest.mark.parametrize(("shape", "power"), [(EXPONENTIAL, 1), (PEAKED, 20)])
def test_a_kernel_on_a_coarse_clock_is_the_density_of_floored_delays(shape, power):
    rng, grid = np.random.default_rng(0), Grid(np.r_[0:9, 12, 20, 100], 1.0, 0.5, 10.0, rest_of_tick=1.0)
    delays = rng.gamma(power, 2.5 / stats.gamma(power).median(), 400_000)
    expected = np.histogram(np.floor(rng.random(len(delays)) + delays), grid.edges)[0] / len(delays)
    masses = grid.heights(shape, np.array([2.5]))[0] * np.diff(grid.edges)
    assert masses == pytest.approx(expected, abs=0.003)
    assert median_lag(grid.edges, masses) == pytest.approx(2.5, rel=0.05)


def test_a_curve_takes_the_terms_that_it_needs():
    x = np.linspace(-1, 1, 200)
    counts = np.random.default_rng(0).poisson(50 * np.exp(0.8 * x))
    levels, n_terms = best_curve(counts, np.full(200, 50.0), x ** np.arange(5)[:, None], range(2, 6), 4.0)
    assert n_terms == 1
    assert levels == pytest.approx(np.exp(0.8 * x), rel=0.05)


def test_a_period_is_found_in_a_cycle_and_not_in_red_noise():
    noise = np.random.default_rng(0).standard_normal(8000)
    assert likely_periods(noise + np.sin(np.arange(8000) * 2 * np.pi / 123.4))[0] == pytest.approx(123.4, rel=1e-3)
    square = noise + 3.0 * (np.arange(8000) % 800 < 300) * np.linspace(0, 2, 8000)
    assert likely_periods(square - square.mean())[0] == pytest.approx(800, rel=1e-3)
    assert likely_periods(np.convolve(noise, 0.9 ** np.arange(100), "same")) == []


def test_faint_dependence_raises_the_bar_only_where_it_is_everywhere():
    rng = np.random.default_rng(0)
    probabilities = []
    for spread in (0, 2.2):
        scores = np.r_[5.0, rng.uniform(12, 25, 15), np.abs(rng.normal(0, spread, 364)) + rng.standard_normal(364)]
        probabilities.append(chances_of_standing_out(scores.clip(0) ** 2 / 2, 380))
    assert probabilities[0][0] > 0.9 > 0.1 > probabilities[1][0]
    assert probabilities[1][1:16].min() > 0.95


def test_faint_dependence_that_reaches_up_to_the_edges_is_not_taken_for_a_dense_graph():
    for seed in range(5):
        rng = np.random.default_rng(seed)
        scores = np.r_[np.geomspace(6, 28, 18), np.abs(rng.normal(0, 1.8, 362)) + rng.standard_normal(362)]
        probabilities = chances_of_standing_out(scores.clip(0) ** 2 / 2, 380)
        assert probabilities[scores < 4.5].max() < 0.5 < probabilities[scores > 9].min()


def test_a_dip_that_one_incident_makes_keeps_little_of_its_gain():
    steady = np.random.default_rng(0).normal(0.25, np.sqrt(0.5), 200)
    assert DipFit(-1, steady, 1).steady_share == 1
    assert 50 * DipFit(-1, np.append(np.zeros(199), 50), 1).steady_share < 5


def test_the_edges_of_a_small_dense_graph_are_not_all_faint():
    assert chances_of_standing_out(np.array([8.0, 15, 28, 30, 47, 53, 67, 40]), 20)[2:].min() > 0.97


@pytest.mark.parametrize(("before", "n_types", "is_common"), [(0, 8, False), (100, 8, True), (100, 3, False)])
def test_an_excess_before_lag_0_shows_a_common_cause_only_where_opposite_edges_are_rare(before, n_types, is_common):
    alike = {"probability": 1, "loss": 30, "events": 200, "delay": 1, "after": 100, "before": before, "error": 10}
    alike |= {"share": 0.5, "tied": 0, "single_offspring_loss": 0, "is_step": 0, "next_step": 0, "target_events": 400}
    targets, sources = np.array([[0, 1, 1, 2], [1, 0, 2, 1]])
    pairs = Dependence(
        targets, sources, **{name: np.full(4, float(x)) for name, x in alike.items()}, is_dip=targets < 0
    )
    probabilities = common_cause_scores(pairs, np.zeros(n_types), np.zeros(4), np.ones(4))
    assert (probabilities > 0.5).tolist() == [is_common] * 4
