"""What every estimator promises, including what users of other Hawkes tools report."""

import copy
from functools import partial

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from support import a_triggers_b, paper_like

from mdlh import MDLH, HawkesProcess, InputError, MixtureMDL, simulate
from mdlh.estimators.criterion import CriterionSearch

pytestmark = pytest.mark.filterwarnings("ignore::mdlh.DecayWarning")

EVENTS = a_triggers_b(1000.0)
SPARSE_MDLH = partial(MDLH, n_draws=50, prior="bernoulli", edge_probability=0.02)


@pytest.fixture(params=[SPARSE_MDLH, MixtureMDL, CriterionSearch, partial(CriterionSearch, criterion="mmlh")])
def make(request):
    return request.param


def edges_of(model):
    """BIC admits about one absent edge in a hundred, with a small norm; the others are held to every edge."""
    chance = 0.1 if getattr(model, "criterion", None) == "bic" else 0
    return model.edges_.loc[model.edges_["kernel_norm"] >= chance, ["source", "target"]].to_numpy().tolist()


@pytest.mark.parametrize("decay", [4.0, "auto", np.full((3, 3), 4.0)])
def test_only_a_triggers_b(make, decay):
    model = make(decay=decay).fit(EVENTS, end_time=1000)
    assert model.graph_.dtype == bool
    assert model.graph_[1, 0]
    assert np.array_equal(model.graph_, model.kernel_norms_ > 0)
    assert edges_of(model) == [[0, 1]]
    assert model.kernel_norms_[1, 0] == pytest.approx(0.6, abs=0.1)
    assert model.baseline_ == pytest.approx([0.5, 0.3, 0.4], abs=0.07)
    assert np.mean(model.decay_) == pytest.approx(4, rel=0.25)


@pytest.mark.parametrize(("shift", "scale"), [(1.6e9, 1), (0, 1e6), (0, 1e-6)])
def test_shifted_scaled_and_reversed_times_give_the_same_graph(make, shift, scale):
    arrays = [np.append(0.0, times) for times in paper_like(4, 2000.0, seed=5)[1].by_type()]
    plain, moved = make().fit(arrays), make().fit([times[::-1] * scale + shift for times in arrays])
    assert plain.graph_.any()
    assert np.array_equal(moved.graph_, plain.graph_)
    assert moved.kernel_norms_ == pytest.approx(plain.kernel_norms_, abs=0.01)
    assert moved.decay_ * scale == pytest.approx(plain.decay_, rel=1e-3)


def test_simultaneous_events_do_not_excite_each_other(make):
    times = np.append(0.0, EVENTS[0])
    assert not make(decay=4.0).fit([times, times.copy()], 1000).graph_.any()


@pytest.mark.parametrize("self_loops", ["free", "forced"])
def test_lone_and_empty_types_get_no_edge(make, self_loops):
    graph = make(self_loops=self_loops).fit([*EVENTS[:2], [], [EVENTS[0][5] + 1e-4]], 1000).graph_
    assert graph[1, 0]
    assert not graph[2:].any()
    assert not graph[:, 2:].any()


@pytest.mark.parametrize("events", [[[1.0]], [[1.0], []], [[1.0, 1.0], [1.0, 1.0]], [[0.0, 5.0]]])
def test_next_to_no_data_gives_no_edge(make, events):
    assert not make().fit(events, 5).graph_.any()


def test_short_realizations_add_up(make):
    parts = [a_triggers_b(horizon, seed=seed) for seed, horizon in enumerate([20.0, 30.0] * 15)]
    model = make(decay=4.0).fit(parts, [20, 30] * 15)
    assert np.argwhere(model.graph_).tolist() == [[1, 0]]
    assert model.baseline_[0] == pytest.approx(0.5, abs=0.07)


def test_required_and_forbidden_edges(make):
    graph = make(decay=4.0, required=[(2, 0)], forbidden=[(0, 1)]).fit(EVENTS, 1000).graph_
    assert graph[0, 2]
    assert not graph[1, 0]


def test_a_second_fit_leaves_nothing_over_and_the_data_is_not_changed(make):
    longer = [times[::-1].copy() for times in a_triggers_b(1500.0, seed=1)[:2]]
    before = copy.deepcopy(longer)
    model = make().fit(EVENTS).fit(longer)
    assert np.array_equal(model.kernel_norms_, clone(model).fit(longer).kernel_norms_)
    assert all(map(np.array_equal, longer, before))
    with pytest.raises(InputError):
        model.fit(longer, end_time=1)
    assert not hasattr(model, "graph_")


@pytest.mark.parametrize("dated", [False, True])
def test_a_data_frame_keeps_its_labels(make, dated):
    frame = pd.DataFrame(
        {"Timestamp": np.concatenate(EVENTS), "kind": np.repeat(["NA", "007", "c"], list(map(len, EVENTS)))}
    )
    if dated:
        frame["Timestamp"] = pd.Timestamp("2024-03-01", tz="Europe/Vienna") + pd.to_timedelta(frame["Timestamp"], "h")
    frame = frame.sample(frac=1, random_state=0)
    before = frame.copy()
    model = make().fit(frame)
    assert model.labels_ == ["007", "c", "NA"]
    assert edges_of(model) == [["NA", "007"]]
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("options", "arguments", "message"),
    [
        ({"decay": 0}, (EVENTS,), "positive and finite, but is 0"),
        ({"decay": -2.5}, (EVENTS,), "but is -2.5"),
        ({"decay": np.nan}, (EVENTS,), "but is nan"),
        ({"decay": "fast"}, (EVENTS,), "'fast'"),
        ({"decay": np.ones((2, 2))}, (EVENTS,), r"shape \(2, 2\)"),
        ({"self_loops": "yes"}, (EVENTS,), "'yes'; use one of 'forced'"),
        ({"required": [(0, 7)]}, (EVENTS,), "names 7.*0, 1, 2"),
        ({"required": [(0, 1)], "forbidden": [(0, 1)]}, (EVENTS,), "0 → 1 is both"),
        ({}, (EVENTS, 12.5), "end_time 12.5 is before the last event"),
        ({}, (EVENTS, np.nan), "end_time is nan"),
        ({}, ([[1.0, np.nan]],), "time nan at position 1"),
        ({}, ([[], []],), "no events"),
        ({}, (np.arange(5.0),), "array of times for each type"),
        ({}, (pd.DataFrame({"time": [1, None, 3], "type": "a"}, index=list("xyz")),), "Row y has no readable time"),
    ],
)
def test_bad_input_is_refused_by_name(make, options, arguments, message):
    with pytest.raises(InputError, match=message):
        make(**options).fit(*arguments)


def test_mdlh_refuses_a_huge_search_at_once():
    with pytest.raises(InputError, match=r"too large.*max_parents"):
        MDLH().fit(simulate(HawkesProcess(np.ones(40), np.zeros((40, 40)), 1), 50, 0))


def test_mdlh_caches_its_table_and_names_a_damaged_one(tmp_path):
    model, stages = MDLH(4.0, n_draws=20, cache_dir=tmp_path), []
    first = model.fit(EVENTS).comp_table_.log_sums
    model.fit(EVENTS, progress=lambda stage, *_: stages.append(stage))
    assert set(stages) == {"Checking the edges"}
    [path] = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:200])
    with pytest.warns(UserWarning, match=path.name):
        assert np.array_equal(model.fit(EVENTS).comp_table_.log_sums, first)
    model.set_params(pooled=True).fit(EVENTS)
    assert len(list(tmp_path.iterdir())) == 2
