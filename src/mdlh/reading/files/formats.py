"""One file as a table, whatever its format. A format that is not read is named, with the way to a table."""

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from mdlh.errors import InputError, listing
from mdlh.reading.files.containers import hdf5_table, matlab_table, numpy_table
from mdlh.reading.files.databases import choose_table, feather_table, parquet_table, sqlite_table
from mdlh.reading.files.packing import Member, is_workbook, unpack
from mdlh.reading.files.records import is_json, json_table
from mdlh.reading.files.server_logs import server_log_table
from mdlh.reading.files.tables import EmptyTable, HeaderChoice, Hints, Rows, Table, table_of
from mdlh.reading.files.text import decode, require_short_lines, text_table, tidy_text
from mdlh.reading.files.xes import is_xes, xes_table
from mdlh.reading.options import ReadOptions

_BINARY = {
    b"PAR1": parquet_table,
    b"ARROW1": feather_table,
    b"SQLite format 3\0": sqlite_table,
    b"\x93NUMPY": numpy_table,
    b"MATLAB 5": matlab_table,
    b"MATLAB 7": hdf5_table,
    b"\x89HDF": hdf5_table,
}
_UNREAD = {
    rb"\xd0\xcf\x11\xe0": ("an old or encrypted Excel file", "Save it as xlsx or CSV"),
    rb"PK\x03\x04": ("an office document that is no xlsx workbook", "Save it as xlsx or CSV"),
    rb"\x80[\x02-\x05]": ("a Python pickle", "Loading one can run any code; if you trust it, save it as CSV"),
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": ("packed with zstd, 7-Zip or RAR", "Unpack it first"),
    rb"%PDF-": ("a PDF", "Export the table from its source as CSV"),
}
_UNREAD_TEXT = {
    r"\s*<(\?xml|!--|!DOCTYPE|!doctype|html|\w+[^>,;\t]*>\s*<)": (
        "XML or HTML",
        "Convert it to CSV, for instance with pandas.read_xml",
    ),
}


def open_table(path: Path, wanted: Sequence[str], header: HeaderChoice = "auto") -> Table:
    """A side table, such as links or true edges."""
    first, *others = unpack([path])
    if others:
        raise InputError(f"{path} holds several files; give one table.")
    return table_in(first, Hints(wanted, header), ReadOptions(), [])


def table_in(member: Member, hints: Hints, options: ReadOptions, notes: list[str]) -> Table:
    name, content = member.name, member.content
    if is_xes(content):
        return xes_table(name, itertools.chain([content], member.rest), hints.wanted, notes)
    for magic, reader in _BINARY.items():
        if content.startswith(magic):
            return reader(name, content, hints, notes)
    if is_workbook(content):
        return _workbook(name, content, hints, notes)
    _refuse(name, content[:100], _UNREAD)
    if not content.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \r\n\t").startswith((b"[", b"{", b"<")):
        require_short_lines(name, content)
    text = decode(content, options.encoding, notes)
    _refuse(name, text[:2000], _UNREAD_TEXT)
    if not options.pattern and is_json(text):
        return json_table(name, text, hints, notes)
    require_short_lines(name, content)
    return server_log_table(text, options, hints, notes) or text_table(text, options, hints, notes)


def _refuse(name: str, start: Any, formats: dict[Any, tuple[str, str]]) -> None:
    for pattern, (kind, mend) in formats.items():
        if re.match(pattern, start):
            raise InputError(f"{name} is {kind}, which mdlh does not read. {mend}.")


def _workbook(path: str, content: bytes, hints: Hints, notes: list[str]) -> Table:
    import openpyxl

    # openpyxl warns of styles and extensions that do not touch the values.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError, ValueError, SyntaxError) as error:
        raise InputError(f"{path} is not a whole xlsx workbook. Save it as xlsx or CSV.") from error
    names, sheet = [page.title for page in book.worksheets], hints.sheet
    if sheet is not None and sheet not in names:
        raise InputError(f"There is no sheet {sheet!r}. The sheets are {listing(names)}.")

    def rows_of(name: str) -> Rows:
        """A formula counts as its stored result. Without one, or with an error for one, the cell is empty."""
        book[name].reset_dimensions()
        for line, cells in enumerate(book[name].rows, 1):
            yield line, ["" if cell.data_type == "e" else _cell_text(cell.value) for cell in cells]

    filled = [name for name in ([sheet] if sheet else names) if any(any(cells) for _, cells in rows_of(name))]
    if not filled:
        raise EmptyTable
    tables = {name: table_of(partial(rows_of, name), hints, None, "Row") for name in filled}
    return tables[choose_table({name: table.header for name, table in tables.items()}, hints, notes, "the sheet ")]


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        return str(value.total_seconds())
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else tidy_text(str(value))
