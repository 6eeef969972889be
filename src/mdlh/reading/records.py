"""JSON as a table: a record on each line, or an array of records. Nested keys are joined with dots."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from mdlh.errors import InputError
from mdlh.reading.tables import EmptyTable, Hints, Table, table_of
from mdlh.reading.text import tidy_text

DEEPEST = 50
STARTS_AS_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
# Numbers stay as they are written, so that 007 and long IDs lose nothing.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=lambda _: None)


def json_table(name: str, text: str, hints: Hints) -> Table:
    too_deep = InputError(f"{name} is nested more than {DEEPEST} deep, which is the limit. Export flat records.")
    try:
        numbers, records, row_word = _records(name, text)
    except RecursionError:
        raise too_deep from None
    if not records:
        raise EmptyTable
    if all(isinstance(record, list) for record in records):
        return table_of(
            lambda: zip(numbers, (list(map(_text, row)) for row in records), strict=True), hints, None, row_word
        )
    if odd := [number for number, record in zip(numbers, records, strict=True) if not isinstance(record, dict)]:
        raise InputError(f'{row_word} {odd[0]} of {name} is no record. Give one like {{"time": 1.5, "type": "a"}}.')

    def paths_in(objects: list[dict[str, Any]], above: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
        if len(above) == DEEPEST:
            raise too_deep
        nested: dict[str, list[dict[str, Any]]] = {
            key: [] for keys in dict.fromkeys(map(tuple, objects)) for key in keys
        }
        for item in objects:
            for key, value in item.items():
                if type(value) is dict:
                    nested[key].append(value)
        for key, inner in nested.items():
            yield from paths_in(inner, (*above, key)) if inner else [(*above, key)]

    paths = list(paths_in(records, ()))

    def read(positions: Sequence[int]) -> tuple[pd.DataFrame, list[int]]:
        columns = {}
        for position in positions:
            values = records
            for key in paths[position]:
                values = [value.get(key) if type(value) is dict else None for value in values]
            columns[position] = [value if type(value) is str and value.isascii() else _text(value) for value in values]
        return pd.DataFrame(columns, index=numbers, dtype="str").apply(lambda column: column.str.strip()), []

    return Table([".".join(path) for path in paths], read, row_word=row_word)


def _records(name: str, text: str) -> tuple[list[int], list[Any], str]:
    """Each record's number, the records, and what the numbers count."""
    numbers, values, line, at = [], [], 1, 0
    for_blanks = re.compile(r"\s*")
    try:
        while (start := for_blanks.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            line += text.count("\n", at, start)
            value, at = _DECODER.raw_decode(text, start)
            numbers.append(line)
            values.append(value)
            line += text.count("\n", start, at)
    except json.JSONDecodeError as error:
        raise InputError(f"Line {error.lineno} of {name} is not JSON ({error.msg}). Mend or drop it.") from None
    if len(values) > 1:
        return numbers, values, "Line"
    # An export may wrap its records, as in {"events": [...]}.
    lists = [v for v in values[0].values() if isinstance(v, list) and v] if isinstance(values[0], dict) else values
    if len(lists) > 1 or (lists and lists[0] and not isinstance(lists[0][0], dict | list)):
        raise InputError(
            f"{name} holds lists under its keys. Give an array of records, as pandas' orient='records' does."
        )
    records = lists[0] if lists else values
    return list(range(1, len(records) + 1)), records, "Record"


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    # A lone surrogate is valid JSON, and no text.
    return tidy_text(value.encode(errors="replace").decode()) if isinstance(value, str) else ""
