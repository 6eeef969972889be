"""Ends, sizes and outside drivers."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import discover, log_with_everything

import mdlh
from mdlh import MDLH, InputError, MixtureMDL
from mdlh.study.samples.synthetic.draft import Size
from mdlh.study.samples.synthetic.generator import draw_log
from mdlh.study.samples.synthetic.named import messy_log
from mdlh.study.samples.synthetic.shared import Stimulus

pytestmark = pytest.mark.filterwarnings("ignore::mdlh.DecayWarning")

SIZE = Size(n_types=5, horizon=4000.0, n_events=7000, edge_probability=0.15, delay=1.0)
CROSS = ~np.eye(5, dtype=bool)
COLUMNS = {"until": "end", "size": "size"}


@pytest.fixture(scope="module")
def everything():
    frame, drivers = log_with_everything()
    return frame, drivers, MixtureMDL(n_rounds=40).fit(frame, **COLUMNS, covariates=drivers)


def test_each_column_is_reported_in_its_own_place(everything):
    model = everything[2]
    assert model.edges_[["source", "target"]].to_numpy().tolist() == [["job", "call"], ["job", "overflow"]]
    assert model.after_ends_[["source", "target"]].to_numpy().tolist() == [["job", "cleanup"]]
    [(driver, target, effect, delay, _)] = model.drivers_.to_numpy().tolist()
    assert (driver, target, effect, delay) == ("sale", "job", "raises", pytest.approx(1800, rel=0.15))
    small, *_, large = model.size_effects_.query("target == 'overflow'").itertuples()
    assert (small.kernel_norm, large.kernel_norm) == (pytest.approx(0, abs=0.05), pytest.approx(2, rel=0.3))
    assert set(model.size_effects_["target"]) == {"overflow"}


def test_they_work_in_every_call(everything):
    frame, drivers, model = everything
    assert model.score(frame[2000:]) > model.score(frame[2000:], covariates=drivers.assign(sale=1 - drivers["sale"]))
    causes = model.explain().query("type == 'call' and cause >= 0")
    assert (causes["time"].to_numpy() <= frame["end"].to_numpy()[causes["cause"]]).all()
    log = model.simulate("30d", 0)
    assert list(log) == ["time", "type", "until", "size"]
    assert log["type"].value_counts().to_dict() == pytest.approx(frame["type"].value_counts().to_dict(), rel=0.2)
    on, off = (model.forecast("1d", covariates=drivers[-1:].assign(sale=x)).set_index("type") for x in (1, 0))
    assert on["expected"]["job"] == pytest.approx(5 * off["expected"]["job"], rel=0.3)
    without = model.what_if(["sale"]).set_index("type")
    assert (without["observed"] + without["change"])["job"] == pytest.approx(360, rel=0.2)
    for call, message in (
        (lambda: model.score(frame[["time", "type", "end"]]), "sizes"),
        (lambda: model.score(frame[["time", "type", "size"]]), "ends"),
        (lambda: model.simulate("90d"), "Give covariates"),
        (lambda: MDLH().fit(frame, size="size"), "has no sizes"),
    ):
        with pytest.raises(InputError, match=message):
            call()


def test_the_command_takes_them_too(everything, tmp_path):
    frame, drivers, model = everything
    frame.to_csv(tmp_path / "log.csv", index=False)
    drivers.to_csv(tmp_path / "drivers.csv", index=False)
    options = ["--until", "end", "--size", "size", "--covariates", str(tmp_path / "drivers.csv"), "--rounds", "40"]
    summary = discover(tmp_path / "log.csv", tmp_path / "out", *options)
    assert summary["drivers"] == [pytest.approx(row) for row in model.drivers_.to_dict("records")]
    page = (tmp_path / "out/report.html").read_text()
    data = json.loads(page.split('type="application/json">')[1].split("</script>")[0])
    [curve] = data["drivers"]
    assert curve["observed"] == pytest.approx(curve["expected"], rel=0.1)
    assert sum(bool(pair.get("bySize")) for pair in data["pairs"]) == 1


def test_a_stimulus_leaves_no_false_edge_once_it_is_given():
    log = draw_log(np.random.default_rng(0), SIZE, [Stimulus(share=0.6, is_given=True)])
    events, norms = log.events, log.norms
    model = MixtureMDL(n_rounds=40).fit(events)
    assert model.graph_[CROSS].tolist() == (norms > 0)[CROSS].tolist()
    assert len(model.drivers_) == 3


def test_an_edge_of_the_largest_hundredth_is_found():
    events, norms = messy_log(np.random.default_rng(0), ["sizes"], SIZE)
    model = MixtureMDL(n_rounds=40).fit(events)
    assert model.graph_[CROSS].tolist() == (norms > 0)[CROSS].tolist()
    assert model.size_effects_["kernel_norm"].max() > 1


def test_useless_columns_change_nothing():
    size = replace(SIZE, n_events=4000)
    logs = [messy_log(np.random.default_rng(0), troubles, size)[0] for troubles in ([], ["useless_columns"])]
    bare, burdened = (MixtureMDL(n_rounds=40).fit(each) for each in logs)
    assert burdened.graph_.tolist() == bare.graph_.tolist()
    assert burdened.drivers_.empty and burdened.size_effects_.empty


def test_larger_earthquakes_have_more_offspring(data_dir):
    path = data_dir / "earthquakes/usgs-2015.csv"
    sized = MixtureMDL(n_rounds=40).fit(mdlh.read_events(path, time="time", type="net", size="mag", skip_bad_rows=True))
    norms = sized.size_effects_.groupby(["source", "target"])["kernel_norm"]
    assert (norms.last() > norms.first()).mean() > 0.7


EVENTS = pd.DataFrame({"time": [10.0, 20, 30, 40], "type": list("abab"), "end": [12, 25, 31, None], "size": 1.0})
DRIVERS = pd.DataFrame({"time": [0.0, 25], "rain": [0, 1]})


@pytest.mark.parametrize(
    ("events", "drivers", "message"),
    [
        (EVENTS.assign(end=[12, 19, 31, 44]), None, "Row 1: the end '19' is before its start. Mend it"),
        (EVENTS.assign(end=[2, 1, -3, 4]), None, "Row 2: the duration '-3' is negative"),
        (EVENTS.assign(end="2024-01-01"), None, "Row 0: the end is a date, but the events' times are numbers"),
        (EVENTS.assign(size=["1", "2", "big", "3"]), None, "Row 2: the size 'big' is no number. Mend it"),
        (EVENTS, DRIVERS.assign(time=[15, 25]), "first row of the covariates is at 15, .* Add a row"),
        (EVENTS, pd.DataFrame({"time": np.arange(12.0), "rain": 1}), "last row of the covariates is at 11"),
        (EVENTS, DRIVERS.assign(time=["2024-01-01", "2024-01-02"]), "Row 0 of the covariates: the time is a date"),
        (EVENTS, DRIVERS.assign(rain=[None, 1]), "Row 0 of the covariates: .* in 'rain' is no number"),
        (EVENTS, DRIVERS[["rain"]], "need a column `time`"),
        (EVENTS, DRIVERS.assign(group="x"), "have groups, and the events have none"),
    ],
)
def test_a_bad_column_names_its_row_and_the_mend(events, drivers, message):
    with pytest.raises(InputError, match=message):
        MixtureMDL().fit(events, **COLUMNS, covariates=drivers)


@pytest.mark.parametrize(
    ("times", "ends"),
    [
        (["100", "200", "300"], ["190", "", "300"]),
        (["1700000100", "1700000200", "1700000300"], ["90", "", "0"]),
        (
            ["2024-03-01 10:00:00", "2024-03-01 11:00:00", "2024-03-02 09:00:00"],
            ["2024-03-01 10:01:30", "NA", "2024-03-02 09:00:00"],
        ),
        (["2024-03-01 10:00:00", "2024-03-01 11:00:00", "2024-03-02 09:00:00"], ["0:01:30", "", "0:00:00"]),
        (["13.03.2024 10:00", "13.03.2024 11:00", "14.03.2024 09:00"], ["90", "", "0"]),
        (["23:59:00", "00:10:00", "00:20:00"], ["00:00:30", "", "00:20:00"]),
    ],
)
def test_an_end_is_a_time_or_a_duration(tmp_path, times, ends):
    pd.DataFrame({"time": times, "type": "a", "end": ends}).to_csv(tmp_path / "log.csv", index=False)
    until = mdlh.read_events(tmp_path / "log.csv", until="end")["until"]
    seconds = until.dt.total_seconds() if until.dtype.kind == "m" else until
    assert seconds.fillna(-1).tolist() == [90, -1, 0]


def test_raises_are_paired_with_their_clears(tmp_path):
    rows = ["1,a,x,on", "2,a,y,on", "3,b,x,off", "4,a,x,off", "4,a,x,on", "6,b,x,on", "6,b,x,off", "9,a,x,off"]
    (tmp_path / "log.csv").write_text("\n".join(["time,type,site,state", *rows]))
    events = mdlh.read_events(tmp_path / "log.csv", group="site", clear="state=off")
    assert events[["time", "until"]].fillna(-1).to_numpy().tolist() == [[1, 3], [2, -1], [4, 5], [6, 0]]
