"""The methods from the optional extra. Those that call their packages skip without `make baselines`."""

from dataclasses import replace

import numpy as np
import pytest
from support import a_triggers_b, events_of, paper_like

from mdlh import InputError
from mdlh.hawkes.events import Events
from mdlh.methods import pcmci, thp
from mdlh.methods._contract import Method, Task
from mdlh.selection.parents import ParentSpace

CROSS = ~np.eye(3, dtype=bool)


def installed(name):
    if reason := Method.find(name).unavailable:
        pytest.skip(reason)
    return Method.find(name)


def test_without_its_packages_a_method_says_how_to_get_them(monkeypatch):
    monkeypatch.setattr(thp, "EXTRA_PACKAGES", ("no_such_package",))
    [failure] = Method.find("thp").run(Task(paper_like()[1], 1.0, 0, ParentSpace(4)), [{}])
    assert isinstance(failure, InputError)
    assert "make baselines" in str(failure)


@pytest.mark.parametrize("name", ["thp", "pcmci"])
def test_one_edge_is_found_and_no_other(name):
    [found] = installed(name).run(Task(events_of(a_triggers_b(), 2000.0), 4.0, 0, ParentSpace(3)), [{}])
    assert np.argwhere(found.graph & CROSS).tolist() == [[1, 0]]
    if name == "thp":
        # gCastle stops its EM a little early.
        assert found.kernel_norms[1, 0] == pytest.approx(0.6, abs=0.1)


@pytest.mark.parametrize("penalty", ["BIC", "AIC"])
@pytest.mark.parametrize("seed", range(3))
def test_the_cached_search_gives_gcastles_own_graph(penalty, seed):
    installed("thp")
    events = paper_like(5, 400.0, seed, kernel_norm=(0.2, 0.3))[1]
    linked = Events.from_columns(events.times, events.types, np.arange(len(events.times)) % 3, [400] * 3, range(5))
    for data in (events, replace(linked, links=np.array([[0, 1], [1, 2]]))):
        cached, own = (thp.fit(data, 1.0, penalty=penalty, engine=engine) for engine in ("cached", "gcastle"))
        assert own.graph.sum() > 5
        assert np.array_equal(cached.graph, own.graph)


def test_thp_follows_links():
    installed("thp")
    causes, effects, _ = a_triggers_b()
    types = np.repeat([0, 1], [len(causes), len(effects)])
    apart = Events.from_columns(np.append(causes, effects), types, types, [2000, 2000], range(2))
    assert not thp.fit(apart, 4.0).graph[1, 0]
    assert thp.fit(replace(apart, links=np.array([[0, 1]])), 4.0).graph[1, 0]


def test_bins_hold_whole_steps_of_the_clock_and_keep_silences():
    times, types, groups = np.array([[0, 1, 1, 2, 90, 0], [0, 1, 1, 0, 1, 0], [0, 0, 0, 0, 0, 1]])
    events = Events.from_columns(times, types, groups, [100, 100], range(2))
    events = replace(events, times=events.times * 0.1, horizons=events.horizons * 0.1)
    bins, n_bins = pcmci.bins_of(events, 0.22)
    assert (bins.tolist(), n_bins) == ([0, 0, 0, 1, 45, 51], 102)


@pytest.mark.parametrize("seed", range(3))
def test_covariances_give_the_graph_of_tigramites_own_test(seed):
    installed("pcmci")
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    events = paper_like(4, 1500.0, seed, kernel_norm=(0.2, 0.3))[1]
    bins, n_bins = pcmci.bins_of(events, 1.0)
    counts = np.zeros((n_bins, 4))
    np.add.at(counts, (bins, events.types), 1)
    bounds = dict.fromkeys(["max_conds_dim", "max_conds_py", "max_conds_px"], 3)
    search = PCMCI(DataFrame(counts), ParCorr())
    own = search.run_pcmciplus(tau_max=2, pc_alpha=0.001, contemp_collider_rule="none", **bounds)
    norms = np.where(np.isin(own["graph"], ["-->", "o-o", "x-x"]), own["val_matrix"], 0).max(axis=2).clip(0).T
    assert np.count_nonzero(norms) > 4
    assert pcmci.fit(events, 1.0).kernel_norms == pytest.approx(norms)
