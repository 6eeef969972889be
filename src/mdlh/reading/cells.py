"""Cells as text, and a fault in one of them."""

import pandas as pd

from mdlh.errors import InputError

ERROR_VALUES = ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"]
_NO_VALUE = ["", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "-", "."]


class CellError(InputError):
    """``row`` is from the column's index. Whoever knows the files can name its place instead."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(f"Line {row}: {problem}")
        self.row, self.problem = row, problem


def as_text(column: pd.Series) -> pd.Series:
    return column.astype(str).fillna("")


def is_empty(cells: pd.Series) -> pd.Series:
    return as_text(cells).str.lower().isin(_NO_VALUE)
