"""Checks of a stretch, comparisons of two fits, kernels and chains, on logs whose truth is known."""

import json

import numpy as np
import pandas as pd
import pytest

import mdlh
from mdlh import InputError, MixtureMDL
from mdlh.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::mdlh.DecayWarning")

DAY, START = 86400.0, pd.Timestamp("2025-03-03")


def days(seed, first, last, norm=0.6, delay=30.0, busy=1.0, extra=()):
    """a → b → c, and d by itself. ``extra`` are further times of b, which have their own effects."""
    rng = np.random.default_rng(seed)

    def steady(a_day):
        return rng.uniform(first * DAY, last * DAY, rng.poisson(busy * a_day * (last - first)))

    def effects(causes, mean, lag):
        parents = np.repeat(causes, rng.poisson(mean, len(causes)))
        return parents + rng.exponential(lag, len(parents))

    a = steady(100)
    b = np.r_[steady(40), effects(a, norm, delay), extra]
    trains = {"a": a, "b": b, "c": np.r_[steady(30), effects(b, 0.5, 5.0)], "d": steady(50)}
    table = pd.concat(pd.DataFrame({"time": times, "type": name}) for name, times in trains.items())
    table = table[table["time"] < last * DAY].sort_values("time", ignore_index=True)
    return table.assign(time=START + pd.to_timedelta(table["time"].round(3), "s"))


def fit(events, **arguments):
    return MixtureMDL(n_rounds=40).fit(events, **arguments)


def day(number):
    return {"start_time": START + pd.Timedelta(days=number), "end_time": START + pd.Timedelta(days=number + 1)}


@pytest.fixture(scope="module")
def model():
    return fit(days(0, 0, 20))


def flagged(table):
    return dict(table.loc[table["unusual"], ["type", "what"]].to_numpy())


def test_ordinary_days_pass_and_their_counts_are_as_expected(model):
    tables = [model.check(days(seed, 20, 21), **day(20)) for seed in range(1, 21)]
    assert list(tables[0])[:7] == ["type", "observed", "expected", "lower", "upper", "p_value", "unusual"]
    assert sum(table["unusual"].any() for table in tables) <= 1
    totals = pd.concat(tables).groupby("type")[["observed", "expected"]].sum()
    assert totals["expected"].to_numpy() == pytest.approx(totals["observed"].to_numpy(), rel=0.1)


def test_a_storm_is_blamed_on_the_type_where_it_began(model):
    storm = np.random.default_rng(0).uniform(20 * DAY, 21 * DAY, 150)
    assert flagged(model.check(days(1, 20, 21, extra=storm), **day(20))) == {"b": "excess"}


def test_a_storm_of_some_hours_is_dated(model):
    storm = np.random.default_rng(0).uniform(20.25 * DAY, 20.75 * DAY, 300)
    row = model.check(days(1, 20, 21, extra=storm), **day(20)).iloc[1]
    assert row["what"] == "excess"
    assert [(row[end] - START) / pd.Timedelta(days=1) for end in ("since", "until")] == pytest.approx(
        [20.25, 20.75], abs=0.03
    )


def test_a_short_burst_is_seen_and_placed(model):
    table = model.check(days(1, 20, 21, extra=20.5 * DAY + np.arange(15.0)), **day(20))
    assert flagged(table) == {"b": "burst"}
    assert abs(table["since"][1] - (START + pd.Timedelta(days=20.5))) < pd.Timedelta("10min")


def test_silence_and_new_types_are_unusual(model):
    events = days(1, 20, 21)
    assert flagged(model.check(events.replace("d", "e"), **day(20))) == {"d": "silence", "e": "new type"}
    assert flagged(model.check(events.iloc[:0], **day(20))) == dict.fromkeys("abcd", "silence")
    assert model.score(events.iloc[:0], **day(20)) == pytest.approx(-220, rel=0.1)
    with pytest.raises(InputError, match="Give a start_time"):
        model.score(events.iloc[:0])


def test_a_stretch_of_a_longer_log_is_counted_alone(model):
    events = days(2, 20, 25)
    inside = events[events["time"].between(*day(22).values())]
    assert model.check(events, **day(22))["observed"].tolist() == inside["type"].value_counts().sort_index().tolist()


def test_groups_side_by_side_are_checked_together():
    def devices(seed, first, last):
        return pd.concat([days(seed + k, first, last).assign(device=k) for k in range(3)], ignore_index=True)

    fitted, events = fit(devices(0, 0, 8), group="device"), devices(10, 8, 9)
    table = fitted.check(events, **day(8))
    assert not table["unusual"].any()
    assert table["expected"].to_numpy() == pytest.approx(table["observed"].to_numpy(), rel=0.25)
    assert "a" in flagged(fitted.check(events[events["device"] == 0], **day(8)))


@pytest.mark.parametrize(
    ("changes", "change"),
    [
        ({}, "same"),
        ({"busy": 2.0}, "same"),
        ({"norm": 0.0}, "vanished"),
        ({"norm": 0.3}, "weaker"),
        ({"norm": 1.0}, "stronger"),
        ({"delay": 150.0}, "slower"),
        ({"delay": 5.0}, "faster"),
    ],
)
def test_compare_names_the_one_change(model, changes, change):
    other = fit(days(5, 20, 30, **changes))
    table = mdlh.compare(model, other).set_index(["source", "target"])
    assert table["change"].to_dict() == {("a", "b"): change, ("b", "c"): "same"}
    assert table.loc[("a", "b"), ["before", "after"]].tolist() == pytest.approx(
        [0.6, changes.get("norm", 0.6)], abs=0.1
    )
    if change == "vanished":
        assert mdlh.compare(other, model)["change"][0] == "appeared"


def test_an_edge_that_one_fit_merely_missed_is_no_change(model):
    blind = MixtureMDL(n_rounds=40, forbidden=[("a", "b")]).fit(days(5, 20, 30).replace("d", "A"))
    assert set(mdlh.compare(model, blind)["change"]) == {"same"}


def test_a_kernels_band_holds_the_true_curve(model):
    table = model.kernel("a", "b")
    truth = 0.6 / 30 * np.exp(-table["lag"] / 30)
    assert truth.between(table["lower"], table["upper"]).mean() >= 0.85
    assert (table["upper"] < 2 * truth).mean() > 0.7
    assert model.plot_kernel("a", "b").get_xlabel().endswith("(s)")
    with pytest.raises(InputError, match="is no edge"):
        model.kernel("d", "a")


def test_a_right_model_fits_every_type(model):
    assert not model.goodness_of_fit()["fits_badly"].any()
    for line in model.plot_residuals().lines[:4]:
        assert line.get_ydata()[100] == pytest.approx(line.get_xdata()[100], abs=0.1)


def test_a_chain_runs_from_the_root_and_an_excerpt_has_the_log_as_its_past(model):
    rows = pd.DataFrame({"time": START + pd.to_timedelta(40 * DAY + np.array([0, 10, 12]), "s"), "type": list("abc")})
    chain = model.chain(2, rows)
    assert (chain["type"].tolist(), chain["delay"].dt.total_seconds().tolist()[1:]) == (list("abc"), [10, 2])
    fitted = days(0, 0, 20)
    cut = int(np.flatnonzero((fitted["type"] == "b") & (model.explain()["cause"] == fitted.index - 1))[-3])
    first = fit(fitted[:cut]).explain(fitted[cut:]).iloc[0]
    assert first["cause"] == -1
    assert first["probability"] == pytest.approx(model.explain()["probability"][cut], abs=0.03)
    assert first["probability"] < 0.999


def test_only_the_observed_stretches_count():
    events = days(0, 0, 10)
    mornings = [(START + pd.Timedelta(days=k), START + pd.Timedelta(days=k + 0.5)) for k in range(10)]
    fitted = fit(events, observed=mornings)
    assert fitted.baseline_[0] * DAY == pytest.approx(100, rel=0.15)
    assert fitted.explain()["probability"].notna().tolist() == (events["time"].dt.hour < 12).tolist()
    with pytest.raises(InputError, match="overlaps another"):
        fit(events, observed=mornings * 2)


def test_a_forecast_by_day_has_an_interval_and_a_silent_type_may_stay_so():
    events = days(0, 0, 20)
    hour = fit(events.assign(day=events["time"].dt.day), group="day").forecast("1h").iloc[0]
    assert hour["expected"] == pytest.approx(100 / 24, rel=0.15)
    assert 1 <= hour["lower"] < 4 < hour["upper"] <= 9
    silenced = events[(events["type"] != "d") | (events["time"] < START + pd.Timedelta(days=10))]
    assert fit(silenced).forecast("5d")["lower"][3] == 0


def test_scikit_learn_takes_the_estimator(model):
    validation = pytest.importorskip("sklearn.utils.validation")
    validation.check_is_fitted(model)
    selection = pytest.importorskip("sklearn.model_selection")
    scores = selection.cross_val_score(MixtureMDL(n_rounds=10), days(0, 0, 4), cv=2, error_score="raise")
    assert np.isfinite(scores).all()


@pytest.fixture
def folder(model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    model.save("model.npz")
    days(1, 20, 21).to_csv("day.csv", index=False)
    return tmp_path


def test_the_commands_check_and_explain_a_day(folder, capsys):
    assert main(["check", "model.npz", "day.csv"]) == 0
    (folder / "none.csv").write_text("time,type\n")
    limits = ["--since", "2025-03-23", "--before", "2025-03-24"]
    assert main(["check", "model.npz", "none.csv", *limits, "--json", "out.json"]) == 3
    assert [each["what"] for each in json.loads((folder / "out.json").read_text())["types"]] == ["silence"] * 4
    capsys.readouterr()
    assert main(["explain", "model.npz", "day.csv", "--line", "5"]) == 0
    assert capsys.readouterr().out.splitlines()[-1].startswith("5 ")


@pytest.mark.parametrize(
    "command", ["simulate model.npz --duration 1d", "explain model.npz", "check model.npz day.csv"]
)
def test_only_what_mdlh_wrote_is_replaced(folder, command, capsys):
    (folder / "mine.csv").write_text("time,type\n1,a\n")
    assert main([*command.split(), "--out", "mine.csv"]) == 1
    assert "--force" in capsys.readouterr().err
    assert (folder / "mine.csv").read_text() == "time,type\n1,a\n"
    assert main([*command.split(), "--out", "mine.csv", "--force"]) == 0
    assert main([*command.split(), "--out", "mine.csv"]) == 0


def test_discover_keeps_a_users_edges(folder):
    (folder / "out").mkdir()
    (folder / "out/edges.csv").write_text("source,target\n")
    assert main(["discover", "day.csv", "--out", "out"]) == 1
    assert (folder / "out/edges.csv").read_text() == "source,target\n"
