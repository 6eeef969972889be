"""Delimited text as people save it: any common encoding and separator."""

import codecs
import csv
import io
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator

from mdlh.errors import InputError

Rows = Iterator[tuple[int, list[str]]]
"""Each row's line number, and its cells."""

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATORS = "\t;|, "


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


def find_separator(text: str) -> str:
    """The one that splits the most of the first rows into one number of cells."""
    if declared := re.match(r'"?sep=(.)"?\s', text):
        return declared[1]

    def agreement(separator: str) -> int:
        rows = itertools.islice(split_rows(text[:200_000], separator, strict=False), 200)
        widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
        return max(widths.values(), default=0)

    # Dates and titles hold spaces, so those separate columns only where nothing else does.
    best = max(_SEPARATORS[:-1], key=agreement)
    return best if 2 * agreement(best) >= agreement(" ") else " "


def split_rows(text: str, separator: str, strict: bool = True) -> Rows:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"Line {line} has a quotation mark that is not closed properly ({error}).") from None


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if (half := content[start:2000:2]).count(0) > len(half) / 2:
            return encoding
    return "utf-8"
