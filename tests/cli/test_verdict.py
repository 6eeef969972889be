"""Grades, the verdict, the warnings and the advice."""

import re
import shlex
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from support import a_excites_b_inhibits_c, a_triggers_b, discover, frame_of, write_log

import mdlh
from mdlh import MDLH, MixtureMDL, TrustWarning
from mdlh.cli import main
from mdlh.estimators.fitted import result_of
from mdlh.hawkes.units import in_handy_unit
from mdlh.inference.checks.open_questions import what_is_left_open
from mdlh.inference.checks.placebo import Placebo
from mdlh.report.plots.names import fonts_for, short_names
from mdlh.study.samples.synthetic.draft import DAY, Size
from mdlh.study.samples.synthetic.named import messy_log

LONG = [f"Connection from <*> port <*> on interface {name} was closed by the remote peer after <*> s" for name in "abc"]


def test_an_edge_that_held_for_a_while_is_said_to_and_is_not_strong():
    rng = np.random.default_rng(0)
    source, noise = rng.uniform(0, 1e5, (2, 2000))
    effects = source[source > 7.6e4] + rng.exponential(2, np.count_nonzero(source > 7.6e4))
    model = MixtureMDL(n_rounds=40).fit({"a": source, "b": np.append(noise, effects)})
    assert model.edges_.query("source == 'a'")[["grade", "holds_in"]].to_numpy().tolist() == [["fair", 2]]
    assert model.verdict_ == "mixed"
    assert "a → b held only from " in model.summary()


def test_an_edge_of_four_events_is_weak_and_the_verdict_poor():
    rng = np.random.default_rng(0)
    rare = rng.uniform(0, 1e6, 4)
    with pytest.warns(TrustWarning, match="verdict on this graph is poor"):
        model = MixtureMDL().fit({"a": rare, "b": rare + rng.uniform(1, 2, 4), "c": rng.uniform(0, 1e6, 500)})
    assert model.edges_[["grade", "events"]].to_numpy().tolist() == [["weak", pytest.approx(4, abs=1)]]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("size", "verdict"), [(20, "poor"), (1000, "good")])
def test_an_empty_graph_says_something_only_on_a_long_log(size, verdict):
    assert MixtureMDL(n_rounds=40).fit(list(np.random.default_rng(0).random((3, size)))).verdict_ == verdict


@pytest.mark.parametrize(
    ("estimator", "after"), [(MDLH(n_draws=5), ("poor", {"fair"})), (MixtureMDL(n_rounds=40), ("good", {"strong"}))]
)
def test_a_failed_placebo_spoils_only_edges_that_have_not_beaten_their_own(estimator, after):
    result = result_of(estimator.fit(a_triggers_b()))
    assert (result.trust.verdict, set(result.trust.grades.values())) == ("good", {"strong"})
    trust = result.trust.beside(Placebo(1.0, 10.0, 6, [(0, 1), (1, 2)]), result.found)
    assert (trust.verdict, set(trust.grades.values())) == after


# Within the tick, the two edges that show gain only 11 and 22 nats, and a third is missed.
@pytest.mark.parametrize(("trouble", "verdict"), [("timers", "good"), ("timeouts", "good"), ("same_tick", "mixed")])
def test_a_well_fitted_log_of_a_machine_gets_no_warning(trouble, verdict):
    events = messy_log(np.random.default_rng(1), [trouble], Size(5, 30 * DAY, 6000, 0.2))[0]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert MixtureMDL(n_rounds=60).fit(events).verdict_ == verdict


def test_the_library_warns_as_the_command_does_and_the_advice_can_be_pasted(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_log("my log.csv", a_excites_b_inhibits_c().by_type(), LONG)
    summary = discover("my log.csv", tmp_path / "out", "--forbid", LONG[0], LONG[2])
    with pytest.warns(UserWarning) as caught:
        MixtureMDL(forbidden=[(LONG[0], LONG[2])]).fit(mdlh.read_events("my log.csv"))
    assert [str(each.message) for each in caught] == summary["warnings"]
    assert max(map(len, summary["warnings"])) <= 250
    assert main(shlex.split(summary["next_steps"][0]["command"])[1:]) == 0
    assert pd.read_csv("out/edges.csv")["kernel_norm"].min() < 0


def test_the_evidence_has_the_ties_in_their_order_and_rows_of_the_log(tmp_path):
    causes = np.sort(np.random.default_rng(0).choice(10**6, 300, replace=False))
    frame_of([causes, causes], ["b", "a"]).sort_values("time", kind="stable").to_csv(tmp_path / "log.csv", index=False)
    discover(tmp_path / "log.csv", tmp_path, "--tie-order", "rows")
    page = (tmp_path / "report.html").read_text()
    assert '"ties":[300,0]' in page
    assert re.search(r'"cause":{"row":\d+,"line":\d+,"time":"\d+"', page)


@given(st.lists(st.text("ab <*>", max_size=60) | st.sampled_from(LONG) | st.integers(0, 3), max_size=12))
def test_short_names_are_unique_and_short(labels):
    names = short_names(labels)
    assert len(set(names)) == len(labels)
    assert max(map(len, names), default=0) <= 32 + len(" (12) (12)")


def test_short_names_keep_the_place_where_labels_part():
    assert short_names(LONG) == [f"Connection from * port * on…{name}…" for name in "abc"]
    field = "pam_unix(sshd:auth): authentication failure; logname= uid=<*> euid=<*> tty=ssh ruser= rhost=<*>"
    assert short_names([field, field + " user=<*>"]) == ["…authentication failure;…", "…authentication failure;…user=*"]


def test_letters_that_no_font_has_get_a_note(tmp_path):
    labels = ["告警", "链路", "c"]
    write_log(tmp_path / "log.csv", a_triggers_b(200.0), labels)
    notes = " ".join(discover(tmp_path / "log.csv", tmp_path / "out")["notes"])
    assert ("glyphs" in notes) == bool(fonts_for(labels)[1])
    assert fonts_for(["Größe Ω"]) == (["DejaVu Sans"], "")


def test_lengths_come_in_natural_units():
    lengths = {5.004: "5 s", 1.061: "1.06 s", 90: "90 s", 3600: "1 h", 173_000: "2 d", 0.002: "2 ms"}
    assert {seconds: in_handy_unit(seconds, DAY) for seconds in lengths} == lengths


@pytest.mark.filterwarnings("ignore")
def test_under_a_poor_verdict_even_a_solid_edge_is_not_strong():
    rng = np.random.default_rng(0)
    log = {"a": rng.uniform(0, 1e6, 500)} | {f"rare {k}": rng.uniform(0, 1e6, 5) for k in range(2)}
    log |= {f"after {name}": times + rng.uniform(1, 2, len(times)) for name, times in log.items()}
    model = MixtureMDL(n_rounds=40).fit(log)
    assert model.verdict_ == "poor"
    assert sorted(model.edges_["grade"]) == ["fair", "weak", "weak"]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("share_of_ticks", "grade"), [(0.05, "strong"), (0.5, "weak")])
def test_an_effect_in_the_next_tick_is_not_strong_if_its_source_is_in_most_ticks(share_of_ticks, grade):
    source = np.flatnonzero(np.random.default_rng(0).random(4000) < share_of_ticks)
    edges = MixtureMDL(n_rounds=40).fit({"a": source, "b": source + 1}).edges_
    assert edges.query("source == 'a' and target == 'b'")["grade"].tolist() == [grade]


def test_doubts_of_two_kinds_on_one_pair_add_up():
    result = result_of(MixtureMDL(n_rounds=40).fit(a_triggers_b()))
    doubt, log = np.zeros((3, 3)), result.on_its_clock()
    doubt[2, 0] = 0.4
    assert not what_is_left_open(replace(result.found, artefact=doubt, common_cause=0 * doubt), log)
    [(concern, _)] = what_is_left_open(replace(result.found, artefact=doubt, common_cause=doubt), log)
    assert concern == "outside cause"
