"""JSON as a table. Its records stand one on each line, or in an array at any depth; or it has pandas' columns.

Nested keys are joined with dots. Where a chosen column holds lists, each of their items is a row.
"""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from mdlh.errors import InputError
from mdlh.reading.files.headers import table_of
from mdlh.reading.files.tables import PEEK, EmptyTable, Faults, Hints, Table, choose_table
from mdlh.reading.files.text import tidy_text
from mdlh.reading.layout.columns import guess_columns
from mdlh.reading.layout.trains import long_table

DEEPEST = 50
_STARTS_AS_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
_BLANKS = re.compile(r"\s*")
# Numbers stay as they are written, so that 007 and long IDs lose nothing.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=lambda _: None)
# The column that numbers the sequences of a file of sequences, and EasyTPP's names.
_SEQUENCE = "sequence"
_EASY_TPP = {"time": "time_since_start", "type": "type_event"}
_MOST_KEYS = 10_000
# journalctl writes this as a list of bytes if it has a control character.
_JOURNAL_MESSAGE = "MESSAGE"


def is_json(text: str) -> bool:
    """Also where a comment or a cut line comes before the records."""
    lines = [line for line in text[:100_000].splitlines()[:20] if line.strip()]
    return bool(_STARTS_AS_JSON.match(text)) or 2 * sum(line.startswith('{"') for line in lines) > len(lines) > 0


def json_table(name: str, text: str, hints: Hints, notes: list[str]) -> Table:
    try:
        numbers, values, faults = _values(name, text)
        is_by_line = len(numbers) > 1
        if not is_by_line and (trains := _trains(values[0])):
            notes.append("Each list was read as the times of one type.")
            return trains
        records = values if is_by_line else _records_in(values[0], hints, notes)
    except RecursionError:
        raise _too_deep(name) from None
    if are_nested := all(type(record) is list and all(type(item) is dict for item in record) for record in records):
        records, is_by_line = [{_SEQUENCE: str(k), **item} for k, items in enumerate(records) for item in items], False
    if not records:
        raise EmptyTable
    numbers, row_word = (numbers, "Line") if is_by_line else (list(range(1, len(records) + 1)), "Record")
    if all(isinstance(record, list) for record in records):
        rows = [list(map(_text, row)) for row in records]
        return table_of(lambda: zip(numbers, rows, strict=True), hints, None, row_word)
    for number in (number for number, record in zip(numbers, records, strict=True) if not isinstance(record, dict)):
        faults.setdefault(number, 'it is no record like {"time": 1.5, "type": "a"}')
    records = [record if type(record) is dict else {} for record in records]
    if are_listed := _are_sequences(records[0]):
        records = [{**record, _SEQUENCE: str(number)} for number, record in enumerate(records)]
    table = _table(name, numbers, records, faults, row_word)
    roles = _EASY_TPP if set(_EASY_TPP.values()) <= set(table.header) else {}
    return replace(
        table, roles=roles | ({"group": _SEQUENCE} if (are_nested or are_listed) and len(records) > 1 else {})
    )


def _table(name: str, numbers: list[int], records: list[dict[str, Any]], faults: Faults, row_word: str) -> Table:
    paths = list(_paths_in(name, records, ()))

    def column(position: int, most: int | None = None) -> list[Any]:
        values: list[Any] = records[:most]
        for key in paths[position]:
            values = [value.get(key) if type(value) is dict else None for value in values]
        if paths[position] == (_JOURNAL_MESSAGE,):
            return [bytes(map(int, each)).decode(errors="replace") if _are_bytes(each) else each for each in values]
        return values

    def as_text(columns: dict[int, list[Any]], index: Sequence[int]) -> pd.DataFrame:
        texts = {
            at: [v if type(v) is str and v.isascii() else _text(v) for v in values] for at, values in columns.items()
        }
        return pd.DataFrame(texts, index=pd.Index(index, dtype=int), dtype="str").apply(lambda cells: cells.str.strip())

    def read(positions: Sequence[int]) -> tuple[pd.DataFrame, Faults]:
        columns = {position: column(position) for position in positions}
        if not any(type(value) is list for values in columns.values() for value in values):
            return as_text(columns, numbers), faults
        lengths = [{len(cell) for cell in row if type(cell) is list} for row in zip(*columns.values(), strict=True)]
        sizes = [min(each) if len(each) == 1 else 1 for each in lengths]
        for at, values in columns.items():
            parts = (v if type(v) is list and len(v) == n else [v] * n for v, n in zip(values, sizes, strict=True))
            columns[at] = [item for part in parts for item in part]
        uneven = {n: "its lists differ in length" for n, each in zip(numbers, lengths, strict=True) if len(each) > 1}
        return as_text(
            columns, [n for n, size in zip(numbers, sizes, strict=True) for _ in range(size)]
        ), faults | uneven

    def peek() -> pd.DataFrame:
        return as_text({position: column(position, PEEK) for position in range(len(paths))}, numbers[:PEEK])

    return Table([_text(".".join(path)) for path in paths], read, row_word=row_word, peek=peek)


def _are_bytes(value: Any) -> bool:
    return type(value) is list and all(type(each) is str and each.isdecimal() and int(each) < 256 for each in value)


def _are_sequences(record: dict[str, Any]) -> bool:
    """Whether a record has a list of times, and another as long."""
    lists = {key: len(value) for key, value in record.items() if type(value) is list}
    keys = list(lists)
    timed = [key for key in keys if key == _EASY_TPP["time"]] or [keys[at] for at in guess_columns(keys, "time")]
    return bool(timed) and list(lists.values()).count(lists[timed[0]]) > 1


def _too_deep(name: str) -> InputError:
    return InputError(f"{name} is nested more than {DEEPEST} deep, which is the limit. Export flat records.")


def _paths_in(name: str, objects: list[dict[str, Any]], above: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    if len(above) == DEEPEST:
        raise _too_deep(name)
    nested: dict[str, list[dict[str, Any]]] = {key: [] for keys in dict.fromkeys(map(tuple, objects)) for key in keys}
    if len(nested) > _MOST_KEYS:
        raise InputError(f"The records of {name} have over {_MOST_KEYS:,} different keys. Export flat records.")
    for item in objects:
        for key, value in item.items():
            if type(value) is dict:
                nested[key].append(value)
    for key, inner in nested.items():
        yield from _paths_in(name, inner, (*above, key)) if inner else [(*above, key)]


def _values(name: str, text: str) -> tuple[list[int], list[Any], Faults]:
    """Each value with its first line. Where they stand one on each line, a line that is no JSON is a fault."""
    numbers, values, faults, line, at = [], [], {}, 1, 0
    lines = [each for each in text[:1_000_000].splitlines()[:20] if each.strip()]
    is_by_line = (
        2 * sum(each.startswith(("{", "[")) and each.rstrip().endswith(("}", "]")) for each in lines) >= len(lines) > 1
    )
    while (start := _BLANKS.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        line += text.count("\n", at, start)
        end = text.find("\n", start) % (len(text) + 1) if is_by_line else len(text)
        try:
            value, at = _DECODER.raw_decode(text[start:end]) if is_by_line else _DECODER.raw_decode(text, start)
            at += start * is_by_line
        except json.JSONDecodeError as error:
            if not is_by_line:
                raise InputError(f"Line {error.lineno} of {name} is not JSON ({error.msg}). Mend or drop it.") from None
            value, at, faults[line] = {}, end, f"it is not JSON ({error.msg})"
        numbers.append(line)
        values.append(value)
        line += text.count("\n", start, at)
    return numbers, values, faults


def _trains(value: Any) -> Table | None:
    """From lists of numbers that differ in length, by name or in a list."""
    lists = dict(enumerate(value, 1)) if type(value) is list else value
    if type(lists) is not dict or not all(type(each) is list for each in lists.values()):
        return None
    if len(set(map(len, lists.values()))) < 2 or not all(type(item) is str for each in lists.values() for item in each):
        return None
    trains = [pd.Series(list(map(_text, each)), [k + 1] * len(each), "str") for k, each in enumerate(lists.values())]
    if not all(pd.to_numeric(train, errors="coerce").is_monotonic_increasing for train in trains):
        return None
    return long_table([_text(str(key)) for key in lists], trains, "List")


def _records_in(value: Any, hints: Hints, notes: list[str]) -> list[Any]:
    """Of a file that is one value."""
    if type(value) is not dict:
        return value if type(value) is list else [value]
    if type(value.get("columns")) is list and type(value.get("data")) is list:
        return [
            dict(zip(map(_text, value["columns"]), row, strict=False)) if type(row) is list else row
            for row in value["data"]
        ]
    if arrays := dict(sorted(_arrays_in(value, ""), key=lambda each: -len(each[1]))):
        headers = {
            path: [".".join(keys) for keys in _paths_in(path, _objects(found[:100]), ())]
            for path, found in arrays.items()
        }
        return arrays[choose_table(headers, hints, notes)]
    if value and all(type(inner) is dict for inner in value.values()):
        # pandas writes a column under each key by default, and a row with orient="index".
        if all(re.fullmatch("[0-9]+", key) for key in value):
            return list(value.values())
        rows = dict.fromkeys(row for inner in value.values() for row in inner)
        if len(rows) * len(value) <= 2 * sum(map(len, value.values())):
            index = [] if guess_columns(list(value), "time") else ["time"]
            return [dict.fromkeys(index, row) | {key: inner.get(row) for key, inner in value.items()} for row in rows]
    return [value]


def _objects(items: list[Any]) -> list[dict[str, Any]]:
    return [item for item in items if type(item) is dict]


def _arrays_in(value: dict[str, Any], above: str) -> Iterator[tuple[str, list[Any]]]:
    """Each array of records or of rows, by its path."""
    for key, inner in value.items():
        if type(inner) is list and inner and type(inner[0]) in (dict, list):
            yield above + key, inner
            # As the spans within each trace.
            for name in dict.fromkeys(name for item in _objects(inner[:100]) for name in item):
                lists = [item[name] for item in _objects(inner) if type(item.get(name)) is list]
                if above.count(".") < DEEPEST and (joined := _objects([each for part in lists for each in part])):
                    yield from _arrays_in({name: joined}, f"{above}{key}.")
        elif type(inner) is dict and above.count(".") < DEEPEST:
            yield from _arrays_in(inner, f"{above}{key}.")


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    # A lone surrogate is valid JSON, and no text.
    return tidy_text(value.encode(errors="replace").decode()) if isinstance(value, str) else ""
