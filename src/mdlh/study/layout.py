"""How tables and figures name and order a run's settings and methods. It is plain, so that a rule can be given it."""

import re
from typing import Any, TypedDict

from mdlh.errors import InputError


class MethodLabel(TypedDict):
    method: str
    label: str
    in_paper: bool


class SettingEntry(TypedDict):
    """A ``family`` of settings differs in horizon alone; a log has neither that nor a size.

    ``published`` is a column of the paper's Table 1, and ``elsewhere`` has F1 scores that others give for a log.
    ``unable`` says why some methods did not run. A public log is ``real`` if it is known not to be simulated.
    Logs from one ``source`` count as one in a mean. No single log of a ``blind`` setting is named.
    """

    setting: str
    label: str
    n_types: int | None
    horizon: float | None
    self_loops: str
    diagonal: bool
    family: str
    published: int | None
    elsewhere: dict[str, float]
    unable: dict[str, str]
    real: bool
    source: str
    blind: bool


class SweepEntry(TypedDict):
    """Settings that differ in ``axis`` alone, with the value of each."""

    title: str
    axis: str
    values: dict[str, Any]


class MetricLabel(TypedDict):
    name: str
    title: str
    higher_is_better: bool


class Layout(TypedDict):
    """``notes`` are sentences for Table 1's caption. ``metrics`` are the user's own. The rest is as in the config."""

    name: str
    reference: str
    headline: MetricLabel
    tuning: str
    metrics: list[str]
    methods: list[MethodLabel]
    settings: list[SettingEntry]
    sweeps: list[SweepEntry]
    notes: list[str]


def labels_of(layout: Layout) -> dict[str, str]:
    return {method["method"]: method["label"] for method in layout["methods"]}


def setting_labels(layout: Layout) -> dict[str, str]:
    return {entry["setting"]: entry["label"] for entry in layout["settings"]}


def split_mathematics(label: str) -> list[tuple[str, bool]]:
    """Its parts, each with whether it is mathematics. As in Pandoc, "$5 to $9" has none."""
    return [(part, place % 2 == 1) for place, part in enumerate(re.split(r"(\$(?!\s)[^$]+(?<!\s)\$(?!\d))", label))]


def for_figures(layout: Layout) -> Layout:
    """With each dollar sign of a label that opens no mathematics escaped, as Matplotlib wants it."""

    def escaped(entry: Any) -> Any:
        parts = split_mathematics(entry["label"])
        return entry | {
            "label": "".join(part if is_formula else part.replace("$", r"\$") for part, is_formula in parts)
        }

    return layout | {
        "methods": list(map(escaped, layout["methods"])),
        "settings": list(map(escaped, layout["settings"])),
    }


def require_mathematics(label: str) -> None:
    """What Matplotlib can draw is also what LaTeX may safely be given."""
    for formula in (part for part, is_mathematics in split_mathematics(label) if is_mathematics):
        from matplotlib.mathtext import MathTextParser

        try:
            MathTextParser("path").parse(formula)
        except ValueError:
            raise InputError(f"label: {formula} in {label!r} is no formula that Matplotlib can draw; mend it") from None


def word_for_failure(cause: str) -> str:
    """What stands in place of a score. A cause begins with the name of its exception."""
    return {"InputError": "n/a", "TimeoutError": "timeout"}.get(cause.partition(":")[0], "failed")
