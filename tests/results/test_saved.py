"""Saved models, and the commands that take one."""

import datetime
import io
import json
import pickle
import zipfile
from hashlib import sha256

import numpy as np
import pandas as pd
import pytest
from support import ROOT, a_triggers_b, discover, frame_of, log_with_everything, model_of, write_log

import mdlh
from mdlh import MDLH, InputError, MixtureMDL
from mdlh.cli import main
from mdlh.io import archive
from mdlh.results.migrations import migrated
from mdlh.results.saved import stored_classes

FORMAT_4, FORMAT_5, FORMAT_6 = (ROOT / f"tests/io/format_{version}" for version in (4, 5, 6))
# What the release 5718750 said of each. Never regenerate them.
ANSWERS = json.loads((ROOT / "tests/io/answers_of_saved_models.json").read_text())


def objects_in(path):
    stored = archive.load(path, "a fitted model")
    return migrated(stored.about["objects"], stored.version)


def assert_same(model, again):
    assert (type(again), vars(again).keys(), again.summary()) == (type(model), vars(model).keys(), model.summary())
    assert again.score() == model.score()
    for name in ("edges_", "pairs_"):
        pd.testing.assert_frame_equal(getattr(again, name), getattr(model, name))
    pd.testing.assert_frame_equal(again.explain(), model.explain())


@pytest.mark.parametrize(
    "labels", [["a", "b", "c"], [7, 8.5, (1, "x")], [datetime.date(2024, 1, d) for d in (1, 2, 3)]]
)
def test_the_papers_fit_opens_with_its_labels_and_its_comp_table(tmp_path, labels):
    model = MDLH(4.0, n_draws=20, forbidden=[(labels[2], labels[0])], cache_dir=tmp_path)
    model.fit(dict(zip(labels, a_triggers_b(200.0), strict=True))).save(tmp_path / "model")
    again = mdlh.load(tmp_path / "model")
    assert_same(model, again)
    assert (again.labels_, again.forbidden) == (labels, model.forbidden)
    assert again.comp_table_.entries().value.tolist() == model.comp_table_.entries().value.tolist()


def test_a_fit_with_ends_sizes_and_drivers_opens_whole(tmp_path):
    frame, drivers = log_with_everything()
    model = MixtureMDL(n_rounds=20, random_state=np.random.default_rng(0), max_delay=pd.Timedelta(hours=9))
    model.fit(frame, until="end", size="size", covariates=drivers).save(tmp_path / "model.npz")
    for again in (mdlh.load(tmp_path / "model.npz"), pickle.loads(pickle.dumps(model))):
        assert_same(model, again)
        pd.testing.assert_frame_equal(again.simulate("2d", 0), model.simulate("2d", 0))
    assert all(not array.dtype.hasobject for array in np.load(tmp_path / "model.npz", allow_pickle=False).values())


@pytest.mark.parametrize("name", ANSWERS)
def test_a_model_of_an_earlier_format_gives_the_edges_scores_and_causes_that_it_gave(name):
    model, answers = mdlh.load(ROOT / "tests/io" / name), ANSWERS[name]
    edges = model.edges_[["source", "target", "kernel_norm"]].to_numpy()
    assert [[str(source), str(target), round(norm, 6)] for source, target, norm in edges] == answers["edges"]
    assert model.score() == pytest.approx(answers["score"], rel=1e-6)
    assert sha256(model.explain()["cause"].to_numpy("<i8").tobytes()).hexdigest() == answers["causes_sha256"]


def test_formats_4_to_6_open_whole_and_give_the_scores_that_they_gave():
    stored = set()
    for folder in (FORMAT_4, FORMAT_5, FORMAT_6):
        for name, score in json.loads((folder / "scores.json").read_text()).items():
            model = mdlh.load(folder / name)
            assert model.score() == pytest.approx(score, rel=1e-6)
            assert len(model.explain()) == len(model.residuals())
            stored |= {each["class"] for each in objects_in(folder / name)}
    stored |= {each["class"] for each in objects_in(FORMAT_6.with_name("format_7") / "paced_pause.npz")}
    assert stored == set(stored_classes())
    [events] = mdlh.load_events(FORMAT_4 / "events.npz")
    assert (events.sizes.tolist(), events.durations.tolist()) == ([5, 6], [0.5, np.inf])
    assert (events.drivers.names, events.utc_offsets.values.tolist()) == (("rain",), [1, 2])


def test_format_5_opens_with_its_transits():
    model = mdlh.load(FORMAT_5 / "transits.npz")
    assert any(getattr(getattr(term, "trigger", None), "transit", 0) for _, term in model_of(model).terms)


def with_header(path, change):
    arrays = dict(np.load(path))
    header = json.loads(arrays["header"].tobytes())
    change(header)
    np.savez(content := io.BytesIO(), **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})
    return content.getvalue()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.read_bytes()[:-200], "damaged"),
        (lambda path: pickle.dumps({"a": 1}), "damaged"),
        (lambda path: zipfile.ZipFile(path).read("header.npy"), "damaged"),
        (lambda path: with_header(path, lambda header: header.update(format_version=99)), "upgrade mdlh"),
        (
            lambda path: with_header(path, lambda header: header["about"]["objects"][0].update({"class": "Popen"})),
            "damaged",
        ),
        (lambda path: (FORMAT_4 / "events.npz").read_bytes(), "holds events, not a fitted model"),
    ],
)
def test_a_spoiled_file_is_refused_with_its_cause(tmp_path, spoil, message):
    (tmp_path / "model.npz").write_bytes(spoil(FORMAT_4 / "paper.npz"))
    with pytest.raises(InputError, match=message):
        mdlh.load(tmp_path / "model.npz")


def test_the_commands_give_what_the_library_gives(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_log("log.csv", a_triggers_b(500.0), ["A", "B", "C"])
    later = frame_of(a_triggers_b(100.0, seed=1), ["A", "B", "C"])
    later.to_csv("later.csv", index=False)
    summary = discover("log.csv", tmp_path / "out")
    model, causes = mdlh.load("out/model.npz"), pd.read_csv("out/causes.csv")
    assert causes["cause"].tolist() == model.explain()["cause"].tolist()
    assert causes["line"].tolist() == list(range(2, len(causes) + 2))
    assert summary["cascades"][0]["events"] == causes["root"].value_counts().max()
    for command, wanted in (
        ("explain out later.csv", model.explain(later)),
        ("forecast out/model.npz --horizon 50", model.forecast(50)),
        ("simulate out --duration 30 --seed 4", model.simulate(30, 4)),
    ):
        capsys.readouterr()
        assert main(command.split()) == main([*command.split(), "--out", "table.csv"]) == 0
        assert capsys.readouterr().out.startswith((tmp_path / "table.csv").read_text())
        pd.testing.assert_frame_equal(pd.read_csv("table.csv")[list(wanted)], wanted, atol=0.006, check_dtype=False)
    for command in ("forecast log.csv --horizon 5", "forecast out --horizon 5h", "explain out --out out/model.npz"):
        assert main(command.split()) == 1
        assert len(capsys.readouterr().err.splitlines()) == 1
