"""The errors and warnings that mdlh raises on purpose. Each message names a cause and a mend."""

from collections.abc import Sequence
from math import inf
from numbers import Integral, Real


class InputError(ValueError):
    """The data, an option or a stored file can't be used as given."""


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


class CommonCauseWarning(UserWarning):
    """The data can't tell some edges from a common cause outside the log."""


def require_choice(name: str, value: object, allowed: Sequence[object]) -> None:
    if value not in allowed:
        raise InputError(f"{name} is {value!r}; use one of {', '.join(map(repr, allowed))}.")


def require_count(name: str, value: object) -> None:
    if not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{name} is {value!r}; give a whole number from 1 up.")


def require_positive(name: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < inf:
        raise InputError(f"{name} is {value!r}; give a positive number.")


def listing(items: Sequence[object], most: int = 30) -> str:
    """The first items, for a message."""
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + rest


def in_words(parts: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
