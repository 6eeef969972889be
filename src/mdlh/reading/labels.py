"""Labels that are spelled in several ways."""

import re
import unicodedata

import pandas as pd

from mdlh.errors import short_label

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")


def with_one_spelling(labels: pd.Series, notes: list[str]) -> pd.Series:
    """pandas writes the code 7 as 7.0 once its column has a gap."""
    texts = {label for label in labels.unique() if isinstance(label, str)}
    if twins := {
        text: text[:-2] for text in sorted(texts) if re.fullmatch(r"-?[0-9]+\.0", text) and text[:-2] in texts
    }:
        notes.append("The labels {} and {} were taken for the same.".format(*next(iter(twins.items()))))
    return labels.replace(twins) if twins else labels


def note_look_alikes(labels: pd.Series, what: str, notes: list[str]) -> None:
    """They stay apart, since letter case can be all that tells two codes from each other."""
    first_spellings: dict[str, str] = {}
    for label in map(str, labels.unique()):
        plain = " ".join(unicodedata.normalize("NFKC", _COLOUR_CODE.sub("", label)).casefold().split()).rstrip(".")
        if (first := first_spellings.setdefault(plain, label)) != label:
            notes.append(
                f"The {what} {short_label(first)} and {short_label(label)} look alike, and were kept apart. "
                "If they are one, spell them alike in the file."
            )
            return
