"""No wrapper handicaps its method: each finds a plain edge, and none in a plain empty graph, in each layout of log."""

import functools
from dataclasses import replace

import numpy as np
import pytest

from mdlh.hawkes.process import HawkesProcess
from mdlh.hawkes.simulation import simulate_events
from mdlh.methods._contract import Method, Task, built_in_names
from mdlh.selection.parents import ParentSpace
from mdlh.study.fitting.batch import CompRecipe, FitJob, _completed
from mdlh.study.jobs import Batch

CROSS = ~np.eye(3, dtype=bool)
# These ignore the data, know the generator, or are the default method itself.
NO_BASELINES = {"random", "self_only", "every_edge", "ceiling", "mixture_default", "ablation"}
# These give every pair a norm, or admit weak false edges by design. They are quiet if no norm is large.
LENIENT = {"adm4", "nphc", "ml", "ls", "mdlh", "mdlh_pooled", "mmlh", "aic", "hq"}
# The rate of each type in events for each mean delay, the share of the time in each group, and the clock's step.
LAYOUTS = {
    "one stretch": (0.2, np.ones(1), 0),
    "sparse": (0.01, np.ones(1), 0),
    "unequal groups": (0.2, np.geomspace(1, 100, 40), 0),
    "linked groups": (0.2, np.ones(4), 0),
    "a table with ties": (0.2, np.ones(1), 0.1),
}
each_baseline = pytest.mark.parametrize("name", sorted(set(built_in_names()) - NO_BASELINES))
each_layout = pytest.mark.parametrize("layout", LAYOUTS)


@functools.cache
def log_of(layout, norm):
    """About 2,000 events of each type, in which the first excites the second."""
    (rate, shares, step), norms = LAYOUTS[layout], np.zeros((3, 3))
    norms[1, 0] = norm
    horizons = 2000 / rate * shares / shares.sum()
    events = simulate_events(HawkesProcess([rate] * 3, norms, 1.0), horizons, np.random.default_rng(0))
    if step:
        events = replace(events, times=events.times // step * step, rows=np.arange(len(events.times)))
    return replace(events, links=np.array([[0, 1], [2, 3]])) if layout == "linked groups" else events


def estimate(name, events):
    method = Method.find(name)
    if method.unavailable:
        pytest.skip(method.unavailable)
    recipe = CompRecipe(10, "uniform") if "comp" in method.needs else None
    job = FitJob(Batch(0, "plain", [0]), "", name, name, [{}], comp=recipe)
    [found] = method.run(_completed(Task(events, 1.0, 0, ParentSpace(3)), job, method.needs, 0, {}), [{}])
    assert not isinstance(found, Exception), found
    return found


def edges(name, found):
    # Third cumulants are far noisier than a likelihood.
    large = 0.19 if name == "nphc" else 0.1
    return np.argwhere(CROSS & (found.kernel_norms > large if name in LENIENT else found.graph)).tolist()


@each_baseline
@each_layout
def test_a_planted_edge_is_found(name, layout):
    found = estimate(name, log_of(layout, 0.6))
    assert [1, 0] in edges(name, found)
    assert found.kernel_norms[1, 0] == found.kernel_norms[CROSS].max()


@each_baseline
@each_layout
def test_an_empty_graph_stays_empty(name, layout):
    assert edges(name, estimate(name, log_of(layout, 0.0))) == []
