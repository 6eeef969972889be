"""Converters for logs whose graph follows from columns that the methods are not shown."""

import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd

from mdlh.study.samples.public.entry import Tables

# The rule of cases: a type needs this many events, and an edge this many steps and this share of its target's events.
_FEWEST_EVENTS, _FEWEST_STEPS, _LEAST_SHARE = 20, 10, 0.1
# One or two replies, or passes, are no pattern that timing could show.
_FEWEST_CONTACTS = 3
_BUSIEST_SPEAKERS = 25
_ON_THE_BALL = ["PASS", "SHOT", "BALL LOST", "BALL OUT"]
_BUSIEST_DESTINATIONS, _NEW_YORK_FROM_UTC = 15, -5
# One traffic light and its four main phases. The numbers are the controller's codes for its events.
_JUNCTION, _PHASES, _LIGHTS, _CAR_DETECTED = 452, [1, 2, 3, 4], {1: "green", 8: "yellow", 10: "red"}, 82
_DETECTORS = {"Advance": "approach", "Stopbar Count": "stop line"}
_TEAMS = {"*": "home", "a": "away"}
_SKILLS = {"S": "serve", "R": "reception", "E": "set", "A": "attack", "B": "block", "D": "dig", "F": "free ball"}


def subway(trips: Path, paths: Path, line: str, tick: int | None = None) -> Tables:
    """A type is a station and a direction. With a ``tick``, times are cut to it, and ties are sorted by type."""
    routes = json.loads(paths.read_text(encoding="utf-8"))
    stops, edges = [], set[tuple[str, str]]()
    for number, trip in enumerate(json.loads(trips.read_text(encoding="utf-8"))):
        stations = [stop["stop"] for stop in trip["stops"]]
        route = next((route for route in routes if set(stations) <= set(route)), None)
        if trip["line"] != line or len(stations) < 2 or route is None:
            continue
        forward = route.index(stations[0]) < route.index(stations[-1])
        types = {name: f"{name.removeprefix('place-')} {'north' if forward else 'south'}" for name in route}
        stops += [(stop["time"], types[stop["stop"]], number) for stop in trip["stops"]]
        edges.update(itertools.pairwise(list(types.values())[:: 1 if forward else -1]))
    events = pd.DataFrame(stops, columns=["time", "type", "trip"])
    parents = _previous_in(events.pop("trip"))
    events = events.sort_values("time", kind="stable")
    if tick:
        events = events.assign(time=events["time"] // tick * tick).sort_values(["time", "type"])
    return Tables(_with_causes(events, parents), pd.DataFrame(sorted(edges), columns=["source", "target"]))


def openssh(table: Path) -> Tables:
    """The process is the case. Only the true graph knows it."""
    names = {"Time": "time", "EventId": "type", "Pid": "group"}
    cases = _by_rule_of_cases(pd.read_csv(table)[list(names)].rename(columns=names))
    return Tables(cases.events.drop(columns="group"), cases.truth)


def process_log(path: Path, n_cases: int | None = None) -> Tables:
    from mdlh.reading.files.formats import open_table
    from mdlh.reading.files.xes import ACTIVITY, CASE, TIME

    table = open_table(path, [])
    events = table.read([table.header.index(name) for name in (TIME, ACTIVITY, CASE)])[0]
    events = events.set_axis(["time", "type", "group"], axis=1)
    return _by_rule_of_cases(events[events["group"].isin(events["group"].unique()[:n_cases])])


def traces(*tables: Path) -> Tables:
    """An event is a call that enters a service, and each file is a group."""
    spans = pd.concat((pd.read_csv(table).assign(group=table.stem) for table in tables), ignore_index=True)
    spans = spans.drop_duplicates("SpanID")
    # A pod is named after its service, with two generated parts.
    spans["type"] = spans["PodName"].str.rsplit("-", n=2).str[0]
    spans["caller"] = spans["ParentID"].map(spans.set_index("SpanID")["type"])
    is_call = spans["caller"].notna() & (spans["caller"] != spans["type"])
    events = spans[is_call | (spans["ParentID"] == "root")].rename(columns={"StartTimeUnixNano": "time"})
    # The cause is the call that entered the caller, some spans further up.
    above = spans["ParentID"].map(pd.Series(spans.index, spans["SpanID"]))
    parents = above[events.index]
    while (inner := parents.notna() & ~parents.isin(events.index)).any():
        parents[inner] = parents[inner].map(above)
    events = _with_causes(events.assign(end=events["EndTimeUnixNano"])[["time", "type", "group", "end"]], parents)
    return Tables(events, _pairs(spans["caller"][is_call], spans["type"][is_call], 1))


def chat(text: Path, annotation: Path) -> Tables:
    lines = pd.Series(text.read_text(encoding="utf-8").splitlines())
    messages = lines.str.extract(r"^\[(?P<time>\d\d:\d\d)\] <(?P<type>[^>]+)>").dropna()
    busiest = messages["type"].value_counts().index[:_BUSIEST_SPEAKERS]
    messages = messages[messages["type"].isin(busiest)]
    links = pd.read_csv(annotation, sep=r"\s+", header=None, usecols=[0, 1])
    earlier, later = (ends.map(messages["type"]) for ends in (links.min(axis=1), links.max(axis=1)))
    # A message that begins a thread is linked to itself. Of several that it answers, the latest counts.
    parents = links.min(axis=1).where(links[0] != links[1]).groupby(links.max(axis=1)).max()
    return Tables(_with_causes(messages, parents), _pairs(earlier, later, _FEWEST_CONTACTS))


def football(table: Path) -> Tables:
    rows = pd.read_csv(table)
    touches, passes = rows[rows["Type"].isin(_ON_THE_BALL)], rows[rows["Type"] == "PASS"]
    events = pd.DataFrame({"time": touches["Start Time [s]"], "type": touches["From"]})
    return Tables(events, _pairs(passes["From"], passes["To"], _FEWEST_CONTACTS))


def flights(table: Path, airports: Path) -> Tables:
    """January's departures from New York and their arrivals, in New York's time. Rows of one minute are shuffled."""
    rows = pd.read_csv(table).query("month == 1").dropna(subset=["dep_delay", "arr_delay"])
    rows = rows[rows["dest"].isin(rows["dest"].value_counts().index[:_BUSIEST_DESTINATIONS])].reset_index(drop=True)
    # Planned times are local, and written as hhmm.
    leaves, arrives = (rows[name] // 100 * 60 + rows[name] % 100 for name in ("sched_dep_time", "sched_arr_time"))
    hours_ahead = rows["dest"].map(pd.read_csv(airports).set_index("faa")["tz"]) - _NEW_YORK_FROM_UTC
    arrives = leaves + (arrives - 60 * hours_ahead - leaves) % (24 * 60)
    minutes = pd.concat([leaves + rows["dep_delay"], arrives + rows["arr_delay"]])
    times = pd.to_datetime(rows[["year", "month", "day"]]).loc[minutes.index] + pd.to_timedelta(minutes, "min")
    departures, arrivals = "leaves for " + rows["dest"], "arrives at " + rows["dest"]
    events = pd.DataFrame({"time": times.to_numpy(), "type": [*departures, *arrivals]})
    parents = pd.Series(rows.index, rows.index + len(rows))
    events = events.iloc[np.random.default_rng(0).permutation(len(events))].sort_values("time", kind="stable")
    return Tables(_with_causes(events, parents), _pairs(departures, arrivals, 1))


def junction(table: Path, detectors: Path) -> Tables:
    """The lights of each phase, and the cars that its detectors count."""
    rows, places = (pd.read_parquet(path).query(f"DeviceId == {_JUNCTION}") for path in (table, detectors))
    lights = rows[rows["EventId"].isin(_LIGHTS) & rows["Parameter"].isin(_PHASES)]
    lights = lights.assign(type=lights["EventId"].map(_LIGHTS) + " " + lights["Parameter"].astype(str))
    places = places[places["Function"].isin(_DETECTORS) & places["Phase"].isin(_PHASES)]
    cars = rows[rows["EventId"] == _CAR_DETECTED].merge(places, on="Parameter")
    cars["type"] = cars["Function"].map(_DETECTORS) + " " + cars["Phase"].astype(str)
    events = pd.concat([lights, cars], ignore_index=True).sort_values(["TimeStamp", "EventId"], ascending=[True, False])
    steps = _by_rule_of_cases(events.loc[events["EventId"].isin(_LIGHTS), ["type"]].assign(group=0)).truth
    traffic = pd.DataFrame(
        [(f"{cause} {phase}", f"stop line {phase}") for cause in ("green", "approach") for phase in _PHASES],
        columns=["source", "target"],
    )
    truth = pd.concat([steps, traffic[traffic["source"].isin(events["type"])]])
    return Tables(events.rename(columns={"TimeStamp": "time"})[["time", "type"]], truth)


def volleyball(*matches: Path) -> Tables:
    """A group is a match. The case is a rally, which only the true graph knows. No player is kept."""
    touches = []
    for number, match in enumerate(matches):
        lines = pd.Series(match.read_text(encoding="latin-1").partition("[3SCOUT]")[2].splitlines())
        fields = lines.str.extract(r"^(?P<team>[*a])\d\d(?P<skill>[SREABDF])(?:[^;]*;){12}(?P<time>\d+)")
        touches.append(fields.dropna().assign(match=number))
    rows = pd.concat(touches, ignore_index=True)
    types = rows["team"].map(_TEAMS) + " " + rows["skill"].map(_SKILLS)
    rallies = pd.DataFrame({"time": rows["time"].astype(int), "type": types, "group": (rows["skill"] == "S").cumsum()})
    cases = _by_rule_of_cases(rallies)
    return Tables(cases.events.assign(group=rows["match"]), cases.truth)


def _by_rule_of_cases(events: pd.DataFrame) -> Tables:
    """a → b is an edge if b directly follows a within a case often enough. Rare types are left out first."""
    events = events[events.groupby("type")["type"].transform("size") >= _FEWEST_EVENTS]
    needed = (_LEAST_SHARE * events.groupby("type")["type"].transform("size")).clip(lower=_FEWEST_STEPS)
    truth = _pairs(events.groupby("group")["type"].shift(), events["type"], needed)
    return Tables(_with_causes(events, _previous_in(events["group"])), truth)


def _previous_in(groups: pd.Series) -> pd.Series:
    """The index of the row before each, in its group."""
    return groups.index.to_series().groupby(groups).shift()


def _with_causes(events: pd.DataFrame, parents: pd.Series) -> pd.DataFrame:
    """``parents`` go by the index. The column ``cause`` has their positions, and -1 where the events hold none."""
    return events.assign(cause=events.index.get_indexer(parents.reindex(events.index)))


def _pairs(sources: pd.Series, targets: pd.Series, needed: int | pd.Series) -> pd.DataFrame:
    """The pairs of two different types that occur as often as is ``needed``."""
    pairs = pd.DataFrame({"source": sources, "target": targets})
    often = pairs.groupby(["source", "target"])["source"].transform("size") >= needed
    return pairs[often & (sources != targets)].drop_duplicates().sort_values(["source", "target"])
