"""Logs as servers write them: lines of one pattern, fields that a directive names, or pairs of key=value."""

import csv
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from mdlh.errors import InputError
from mdlh.reading.files.tables import PEEK, Faults, Hints, Table
from mdlh.reading.options import ReadOptions

Records = Iterator[tuple[int, Mapping[str, str] | None]]
"""Each line's number with its cells by name, or with None if it can't be split."""


@dataclass(frozen=True)
class _Format:
    name: str
    pattern: str
    type: str


_ISO = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?"
_LEVEL = r"(?P<level>TRACE|DEBUG|INFO|NOTICE|WARN|WARNING|ERROR|SEVERE|CRITICAL|FATAL)"
_PROGRAM = r"(?P<host>\S++) (?P<program>[^\s:\[]++)(?: [^\s:\[]++)?(?:\[(?P<pid>\d+)\])?:(?: (?P<message>.*))?"
_FORMATS = [
    _Format(
        "syslog",
        rf"(?:<\d+>)?(?P<time>[A-Z][a-z]{{2}} +\d\d? \d\d:\d\d:\d\d(?:\.\d+)?|{_ISO.replace('[T ]', 'T')}) {_PROGRAM}",
        "program",
    ),
    _Format(
        "syslog",
        rf"<\d+>1 (?P<time>{_ISO}) (?P<host>\S++) (?P<program>\S++) (?P<pid>\S++) (?P<id>\S++) "
        r"(?:-|(?:\[[^\]]*+\])++) ?(?P<message>.*)",
        "program",
    ),
    _Format(
        "an access log",
        r'(?:\S++ )??(?P<host>\S++) \S++ (?P<user>\S++) \[(?P<time>\d\d/[^\]]{15,30})\] "(?:(?P<method>[A-Z]++) '
        r'(?P<path>[^\s"?]*+))?(?:[^"\\]|\\.)*+" (?P<status>\d{3}) (?P<bytes>\d++|-)'
        r'(?: "(?P<referrer>(?:[^"\\]|\\.)*+)" "(?P<agent>(?:[^"\\]|\\.)*+)"?)?.*',
        "status",
    ),
    _Format(
        "an application's log",
        rf"\[?(?P<time>{_ISO})\]? ++(?:\[(?P<thread>[^\]]*+)\] ++|- (?P<logger>\S++) - |- )?\[?{_LEVEL}\]?"
        r"[ :-]++(?P<message>\S+ .*)",
        "level",
    ),
]
_PAIR = re.compile(r'(?<!\S)([^\s="]++)=(?:"((?:[^"\\]|\\.)*+)"|(\S*+))')
_LOGFMT = re.compile(r'(?:[\w.@/-]++=(?:"(?:[^"\\]|\\.)*+"|[^\s"]*+)(?: ++|$)){2,}+')
_FIELDS = re.compile(r"#[Ff]ields(:| |\t)")
# IIS writes UTC, whatever zone the server is in.
_IIS = "#Software: Microsoft Internet Information"
# A stack trace belongs to the line above it, and the remarks of journalctl to none.
_CONTINUED = re.compile(r"\s|-- .* --$|Caused by|Traceback|[\w.]+(Error|Exception)\b")
_REPEATED = re.compile(r"message repeated ([0-9]+) times")
_LINES_TO_JUDGE, _MOST_FIELDS = 200, 2000
# No sound pattern takes so many seconds for one line.
_LONGEST_MATCH = 2.0


def server_log_table(text: str, options: ReadOptions, hints: Hints, notes: list[str]) -> Table | None:
    """None for any other text, and where the user has asked for the words of a line by their positions."""
    if options.pattern:
        return _by_users_pattern(text, options.pattern)
    first = [line for line in text[:200_000].splitlines()[:_LINES_TO_JUDGE] if line.strip()]
    if _has_directive(first) and not any(name.isdecimal() for name in hints.wanted):
        return _by_directive(text, are_utc=bool(options.timezone) and _IIS in text[:1000])
    if options.separator or options.header != "auto" or any(name.isdecimal() for name in hints.wanted):
        return None
    first = [line for line in first if not _CONTINUED.match(line) and not line.startswith("#")]
    if first and 2 * sum(bool(_LOGFMT.fullmatch(line)) for line in first) > len(first):
        return _table(lambda: _pairs(text), [key for _, row in _pairs(text) for key in row or ()])
    for known in _FORMATS if first else ():
        pattern = re.compile(known.pattern)
        if 2 * sum(bool(pattern.fullmatch(line)) for line in first) > len(first):
            notes.append(f"The lines were read as {known.name}, with the columns {', '.join(pattern.groupindex)}.")
            if repeats := _REPEATED.findall(text):
                notes.append(
                    f"{len(repeats):,} line(s) say that a message was repeated, {sum(map(int, repeats)):,} times in "
                    "all. Each counts as one event, since the log does not have their times."
                )
            roles = {
                "time": "time",
                "type": "message" if options.templates and "message" in pattern.groupindex else known.type,
            }
            table = _by_pattern(text, pattern.fullmatch, pattern.groupindex, f"the form of {known.name}")
            return replace(table, roles=roles)
    return None


def _by_users_pattern(text: str, pattern: str) -> Table:
    import regex

    example = r"such as '(?P<time>\S+ \S+) (?P<type>\w+)'"
    try:
        compiled = regex.compile(pattern)
    except (regex.error, OverflowError, RecursionError) as error:
        raise InputError(f"--pattern is no regular expression ({error}). Give one {example}.") from None
    if not compiled.groupindex:
        raise InputError(f"--pattern names no group, so there are no columns. Give one {example}.")

    def find(line: str) -> Any:
        try:
            return compiled.search(line, timeout=_LONGEST_MATCH)
        except TimeoutError:
            raise InputError("--pattern backtracks without end. Avoid a repeat within a repeat, as in (a+)+.") from None

    return _by_pattern(text, find, sorted(compiled.groupindex, key=compiled.groupindex.get), "the --pattern")


def _lines(text: str) -> Iterator[tuple[int, str]]:
    lines = enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1)
    return ((number, line) for number, line in lines if line.strip())


def _by_pattern(text: str, find: Callable[[str], Any], names: Iterable[str], what: str) -> Table:
    def rows() -> Records:
        for number, line in _lines(text):
            if found := find(line):
                yield number, found.groupdict("")
            elif not line.startswith("#") and not _CONTINUED.match(line):
                yield number, None

    return _table(rows, list(names), f"it does not have {what}")


def _has_directive(first: list[str]) -> bool:
    """Zeek and the W3C's format, which IIS writes, name their fields among other directives."""
    directives = [line for line in first if line.startswith("#")]
    return any(map(_FIELDS.match, directives)) and any(
        re.match("#(Version|Software|separator|types)", d) for d in directives
    )


def _by_directive(text: str, are_utc: bool) -> Table:
    """The fields may change in the course of a file. Times that ``are_utc`` are marked so."""
    has_commas = bool(re.search(r"(?m)^#Fields: ?\S+,\S+\s*$", text))

    def split(line: str) -> list[str]:
        if has_commas:
            return next(csv.reader([line]))
        return line.split("\t") if "\t" in line else line.split()

    def rows() -> Records:
        names: list[str] = []
        for number, line in _lines(text):
            if directive := _FIELDS.match(line):
                names = split(line[directive.end() :].strip())
            elif not line.startswith("#"):
                row = dict(zip(names, cells, strict=True)) if len(cells := split(line)) == len(names) else None
                yield number, row | {"time": row["time"] + "Z"} if are_utc and row and "time" in row else row

    names = [
        name
        for _, line in _lines(text)
        if (found := _FIELDS.match(line))
        for name in split(line[found.end() :].strip())
    ]
    return _table(rows, names, "it has not as many cells as there are fields")


def _pairs(text: str) -> Records:
    for number, line in _lines(text):
        if not line.startswith("#") and not _CONTINUED.match(line):
            yield (
                number,
                {key: quoted.replace('\\"', '"') or plain for key, quoted, plain in _PAIR.findall(line)} or None,
            )


def _table(rows: Callable[[], Records], names: Sequence[str], fault: str = "it has no key=value") -> Table:
    header = list(dict.fromkeys(names))[:_MOST_FIELDS]

    def read(positions: Sequence[int], most: int | None = None) -> tuple[pd.DataFrame, Faults]:
        lines, cells, faults = [], [], {}
        for number, row in itertools.islice(rows(), most):
            lines.append(number)
            cells.append([(row or {}).get(header[at], "").strip() for at in positions])
            if row is None:
                faults[number] = fault
        return pd.DataFrame(cells, pd.Index(lines, dtype=int), list(positions), "str"), faults

    return Table(header, read, peek=lambda: read(range(len(header)), PEEK)[0])
