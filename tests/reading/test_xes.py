import gzip
import tracemalloc
from xml.sax.saxutils import quoteattr

import pytest
from hypothesis import given, strategies as st
from support import listed

from mdlh import InputError
from mdlh.reading.logs import read_log
from mdlh.reading.options import ReadOptions


def event(name, second, more=""):
    time = f'<date key="time:timestamp" value="2024-03-01T10:00:{second:02}.000+01:00"/>'
    return f'<event><string key="concept:name" value={quoteattr(name)}/>{time}{more}</event>'


def trace(name, *events):
    return f'<trace>{"".join(events)}<string key="concept:name" value="{name}"/></trace>'


def log(*parts, prolog='<?xml version="1.0"?>\n<!-- by <some> tool -->\n'):
    return f'{prolog}<log xmlns="http://www.xes-standard.org/">{"".join(parts)}</log>'


DEFAULTS = '<global scope="event"><date key="time:timestamp" value="1970-01-01T00:00:00Z"/></global>'
NESTED = '<string key="org:resource" value="Ann"><string key="concept:name" value="no activity"/></string>'
CASES = log(
    DEFAULTS, trace("x", event("pay", 0, NESTED), event("check", 0), event("ship", 9)), trace("y", event("pay", 5))
)


@pytest.mark.parametrize("pack", [str.encode, lambda text: gzip.compress(text.encode()), lambda t: t.encode("utf-16")])
def test_it_needs_no_options(read, pack):
    found = read(pack(CASES))
    assert listed(found) == [(0, "pay"), (0, "check"), (9, "ship"), (5, "pay")]
    assert (found.events.groups, found.events.offsets.tolist()) == (("x", "y"), [0, 3, 4])


@given(st.lists(st.lists(st.text("ab<&\"'é>", min_size=1, max_size=3), min_size=2, max_size=5), min_size=1, max_size=4))
def test_any_log_is_read_back_and_traces_of_one_name_stay_apart(tmp_path_factory, cases):
    path = tmp_path_factory.mktemp("xes") / "log.xes"
    path.write_text(log(*(trace("same", *map(event, names, range(9))) for names in cases)), encoding="utf-8")
    events = read_log(path, ReadOptions(), []).events
    assert [[events.labels[kind] for kind in events.sequence(r)[1]] for r in range(len(events.horizons))] == cases


def test_other_attributes_can_be_named(read):
    by = '<string key="org:resource" value="{}"/>'.format
    text = log(trace("x", event("a", 0, by("Ann")), event("a", 4, by("Bo"))))
    assert listed(read(text, type="org:resource")) == [(0, "Ann"), (4, "Bo")]
    with pytest.raises(InputError, match=r"no column 'who'.*org:resource"):
        read(text, type="who")


def test_only_completed_activities_count_unless_the_transition_is_named(read):
    step, notes = '<string key="lifecycle:transition" value="{}"/>'.format, []
    text = log(
        trace("x", event("a", 0, step("start")), event("a", 2, step("COMPLETE")), event("b", 3, step("complete")))
    )
    assert listed(read(text, notes)) == [(0, "a"), (1, "b")]
    assert any("without 1 other event(s), such as 'start'" in note for note in notes)
    assert len(read(text, type=["concept:name", "lifecycle:transition"]).events.labels) == 3


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (log('<string key="a" value="&e12;"/>', prolog=f'<!DOCTYPE log [<!ENTITY e0 "ha">{LAUGHS}]>'), "DOCTYPE"),
        (log("&own;", prolog='<?xml version="1.0"?><!DOCTYPE log [<!ENTITY own SYSTEM "events">]>'), "DOCTYPE"),
        (log(trace("x", event("a", 1)).replace('"a"', '"&unknown;"')), "undefined entity"),
        (CASES[:-30], "not whole XML"),
        (log("<list>" * 60), "nested more than 50"),
        (log(trace("x" * 30_000_000)), "tag of over 10 MB"),
        (log(prolog='<?xml version="1.0" encoding="no-such"?>'), "in UTF-8"),
        (log(DEFAULTS, trace("x", event("a", 1), event("b", 2), "<event/>")), "Event 3: the time is missing"),
        (log(trace("x", '<event><string key="concept:name" value="a"/></event>')), "no time:timestamp"),
    ],
    ids=range(9),
)
def test_traps_and_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_large_file_is_never_held_whole(tmp_path):
    padding = f'<string key="remark" value="{"x" * 20_000}"/>'
    (tmp_path / "log.xes").write_text(log(trace("x", *(event("a", n % 60, padding) for n in range(2500)))))
    tracemalloc.start()
    events = read_log(tmp_path / "log.xes", ReadOptions(), []).events
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(events.times) == 2500
    assert peak < (tmp_path / "log.xes").stat().st_size / 3
