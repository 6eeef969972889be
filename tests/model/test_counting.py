import numpy as np
import pytest
from hypothesis import given, strategies as st
from support import events_of

from mdlh.model.lags.bisection import count_up_to
from mdlh.model.lags.correlograms import correlograms, weights_by_lag
from mdlh.model.lags.counting import count_by_lag
from mdlh.model.time.timeline import clock_resolution

SEEDS = st.integers(0, 10**6)


@given(SEEDS, st.integers(0, 300), st.integers(1, 60))
def test_counts_and_correlograms_equal_all_pairs(seed, n_sources, n_targets):
    rng = np.random.default_rng(seed)
    sources, targets = np.sort(rng.integers(500, size=n_sources)), np.sort(rng.integers(500, size=n_targets))
    edges, types = np.array([-40, -3, 0, 1, 2, 5, 30, 200, 480]), rng.integers(3, size=n_sources).astype(np.int32)
    lags, weights = targets[:, None] - sources, rng.random(n_targets)
    inside = (edges[:-1, None, None] <= lags) & (lags < edges[1:, None, None])
    assert np.array_equal(count_by_lag(sources, targets, edges), inside.sum(axis=2))
    expected = np.einsum("bts,sk,tp->bkp", inside, np.eye(3)[types], weights[:, None] ** [1, 2])
    assert correlograms(sources, types, 3, targets, weights, edges) == pytest.approx(expected, abs=1e-7)
    assert weights_by_lag(sources, types, 3, targets, weights, edges) == pytest.approx(expected[..., 0], abs=1e-7)
    assert np.array_equal(count_up_to(sources, targets), np.searchsorted(sources, targets, side="right"))


def test_rounding_to_blocks_is_small_beside_the_noise_of_the_counts():
    rng = np.random.default_rng(0)
    sources, types = np.sort(rng.integers(10**9, size=300_000)), rng.integers(20, size=300_000).astype(np.int32)
    targets, edges = sources[types == 0], np.geomspace(1, 1e8, 40).astype(np.int64)
    below = [np.searchsorted(sources[types == k], targets - edges[:, None], "right").sum(axis=1) for k in range(20)]
    exact, found = -np.diff(below).T, correlograms(sources, types, 20, targets, np.ones(len(targets)), edges)[..., 0]
    errors = np.abs(found - exact) / np.sqrt(exact + 1)
    assert 0 < errors.max() < 1 and errors[-10:].mean() < 0.15


@pytest.mark.parametrize(
    ("times", "step"),
    [
        (np.random.default_rng(0).integers(3000, size=2000) * 0.001 + 1e4, 0.001),
        (np.cumsum([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31] * 3), 31),
        (np.cumsum([24] * 20 + [23] + [48] * 5 + [25]), 24),
        (np.random.default_rng(0).random(2000), None),
    ],
)
def test_a_clocks_step_is_found_despite_months_and_summer_time(times, step):
    assert clock_resolution(events_of([times - times.min()], np.ptp(times))) == (step and pytest.approx(step))
