"""Ties, repeats, timers, timeouts, causes with one effect, and cases: each on a small log with one known edge."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from support import discover, frame_of, short_visits, tickets, trains

from mdlh import InputError, MixtureMDL
from mdlh.study.samples.synthetic.draft import Size
from mdlh.study.samples.synthetic.named import messy_log

pytestmark = pytest.mark.filterwarnings("ignore::mdlh.DecayWarning")

HORIZON = 100_000


def table(rng, **times):
    """In true order, with a type that has nothing to do with the others."""
    times["noise"] = rng.uniform(0, HORIZON, 800)
    frames = [pd.DataFrame({"time": values, "type": name}) for name, values in times.items()]
    return pd.concat(frames).sort_values("time", ignore_index=True)


def cause_and_effect(delay, step=1.0):
    """Each "z" brings an "a" with the chance 0.7, so that the alphabet has them the wrong way round."""
    rng = np.random.default_rng(0)
    causes = rng.uniform(0, HORIZON, 1000)
    effects = np.append(causes[:700] + delay(rng, 700), rng.uniform(0, HORIZON, 300))
    log = table(rng, z=causes, a=effects)
    return log.assign(time=log["time"] // step * step)


def pairs(model):
    return model.edges_[["source", "target"]].to_numpy().tolist()


def fit(log, group=None, **options):
    return MixtureMDL(n_rounds=40, **options).fit(log, group=group)


def instant(rng, size):
    return np.full(size, 1e-7)


def test_the_rows_order_gives_the_direction_within_a_tick():
    model = fit(cause_and_effect(instant))
    assert (pairs(model), model.tie_order_, len(model.together_)) == ([["z", "a"]], "rows", 0)
    assert model.edges_["kernel_norm"][0] == pytest.approx(0.7, abs=0.06)


@pytest.mark.parametrize("mix", [lambda log: log.sort_values("type"), lambda log: log.sample(frac=1, random_state=0)])
def test_sorted_or_shuffled_ties_get_a_direction_only_from_effects_in_the_next_tick(mix):
    model = fit(mix(cause_and_effect(lambda rng, size: rng.exponential(0.15, size))).sort_values("time", kind="stable"))
    assert (pairs(model), model.tie_order_) == ([["z", "a"]], "learned")
    model = fit(mix(cause_and_effect(instant)).sort_values("time", kind="stable"))
    assert pairs(model) == []
    assert model.together_[["type", "other_type"]].to_numpy().tolist() == [["a", "z"]]


@pytest.mark.parametrize("seed", [7, 12])
def test_two_opposite_edges_on_a_coarse_clock_are_both_found(seed):
    events, norms = messy_log(np.random.default_rng([seed, 7]), ["coarse_clock"], Size())
    mutual = (norms * norms.T > 0) & ~np.eye(len(norms), dtype=bool)
    assert mutual.any()
    assert fit(events).graph_[mutual].all()


def test_the_option_overrides_the_guess_and_the_output_says_so(tmp_path, capsys):
    cause_and_effect(instant).to_csv(tmp_path / "log.csv", index=False)
    summary = discover(tmp_path / "log.csv", tmp_path / "out", "--tie-order", "learned")
    assert (summary["tie_order"], summary["edges"], len(summary["together"])) == ("learned", [], 1)
    for text in (capsys.readouterr().out, (tmp_path / "out/report.html").read_text()):
        assert "Together, direction unclear: a and z." in text
        assert "in a learned order" in text
    with pytest.raises(InputError, match="no order of rows"):
        MixtureMDL(tie_order="rows").fit([np.arange(9.0), np.arange(9.0)])


def test_duplicated_rows_are_noted_and_give_no_self_loop(tmp_path):
    log = cause_and_effect(lambda rng, size: rng.exponential(5, size), step=0.001)
    pd.concat([log, log.sample(frac=0.25, random_state=0)]).to_csv(tmp_path / "log.csv", index=False)
    summary = discover(tmp_path / "log.csv", tmp_path / "out")
    assert [(edge["source"], edge["target"]) for edge in summary["edges"]] == [("z", "a")]
    assert "repeated rows" in summary["parts"]
    assert any("20% of rows repeat" in note for note in summary["notes"])


def test_two_jobs_on_one_timer_need_no_edge():
    rng, turns = np.random.default_rng(0), np.arange(0, HORIZON, 97.0)
    jobs = {
        name: (turns + start + rng.uniform(0, 1, len(turns)))[rng.random(len(turns)) < 0.8]
        for name, start in (("a", 3), ("b", 9))
    }
    model = fit(table(rng, **jobs))
    assert (pairs(model), "jobs on a timer" in model.parts_) == ([], True)


def test_a_timeout_is_found_with_its_delay_though_it_spans_many_events():
    model = fit(cause_and_effect(lambda rng, size: np.full(size, 300.0), step=0.01))
    assert pairs(model) == [["z", "a"]]
    assert model.edges_[["kernel_norm", "delay"]].iloc[0].tolist() == pytest.approx([0.7, 300], rel=0.06)


def test_cases_give_the_shares_and_delays_that_they_show_and_no_edge_past_a_step():
    rng, rows = np.random.default_rng(0), []
    for case, start in enumerate(rng.uniform(0, 1e7, 600)):
        steps = ["open", "check", "accept" if rng.random() < 0.7 else "reject", "close"]
        rows += zip(
            [case] * 4, start + np.append(0, rng.exponential([20_000, 86400, 40_000])).cumsum(), steps, strict=True
        )
    model = fit(pd.DataFrame(rows, columns=["case", "time", "type"]), group="case")
    edges = model.edges_.set_index(["source", "target"])
    shares = {("open", "check"): 1, ("check", "accept"): 0.7, ("check", "reject"): 0.3}
    assert edges["kernel_norm"].to_dict() == pytest.approx(
        shares | {("accept", "close"): 1, ("reject", "close"): 1}, abs=0.07
    )
    assert edges["delay"]["check", "accept"] == pytest.approx(86400 * np.log(2), rel=0.25)
    assert edges["strength"]["accept", "close"] == pytest.approx(0.7, abs=0.07)


def test_a_log_of_two_instants_gets_finite_probabilities():
    log = pd.DataFrame({"time": np.repeat([0.0, 1.0], [7, 9]), "type": list("aabbbbcbbccccdcd")})
    assert np.isfinite(fit(log).edge_probabilities_).all()


def test_several_trains_under_way_at_once_keep_their_edges_and_causes():
    log = frame_of(trains(), ["first", "second", "third"]).sort_values("time", ignore_index=True)
    model = fit(log)
    cross = model.edges_.query("source != target")
    assert sorted(cross[["source", "target"]].to_numpy().tolist()) == [["first", "second"], ["second", "third"]]
    assert cross["kernel_norm"].to_numpy() == pytest.approx(1, abs=0.1)
    causes = model.explain()["cause"][log["type"] == "second"]
    assert np.mean(causes.to_numpy() == np.flatnonzero(log["type"] == "first")) > 0.85


def test_a_step_that_comes_in_daily_batches_keeps_its_cause_and_its_delay():
    log = tickets()
    model = fit(log, group="case")
    edges, times = model.edges_.set_index(["source", "target"]), log.set_index(["type", "case"])["time"]
    assert edges["kernel_norm"].to_dict() == pytest.approx({("open", "solve"): 1, ("solve", "close"): 1}, abs=0.1)
    assert edges["delay"]["solve", "close"] == pytest.approx((times["close"] - times["solve"]).median(), rel=0.15)
    closed = model.simulate(100 * 86400, 0).query("type == 'close'")["time"]
    assert (closed % 86400).between(11.5 * 3600, 13.5 * 3600).mean() > 0.9


def test_short_groups_of_bursts_in_no_order_are_not_taken_for_cases():
    rng = np.random.default_rng(0)
    bursts = rng.uniform(0, 1000, (500, 1)) + rng.uniform(0, 10, (500, 8))
    times = np.take_along_axis(bursts, rng.integers(8, size=(500, 8)), axis=1) + rng.exponential(0.1, (500, 8))
    log = pd.DataFrame({"visit": np.repeat(range(500), 8), "time": times.ravel(), "type": rng.integers(6, size=4000)})
    assert fit(log, group="visit").edges_.query("source != target").empty


def test_short_groups_that_close_with_their_last_row_get_no_slow_false_edges():
    model = fit(short_visits(), group="visit")
    assert model.edges_[["source", "target"]].to_numpy().tolist() == [[0, 1]]


def test_steps_that_only_make_a_case_wait_do_not_inhibit():
    assert fit(tickets(), group="case", inhibition=True).kernel_norms_.min() == 0


def daily_cases(steps, draw_waits):
    """In days, with each case's rows in their true order."""
    rng, n_cases = np.random.default_rng(0), 500
    times = rng.uniform(0, 300, (n_cases, 1)) + draw_waits(rng, (n_cases, len(steps))).cumsum(axis=1)
    cases = np.repeat(range(n_cases), len(steps))
    return pd.DataFrame({"case": cases, "time": np.floor(times).ravel(), "type": steps * n_cases})


def test_steps_that_keep_one_order_within_a_day_are_not_taken_for_sorted_rows():
    steps = ["receive", "check", "sign", "archive"]
    model = fit(daily_cases(steps, lambda rng, size: rng.exponential([1, 0.5, 0.5, 1e-9], size)), group="case")
    assert (model.tie_order_, sorted(pairs(model))) == ("rows", sorted(map(list, pairwise(steps))))


def test_sorted_cases_get_a_direction_from_the_few_steps_that_wait_for_days():
    log = daily_cases(["receive", "check"], lambda rng, size: (rng.random(size) < 0.1) * rng.uniform(3, 9, size))
    log = pd.concat([log, log.query("type == 'check'").assign(type="send", time=lambda rows: rows["time"] + 2)])
    model = fit(log.sort_values(["case", "time", "type"]), group="case")
    assert (model.tie_order_, sorted(pairs(model))) == ("learned", [["check", "send"], ["receive", "check"]])
