"""The wider model, on logs that break the paper's."""

import doctest
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from support import a_triggers_b, model_of, paper_like

from mdlh import MDLH, CommonCauseWarning, HawkesProcess, InputError, MixtureMDL, ModelWarning, simulate
from mdlh.estimators import mdlh, mixture
from mdlh.hawkes import process
from mdlh.inference.checks.goodness import goodness_of_fit
from mdlh.inference.sampling import sampler
from mdlh.methods import mixture as study_row
from mdlh.selection.threads import Workers
from mdlh.study.samples.synthetic.draft import DAY, Size
from mdlh.study.samples.synthetic.named import messy_log

pytestmark = pytest.mark.filterwarnings("ignore::mdlh.DecayWarning")

SIZE = Size(n_types=5, n_events=8000, horizon=40 * DAY, edge_probability=0.2, kernel_norm=(0.3, 0.5), delay=300)
CROSS = ~np.eye(5, dtype=bool)


def messy(*troubles, **changes):
    events, norms = messy_log(np.random.default_rng(0), troubles, replace(SIZE, **changes))
    return replace(events, day=DAY), norms


def delayed(*delays, horizon=1e6):
    """A source, and a target for each way to draw delays, with 0.5 offspring an event."""
    rng = np.random.default_rng(0)
    source = rng.uniform(0, horizon, 1500)
    targets = [np.append(rng.choice(source, 750) + draw(rng, 750), rng.uniform(0, horizon, 800)) for draw in delays]
    return [source, *(times[times < horizon] for times in targets)]


@pytest.mark.parametrize(
    ("trouble", "part"),
    [
        ("office_hours", "a weekly cycle"),
        ("growth", "a trend"),
        ("load", "a shared load"),
        ("outages", "stretches without events"),
        ("unequal_groups", "groups of unequal activity"),
        ("peaked_delays", "delays that differ by edge or are not exponential"),
        ("power_law", "delays that differ by edge or are not exponential"),
    ],
)
def test_each_trouble_is_named_and_leaves_the_true_graph(trouble, part):
    events, norms = messy(trouble)
    model = MixtureMDL().fit(events)
    assert part in model.parts_
    # Two opposite edges of like strength may be a common cause, and are then left in doubt.
    mutual = CROSS & (norms > 0) & (norms.T > 0)
    others = CROSS & ~mutual
    assert (norms[others] > 0).any()
    assert model.graph_[others & (norms > 0)].all()
    # A weak load on a short log is hard to tell from a few weak edges.
    assert model.edge_probabilities_[CROSS & (norms == 0)].max() < (0.9 if trouble == "load" else 0.5)
    # The rarest source has 400 events, which gives its norms a standard error of 0.045.
    assert model.kernel_norms_[others] == pytest.approx(norms[others], abs=0.135)
    assert (model.edge_probabilities_[mutual] > 0.25).all()


def test_the_weak_traces_of_hidden_types_are_no_edges_in_a_log_that_is_otherwise_clean():
    false, missed = 0, 0
    for seed in range(4):
        events, norms = messy_log(np.random.default_rng(seed), ["hidden_types"], Size())
        graph, cross = MixtureMDL().fit(events).graph_, ~np.eye(len(norms), dtype=bool)
        false += graph[cross & (norms == 0)].sum()
        missed += (~graph)[cross & (norms > 0)].sum()
    # Each log has about ten edges.
    assert false <= 2 and missed <= 2


def test_the_weak_edges_of_a_sparse_clean_log_are_not_taken_for_traces_of_hidden_types():
    cross, by_default, by_plain = ~np.eye(20, dtype=bool), 0, 0
    for seed in range(3):
        truth, events = paper_like(20, 2000.0, seed, max_parents=1)
        edges = cross & truth.graph
        by_default += MixtureMDL().fit(events).graph_[edges].sum()
        by_plain += MixtureMDL(background="constant", kernels="exponential").fit(events).graph_[edges].sum()
    assert by_default >= 0.9 * by_plain > 15


def test_a_cycle_is_found_without_a_calendar():
    events, _ = messy("office_hours", edge_probability=0)
    model = MixtureMDL().fit([times / 3600 for times in events.by_type()])
    assert "a cycle of 168 time units" in model.parts_
    assert model.edge_probabilities_[CROSS].max() < 0.9


def test_a_clean_log_keeps_the_plain_model():
    truth, events = paper_like(5, 5000.0)
    model = MixtureMDL().fit(events)
    assert (model.parts_, model.graph_.tolist()) == ([], truth.graph.tolist())
    assert model.decay_ == pytest.approx(1, rel=0.15)
    assert model.delays_[model.graph_] == pytest.approx(np.log(2) / model.decay_)
    assert np.isnan(model.delays_[~model.graph_]).all()


def test_the_plain_options_give_the_studys_row():
    events = paper_like(5, 300.0)[1]
    expected = study_row.fit(events, 1.0, "free", np.random.default_rng(0))
    assert np.array_equal(
        MixtureMDL(1.0, background="constant").fit(events).edge_probabilities_, expected.probabilities
    )


def test_each_edge_has_its_own_delay_and_max_delay_cuts_off_the_long_ones():
    events = delayed(lambda rng, n: rng.exponential(0.01, n), lambda rng, n: rng.gamma(30, 10, n))
    edges = MixtureMDL().fit(events).edges_
    assert list(edges)[:6] == ["source", "target", "kernel_norm", "probability", "delay", "strength"]
    assert edges[["source", "target"]].to_numpy().tolist() == [[0, 1], [0, 2]]
    assert edges["delay"].tolist() == pytest.approx([0.01 * np.log(2), 297], rel=0.2)
    assert edges["kernel_norm"].tolist() == pytest.approx([0.5, 0.5], abs=0.07)
    assert MixtureMDL(max_delay=60).fit(events).edges_["target"].tolist() == [1]


def test_a_coarse_clock_keeps_the_norm_of_all_offspring():
    model = MixtureMDL().fit([np.floor(times) for times in a_triggers_b(8000.0, decay=0.7)])
    assert model.kernel_norms_[1, 0] == pytest.approx(0.6, abs=0.08)
    assert model.delays_[1, 0] == pytest.approx(np.log(2) / 0.7, rel=0.2)
    with pytest.raises(InputError, match="under the clock's resolution of 1"):
        MixtureMDL(max_delay=0.5).fit([np.floor(times) for times in a_triggers_b()])


def test_a_given_decay_is_cut_off_at_max_delay():
    model = MixtureMDL(0.01, max_delay=0.5).fit(a_triggers_b())
    assert (model.decay_, model.delays_[1, 0]) == (0.01, pytest.approx(0.25, rel=0.01))


def test_the_whole_model_fits_a_messy_log():
    events, _ = messy("office_hours", "unequal_groups", "peaked_delays")
    model = model_of(MixtureMDL().fit(events))
    assert not goodness_of_fit(model, model.read(events), Workers()).poor.any()


@pytest.mark.parametrize("decay", ["auto", 1.0])
def test_two_short_noise_series_give_next_to_no_edges(decay):
    noise = HawkesProcess([0.75, 0.75], np.zeros((2, 2)), 1.0)
    graphs = [MixtureMDL(decay, n_rounds=40).fit(simulate(noise, 100, seed), 100).graph_ for seed in range(60)]
    assert np.array(graphs)[:, [0, 1], [1, 0]].sum() <= 1


def test_a_hidden_cause_is_doubted_and_opposite_edges_are_not():
    rng = np.random.default_rng(0)
    causes = rng.uniform(0, 1e5, 1000)
    driven = [rng.choice(causes, 1000) + rng.exponential(3, 1000) for _ in range(3)]
    model = MixtureMDL().fit([*driven, *rng.uniform(0, 1e5, (2, 1000))])
    assert not model.graph_[CROSS].any()
    assert "common causes outside the log" in model.parts_
    with pytest.warns(CommonCauseWarning, match="rise together"):
        assert MixtureMDL().fit([*driven[:2], rng.uniform(0, 1e5, 1000)]).edge_probabilities_[0, 1] < 0.9
    one_pair = MixtureMDL().fit([*driven[:2], *rng.uniform(0, 1e5, (3, 1000))])
    assert not one_pair.graph_[CROSS].any() and one_pair.verdict_ == "mixed"
    assert MixtureMDL().fit(driven[:2]).edge_probabilities_[[0, 1], [1, 0]].max() < 0.9
    mutual = simulate(HawkesProcess([0.01, 0.01], [[0, 0.4], [0.4, 0]], 0.3), 1e5, 0)
    assert MixtureMDL().fit(mutual).edge_probabilities_[[0, 1], [1, 0]].min() > 0.9


def test_mutual_edges_between_types_that_all_excite_themselves_are_kept_but_not_strong():
    norms = 0.25 * (np.eye(5) + np.roll(np.eye(5), 1, axis=0))
    norms[0, 1] = 0.25
    model = MixtureMDL().fit(simulate(HawkesProcess(np.full(5, 0.01), norms, 0.3), 1e5, 0))
    assert model.graph_.tolist() == (norms > 0).tolist()
    assert set(model.edges_.query("source + target == 1")["grade"]) <= {"fair", "weak"}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("n_others", [0, 3])
def test_a_fault_that_raises_each_of_two_alarms_once_is_no_edge(n_others):
    rng = np.random.default_rng(0)
    faults = rng.uniform(0, 1e6, 1500)
    alarms = [(faults + rng.exponential(5, 1500))[rng.random(1500) < 0.7] for _ in range(2)]
    model = MixtureMDL().fit([*alarms, *rng.uniform(0, 1e6, (n_others, 1000))])
    assert not model.graph_[[0, 1], [1, 0]].any()
    assert model.verdict_ != "good"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("coarse", ["cause", "effect", "cause, effect"])
def test_types_stamped_in_minutes_keep_their_direction_and_do_not_seem_to_meet(coarse):
    rng = np.random.default_rng(0)
    cause, fine, left, right = rng.uniform(0, 1e6, (4, 2000))
    trains = {"cause": cause, "effect": cause[:1500] + rng.exponential(8, 1500), "left": left, "right": right}
    trains |= {name: trains[name] // 60 * 60 for name in coarse.split(", ")}
    trains |= {"fine": fine, "left": left // 60 * 60, "right": right // 60 * 60}
    edges = MixtureMDL().fit({name: np.sort(times // 1) for name, times in trains.items()}).edges_
    assert edges.query("source != target")[["source", "target"]].to_numpy().tolist() == [["cause", "effect"]]


def test_a_sparse_type_does_not_make_the_clock_of_all_seem_coarse():
    rng = np.random.default_rng(0)
    model = MixtureMDL().fit([np.sort(rng.uniform(0, 1e6, count) // 1) for count in (4000, 4000, 40)])
    assert not any("coarser clock" in part for part in model.parts_)


@pytest.fixture
def ring():
    """On six devices in a ring, a fault causes half an alarm on each of the two next devices."""
    rng = np.random.default_rng(0)
    times, devices = rng.uniform(0, 1e6, 900), rng.integers(6, size=900)
    faults = pd.DataFrame({"time": times, "type": "fault", "device": devices})
    alarms = faults.assign(time=times + rng.exponential(20, 900), type="alarm")
    return pd.concat([faults, alarms.assign(device=(devices + rng.choice([-1, 1], 900)) % 6)])


def test_links_carry_effects_between_groups(ring):
    assert not MixtureMDL().fit(ring, group="device").graph_.any()
    links = [(device, (device + 1) % 6) for device in range(6)]
    [edge] = MixtureMDL().fit(ring, group="device", links=[*links, (1, 0), (2, 2)]).edges_.itertuples()
    assert (edge.source, edge.target, edge.kernel_norm) == ("fault", "alarm", pytest.approx(1, abs=0.08))


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        (MixtureMDL(), {"group": "device", "links": [(0, 9)]}, "names 9, which is no group.*0, 1, 2"),
        (MixtureMDL(), {"group": "device", "links": np.eye(6)}, "give pairs of groups"),
        (MixtureMDL(), {"links": [(0, 1)]}, "the log has none"),
        (MDLH(), {"group": "device", "links": [(0, 1)]}, "has no links"),
        (MixtureMDL(background="daily"), {}, "background is 'daily'; use one of 'auto', 'constant'"),
        (MixtureMDL(kernels="gamma"), {}, "kernels is 'gamma'"),
        (MixtureMDL(max_delay=-1), {}, "max_delay is -1"),
        (MixtureMDL(n_jobs=0), {}, "n_jobs is 0"),
    ],
)
def test_bad_values_are_refused_by_name(ring, model, arguments, message):
    with pytest.raises(InputError, match=message):
        model.fit(ring, **arguments)


@pytest.mark.parametrize("n_events", [8000, 400_000], ids=["one block of the sampler", "several"])
def test_results_do_not_depend_on_the_threads(n_events, monkeypatch):
    chains = Mock(wraps=sampler._Chains)
    monkeypatch.setattr(sampler, "_Chains", chains)
    events, _ = messy("office_hours", "load") if n_events == 8000 else messy(n_events=n_events, edge_probability=0.5)
    one, three = (MixtureMDL(n_jobs=n_jobs, n_rounds=40).fit(events) for n_jobs in (1, 3))
    assert [call.args[3] > 1 for call in chains.call_args_list] == [n_events > 8000] * 2
    assert np.array_equal(one.kernel_norm_intervals_, three.kernel_norm_intervals_)
    assert np.array_equal(one.edge_probabilities_, three.edge_probabilities_)


def test_the_papers_method_names_what_breaks_its_model(recwarn):
    MDLH(n_draws=5).fit(a_triggers_b())
    assert not recwarn
    with pytest.warns(ModelWarning, match="weekly cycle"):
        MDLH(n_draws=5).fit(messy("office_hours")[0])


@pytest.mark.parametrize("module", [mixture, mdlh, process])
def test_the_docstrings_examples_run(module):
    results = doctest.testmod(module)
    assert results.attempted
    assert not results.failed
