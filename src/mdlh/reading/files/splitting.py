"""Delimited text as rows of cells. A stray quotation mark spoils its own line, and no other."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from mdlh.reading.cells import ERROR_VALUES
from mdlh.reading.files.packing import LONGEST_LINE
from mdlh.reading.files.tables import Rows
from mdlh.reading.times.numeric_times import looks_like_time


@dataclass(frozen=True, eq=False)
class Splitter:
    """As it goes, it notes the ``comments`` by line, and the lines with ``stray_quotes``."""

    text: str
    separator: str
    comments: dict[int, str] = field(default_factory=dict)
    stray_quotes: set[int] = field(default_factory=set)

    @cached_property
    def _encoded(self) -> bytes:
        """A stream of text would copy all of it at four bytes a character, even for a look at the first rows."""
        return self.text.encode(errors="surrogatepass")

    def rows(self) -> Rows:
        csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
        lines = io.TextIOWrapper(io.BytesIO(self._encoded), "utf-8", "surrogatepass", newline="")
        if '"' in self.text or "#" in self.text:
            return self._with_care(enumerate(lines, 1))
        return enumerate(csv.reader(lines, delimiter=self.separator, skipinitialspace=True), 1)

    def _with_care(self, lines: Iterator[tuple[int, str]]) -> Rows:
        """After a stray quotation mark, the lines that its cell took are read again."""
        taken, again = list[tuple[int, str]](), deque[tuple[int, str]]()

        def feed() -> Iterator[str]:
            while line := again.popleft() if again else next(lines, None):
                # A comment is not parsed, since it may hold any quotes.
                if not taken and line[1].startswith("#") and _is_comment(line[1], self.separator):
                    self.comments[line[0]] = line[1]
                else:
                    taken.append(line)
                    yield line[1]

        while True:
            try:
                for cells in csv.reader(feed(), delimiter=self.separator, skipinitialspace=True, strict=True):
                    if len(taken) > 1 and self._swallows_rows(taken):
                        break
                    yield taken[0][0], cells
                    taken.clear()
                else:
                    return
            except csv.Error:
                pass
            (number, line), *rest = taken
            again.extendleft(reversed(rest))
            taken.clear()
            self.stray_quotes.add(number)
            yield number, cells_of_line(line, self.separator)

    def _swallows_rows(self, taken: list[tuple[int, str]]) -> bool:
        """Whether the further lines of a cell are as wide as its first, and have times in the same columns."""
        first, *others = (cells_of_line(line, self.separator) for _, line in taken[:20] if line.strip())
        timed = [at for at, cell in enumerate(first) if looks_like_time(cell.strip())]
        alike = (
            len(cells) == len(first) and all(looks_like_time(cells[at].strip()) for at in timed) for cells in others
        )
        return bool(timed and others) and len(first) > 1 and all(alike)


def cells_of_line(line: str, separator: str) -> list[str]:
    """A quotation mark counts only where the cell that it opens is closed on the line."""
    mark = re.escape(separator)
    cell = re.compile(rf' *(?:"((?:[^"]|"")*+)"|([^{mark}]*+))(?:{mark}|\Z)|([^{mark}]*+)(?:{mark}|\Z)')
    line, cells, at = line.rstrip("\r\n"), [], 0
    while at < len(line) and (found := cell.match(line, at)):
        cells.append(found[1].replace('""', '"') if found[1] is not None else found[2] or found[3] or "")
        at = found.end()
    return cells + [""] * (line.endswith(separator) and separator != " ")


def _is_comment(line: str, separator: str) -> bool:
    """A row may start with # too: a column of that name, a spreadsheet's error, or a label like #news beside a time."""
    first, *rest = (cell.strip().strip('"') for cell in line.split(separator))
    if first in ERROR_VALUES or (first == "#" and separator not in " \t" and rest):
        return False
    is_label = re.fullmatch(r"#[^\s#](?!.*: )[^#]*", first) and not looks_like_time(first[1:])
    return not ((is_label or re.fullmatch("#[0-9]+", first)) and any(map(looks_like_time, rest)))
