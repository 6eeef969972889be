import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from mdlh import InputError, load_comp_table, load_estimates, load_events, load_graphs, load_processes
from mdlh.io import archive
from mdlh.io.atomic import replacing
from mdlh.io.comp_tables import spec_key
from mdlh.io.fingerprint import PACKAGE, fingerprint
from mdlh.io.plain import read_plain_estimates

# Written when their format version was new. Never regenerate these: every release must open them.
FORMAT_1 = Path(__file__).parent / "format_1"
FORMAT_2 = Path(__file__).parent / "format_2"
FORMAT_3 = Path(__file__).parent / "format_3"
NORMS = "replicate,target,source,kernel_norm\n5,0,0,0.1\n5,1,0,0.3\n5,0,1,0.2\n5,1,1,0.4\n"


def test_format_1_opens_whole():
    [process], [events] = load_processes(FORMAT_1 / "processes.npz"), load_events(FORMAT_1 / "events.npz")
    estimates, table = load_estimates(FORMAT_1 / "estimates.npz"), load_comp_table(FORMAT_1 / "comp.npz")
    assert (process.baseline.tolist(), process.kernel_norms.tolist()) == ([1, 2], [[0, 0], [0.5, 0]])
    assert process.decay.tolist() == [[3, 3], [3, 3]]
    assert ([times.tolist() for times in events.by_type()], events.duration) == ([[0.5, 2], [1]], 4)
    assert (estimates.replicates, estimates.grid, estimates.failures) == ([7], [{"C": 1}, {"C": 2}], [(7, 1, "why")])
    assert np.array_equal(estimates.kernel_norms, [[np.eye(2), np.full((2, 2), np.nan)]], equal_nan=True)
    assert estimates.graphs[0, 0].tolist() == [[True, False], [False, True]]
    stored = archive.load(FORMAT_1 / "comp.npz", "a COMP table", spec_key(table.spec))
    assert (table.spec.n_draws, table.spec.horizons, table.spec.space.self_loops) == (10, (20,), "forced")
    assert table.entries().value == pytest.approx(stored.arrays["value"])


def test_format_2_opens_whole():
    grouped, single = load_events(FORMAT_2 / "events.npz")
    assert [[times.tolist() for times in grouped.by_type(r)] for r in (0, 1)] == [[[0.5, 2], [1]], [[], [3]]]
    assert (grouped.horizons.tolist(), grouped.origins.tolist(), grouped.links.tolist()) == ([4, 5], [0, 7], [[0, 1]])
    assert (grouped.labels, grouped.groups, grouped.day, grouped.unit) == (("a", "b"), ("x", "y"), 24, 3600)
    assert ([times.tolist() for times in single.by_type()], single.duration, single.groups) == ([[1], []], 2, None)
    assert load_graphs(FORMAT_2 / "graphs.npz").tolist() == [[[0, -1], [1, 0]]] * 2


def test_format_3_opens_whole_and_older_files_claim_no_order():
    table, arrays = load_events(FORMAT_3 / "events.npz")
    assert (table.times.tolist(), table.types.tolist(), table.rows.tolist()) == (
        [0, 0, 1, 1],
        [1, 0, 0, 1],
        [0, 2, 1, 3],
    )
    assert (table.labels, table.groups, table.offsets.tolist()) == (("a", "b"), ("x", "y"), [0, 2, 4])
    assert (arrays.types.tolist(), arrays.rows) == ([0, 1], None)
    assert [events.rows for old in (FORMAT_1, FORMAT_2) for events in load_events(old / "events.npz")] == [None] * 3


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-30], lambda b: b"", lambda b: b"hello", lambda b: b.replace(b"\xe0?", b"\xe1?")]
)
def test_a_damaged_file_is_named(tmp_path, damage):
    (tmp_path / "bad.npz").write_bytes(damage((FORMAT_1 / "events.npz").read_bytes()))
    with pytest.raises(InputError, match=r"bad\.npz is truncated, damaged"):
        load_events(tmp_path / "bad.npz")


def test_a_foreign_file_is_named(tmp_path):
    header = json.dumps({"mdlh": "events", "format_version": 99}).encode()
    np.savez(tmp_path / "future.npz", header=np.frombuffer(header, np.uint8))
    np.savez(tmp_path / "pickled.npz", header=np.array([{}]))
    for path, key, message in (
        (tmp_path / "future.npz", None, "version 99; upgrade"),
        (tmp_path / "pickled.npz", None, "not an mdlh file"),
        (FORMAT_1 / "comp.npz", None, "holds a COMP table, not events"),
        (FORMAT_1 / "events.npz", "another", "other parameters"),
    ):
        with pytest.raises(InputError, match=message):
            load_events(path, key)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "kept").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "kept") as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_fingerprint_follows_what_a_function_runs(tmp_path):
    def of(helper, text):
        (tmp_path / "helper.py").write_text(helper)
        (tmp_path / "main.py").write_text(f"import helper\ndef wanted():\n    return inner()\n{text}")
        return fingerprint(tmp_path / "main.py", "wanted")

    first = of("x = 1", "def inner(): return 1")
    assert of("x  =  1  # why", 'def inner():\n    "Docs."\n    return 1\ndef unrelated(): pass') == first
    assert of("x = 2", "def inner(): return 1") != first
    assert of("x = 1", "def inner(): return 2") != first


def test_a_change_to_the_search_remakes_only_the_samples_whose_decay_it_estimates(tmp_path, monkeypatch):
    package = Path(shutil.copytree(PACKAGE, tmp_path / "mdlh", ignore=shutil.ignore_patterns("__pycache__")))
    monkeypatch.setattr("mdlh.io.fingerprint.PACKAGE", package)
    files = "study/samples/logged.py", "study/samples/logged_without_decay.py"
    before = list(map(fingerprint, files))
    with (package / "inference/search/survey.py").open("a") as file:
        file.write("changed = True")
    assert [fingerprint(path) == old for path, old in zip(files, before, strict=True)] == [True, False]


def test_plain_norms_are_placed_by_name_and_may_report_a_failure(tmp_path):
    (tmp_path / "norms.csv").write_text(NORMS.replace("norm\n", "norm,error\n") + "6,,,,diverged\n")
    found = read_plain_estimates(tmp_path / "norms.csv", "mine", [5, 6], [{}], 2)
    assert found.kernel_norms[0, 0].tolist() == [[0.1, 0.2], [0.3, 0.4]]
    assert np.isnan(found.kernel_norms[1]).all()
    assert found.failures == [(6, 0, "diverged")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NORMS.replace("0.3", "NaN"), "line 3 is NaN"),
        (NORMS.replace("5,1,1,0.4\n", ""), "shape is wrong, with 0 rows for replicate 5, point 0, target 1, source 1"),
        (NORMS + "5,1,1,0.4\n", "shape is wrong, with 2 rows"),
        (NORMS + "5,2,0,0.4\n", "shape is wrong at line 6"),
        (NORMS.splitlines()[0], "shape is wrong, with 0 rows"),
        ("0.1,0.2\n0.3,0.4\n", "header lacks replicate"),
        ("", "not CSV"),
    ],
)
def test_wrong_plain_norms_are_named_with_the_method_and_file(tmp_path, text, message):
    (tmp_path / "norms.csv").write_text(text)
    with pytest.raises(InputError, match=rf"Method mine wrote .*norms\.csv.*{message}"):
        read_plain_estimates(tmp_path / "norms.csv", "mine", [5], [{}], 2)
