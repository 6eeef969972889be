"""What `mdlh discover` shows while it works, and when it is done."""

import sys
import time
from pathlib import Path

from tabulate import tabulate
from tqdm import tqdm

from mdlh.discovery.run import Discovery
from mdlh.discovery.summary import (
    describe_edges,
    describe_log,
    describe_model,
    describe_placebo,
    describe_times,
    describe_together,
    ranked_edges,
)
from mdlh.plots.style import shorten
from mdlh.reading.event_log import EventLog

_MOST_EDGES = 40


class ProgressBars:
    """A bar for each stage on a terminal, and a line every few seconds in a log."""

    def __init__(self) -> None:
        self._bar: tqdm | None = None
        self._last_line = time.monotonic()

    def __call__(self, stage: str, done: int, total: int) -> None:
        if not sys.stderr.isatty():
            if time.monotonic() - self._last_line > 5:
                print(f"{stage}: {done} of {total}", file=sys.stderr)
                self._last_line = time.monotonic()
            return
        if self._bar is None:
            self._bar = tqdm(desc=stage, total=total, delay=0.5, leave=False)
        self._bar.update(done - self._bar.n)
        if done == total:
            self._bar.close()
            self._bar = None


def show_log(log: EventLog, notes: list[str]) -> None:
    _say(f"Read {describe_log(log)}", describe_times(log), *(f"Note: {note}" for note in notes))


def show_result(found: Discovery, folder: Path) -> None:
    edges, show_briefly = ranked_edges(found), found.log.clock.show_briefly
    shown, rows = edges.head(_MOST_EDGES).dropna(axis=1, how="all"), []
    for source, target, *numbers, delay, strength in shown.itertuples(index=False):
        pair = [shorten(source, 40), "⊣" if numbers[0] < 0 else "→", shorten(target, 40)]
        rows.append([*pair, *(f"{number:.3g}" for number in numbers), show_briefly(delay), f"{strength:.2g}"])
    _say(*describe_model(found), "", describe_edges(found))
    if rows:
        header = ["source", "", "target", *(name.replace("_", " ") for name in shown.columns[2:])]
        _say(*tabulate(rows, header, disable_numparse=True).splitlines())
    if len(edges) > len(shown):
        _say(f"These are the first {len(shown)} of {len(edges):,}; edges.csv has all.")
    remarks = [*(f"Note: {hint}" for hint in found.hints), *(f"Warning: {warning}" for warning in found.warnings)]
    _say(
        "",
        *filter(None, [describe_together(found), describe_placebo(found)]),
        *remarks,
        f"Open {folder / 'report.html'} for the report.",
    )


def _say(*lines: str) -> None:
    """A label can't send the terminal an escape sequence."""
    for line in lines:
        print("".join(letter if letter.isprintable() else " " for letter in line), flush=True)
