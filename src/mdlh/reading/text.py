"""Delimited text as people save it: any common encoding and separator."""

import codecs
import csv
import io
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from mdlh.errors import InputError
from mdlh.reading.columns import guess_columns, plain_name
from mdlh.reading.forms import match_form
from mdlh.reading.numeric_times import looks_like_time
from mdlh.reading.packing import LONGEST_LINE
from mdlh.reading.tables import Hints, Rows, Table, header_in_comment, table_of

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATORS = "\t;|, "
# No text has this character, so it leaves every line whole.
_ONE_COLUMN = "\x1f"
ERROR_VALUES = ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"]


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """A legacy code page can't be told for sure, so a guess is noted and a doubtful one refused."""
    guessed = encoding or _unicode_encoding(content)
    try:
        text = content.decode(guessed)
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}; try --encoding cp1252, cp1250 or utf-8.") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        # Western European text has accents here and there. Other scripts have runs of high bytes, and
        # UTF-8 with a stray byte still has whole characters.
        doubtful = re.search(rb"[\x80-\xff]{3}|[\x00\x81\x8d\x8f\x90\x9d]|[\xc2-\xc5][\x80-\xbf]", content)
        if encoding or guessed != "utf-8" or doubtful:
            raise InputError(
                f"Line {line} is not {guessed} text. Mend it, or name the file's encoding, such as --encoding cp1251."
            ) from None
        notes.append(f"Line {line} is not UTF-8, so the file was read as cp1252. If labels look wrong, use --encoding.")
        text = content.decode("cp1252")
    if "\0" in text.rstrip("\0"):
        raise InputError("The file is not text. Save it as CSV, TSV, xlsx or Parquet.")
    return tidy_text(text).rstrip("\0\x1a")


def tidy_text(text: str) -> str:
    """One spelling for text that looks the same, so that invisible differences split no type in two."""
    return unicodedata.normalize("NFC", text).replace("\ufeff", "").replace("\u200b", "").replace("\u00a0", " ")


def require_short_lines(name: str, content: bytes) -> None:
    step = LONGEST_LINE // 2
    for start in range(0, len(content) - LONGEST_LINE, step):
        if (
            content.find(b"\n", start, start + LONGEST_LINE) < 0
            and content.find(b"\r", start, start + LONGEST_LINE) < 0
        ):
            raise InputError(f"{name} has a line of over {LONGEST_LINE / 1e6:g} MB, which is the limit. Is it a table?")


def text_table(text: str, separator: str | None, hints: Hints, notes: list[str]) -> Table:
    separator = {"tab": "\t", r"\t": "\t"}.get(separator or "", separator) or _find_separator(text, hints)
    if len(separator) != 1:
        raise InputError(f"The separator is {separator!r}; give one character, or `tab`.")
    skipped: dict[int, str] = {}
    first_line = next((line for line, cells in _split_rows(text, separator, skipped) if any(cells)), 0)
    comments = [
        (line, names)
        for line, comment in skipped.items()
        for names in header_in_comment(
            comment, lambda bare: next(csv.reader([bare], delimiter=separator, skipinitialspace=True), [])
        )
        if line < first_line
    ]
    table = table_of(lambda: _split_rows(text, separator, skipped), replace(hints, comments=comments), separator)

    def read(positions: Sequence[int]) -> tuple[pd.DataFrame, list[int]]:
        columns = table.read(positions)
        inner = [line for line in skipped if line > first_line]
        if (
            inner
            and (note := f"{len(inner):,} line(s) among the rows start with #, and were taken for comments.")
            not in notes
        ):
            notes.append(note)
        return columns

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

    def agreement(separator: str) -> int:
        rows = itertools.islice(_split_rows(text[:200_000], separator, {}, strict=False), 200)
        widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
        return max(widths.values(), default=0)

    # Dates and titles hold spaces, so those separate columns only where nothing else does.
    best = max(_SEPARATORS[:-1], key=agreement)
    best = best if 2 * agreement(best) >= agreement(" ") else " "
    return best if 4 * agreement(best) >= min(len(lines), 200) else _ONE_COLUMN


def _split_rows(text: str, separator: str, comments: dict[int, str], strict: bool = True) -> Rows:
    """Comments are left out, and put into ``comments`` by line. They are not parsed, since they may hold any quotes."""
    line, lines = 1, io.StringIO(text, newline="")

    def uncommented() -> Iterator[str]:
        for number, content in enumerate(lines, 1):
            is_comment = content.startswith("#") and number == line and _is_comment(content, separator)
            if is_comment:
                comments[number] = content
            yield "\n" if is_comment else content

    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
    reader = csv.reader(
        uncommented() if "#" in text else lines, delimiter=separator, skipinitialspace=True, strict=strict
    )
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"Line {line} has a quotation mark that is not closed properly ({error}).") from None


def _is_comment(line: str, separator: str) -> bool:
    """A row may start with # too: a column of that name, a spreadsheet's error, or a label like #news beside a time."""
    first, *rest = (cell.strip().strip('"') for cell in line.split(separator))
    if first in ERROR_VALUES or (first == "#" and separator not in " \t" and rest):
        return False
    is_label = (re.fullmatch(r"#[^\s#]+", first) and not looks_like_time(first[1:])) or re.fullmatch("#[0-9]+", first)
    return not (is_label and any(map(looks_like_time, rest)))


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if (half := content[start:2000:2]).count(0) > len(half) / 2:
            return encoding
    return "utf-8"
