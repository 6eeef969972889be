"""The short cuts on large logs, each against the long way."""

from dataclasses import replace

import numpy as np
import pytest

from mdlh import HawkesProcess
from mdlh.hawkes.simulation import simulate_events
from mdlh.inference.families import responses
from mdlh.inference.hyperparameters import Budget
from mdlh.inference.search import screen
from mdlh.inference.search.candidates import CandidateSet, ModelOptions
from mdlh.inference.search.equations import EquationSearch, search_equation
from mdlh.inference.search.gains import exact_gains
from mdlh.inference.search.prior import Hyperprior
from mdlh.model.terms import load
from mdlh.model.terms.profile import Profile
from mdlh.model.terms.triggers import Rows
from mdlh.model.time.log import Log
from mdlh.model.time.order import TieOrder
from mdlh.selection.parents import ParentSpace

# Type 0 comes in bursts and acts on nothing else. Type 1 triggers type 2.
PROCESS = HawkesProcess([0.3, 1.0, 0.5], [[0.7, 0, 0], [0, 0, 0], [0, 0.6, 0]], 4.0)


def empty_row(target, **budget):
    log = Log.of(simulate_events(PROCESS, [8000.0], np.random.default_rng(0)), TieOrder.as_labelled(3))
    candidates = CandidateSet.of(log, ParentSpace(3, None, "free"), ModelOptions(budget=Budget(**budget)))
    return EquationSearch.empty(log, target, Hyperprior.of(log, candidates).before_the_data)


def screen_of(equation):
    return screen.Screen.of_variants(equation.log, equation.candidates, equation.target)


def test_a_screen_overstates_slow_kernels_by_the_sources_fano_factor():
    equation = empty_row(1)
    kernels, factors = (
        equation.candidates.kernels,
        screen_of(equation).overstatement(np.array([0, 1]), equation.inverse())[:, 0],
    )
    is_slow = (kernels.shapes == 0) & (kernels.medians > 8) & (kernels.medians < 16)
    # Over long times, the counts of a Hawkes process have 1 / (1 - norm)² times the variance of Poisson's.
    assert np.median(factors[:, is_slow], axis=1) == pytest.approx([1 / 0.3**2, 1], rel=0.35)
    assert factors[:, kernels.medians < 1e-3].max() < 1.2


def test_a_screen_does_not_depend_on_its_stretches_and_little_on_its_sample():
    def gains(**budget):
        equation = empty_row(2, **budget)
        return screen_of(equation).gains(equation.inverse())

    whole = gains()
    assert np.allclose(gains(rows_at_once=1000), whole, rtol=1e-4, atol=1e-4)
    sampled = gains(rows_at_once=1000, screened_causes=9 * 1000)
    assert sampled[1].max(axis=1) == pytest.approx(whole[1].max(axis=1), rel=0.2)
    assert sampled[0, 1:].max() < 12


@pytest.mark.parametrize("lifetime", ["lasting", "until answered"])
def test_a_fifth_of_the_events_gain_a_fifth_as_much(lifetime):
    equation = empty_row(2)
    kernels, impulses = equation.candidates.kernels, Rows(1, lifetime).impulses(equation.log, 2)
    whole, fifth = (
        exact_gains(equation.log, 2, impulses, kernels.grid.edges, kernels.scaled, equation.inverse(), stride)
        for stride in (1, 5)
    )
    assert fifth[:, whole[0].argmax()] * [5, 1] == pytest.approx(whole[:, whole[0].argmax()], rel=0.2)


def test_kernels_that_a_sample_has_picked_fit_as_well_as_all():
    def length(most_work):
        equation = empty_row(2, kernel_evaluations=most_work)
        return equation.length(search_equation(equation, {"responses": responses.Responses}).fit)

    assert length(0) == pytest.approx(length(1e99), abs=0.5)


def test_a_parent_that_was_dropped_is_screened_again_however_little_the_fit_has_moved():
    equation = empty_row(2)
    found = search_equation(equation, {"responses": responses.Responses})
    assert 1 in found.screened.parents
    never_stale = empty_row(2, stale_per_event=1e99, stale_per_type=1e99).prior
    without = replace(found, prior=never_stale, fit=found.fit.changed(found.fit.sources == 1))
    assert search_equation(without, {"responses": responses.Responses}).fit.parents == [1]


def test_the_load_of_a_long_log_keeps_three_digits():
    events = simulate_events(HawkesProcess([1.0], [[0.0]], 1.0), [1.05e6], np.random.default_rng(0))
    log, times = Log.of(events, TieOrder.as_labelled(1)), events.times
    values = load.Load.of(log, Profile(), 5.0).on(log, 0).at_events()[1000:1200]
    exact = np.array([np.exp((times[:row] - times[row]) / 5).sum() / 5 for row in range(1000, 1200)])
    assert values / values.mean() == pytest.approx(exact / exact.mean(), rel=1.1e-3)


@pytest.mark.parametrize("by_rows", [False, True])
def test_the_part_that_all_targets_share_equals_each_targets_own_on_a_clock_with_ties(by_rows):
    events = simulate_events(PROCESS, [500.0, 300.0], np.random.default_rng(0))
    log = Log.of(replace(events, times=np.floor(events.times)), TieOrder(by_rows, np.array([2, 0, 1])))
    candidates = CandidateSet.of(log, ParentSpace(3, None, "free"), ModelOptions())
    for target in range(3):
        found = screen.Screen.of_variants(log, candidates, target)
        short, long = found._plain_reach(), found._reach(found.plain())
        inverse = np.random.default_rng(target).uniform(0.5, 2, log.timeline.counts[target])
        assert short.exposure == pytest.approx(long.exposure)
        assert found._sums(short, inverse) == pytest.approx(found._sums(long, inverse))
