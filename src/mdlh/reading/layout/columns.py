"""Finding a table's columns by name, or by what the header makes plain."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from mdlh.errors import InputError, listing

_WORDS = {
    "time": {"time", "times", "timestamp", "timestamps", "datetime", "date", "t", "ts"},
    "type": {"type", "types", "event", "kind", "category", "label", "class", "mark", "node"},
    "count": {"count", "counts", "n", "num", "cnt", "freq", "frequency", "total", "events", "cases", "occurrences"},
}
# What simulators and spike sorters call the type.
_NEURONS = {"senders", "clusters", "spike clusters", "type event"}


def plain_name(name: object) -> str:
    """The name without regard to letter case, spacing and underscores."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().replace("_", " ").split())


def find_columns(header: Sequence[Any], names: Sequence[Any]) -> list[int]:
    """A number that is no column's name is a position, from 1."""
    positions = []
    for name in names:
        exact = [index for index, found in enumerate(header) if found == name]
        close = exact or [index for index, found in enumerate(header) if plain_name(found) == plain_name(name)]
        if not close and isinstance(name, str) and name.isdecimal() and 1 <= int(name) <= len(header):
            close = [int(name) - 1]
        if len(close) != 1:
            problem = f"{len(close)} columns are called" if close else "There is no column"
            raise InputError(f"{problem} {name!r}. The columns are: {_shown(header)}.")
        positions += close
    return positions


def time_and_type(
    header: Sequence[Any], time: list[int], kind: Sequence[Any] | None, taken: Sequence[int]
) -> tuple[list[int], list[int]]:
    """The positions of the ``time`` and of the named type; where one is not given, of the plain candidate.

    There is no column of types if ``kind`` is None, or if the time and those ``taken`` are all there are.
    """
    found = {"time": time, "type": find_columns(header, kind or [])}
    for role in ["time"] if kind is None else found:
        found[role] = found[role] or guess_columns(header, role, [*taken, *found["time"], *found["type"]])

    def rest() -> list[int]:
        used = [*taken, *found["time"], *found["type"]]
        return [index for index, name in enumerate(header) if name != "" and index not in used]

    if not found["time"]:
        if len(rest()) != 1:
            raise InputError(
                f"Which column holds the time? Name it with --time. The columns are: {_shown(header)}. "
                "If each column holds the times of one type, pass --wide; if each line does, --by-line. Lines of free "
                "text need a --pattern."
            )
        found["time"] = rest()
    if not found["type"] and kind is not None:
        if len(rest()) > 1:
            raise InputError(
                f"Which column holds the type? Name it with --type. The columns are: {_shown(header)}. If there is "
                "one type, pass --single-type; if each column counts one type, name each with --count."
            )
        found["type"] = rest()
    if set(found["time"]) & set(found["type"]):
        raise InputError("One column can't be both the time and the type; name two.")
    return found["time"], found["type"]


def is_named_like_a_count(name: object) -> bool:
    words = plain_name(re.sub("(?<=[a-z])(?=[A-Z])", " ", str(name))).split()
    return bool(words) and bool({words[0], words[-1]} & _WORDS["count"] or plain_name(name).startswith("number of"))


def guess_columns(header: Sequence[Any], role: str, taken: Sequence[int] = ()) -> list[int]:
    """One column whose name is a word for the role, or else ends in one. A date and a time go together."""
    names = {index: plain_name(name) for index, name in enumerate(header) if index not in taken}
    exact = [index for index, name in names.items() if name in _WORDS[role]]
    if role == "type" and not exact:
        exact = [index for index, name in names.items() if name in _NEURONS]
    if sorted(names[index] for index in exact) == ["date", "time"]:
        return sorted(exact, key=names.__getitem__)
    # A unit in brackets, as in "Time (s)", is no part of the name.
    ending = [index for index, name in names.items() if re.sub(r" ?[(\[].*", "", name).split(" ")[-1] in _WORDS[role]]
    return next((found for found in (exact, ending) if len(found) == 1), [])


def _shown(header: Sequence[Any]) -> str:
    return listing([" ".join(str(name).split())[:40] for name in header if name != ""], 120)
