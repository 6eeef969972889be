"""Finding a table's columns by name, or by what the header makes plain."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from mdlh.errors import InputError, listing

_WORDS = {
    "time": {"time", "times", "timestamp", "timestamps", "datetime", "date", "t", "ts"},
    "type": {"type", "types", "event", "kind", "category", "label", "class", "mark", "node"},
}


def plain_name(name: object) -> str:
    """The name without regard to letter case, spacing and underscores."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().replace("_", " ").split())


def find_columns(header: Sequence[Any], names: Sequence[Any]) -> list[int]:
    positions = []
    for name in names:
        exact = [index for index, found in enumerate(header) if found == name]
        close = exact or [index for index, found in enumerate(header) if plain_name(found) == plain_name(name)]
        if len(close) != 1:
            problem = f"{len(close)} columns are called" if close else "There is no column"
            raise InputError(f"{problem} {name!r}. The columns are: {_shown(header)}.")
        positions += close
    return positions


def time_and_type(
    header: Sequence[Any], time: Sequence[Any], kind: Sequence[Any], group: Sequence[int]
) -> tuple[list[int], list[int]]:
    """The positions of the named columns; where none is named, of the plain candidate."""
    found = {"time": find_columns(header, time), "type": find_columns(header, kind)}
    for role in found:
        found[role] = found[role] or guess_columns(header, role, [*group, *found["time"], *found["type"]])
    for role, other in (("time", "type"), ("type", "time")):
        rest = [index for index, name in enumerate(header) if name != "" and index not in [*group, *found[other]]]
        if not found[role] and not (found[other] and len(rest) == 1):
            raise InputError(
                f"Which column holds the {role}? Name it with --{role}. The columns are: {_shown(header)}."
            )
        found[role] = found[role] or rest
    if set(found["time"]) & set(found["type"]):
        raise InputError("One column can't be both the time and the type; name two.")
    return found["time"], found["type"]


def guess_columns(header: Sequence[Any], role: str, taken: Sequence[int] = ()) -> list[int]:
    """One column whose name is a word for the role, or else ends in one. A date and a time go together."""
    names = {index: plain_name(name) for index, name in enumerate(header) if index not in taken}
    exact = [index for index, name in names.items() if name in _WORDS[role]]
    if sorted(names[index] for index in exact) == ["date", "time"]:
        return sorted(exact, key=names.__getitem__)
    # A unit in brackets, as in "Time (s)", is no part of the name.
    ending = [index for index, name in names.items() if re.sub(r" ?[(\[].*", "", name).split(" ")[-1] in _WORDS[role]]
    return next((found for found in (exact, ending) if len(found) == 1), [])


def _shown(header: Sequence[Any]) -> str:
    return listing([" ".join(str(name).split())[:40] for name in header if name != ""], 120)
