"""Delimited text as people save it: any common encoding and separator."""

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import chardet
import pandas as pd

from mdlh.errors import InputError
from mdlh.reading.files.headers import header_in_comment, table_of
from mdlh.reading.files.packing import LONGEST_LINE
from mdlh.reading.files.splitting import Splitter, cells_of_line
from mdlh.reading.files.tables import Faults, Hints, Table
from mdlh.reading.layout.columns import guess_columns, plain_name
from mdlh.reading.layout.trains import table_of_trains
from mdlh.reading.options import ReadOptions
from mdlh.reading.times.forms import match_form
from mdlh.reading.times.numeric_times import looks_like_time

_SEPARATORS = "\t;|, "
# No text has this character, so it leaves every line whole.
_ONE_COLUMN = "\x1f"


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    name = encoding or chardet.detect(content, max_bytes=len(content) or 1)["encoding"] or "utf-8"
    try:
        text = content.decode(name)
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}; try --encoding cp1252, cp1250 or utf-8.") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"Line {line} is not {name} text. Mend it, or name the file's --encoding.") from None
    if "\0" in text.rstrip("\0"):
        raise InputError("The file is not text. Save it as CSV, TSV, xlsx or Parquet.")
    if not encoding and not text.isascii() and not name.lower().startswith("utf"):
        notes.append(f"The file is not UTF-8, and was read as {name}. If labels look wrong, use --encoding.")
    return tidy_text(text).rstrip("\0\x1a")


def tidy_text(text: str) -> str:
    """One spelling for text that looks the same, so that invisible differences split no type in two."""
    return unicodedata.normalize("NFC", text).replace("\ufeff", "").replace("\u200b", "").replace("\u00a0", " ")


def require_short_lines(name: str, content: bytes) -> None:
    start = 0
    while len(content) - start > LONGEST_LINE:
        end = max(content.rfind(ending, start, start + LONGEST_LINE + 1) for ending in (b"\n", b"\r"))
        if end < 0:
            raise InputError(f"{name} has a line of over {LONGEST_LINE / 1e6:g} MB, which is the limit. Is it a table?")
        start = end + 1


def text_table(text: str, options: ReadOptions, hints: Hints, notes: list[str]) -> Table:
    given = options.separator
    separator = {"tab": "\t", r"\t": "\t"}.get(given or "", given) or _find_separator(text, hints)
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(f"The separator is {separator!r}; give one character, or `tab`.")
    split = Splitter(text, separator)
    if trains := table_of_trains(split.rows, options, notes):
        return trains
    first_line = next((line for line, cells in split.rows() if any(cells)), 0)
    comments = [
        (line, names)
        for line, comment in split.comments.items()
        for names in header_in_comment(comment, lambda bare: cells_of_line(bare, separator))
        if line < first_line
    ]
    is_quoted = text.lstrip().startswith('"')
    table = table_of(split.rows, replace(hints, comments=comments, has_quoted_header=is_quoted), separator)

    def read(positions: Sequence[int]) -> tuple[pd.DataFrame, Faults]:
        columns, faults = table.read(positions)
        if inner := [line for line in split.comments if line > first_line]:
            notes.append(f"{len(inner):,} line(s) among the rows start with #, and were taken for comments.")
        if stray := columns[columns.index.isin(split.stray_quotes)].to_dict("index"):
            notes.append(f"Line {min(stray)} has a stray quotation mark, which was not taken to open a cell.")
        spoiled = [line for line, row in stray.items() if any(not cell or cell[0] == '"' for cell in row.values())]
        return columns, faults | dict.fromkeys(spoiled, "it has a quotation mark that is not closed properly")

    return replace(table, read=read)


def _find_separator(text: str, hints: Hints) -> str:
    """The one that splits the most of the first rows into one number of cells."""
    if declared := re.match(r'"?sep=(.)"?\s', text):
        return declared[1]
    lines = [line.strip() for line in text[:200_000].splitlines()[:300] if line.strip() and not line.startswith("# ")]
    # One column of dates or decimal commas splits evenly too, but its heading does not.
    if len(lines) > 1 and all(map(looks_like_time, (line.strip('"') for line in lines[1:-1] or lines[1:]))):
        heading = lines[0].strip('"#')
        is_name = plain_name(heading) in map(plain_name, hints.wanted) or guess_columns([heading], "time")
        is_date = (
            match_form(heading)
            and ":" in heading
            and heading.count(" ") == lines[1].count(" ")
            and not re.search("[ ,][0-9]+$", heading)
        )
        if is_date or (is_name and not re.search("[\t;|,]", heading) and (" " not in heading or ":" in lines[1])):
            return _ONE_COLUMN

    @cache
    def agreement(separator: str) -> float:
        """The share of the rows that have the usual number of cells."""
        rows = [cells for _, cells in itertools.islice(Splitter(text[:200_000], separator).rows(), 200) if any(cells)]
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        return max(widths.values(), default=0) / max(len(rows), 1)

    # Dates and titles hold spaces, so those separate columns only where nothing else does.
    best = max(_SEPARATORS[:-1], key=agreement)
    best = best if 2 * agreement(best) >= agreement(" ") else " "
    return best if 4 * agreement(best) >= 1 else _ONE_COLUMN
