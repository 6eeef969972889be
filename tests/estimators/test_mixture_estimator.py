import numpy as np
import pandas as pd
import pytest
from support import a_triggers_b, paper_like

from mdlh import ConvergenceWarning, DecayWarning, HawkesProcess, MixtureMDL, simulate

PLAIN = {"background": "constant", "kernels": "exponential"}
EVEN = np.unique(np.random.default_rng(0).integers(5000, size=200)) * 2.0


def test_noise_gives_under_one_percent_of_pairs():
    poisson = HawkesProcess(np.full(7, 0.75), np.zeros((7, 7)), 1.0)
    graphs = [MixtureMDL(1.0, n_rounds=50).fit(simulate(poisson, 300, seed), 300).graph_ for seed in range(20)]
    assert np.mean(graphs) < 0.01


def test_it_settles_on_a_long_log():
    process, events = paper_like(5, 20_000.0)
    model = MixtureMDL(1.0).fit(events)
    assert model.converged_
    assert np.array_equal(model.graph_, process.graph)
    # At equal rates, a norm's standard error is about sqrt(2 / T).
    widths = np.ptp(model.kernel_norm_intervals_[process.graph], axis=1)
    assert np.median(widths) == pytest.approx(3.92 * 0.01, rel=0.25)


@pytest.mark.slow
def test_intervals_cover_the_truth_nearly_as_often_as_they_say():
    covered = []
    for seed in range(15):
        process, events = paper_like(5, 2000.0, seed, kernel_norm=(0.08, 0.25))
        lower, upper = MixtureMDL(1.0, interval=0.9, n_rounds=100).fit(events).kernel_norm_intervals_[process.graph].T
        covered += list((lower <= process.kernel_norms[process.graph]) & (process.kernel_norms[process.graph] <= upper))
    # Those of such weak edges lie a little low, which docs/mixture.md states.
    assert 0.78 < np.mean(covered) < 0.96


def test_rates_may_differ_a_thousandfold():
    norms = np.array([[0.3, 0, 8], [0.001, 0, 0], [0, 0, 0.4]])
    model = MixtureMDL(2.0).fit(simulate(HawkesProcess([30, 0.01, 0.025], norms, 2.0), 3000, 0), 3000)
    assert model.converged_
    assert model.graph_[[0, 0, 2], [0, 2, 2]].all()
    assert not model.graph_[norms == 0].any()
    assert model.kernel_norms_[0, 2] == pytest.approx(8, rel=0.25)


def test_twin_sources_share_the_credit():
    cause, effect, _ = a_triggers_b(3000.0)
    first, second, _ = MixtureMDL(4.0).fit([cause, cause, effect], 3000).edge_probabilities_[2]
    assert first == pytest.approx(second, abs=0.12)
    assert first + second >= 1


def test_unsettled_edges_are_named():
    events = paper_like(6, 100.0)[1]
    frame = pd.DataFrame({"time": events.times, "type": np.array(list("abcdef"))[events.types]})
    with pytest.warns(ConvergenceWarning, match="[a-f] → [a-f]"):
        assert not MixtureMDL(1.0, n_rounds=2).fit(frame).converged_


def test_targets_get_their_own_decay_only_where_it_differs():
    norms = [[0, 0, 0], [0.6, 0, 0], [0.6, 0, 0]]
    shared, own = (
        simulate(HawkesProcess([0.5] * 3, norms, [[5] * 3, [5] * 3, [last] * 3]), 4000, 0) for last in (5, 200)
    )
    assert MixtureMDL().fit(shared).decay_ == pytest.approx(5, rel=0.15)
    # An edge's own delay lies on a grid with steps of 26%.
    assert MixtureMDL().fit(own).decay_[1:, 0] == pytest.approx([5, 200], rel=0.2)


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ([np.floor(times) for times in a_triggers_b(decay=2.0)], "below the clock's resolution of 1"),
        ([EVEN, EVEN + 1, [0.0, 5.0]], "near or below the clock's resolution of 1"),
        ([np.arange(1.0, 300)], "little excitation"),
    ],
)
@pytest.mark.parametrize("options", [{}, PLAIN])
def test_a_doubtful_decay_is_warned_of(events, message, options):
    with pytest.warns(DecayWarning, match=message):
        MixtureMDL(**options).fit(events)


def test_growth_is_a_trend_and_under_the_plain_model_a_doubtful_decay():
    events = [np.log(np.random.default_rng(0).uniform(1, 2000, 2000))]
    with pytest.warns(DecayWarning, match="edge of the range"):
        MixtureMDL(**PLAIN).fit(events)
    with pytest.warns(DecayWarning, match="little excitation"):
        assert MixtureMDL().fit(events).parts_ == ["a trend"]
