"""Edges of both signs, on logs from a rectified intensity, which is not the model that is fitted."""

from dataclasses import replace

import numpy as np
import pytest
from rectified import both_signs, simulate_rectified
from scipy import stats
from support import a_excites_b_inhibits_c, a_triggers_b, events_of, model_of

from mdlh import InhibitionWarning, MixtureMDL
from mdlh.inference.descriptions import LAGGED_INPUT

pytestmark = pytest.mark.filterwarnings("ignore::mdlh.DecayWarning")

SIGNS = np.array([[0, 0, 0], [1, 0, 0], [0, -1, 0]])


def signs(events, **options):
    return np.sign(MixtureMDL(inhibition=True, n_rounds=40, **options).fit(events).kernel_norms_).tolist()


@pytest.mark.parametrize("refractory", [0.0, 0.7])
def test_the_simulators_rescaled_gaps_are_exponential(refractory):
    weights, rates = np.array([[0.2, -0.6], [0.5, -0.2]]), np.array([[0.4, 1.0], [0.8, 0.3]])
    arrays = simulate_rectified(np.random.default_rng(1), rates, weights, 2.0, 1500.0, refractory).by_type()
    grid = np.arange(0.0025, 1500, 0.005)
    pasts = np.zeros((2, len(grid)))
    for past, times in zip(pasts, arrays, strict=True):
        for time in times:
            near = slice(*np.searchsorted(grid, [time, time + 8]))
            past[near] += 2 * np.exp(-2 * (grid[near] - time))
    for kind, times in enumerate(arrays):
        since = grid - np.append(-np.inf, times)[np.searchsorted(times, grid)]
        intensity = (rates[kind, (grid > 750).astype(int)] + weights[kind] @ pasts).clip(0) * (since > refractory)
        gaps = np.diff(np.interp(times, grid + 0.0025, intensity.cumsum() * 0.005))
        assert stats.kstest(gaps, "expon").pvalue > 0.01


def test_the_fitted_likelihood_equals_a_numerical_integral_and_the_norm_counts_what_is_prevented():
    events, model = a_excites_b_inhibits_c(), MixtureMDL(inhibition=True, n_rounds=40)
    fitted = model_of(model.fit(events))
    intensity, equation = fitted.intensity(fitted.read(events), 2), fitted.equations[2]
    [background], [modulation], (_, sources, targets) = equation.weights, equation.modulations, events.by_type()

    def rate(times):
        passed = np.searchsorted(sources, times[:, None] - modulation.logs.edges)
        return background * np.exp(-np.diff(passed) @ modulation.logs.heights)

    integral = rate(np.arange(0.005, 6000, 0.01)).sum() * 0.01
    ours = np.log(intensity.at_events()).sum() - intensity.caused.sum()
    assert ours == pytest.approx(np.log(rate(targets)).sum() - integral, abs=0.5)

    assert np.sign(model.kernel_norms_).tolist() == SIGNS.tolist()
    lower, upper = model.kernel_norm_intervals_[2, 1]
    assert lower < -(0.3 * 6000 - len(targets)) / len(sources) < upper < 0
    assert model.inhibition_probabilities_[2, 1] > 0.99 > 0.01 > model.inhibition_probabilities_[1, 0]
    assert 0.4 < model.delays_[2, 1] < 2


def test_a_refractory_period_is_a_negative_self_loop_beside_the_other_edges():
    assert signs(a_excites_b_inhibits_c(refractory=0.5)) == (SIGNS - np.eye(3)).tolist()


@pytest.mark.parametrize("seed", range(3))
def test_a_dip_that_is_deep_only_in_the_quiet_hours_is_found(seed):
    rates, weights = np.tile([[0.5, 0.5], [5.0, 0.25]], 10), np.array([[0, 0], [-0.2, 0]])
    assert signs(simulate_rectified(np.random.default_rng(seed), rates, weights, 1.0, 6000.0, 0.0))[1][0] == -1


@pytest.mark.slow
def test_dips_are_found_under_a_hidden_load_whose_slow_misfit_outdoes_them_on_the_screen():
    sample = both_signs(np.random.default_rng([707, 15]), 10, 1.0, 8640, ("office_hours", "growth", "load"))
    assert np.mean(np.array(signs(sample.events))[sample.graph < 0] == -1) >= 0.5


def test_it_is_off_by_default_with_a_note():
    with pytest.warns(InhibitionWarning, match="1 ⊣ 2.*--inhibition"):
        assert MixtureMDL(n_rounds=40).fit(a_excites_b_inhibits_c()).kernel_norms_.min() == 0


@pytest.mark.filterwarnings("ignore::mdlh.InhibitionWarning")
@pytest.mark.parametrize("seed", [3, 4])
def test_dips_that_are_not_asked_for_neither_hide_nor_mimic_an_edge(seed):
    sample = both_signs(np.random.default_rng([seed, 7]), 10, 1.0, 8640, refractory=0.5)
    cross = ~np.eye(10, dtype=bool)
    assert np.array_equal(MixtureMDL(n_rounds=40).fit(sample.events).graph_[cross], sample.graph[cross] > 0)


@pytest.mark.filterwarnings("ignore::mdlh.InhibitionWarning")
def test_dips_that_are_not_asked_for_are_in_the_model_and_named():
    events, later = a_excites_b_inhibits_c(refractory=0.5), a_excites_b_inhibits_c(refractory=0.5, seed=1)
    default, with_edges = (MixtureMDL(inhibition=on, n_rounds=40).fit(events) for on in (False, True))
    assert default.graph_.tolist() == (SIGNS > 0).tolist()
    assert {"pauses after a type's events", "dips after other types' events"} <= set(default.parts_)
    assert "dips after other types' events" not in with_edges.parts_
    assert default.score(later) == pytest.approx(with_edges.score(later), abs=0.01)


def test_a_log_that_only_excites_gets_no_inhibition():
    assert signs(a_triggers_b()) == SIGNS.clip(0).tolist()


def test_a_given_decay_and_a_forbidden_edge_hold():
    events = a_excites_b_inhibits_c()
    assert signs(events, decay=1.0) == SIGNS.tolist()
    assert signs(events, forbidden=[(1, 2)])[2][1] == 0


def test_inhibition_crosses_a_link():
    events = a_excites_b_inhibits_c()
    apart = events.from_columns(events.times, events.types, 1 * (events.types == 2), np.full(2, 6000.0), range(3))
    assert signs(apart)[2][1] == 0
    assert signs(replace(apart, links=np.array([[0, 1]])))[2][1] == -1


@pytest.mark.slow
def test_sharp_edges_stand_out_from_an_input_that_reaches_each_type_after_its_own_lag():
    rng, horizon = np.random.default_rng(0), 2e6
    pulses = rng.uniform(0, horizon, 4000)
    arrays = [
        np.append(rng.choice(pulses, 5000) + rng.normal(lag, 12, 5000), rng.uniform(0, horizon, 2000))
        for lag in np.linspace(0, 50, 10)
    ]
    truth = np.zeros((10, 10))
    for source, target in ((0, 3), (5, 1), (2, 6), (9, 0)):
        truth[target, source] = 1
        arrays[target] = np.append(arrays[target], rng.choice(arrays[source], 400) + rng.gamma(4, 0.4, 400))
    model = MixtureMDL(inhibition=True, n_rounds=40).fit(events_of([times % horizon for times in arrays], horizon))
    assert LAGGED_INPUT in model.parts_
    assert (np.sign(model.kernel_norms_) * (1 - np.eye(10))).tolist() == truth.tolist()
