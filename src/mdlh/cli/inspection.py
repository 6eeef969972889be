"""What `mdlh inspect` shows: how a log is read, without the wait for a fit."""

from pathlib import Path

import numpy as np
from tabulate import tabulate

from mdlh.cli.terminal import say, show_log
from mdlh.errors import printable, quoted, short_label
from mdlh.reading.frames import frame_of
from mdlh.reading.logs import read_log
from mdlh.reading.options import ReadOptions
from mdlh.report.plots.names import short_names

_FIRST_ROWS, _MOST_TYPES, _LONGEST_NAME = 8, 30, 70


def inspect_files(paths: list[Path], options: ReadOptions) -> None:
    log = read_log(paths, options, [])
    show_log(log)
    events, names = log.events, [printable(name) for name in short_names(log.events.labels, _LONGEST_NAME)]
    rows = frame_of(log).head(_FIRST_ROWS)
    rows["type"] = [names[events.labels.index(label)] for label in rows["type"]]
    say("", "The first rows:", *_table(rows.astype(str).fillna("").to_numpy().tolist(), list(rows.columns)))
    commonest = np.argsort(-events.counts, kind="stable")[:_MOST_TYPES]
    counts = [[names[kind], f"{events.counts[kind]:,}"] for kind in commonest]
    title = "The types:" if len(commonest) == events.n_types else f"The commonest of {events.n_types:,} types:"
    say("", title, *_table(counts, ["type", "events"]))
    if log.templates:
        examples = [[short_label(text, _LONGEST_NAME) for text in each[::2]] for each in log.templates[:_MOST_TYPES]]
        say("", *_table(examples, ["template", "example"]))
    if unused := log.columns.get("unused"):
        say("", f"Columns that were not used: {quoted(unused, 40)}.")
        say("Pass one of cases or devices as --group, one of ends as --until, and one of sizes as --size.")
    if events.drivers:
        say("", f"Drivers: {quoted(events.drivers.names, 40)}, in {len(events.drivers.times):,} rows.")


def _table(rows: list[list[str]], header: list[str]) -> list[str]:
    return tabulate([[printable(cell) for cell in row] for row in rows], header, disable_numparse=True).splitlines()
