"""A fault in one cell of a column."""

from mdlh.errors import InputError


class CellError(InputError):
    """``row`` is from the column's index. Whoever knows the files can name its place instead."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(f"Line {row}: {problem}")
        self.row, self.problem = row, problem
