"""How tables and figures name and order a run's settings and methods. It is plain, so that a rule can be given it."""

from typing import Any, TypedDict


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


class Layout(TypedDict):
    """``notes`` are sentences for the table's caption."""

    methods: list[MethodLabel]
    settings: list[SettingEntry]
    sweeps: list[SweepEntry]
    notes: list[str]


def labels_of(layout: Layout) -> dict[str, str]:
    return {method["method"]: method["label"] for method in layout["methods"]}


def word_for_failure(cause: str) -> str:
    """What stands in place of a score. A cause begins with the name of its exception."""
    return {"InputError": "n/a", "TimeoutError": "timeout"}.get(cause.partition(":")[0], "failed")
