"""Each part of the generator does what its name says, and all of them combine."""

import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

import mdlh
from mdlh.cli import main
from mdlh.estimators.fitted import result_of
from mdlh.reading.side_tables.truth import read_truth
from mdlh.study.samples import scenarios
from mdlh.study.samples.synthetic import effects, own_past, recording, shared
from mdlh.study.samples.synthetic.draft import DAY, Size
from mdlh.study.samples.synthetic.generator import PARTS, draw_log
from mdlh.study.samples.synthetic.random_logs import RandomLog


def log_with(*parts, **changes):
    size = {"n_types": 4, "horizon": 20 * DAY, "n_events": 8000, "edge_probability": 0, "loop_probability": 0}
    return draw_log(np.random.default_rng(0), Size(**size | {"delay": 10.0} | changes), parts)


def trains_with(*parts, **changes):
    return log_with(*parts, **changes).events.by_type()


@pytest.mark.parametrize(
    ("layout", "children", "parents"),
    [("chain", [0, 1, 1, 1], [0, 1, 1, 1]), ("hub", [0, 0, 0, 3], [0, 1, 1, 1]), ("cycle", [1] * 4, [1] * 4)],
)
def test_a_layout_has_its_degrees(layout, children, parents):
    graph = log_with(layout=layout).norms > 0
    assert (sorted(graph.sum(axis=0)), sorted(graph.sum(axis=1))) == (children, parents)


def test_counts_are_those_of_the_theory():
    log = log_with(effects.Immigrants(8000, ratio=1), edge_probability=0.6, loop_probability=0.5)
    assert log.events.counts == pytest.approx(np.linalg.solve(np.eye(4) - log.norms, [2000] * 4), rel=0.1)


def test_an_inhibited_rate_is_the_background_less_the_kernel():
    parts = effects.Immigrants(40_000, ratio=1), effects.Inhibition(share=1)
    log = log_with(*parts, n_types=2, layout="chain", kernel_norm=(0.05, 0.05), delay=20.0)
    [(target, source)] = np.argwhere(log.norms < 0)
    assert log.events.counts[target] == pytest.approx(20_000 - 0.05 * log.events.counts[source], abs=3 * 20_000**0.5)
    assert log.events.counts[target] < 20_000 - 3 * 20_000**0.5


def test_regular_types_have_gamma_gaps():
    for times in trains_with(own_past.Regular(shape=10)):
        gaps = np.diff(times)
        assert stats.kstest(gaps / gaps.mean(), stats.gamma(10, scale=0.1).cdf).pvalue > 0.01


def test_bursts_keep_the_count_and_have_their_length():
    for times, plain in zip(trains_with(own_past.Bursty(1, length=4, gap=0.1)), trains_with(), strict=True):
        assert len(times) == pytest.approx(len(plain), rel=0.2)
        assert np.mean(np.diff(times) < 30) == pytest.approx(3 / 4, abs=0.04)


def test_a_refractory_type_keeps_its_silence():
    assert min(np.diff(times).min() for times in trains_with(own_past.Refractory(30))) == pytest.approx(300, abs=2)


def test_an_alarm_that_flaps_keeps_its_onsets_and_repeats_at_an_even_pace():
    for times, onsets in zip(trains_with(own_past.Flapping(pace=0.1)), trains_with(), strict=True):
        gaps = np.diff(times)[~np.isin(times[1:], onsets)]
        assert np.isin(onsets, times).all()
        assert len(gaps) > len(onsets)
        assert np.mean(np.abs(gaps / np.median(gaps) - 1) < 0.2) > 0.9


def test_a_launch_starts_from_zero():
    shares = np.concatenate(trains_with(shared.Launch(power=1))) / (20 * DAY)
    assert max(stats.kstest(shares, stats.beta(2, b).cdf).pvalue for b in (1, 2)) > 0.01


def test_a_timetable_repeats_each_day():
    for times in trains_with(shared.Timetable(lateness=0.01), n_events=1000):
        assert len(np.unique(times % DAY // 60)) <= len(times) / 20


def test_effects_cross_a_link_to_a_neighbour():
    log = log_with(effects.Links(share=1), effects.Groups(6, 0), n_types=2, layout="chain", delay=0.01)
    [(target, source)], events = np.argwhere(log.norms), log.events
    rows = pd.DataFrame({"time": events.times, "type": events.types, "group": events.realizations}).sort_values("time")
    causes, others = (rows[rows["type"] == kind] for kind in (source, target))
    pairs = pd.merge_asof(others, causes, on="time", tolerance=0.05).dropna()
    assert len(pairs) == pytest.approx(log.norms[target, source] * len(causes), rel=0.1)
    assert ((pairs["group_x"] - pairs["group_y"]) % 6).isin([1, 5]).mean() > 0.99


def test_one_type_may_have_a_clock_of_its_own():
    assert sorted((times % 60 == 0).mean() for times in trains_with(recording.OwnClocks(6))) == [0, 0, 0, 1]


def test_a_bulk_import_has_one_timestamp():
    times = log_with(recording.BulkImport(share=0.5)).events.times
    assert np.unique(times, return_counts=True)[1].max() == pytest.approx(len(times) / 3, abs=1)


def test_a_log_is_plain_unless_an_edge_is_weak_inhibits_or_is_quicker_than_the_clock():
    assert log_with(layout="chain").is_plain
    assert not log_with(layout="chain", kernel_norm=(0.005, 0.005)).is_plain
    assert not log_with(effects.Inhibition(1), layout="chain").is_plain
    assert not log_with(recording.Clock(5), layout="chain").is_plain


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sets(st.sampled_from(PARTS), min_size=5))
def test_any_parts_combine(seed, kinds):
    rng, size = np.random.default_rng(seed), Size(4, 7 * DAY, 600, edge_probability=0.4, delay=60.0)
    log = draw_log(rng, size, [kind.at_random(rng, size) for kind in PARTS if kind in kinds])
    events = log.events
    assert log.norms.shape == (4, 4)
    assert (events.types < 4).all()
    assert ((events.times >= 0) & (events.times <= events.horizons[events.realizations])).all()
    assert (events.gaps >= 0).all()


def test_random_logs_show_every_part_that_needs_no_further_column():
    logs = [RandomLog.draw(np.random.default_rng(seed), 2) for seed in range(120)]
    assert {type(part) for log in logs for part in log.parts} == {part for part in PARTS if part.probability}


def test_the_command_writes_the_log_that_the_study_fits(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    seed = next(s for s in range(99) if "links" in RandomLog.draw(np.random.default_rng(s), 3).part_names)
    assert main(f"example log.csv --random {seed} --types 3".split()) == 0
    command = shlex.split(capsys.readouterr().out.partition("Fit it with: mdlh")[2])
    assert main([*command, "--rounds", "10"]) == 0
    sample = scenarios.random_log(np.random.default_rng(seed), 3, 1.0)
    fitted = result_of(mdlh.load("graph/model.npz")).log.events
    assert fitted.counts.tolist() == sample.events.counts.tolist()
    assert np.sort(fitted.times) == pytest.approx(np.sort(sample.events.times) * sample.events.unit, abs=1e-3)
    assert len(fitted.links) == len(sample.events.links)
    assert np.array_equal(read_truth(tmp_path / "log.truth.csv", fitted.labels), np.sign(sample.graph))
    assert main(f"example log.csv --random {seed}".split()) == 1
    assert "exists" in capsys.readouterr().err
