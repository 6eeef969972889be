import re
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import a_excites_b_inhibits_c, a_triggers_b, discover, write_log

from mdlh import HawkesProcess, simulate
from mdlh.cli import main
from mdlh.estimators.discovery import outputs


@pytest.fixture
def log(tmp_path):
    write_log(tmp_path / "log.csv", a_triggers_b(), ["A", "B", "C"])
    return tmp_path / "log.csv"


def test_a_file_becomes_a_graph_and_a_report(log, tmp_path, capsys):
    summary = discover(log, tmp_path / "out")
    edges, pairs = (pd.read_csv(tmp_path / f"out/{name}.csv") for name in ("edges", "pairs"))
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == sorted(outputs.FILES)
    assert edges.to_dict("records") == [
        {
            "source": "A",
            "target": "B",
            "kernel_norm": pytest.approx(0.6, abs=0.07),
            "probability": 1,
            "delay": pytest.approx(np.log(2) / 4, rel=0.15),
            "strength": pytest.approx(0.5, abs=0.05),
            "grade": "strong",
            "events": pytest.approx(600, rel=0.15),
            "holds_in": 4,
        }
    ]
    assert len(pairs) == 9
    assert pairs.loc[pairs["chosen"], ["source", "target"]].to_numpy().tolist() == [["A", "B"]]
    assert summary["half_life"] == pytest.approx(np.log(2) / 4, rel=0.15)
    assert (summary["fits_well"], summary["stable"], summary["warnings"]) == (True, True, [])
    assert "1 edge between types and no self-loops." in (tmp_path / "out/report.html").read_text()
    assert "events of 3 types" in capsys.readouterr().out


@pytest.mark.parametrize("method", ["mdlh", "mdlh_pooled", "hq"])
def test_other_methods_take_constraints(log, tmp_path, monkeypatch, method):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path / "cache")
    options = ["--method", method, "--decay", "4", "--require", "C", "A", "--forbid", "B", "B"]
    edges = {(edge["source"], edge["target"]) for edge in discover(log, tmp_path / "out", *options)["edges"]}
    assert {("A", "B"), ("C", "A")} <= edges
    assert ("B", "B") not in edges
    assert len(list(tmp_path.glob("cache/comp/*.npz"))) == method.startswith("mdlh")


@pytest.mark.parametrize("header", ["from,to\n", ""])
def test_links_and_delays_in_everyday_units(tmp_path, capsys, header):
    rng = np.random.default_rng(0)
    times = 1.7e9 + rng.uniform(0, 1e6, 600)
    faults = pd.DataFrame({"time": times, "type": "fault", "site": "north"})
    alarms = faults.assign(time=rng.choice(times, 600) + rng.gamma(20, 15, 600), type="alarm", site="south")
    pd.concat([faults, alarms]).to_csv(tmp_path / "log.csv", index=False)
    (tmp_path / "links.csv").write_text(header + "north,south\n")
    options = ["--group", "site", "--links", str(tmp_path / "links.csv"), "--max-delay", "1h"]
    summary = discover(tmp_path / "log.csv", tmp_path / "out", *options)
    assert [(edge["source"], edge["delay"]) for edge in summary["edges"]] == [("fault", pytest.approx(295, rel=0.15))]
    assert re.search(r"(?s)fault +→ +alarm .* min .*rates show .*unequal activity", capsys.readouterr().out)
    assert summary["fits_well"]
    (tmp_path / "links.csv").write_text(header + "north,west\n")
    assert main(["discover", str(tmp_path / "log.csv"), "--out", str(tmp_path / "out"), *options]) == 1
    assert "names 'west', which is no group" in capsys.readouterr().err


def test_labels_stay_text_in_every_output(tmp_path):
    labels = ["NA", "007", "<b>", "$x^$", "=1+1", "-5"]
    write_log(tmp_path / "log.csv", a_triggers_b(500.0) + a_triggers_b(500.0, seed=1), labels)
    summary = discover(tmp_path / "log.csv", tmp_path / "out", "--decay", "4")
    pairs = pd.read_csv(tmp_path / "out/pairs.csv", dtype=str, keep_default_na=False)
    assert set(pairs["source"]) == {"NA", "007", "<b>", "$x^$", "'=1+1", "-5"}
    assert (tmp_path / "out/edges.csv").read_text().count("\n$x^$,'=1+1,") == 1
    assert set(nx.read_graphml(tmp_path / "out/graph.graphml")) == set(labels)
    assert {kind["label"] for kind in summary["types"]} == set(labels)
    page = (tmp_path / "out/report.html").read_text()
    assert "&lt;b&gt;" in page
    assert "<b>" not in page


def test_cross_edges_are_listed_before_stronger_self_loops(tmp_path, capsys):
    write_log(tmp_path / "log.csv", simulate(HawkesProcess([0.3, 0.3], [[0.6, 0], [0.3, 0]], 4.0), 2000, 0), ["A", "B"])
    discover(tmp_path / "log.csv", tmp_path / "out", "--decay", "4", "--method", "bic")
    assert re.findall(r"(?m)^(\w) +→ +(\w)", capsys.readouterr().out) == [("A", "B"), ("A", "A")]


def test_inhibition_shows_its_sign_in_every_output(tmp_path, capsys):
    write_log(tmp_path / "log.csv", a_excites_b_inhibits_c().by_type(), ["A", "B", "C"])
    assert "--inhibition" in discover(tmp_path / "log.csv", tmp_path / "out")["warnings"][-1]
    assert "Warning: Some events clearly lower the rate of others: B ⊣ C." in capsys.readouterr().out
    discover(tmp_path / "log.csv", tmp_path / "out", "--inhibition")
    assert re.search(r"B +⊣ +C +-0\.", capsys.readouterr().out)
    assert nx.read_graphml(tmp_path / "out/graph.graphml").edges["B", "C"]["effect"] == "inhibits"
    pairs = pd.read_csv(tmp_path / "out/pairs.csv").query("chosen")
    assert pairs[["probability_excites", "probability_inhibits"]].round().to_numpy().tolist() == [[1, 0], [0, 1]]
    assert "<bdi>B</bdi> ⊣ <bdi>C</bdi>" in (tmp_path / "out/report.html").read_text()


def test_a_bad_or_unstable_fit_and_many_ties_are_said_plainly(tmp_path):
    growing, clockwork = np.log(np.arange(1, 1500)) * 100, np.arange(0.0, 730)
    write_log(tmp_path / "log.csv", [growing, clockwork, clockwork], ["growing", "tick", "tock"])
    discover(tmp_path / "log.csv", tmp_path / "out", "--decay", "0.05", "--method", "bic")
    page = (tmp_path / "out/report.html").read_text()
    assert all(text in page for text in ("Verdict: poor", "is unstable", "rough", "many ties"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--decay", "0"], "--decay is '0'"),
        (["--decay", "-1"], "--decay is '-1'"),
        (["--decay", "nan"], "--decay is 'nan'"),
        (["--end", "5"], "end 5 is before"),
        (["--type", "kind"], "time, type"),
        (["--require", "A", "Z"], "'Z'"),
        (["--max-delay", "soon"], "--max-delay is 'soon'"),
        (["--max-delay", "5min"], "no known unit"),
        (["--jobs", "0"], "--jobs is '0'"),
        (["--max-delay", "5", "--method", "bic"], "Only the mixture method takes --max-delay"),
        (["--links", "missing.csv"], "missing.csv can't be read"),
        (["--max-parents", "2"], "mixture method takes no --max-parents"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(log, tmp_path, capsys, options, message):
    assert main(["discover", str(log), "--out", str(tmp_path / "out"), *options]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "out").exists()


def test_a_failed_run_leaves_earlier_output_whole(log, tmp_path, monkeypatch):
    (tmp_path / "out").mkdir()
    for name in outputs.FILES:
        (tmp_path / "out" / name).write_text("earlier")

    def full_disk(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(outputs, "render", full_disk)
    assert main(["discover", str(log), "--decay", "4", "--out", str(tmp_path / "out")]) == 1
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["earlier"] * len(outputs.FILES)


def test_nothing_of_the_users_is_overwritten(log, tmp_path, capsys):
    source = log.rename(tmp_path / "edges.csv")
    (tmp_path / "Snakefile").touch()
    for command in (["discover", source, "--out", tmp_path], ["example", source], ["init", tmp_path]):
        assert main(list(map(str, command))) == 1
    assert capsys.readouterr().err.count("choose an") == 3


def test_help_imports_nothing_heavy():
    code = "import sys, mdlh.cli; mdlh.cli.build_parser(); print({'numpy', 'pandas', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_earthquakes_work_as_downloaded(data_dir, tmp_path):
    summary = discover(data_dir / "earthquakes/usgs-2015.csv", tmp_path, "--time", "time", "--type", "net")
    edges = {(edge["source"], edge["target"]) for edge in summary["edges"]}
    assert (summary["n_events"], summary["n_types"]) == (9703, 14)
    assert {("us", "us"), ("hv", "hv")} <= edges
    assert not any("at" in edge for edge in edges)
