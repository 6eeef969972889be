"""A check or a comparison as rows of text, for a terminal and for a page."""

import base64
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from mdlh.errors import printable
from mdlh.reading.times.clock import Clock
from mdlh.report.page import render

_CHECK_KEY = (
    "A type's expected count is given the causes that did occur, so a storm is blamed on the type where it began. "
    "An ordinary count lies from lower to upper. The p value is for the count, the densest burst and the longest "
    "silence together."
)
_COMPARISON_KEY = (
    "Before and after are kernel norms: the events of the target that one event of the source brings. Each edge was "
    "estimated afresh in both logs, so one that a fit merely missed is the same, and so is one in a busier week. "
    "The p value allows for the number of edges."
)


@dataclass(frozen=True, eq=False)
class Findings:
    """The first ``n_findings`` rows of the ``table`` are those that stand out."""

    question: str
    answer: str
    scope: str
    table: pd.DataFrame
    n_findings: int
    key: str

    @classmethod
    def of_check(cls, table: pd.DataFrame, clock: Clock, stretch: str) -> Self:
        n_unusual = int(table["unusual"].sum())
        answer = f"{n_unusual:,} of {len(table):,} types are unusual." if n_unusual else "Nothing is unusual."
        table = table.sort_values(["unusual", "p_value"], ascending=[False, True]).drop(columns="unusual")
        for name in () if clock.has_dates else ("since", "until"):
            table[name] = table[name].map(clock.show_time, na_action="ignore")
        return cls("Is this stretch unusual?", answer, stretch, table, n_unusual, _CHECK_KEY)

    @classmethod
    def of_comparison(cls, table: pd.DataFrame, clock: Clock, logs: str) -> Self:
        n_changed = int((table["change"] != "same").sum())
        delays = {
            end: table[end].map(clock.show_briefly, na_action="ignore") for end in ("delay_before", "delay_after")
        }
        answer = f"{n_changed:,} of {len(table):,} edges changed."
        return cls("What changed?", answer, logs, table.assign(**delays), n_changed, _COMPARISON_KEY)

    def page(self, picture: bytes = b"") -> str:
        header, rows = as_text(self.table)
        text_columns = ("type", "what", "source", "target", "change")
        values = {"header": header, "rows": rows, "text_columns": text_columns}
        return render("findings.html", vars(self) | values | {"picture": base64.b64encode(picture).decode()})


def as_text(table: pd.DataFrame) -> tuple[list[str], list[list[str]]]:
    """Its header and its rows."""

    def cell(value: Any) -> str:
        if pd.isna(value):
            return ""
        if isinstance(value, float):
            return f"{value:.3g}" if abs(value) < 100 else f"{value:.0f}"
        return printable(str(value.round("s") if isinstance(value, pd.Timestamp) else value))

    header = [name.replace("_", " ") for name in table.columns]
    return header, [list(map(cell, row)) for row in table.itertuples(index=False)]
