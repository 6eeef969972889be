"""A process log in XES (IEEE 1849) as a table: a row for each event, and a column for each attribute.

The XML is parsed as it streams past, and only the columns that will be used are kept. Entities can only be declared
in a DOCTYPE, which XES never has. So refusing one rules out entities that expand without end, or that read other files.
"""

import re
import sys
from collections.abc import Iterable, Sequence
from xml.parsers import expat

import pandas as pd

from mdlh.errors import InputError, listing
from mdlh.reading.files.packing import LONGEST_LINE, xml_start
from mdlh.reading.files.records import DEEPEST
from mdlh.reading.files.tables import Faults, Table
from mdlh.reading.files.text import tidy_text
from mdlh.reading.layout.columns import plain_name

TIME, ACTIVITY, TRANSITION = "time:timestamp", "concept:name", "lifecycle:transition"
# As is usual in process mining, the attributes of a trace are columns with this prefix.
_OF_CASE = "case:"
CASE = _OF_CASE + ACTIVITY

_PROLOG = re.compile(r"<\?.*?\?>|<!--.*?-->", re.DOTALL)
_ROOT = re.compile(r"\s*<(!DOCTYPE\s+)?(\w+:)?log[\s>/]")


def is_xes(start: bytes) -> bool:
    return bool(_ROOT.match(_PROLOG.sub("", xml_start(start))))


def xes_table(name: str, chunks: Iterable[bytes], wanted: Sequence[str], notes: list[str]) -> Table:
    """``wanted`` are the columns that the user named. The standard ones need no naming."""
    collector = _Collector(name, {plain_name(column) for column in (TIME, ACTIVITY, TRANSITION, CASE, *wanted)})
    collector.parse(chunks)
    if not collector.n_events:
        raise InputError(f"{name} is XML with no XES event. If it is another kind of XML, convert it to CSV.")
    rows, header = collector.rows(), list(collector.names)
    if plain_name(TRANSITION) not in map(plain_name, wanted):
        rows = _completed(rows, notes)
    if TIME not in header and not wanted:
        raise InputError(f"The events of {name} have no {TIME}. Name their times with --time: {listing(header)}.")

    def read(positions: Sequence[int]) -> tuple[pd.DataFrame, Faults]:
        if any(header[position] not in rows for position in positions):
            raise InputError(f"{name} is XES, whose columns go by name. They are: {listing(header)}.")
        return pd.DataFrame({position: rows[header[position]] for position in positions}), {}

    standard = {"time": TIME, "type": ACTIVITY, "group": CASE}
    return Table(header, read, row_word="Event", roles={role: key for role, key in standard.items() if key in header})


def _completed(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """An activity with a row for its start and one for its end would otherwise seem to trigger itself."""
    if TRANSITION not in rows:
        return rows
    transitions = rows[TRANSITION].str.casefold()
    is_other = ~transitions.isin(["complete", ""])
    if not is_other.any() or not (transitions == "complete").any():
        return rows
    notes.append(
        f"Only completed activities were read, without {is_other.sum():,} other event(s), such as "
        f"{transitions[is_other].iloc[0]!r}. For all, pass --type {ACTIVITY} --type {TRANSITION}."
    )
    return rows[~is_other]


class _Collector:
    """Handlers for the parser. ``names`` has every attribute that was seen, and ``columns`` those that are kept."""

    def __init__(self, name: str, kept: set[str]) -> None:
        self.name, self.kept = name, kept
        self.names: dict[str, bool] = {}
        self.columns: dict[str, list[str]] = {}
        self.n_events = 0
        self.path: list[str] = []
        self.case: dict[str, str] = {}
        self.case_start = 0
        self.case_names: set[str] = set()

    def parse(self, chunks: Iterable[bytes]) -> None:
        parser, n_bytes = expat.ParserCreate(), 0
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        try:
            for chunk in chunks:
                parser.Parse(chunk, False)
                n_bytes += len(chunk)
                # The parser holds an unfinished tag whole. It may put off the next look until that has doubled.
                if n_bytes - parser.CurrentByteIndex > 2 * LONGEST_LINE:
                    raise InputError(f"{self.name} has a tag of over {LONGEST_LINE / 1e6:g} MB, which is the limit.")
            parser.Parse(b"", True)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise InputError(f"{self.name} is not whole XML ({error}). Export it again, in UTF-8.") from None

    def rows(self) -> pd.DataFrame:
        """Indexed by the events' numbers, from 1."""
        columns = {key: values + [""] * (self.n_events - len(values)) for key, values in self.columns.items()}
        return pd.DataFrame(columns, index=pd.RangeIndex(1, self.n_events + 1), dtype="str")

    def _refuse_doctype(self, *_: object) -> None:
        raise InputError(f"{self.name} has a DOCTYPE, which XES does not use and which is unsafe to read. Delete it.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, parents = tag.rpartition(":")[2], self.path[1:]
        if len(self.path) == DEEPEST:
            raise InputError(f"{self.name} is nested more than {DEEPEST} deep, which is the limit.")
        self.path.append(tag)
        if tag == "event" and parents in (["trace"], []):
            self.n_events += 1
        elif tag == "trace" and not parents:
            self.case, self.case_start = {}, self.n_events
        elif "key" in attributes and parents in (["trace", "event"], ["event"]):
            self._set(attributes["key"], attributes.get("value", ""), self.n_events - 1)
        elif "key" in attributes and parents == ["trace"]:
            self.case[_OF_CASE + attributes["key"]] = attributes.get("value", "")

    def _end(self, _: str) -> None:
        if self.path[1:] == ["trace"]:
            # Traces are separate cases, also where they have one name or none.
            name = self.case.get(CASE, "").strip() or "trace"
            if name in self.case_names or name == "trace":
                name = f"{name} ({len(self.case_names) + 1})"
            self.case_names.add(name)
            for key, value in (self.case | {CASE: name}).items():
                self._set(key, value, self.case_start)
        self.path.pop()

    def _set(self, key: str, value: str, first: int) -> None:
        """For the events from the ``first`` to the latest."""
        if key not in self.names:
            self.names[key] = plain_name(key) in self.kept
        if self.names[key]:
            column = self.columns.setdefault(key, [])
            column += [""] * (first - len(column))
            column[first:] = [sys.intern((value if value.isascii() else tidy_text(value)).strip())] * (
                self.n_events - first
            )
