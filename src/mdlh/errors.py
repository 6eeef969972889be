"""The errors and warnings that mdlh raises on purpose. Each message names a cause and a mend."""

import re
from collections.abc import Sequence


class InputError(ValueError):
    """The data, an option or a stored file can't be used as given."""

    def __init__(self, message: str = "") -> None:
        super().__init__(printable(message))


class NoEventsError(InputError):
    """A table has no row to read."""


class OutsideWindowError(InputError):
    """Some events lie outside the window that was given."""


class NotFittedError(InputError, AttributeError):
    """The estimator has no fit yet."""


class FitError(RuntimeError):
    """A fit did not reach its optimum."""


class ConvergenceWarning(UserWarning):
    """The sampler's chains still disagree about some edges."""


class DecayWarning(UserWarning):
    """The data says little about the decay, or its estimate is at a limit."""


class ModelWarning(UserWarning):
    """The log breaks the model of the chosen method, so that its edges may be false."""


class InhibitionWarning(ModelWarning):
    """The log shows inhibition, which was not asked for."""


class TrustWarning(UserWarning):
    """The checks on a fit give its graph a poor verdict, or find its process unstable."""


class CommonCauseWarning(UserWarning):
    """The data can't tell some edges from a common cause outside the log."""


WARNINGS = {
    kind.__name__: kind
    for kind in (ConvergenceWarning, DecayWarning, ModelWarning, InhibitionWarning, TrustWarning, CommonCauseWarning)
}


def require_choice(name: str, value: object, allowed: Sequence[object]) -> None:
    if value not in allowed:
        raise InputError(f"{name} is {value!r}; use one of {', '.join(map(repr, allowed))}.")


def listing(items: Sequence[object], most: int = 30) -> str:
    """The first items, for a message."""
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + rest


def in_words(parts: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def quoted(labels: Sequence[object], most: int = 3) -> str:
    """The first labels, each cut short and in quotes, so that a message stays readable whatever they are."""
    return listing([short_label(label) for label in labels[:most]] + [""] * (len(labels) - most), most)


def short_label(label: object, longest: int = 24) -> str:
    """In quotes unless it is one word, and without its middle if it is long. Terminal escapes become blanks."""
    text = " ".join(printable(str(label)).split())
    if len(text) > longest:
        text = f"{text[: longest * 2 // 3]}…{text[len(text) - (longest - 1 - longest * 2 // 3) :]}"
    return f"'{text}'" if isinstance(label, str) and not re.fullmatch(r"[\w.-]+", text) else text


def printable(text: str) -> str:
    """A file's text can't send the terminal an escape sequence."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)
