"""A fitted model on its own log and on others."""

import gc
import weakref

import numpy as np
import pytest
from scipy import stats
from support import a_triggers_b, events_of, model_of, naive_nll

from mdlh import InputError, MixtureMDL
from mdlh.inference.plain import plain_model
from mdlh.model.prediction.scoring import mean_log_likelihood
from mdlh.model.residuals import rescaled_gaps
from mdlh.selection.result import Estimate


def model_with(norm, events):
    """The process of `a_triggers_b`, or the same mean rates without its edge."""
    norms = np.outer([0, norm, 0], [1, 0, 0])
    return plain_model(events, Estimate(norms, norms > 0, np.array([0.5, 0.6 - 0.5 * norm, 0.4])), 4.0)


@pytest.mark.parametrize("clock", [lambda times: times, lambda times: np.floor(times * 100) / 100])
def test_residuals_are_exponential_under_the_true_graph_only(clock):
    events, p_values = events_of([clock(times) for times in a_triggers_b(8000.0)], 8000.0), []
    for model in (model_with(0.6, events), model_with(0.0, events)):
        gaps = rescaled_gaps(model.intensity(model.read(events), 1), np.random.default_rng(0))
        p_values.append(stats.kstest(gaps, "expon").pvalue)
    assert p_values[0] > 0.01 > 1e-6 > p_values[1]


def test_the_likelihood_of_the_papers_model_is_its_double_sum():
    arrays = a_triggers_b(150.0)
    events, weights = events_of(arrays, 150.0), [[0.5, 0, 0, 0], [0.3, 0.6, 0, 0], [0.4, 0, 0, 0]]
    naive = sum(naive_nll(arrays, 150.0, np.full(3, 4.0), k, np.array(weights[k])) for k in range(3))
    model = model_with(0.6, events)
    # The kernel's steps are a third of an octave wide.
    assert len(events.times) * mean_log_likelihood(model, model.read(events)) == pytest.approx(-naive, rel=1e-9)


def test_a_model_holds_no_events_and_predicts_another_log_nearly_as_well_as_the_truth():
    first, second = (events_of(a_triggers_b(seed=seed), 2000.0) for seed in (0, 1))
    model, times = model_of(MixtureMDL(n_rounds=40).fit(first)), weakref.ref(first.times)
    del first
    gc.collect()
    assert times() is None
    ours, true, empty = (
        len(second.times) * mean_log_likelihood(m, m.read(second))
        for m in (model, model_with(0.6, second), model_with(0, second))
    )
    assert ours - empty > 0.95 * (true - empty) > 0
    with pytest.raises(InputError, match="is for the types 0, 1"):
        model.read(events_of(a_triggers_b()[:2], 2000.0))
