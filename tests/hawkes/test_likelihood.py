import numpy as np
import pytest
from hypothesis import given, strategies as st
from support import awkward_events, naive_nll, paper_like

from mdlh.hawkes.likelihood import build_design, sum_log
from mdlh.hawkes.simulation import simulate_events
from mdlh.methods._tick import tick_hawkes


@given(awkward_events(), st.integers(0, 1000), st.sampled_from([(), (3, 1), (3, 3)]))
def test_rows_equal_the_naive_double_sum(events, seed, decay_shape):
    rng = np.random.default_rng(seed)
    decay = np.broadcast_to(rng.uniform(0.2, 5, decay_shape), (3, 3))
    for target, row in enumerate(build_design(events, decay).rows):
        weights = rng.uniform(0.05, 1, 4)
        expected = naive_nll(events.by_type(), 10.0, decay[target], target, weights)
        assert row.nll(weights) == pytest.approx(expected, rel=1e-12, abs=1e-12)


def test_several_realizations_equal_ticks_loss():
    process, _ = paper_like(decay=2.5)
    events = simulate_events(process, [80.0, 30.0], np.random.default_rng(1))
    model = tick_hawkes().ModelHawkesExpKernLogLik(2.5).fit([events.by_type(0), events.by_type(1)], events.horizons)
    weights = np.column_stack([process.baseline, process.kernel_norms])
    ours = sum(row.nll(w) for row, w in zip(build_design(events, 2.5).rows, weights, strict=True))
    theirs = model.loss(np.append(process.baseline, process.kernel_norms))
    assert (ours - 4 * 110) / len(events.times) == pytest.approx(theirs, rel=1e-10)


@pytest.mark.parametrize("orders", [(0, 0.3), (-200, -100), (100, 200), (-250, 250), (-9, 9)])
def test_block_logarithms_survive_any_range(orders):
    values = 10 ** np.random.default_rng(0).uniform(*orders, 1000)
    assert sum_log(values) == pytest.approx(np.log(values).sum(), rel=1e-12)


def test_two_negative_intensities_do_not_cancel():
    assert sum_log(np.array([-1.0, -1.0, 2.0])) == -np.inf
