import numpy as np
import pytest
from scipy.stats import kstest

from mdlh import HawkesProcess, InputError, simulate
from mdlh.hawkes.process import ProcessPrior

PROCESS = HawkesProcess(
    [0.5, 0.2, 0.0], [[0.3, 0, 0], [0.5, 0.1, 0.2], [0, 0.4, 0]], [[1, 1, 1], [5, 0.3, 2], [1, 0.7, 1]]
)


def test_rates_are_the_stationary_ones():
    counts = [len(times) for times in simulate(PROCESS, 200_000, 0)]
    expected = np.linalg.solve(np.eye(3) - PROCESS.kernel_norms, PROCESS.baseline)
    assert np.array(counts) / 200_000 == pytest.approx(expected, rel=0.02)


def test_time_rescaled_gaps_are_exponential():
    arrays = simulate(PROCESS, 3000, 1)
    for target, times in enumerate(arrays):
        compensator = PROCESS.baseline[target] * times
        for source, earlier in enumerate(arrays):
            lags = np.maximum(times[:, None] - earlier, 0)
            integrals = 1 - np.exp(-PROCESS.decay[target, source] * lags)
            compensator += PROCESS.kernel_norms[target, source] * integrals.sum(axis=1)
        assert kstest(np.diff(compensator), "expon").pvalue > 0.01


def test_a_seed_gives_the_same_sorted_events():
    for first, second in zip(simulate(PROCESS, 50, 3), simulate(PROCESS, 50, 3), strict=True):
        assert first.tolist() == sorted(second)
        assert 0 <= first[0] <= first[-1] <= 50


def test_an_unstable_process_is_refused():
    with pytest.raises(InputError, match=r"unstable.*1\.2"):
        simulate(HawkesProcess([1, 1], [[0.6, 0.6], [0.6, 0.6]], 1), 10)


def test_the_papers_generators_have_their_stated_densities():
    rng = np.random.default_rng(0)
    dense = np.array([ProcessPrior(7).draw(rng, 1).kernel_norms for _ in range(500)])
    sparse = np.array([ProcessPrior(20, max_parents=1).draw(rng, 1).graph for _ in range(500)])
    assert (dense[:, ~np.eye(7, dtype=bool)] > 0).mean() == pytest.approx(0.3, abs=0.01)
    assert 0.1 <= dense[dense > 0].min() < dense.max() <= 0.2
    assert sparse[:, np.eye(20, dtype=bool)].all()
    assert np.bincount(sparse.sum(axis=2).ravel()) / 10_000 == pytest.approx([0, 0.5, 0.5], abs=0.02)
