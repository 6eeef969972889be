import numpy as np
import pytest
from scipy import stats

from mdlh import HawkesProcess, simulate
from mdlh.hawkes.cascades import Offspring, with_offspring

NORMS = np.array([[0, 0, 0], [0.3, 0, 0], [0.5, 0.4, 0]])
N = 20_000


def cascades(**laws):
    rng = np.random.default_rng(0)
    return with_offspring(rng, np.zeros(N), np.zeros(N), Offspring(NORMS, **{"rates": 2.0} | laws), np.inf)


@pytest.mark.parametrize(
    ("litter", "childless", "most"), [("poisson", np.exp(-0.8), 99), ("one_each", 0.7 * 0.5, 2), ("one_in_all", 0.2, 1)]
)
def test_each_litter_has_its_law_and_the_same_means(litter, childless, most):
    found = cascades(litter=litter)
    born = found.parents >= 0
    steps = np.zeros((3, 3))
    np.add.at(steps, (found.types[born], found.types[found.parents[born]]), 1)
    assert steps / np.bincount(found.types) == pytest.approx(NORMS, abs=0.02)
    children = np.bincount(found.parents[born], minlength=N)[:N]
    assert (children == 0).mean() == pytest.approx(childless, abs=0.015)
    assert children.max() <= most
    assert np.array_equal(found.roots[born], found.roots[found.parents[born]])
    assert np.array_equal(found.roots[:N], np.arange(N))


@pytest.mark.parametrize(
    ("laws", "expected"),
    [
        ({}, stats.expon(scale=0.5)),
        ({"shapes": 7}, stats.gamma(7, scale=0.5)),
        ({"tail": 0.8}, stats.lomax(0.8, scale=0.5)),
    ],
)
def test_delays_follow_scipys_distributions(laws, expected):
    found = cascades(**laws)
    assert stats.kstest(found.times[N:][found.parents[N:] < N], expected.cdf).pvalue > 0.001


def test_the_papers_draws_are_those_of_the_releases():
    events = simulate(HawkesProcess([0.5, 0.3], [[0.2, 0], [0.6, 0]], 4.0), 100, 0)
    assert [(len(times), round(times.sum(), 6)) for times in events] == [(63, 3395.722928), (52, 2638.786221)]
