"""A sheet of an xlsx workbook."""

import datetime
import io
import warnings
from functools import partial
from typing import Any

from mdlh.reading.files.headers import table_of
from mdlh.reading.files.tables import Hints, Rows, Table, choose_table, refusing_damage
from mdlh.reading.files.text import tidy_text


def workbook_table(name: str, content: bytes, hints: Hints, notes: list[str]) -> Table:
    import openpyxl

    # openpyxl warns of styles and extensions that do not touch the values.
    warnings.filterwarnings("ignore", module="openpyxl")

    def rows_of(sheet: Any) -> Rows:
        """A formula counts as its stored result. Without one, or with an error for one, the cell is empty."""
        sheet.reset_dimensions()
        for line, cells in enumerate(sheet.rows, 1):
            yield line, ["" if cell.data_type == "e" else _cell_text(cell.value) for cell in cells]

    with refusing_damage(name, "xlsx"):
        sheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
        filled = [sheet for sheet in sheets if any(any(cells) for _, cells in rows_of(sheet))]
    tables = {sheet.title: table_of(partial(rows_of, sheet), hints, None, "Row") for sheet in filled}
    return tables[choose_table({title: table.header for title, table in tables.items()}, hints, notes, "sheet")]


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        return str(value.total_seconds())
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else tidy_text(str(value))
