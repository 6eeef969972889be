"""Headers, counts, several files, containers and limits."""

import bz2
import gzip
import io
import json
import lzma
import subprocess
import sys
import zipfile
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl
import pytest
from hypothesis import event, given, settings, strategies as st
from support import listed

from mdlh import InputError, memory
from mdlh.reading.logs import read_log
from mdlh.reading.options import ReadOptions

CLEAN = "time,type\n0,1\n1.5,2\n4,1\n"
EXPECTED = [(0, "1"), (1.5, "2"), (4, "1")]
RECORDS = [{"time": 0, "type": 1}, {"type": "2", "time": 1.5, "more": [1]}, {"time": 4, "type": 1}]
COUNTS = "date,type,{}\n" + "".join(
    f"2024-01-0{day},{kind},{day * n % 3}\n" for day in range(1, 7) for n, kind in enumerate("ab", 1)
)


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("0,1,9\n1.5,2,1\n4,1,2\n", {"time": 1, "type": 2}),
        ("An export\n1,0\n2,1.5\n1,4\n", {"time": 2, "type": 1}),
        (CLEAN, {"time": 1, "type": 2}),
        ("0,1\n0,1\n1.5,2\n4,1\n", {"time": 0, "type": 1}),
        ("# time unit channel\n0 1 7\n1.5 2 7\n4 1 8\n", {"type": "unit"}),
        ('# A "log\n# time unit\n# made today\n0,1\n1.5,2\n4,1\n', {"time": "time"}),
        ("#Fields: time type\n0\t1\n# paused\n1.5\t2\n#2\t2\n4\t1\n".replace("#2", "# 2"), {}),
        ("#time,type\n0,1\n1.5,2\n4,1\n", {}),
        ("# about it\n" + CLEAN, {}),
        ("#,time,type\n1,0,1\n2,1.5,2\n3,4,1\n", {}),
        ("1,2\n0,1.5\n4,\n", {"wide": True}),
        ({"1.txt": "0\n4\n", "2.txt": "1.5\n", ".hidden": "x", "3.txt": ""}, {}),
        ({"log": "time,type\n4,1\n", "log.1": "type,time\n1,0\n2,1.5\n"}, {}),
        ({"1.csv": "time,size\n0,7\n4,8\n", "2.csv": "time,size\n1.5,7\n"}, {"each_file": "type"}),
        (zipped(**{"logs/a.csv": CLEAN, "__MACOSX/._a.csv": "x"}), {}),
        (zipped(**{"1.txt.gz": gzip.compress(b"0\n4\n", mtime=0), "2.txt": "1.5\n"}), {}),
        (bz2.compress(CLEAN.encode()), {}),
        (lzma.compress(CLEAN.encode()), {}),
        ("\n".join(map(json.dumps, RECORDS)), {}),
        (json.dumps(RECORDS, indent=1).encode("utf-16"), {}),
        (json.dumps({"events": [{"at": {"s": r["time"]}, "type": r["type"]} for r in RECORDS]}), {"time": "at.s"}),
    ],
    ids=lambda value: "" if isinstance(value, dict) else repr(value)[:12].replace("\\", ""),
)
def test_layouts_equal_the_clean_file(read, content, options):
    assert listed(read(content, **options)) == EXPECTED


def test_labels_may_start_with_a_hash(read):
    assert listed(read("type,time\n#news,0\n#7,2\n")) == [(0, "#news"), (2, "#7")]


@pytest.mark.parametrize(
    "content",
    [
        "timestamp\n5\n7\n",
        "5\n7\n",
        "time\n2024-01-01 10:00:00\n2024-01-01 10:00:02\n",
        "time\n0,5\n2,5\n",
        "2024-01-01 10:00:00\n2024-01-01 10:00:02\n",
    ],
)
def test_one_column_is_one_type(read, content):
    assert listed(read(content)) == [(0, "event"), (2, "event")]


def test_ragged_columns_of_times_need_no_option(read):
    assert listed(read("a,b\n0,1.5\n4,\n")) == [(0, "a"), (1.5, "b"), (4, "a")]


def test_counts_become_events_and_empty_bins_keep_the_window(read):
    events = read(COUNTS.format("count"), count="count").events
    assert (events.counts.tolist(), events.duration) == ([6, 6], 5 * 86400)
    assert listed(read("t,a,b\n0,2,0\n1,0,1\n", count=["a", "b"])) == [(0, "a"), (0, "a"), (1, "b")]
    assert len(read(COUNTS.format("count"), no_count=True).events.times) == 12


def test_files_may_be_groups(read):
    files = {"mouse 1.csv": CLEAN, "mouse 2.csv": CLEAN}
    assert read(files, each_file="group").events.groups == ("mouse 1", "mouse 2")
    assert len(read(files, each_file="part").events.times) == 6


def test_formulas_without_a_result_and_errors_are_no_types(read):
    def write(path):
        book = openpyxl.Workbook()
        for row in [("time", "type"), (0, 1), (1, '=IF(A3>5,"alarm","")'), (1.5, 2), (2, "#N/A"), (3, "#REF!"), (4, 1)]:
            book.active.append(row)
        book.save(path)

    with pytest.raises(InputError, match="Row 3: the type is missing"):
        read(write)
    assert listed(read(write, skip_bad_rows=True)) == EXPECTED


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (COUNTS.format("count"), {}, "'count' looks like counts.*--count count"),
        (COUNTS.format("admitted"), {}, "'admitted' looks like counts"),
        (
            "date,cases\n" + "".join(f"2024-01-{day:02},{day % 4 + 1}\n" for day in range(1, 20)),
            {},
            "'cases' looks like",
        ),
        ("t,type,n\n0,a,1\n1,a,1.5\n", {"count": "n"}, "Line 3: the count is no whole number"),
        ("t,type,n\n0,a,1\n1,a,1e13\n", {"count": "n"}, "GB of memory"),
        ("a,b\n0,1.5\n4,5\n", {}, "--wide"),
        ({"a.csv": CLEAN, "b.csv": CLEAN}, {}, "--each-file group.*--each-file part"),
        ({"a.csv": CLEAN, "b.csv": "time,type\n9,1\nsoon,1\n"}, {}, r"Line 3 of .*b\.csv: the time 'soon'"),
        ('<?xml version="1.0"?>\n<log>\n<trace/></log>', {}, "no XES event"),
        ("<events>\n<event t='1'/></events>", {}, "XML.*read_xml"),
        (b"\x93NUMPY\x01\x00", {}, "damaged NumPy"),
        (zipped(**{"times.npy": b"\x93NUMPY\x01\x00"}), {}, "NumPy"),
        (b"MATLAB 5.0 MAT-file", {}, "damaged MATLAB"),
        (b"\x89HDF\r\n", {}, "damaged HDF5"),
        (b"\xd0\xcf\x11\xe0", {}, "old or encrypted Excel"),
        ('{"time": 1, "type": 1}\n{"time": 2,\n', {}, "Line 2 is not JSON"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], {}, "cut short"),
        (bz2.compress(bz2.compress(bz2.compress(bz2.compress(CLEAN.encode())))), {}, "more than 3 times"),
        ("[" * 100_000, {}, "nested more than 50"),
        ('{"a":' * 60 + "1" + "}" * 60, {}, "nested more than 50"),
        (lambda path: path.write_bytes(b"time\n" + b"1" * 16_000_000), {}, "line of over 10 MB"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_refusals_name_the_cause_and_the_mend(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on the address space")
def test_a_trap_is_refused_under_a_cap_on_memory_and_time(tmp_path):
    (tmp_path / "trap").write_bytes(gzip.compress(b"1,a\n" * 2**22) * 1000)
    command = f"ulimit -v 4000000 -t 30; exec {sys.executable} -m mdlh discover trap --out out"
    result = subprocess.run(["bash", "-c", command], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 1
    assert result.stderr.startswith("Error: ")
    assert "limit" in result.stderr or "this process may use" in result.stderr


@pytest.mark.parametrize(
    ("membership", "file"),
    [("0::/job/step", "job/memory.max"), ("4:memory:/job/step", "memory/job/memory.limit_in_bytes")],
)
def test_the_limits_of_control_groups_are_found(tmp_path, membership, file):
    for name, text in {"proc/self/cgroup": membership, f"sys/fs/cgroup/{file}": "1000000000\n"}.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    assert 10**9 in memory.job_limits(tmp_path)


def test_a_jobs_own_limit_on_memory_counts(monkeypatch):
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "954")
    with pytest.raises(InputError, match=r"this job may use 1\.0 GB"):
        memory.require_memory(1e9, "It", "Use less")


DATES = [
    "%Y-%m-%d",
    "%Y%m%d",
    "%y%m%d",
    "%d%m%Y",
    "%d.%m.%Y",
    "%d.%m.%y",
    "%m/%d/%Y",
    "%d/%m/%y",
    "%y/%m/%d",
    "%y-%m-%d",
]
DATES += ["%d-%b-%y", "%y-%b-%d", "%b %d, %Y", "%a %d %B %Y", "%G-W%V-%u", "%Y-%j", "%d/%b/%Y"]
CLOCKS = ["%H:%M:%S", "%H%M%S", "%H.%M.%S", "%H-%M-%S", "%I:%M:%S %p", "%H:%M:%S,000", "%H:%M:%S:000", "%H:%M:%S +0000"]


@settings(max_examples=250)
@given(
    st.integers(0, 10**6),
    st.sampled_from([0.5, 6, 70, 900]),
    st.tuples(st.sampled_from(DATES), st.sampled_from([" ", "T", "-", "\t"]), st.sampled_from(CLOCKS)),
    st.sampled_from(["names", "none", "comment", "json"]),
    st.sampled_from([bytes, gzip.compress, bz2.compress, lambda content: zipped(log=content)]),
    st.booleans(),
    st.booleans(),
)
def test_any_combination_gives_the_same_events_or_a_refusal(seed, days, form, layout, pack, lose_zeros, shuffle):
    rng = np.random.default_rng(seed)
    seconds = np.sort(rng.choice(int(days * 86400), 40, replace=False))
    first, kinds = datetime(2003, 1, 1) + timedelta(days=int(rng.integers(9000))), rng.choice(["a", "7"], 40).tolist()
    rows = [
        [*(first + timedelta(seconds=int(s))).strftime("".join(form)).split("\t"), k]
        for s, k in zip(seconds, kinds, strict=True)
    ]
    rows = [[str(int(cell)) if lose_zeros and cell.isdigit() else cell for cell in row] for row in rows]
    rows = rng.permutation(rows).tolist() if shuffle else rows
    names = ["date", "time", "type"][-len(rows[0]) :]
    lines = {"names": ["\t".join(names)], "comment": ["# a log", "# " + " ".join(names)]}.get(layout, [])
    lines += [json.dumps(dict(zip(names, row, strict=True))) if layout == "json" else "\t".join(row) for row in rows]
    names = list(range(1, len(names) + 1)) if layout == "none" else names
    with TemporaryDirectory() as folder:
        Path(folder, "log").write_bytes(pack("\n".join(lines).encode()))
        try:
            log = read_log(Path(folder, "log"), ReadOptions(time=names[:-1], type=names[-1]), [])
        except InputError as error:
            event("refused")
            assert "--date-order" in str(error)
            return
    assert listed(log) == list(zip(seconds - seconds[0], kinds, strict=True))


@pytest.mark.parametrize("dates", [("Dec,30", "Dec,31"), ("2024-12-30,Mon", "2024-12-31,Tue")])
def test_a_column_of_days_joins_the_time_only_where_the_date_lacks_them(read, dates):
    log = read("Date,Day,Time,Type\n{},23:00:00,a\n{},01:00:00,b\n".format(*dates))
    assert log.events.times.tolist() == [0, 7200]
