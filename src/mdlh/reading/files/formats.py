"""One file as a table, whatever its format. A format that is not read is named, with the way to a table."""

import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mdlh.errors import InputError
from mdlh.reading.files.arrow import feather_table, parquet_table
from mdlh.reading.files.containers import hdf5_table, matlab_table, numpy_table
from mdlh.reading.files.packing import Member, is_workbook, unpack
from mdlh.reading.files.records import is_json, json_table
from mdlh.reading.files.server_logs import server_log_table
from mdlh.reading.files.sqlite import sqlite_table
from mdlh.reading.files.tables import HeaderChoice, Hints, Table
from mdlh.reading.files.text import decode, require_short_lines, text_table
from mdlh.reading.files.workbooks import workbook_table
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
        return workbook_table(name, content, hints, notes)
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
