"""What `mdlh check` and `mdlh compare` do with saved models."""

import json
from pathlib import Path
from typing import Any

import pandas as pd
from tabulate import tabulate

from mdlh.cli.saved import read_like_the_fit
from mdlh.cli.terminal import say
from mdlh.errors import printable
from mdlh.estimators.base import Estimator
from mdlh.estimators.fitted import compare, result_of
from mdlh.io.atomic import write_text
from mdlh.io.frames import write_csv
from mdlh.io.ownership import note_as_ours, refuse_replacing

UNUSUAL = 3
"""The exit code of a check that found something."""


def check_files(model: Estimator, paths: list[Path], given: dict[str, Any], out: Path | None) -> int:
    """The rows before ``--since`` are the stretch's past, so the limits only name the stretch, and drop no row."""
    start = given.pop("since", None) or given.pop("start", None)
    end = given.pop("before", None) or given.pop("end", None)
    table = model.check(read_like_the_fit(model, paths, given, start, end), start_time=start, end_time=end)
    n_unusual = int(table["unusual"].sum())
    show_table(table.sort_values("p_value", kind="stable").drop(columns="unusual"))
    say("", f"{n_unusual:,} of {len(table):,} types are unusual." if n_unusual else "Nothing is unusual.")
    if out:
        types = json.loads(table.to_json(orient="records", date_format="iso", default_handler=str))
        write_text(out, json.dumps({"format_version": 1, "unusual": n_unusual > 0, "types": types}, indent=1) + "\n")
        note_as_ours(out)
    return UNUSUAL if n_unusual else 0


def compare_fits(before: Estimator, after: Estimator, out: Path, force: bool) -> None:
    from mdlh.report.plots.diagnostics import changes_figure
    from mdlh.report.plots.style import save_figure

    files = [out / "changes.csv", out / "changes.png"]
    refuse_replacing([] if force else files)
    table, show = compare(before, after), result_of(after).log.clock.show_briefly
    delays = {name: table[name].map(show, na_action="ignore") for name in ("delay_before", "delay_after")}
    show_table(table.assign(**delays))
    write_csv(files[0], table)
    save_figure(changes_figure(table), files[1:])
    for file in files:
        note_as_ours(file)
    say("", f"{(table['change'] != 'same').sum():,} of {len(table):,} edges changed. See {files[1]} and {files[0]}.")


def show_table(table: pd.DataFrame) -> None:
    def cell(value: Any) -> str:
        if pd.isna(value):
            return ""
        if isinstance(value, float):
            return f"{value:.3g}" if abs(value) < 100 else f"{value:.0f}"
        return printable(str(value.round("s") if isinstance(value, pd.Timestamp) else value))

    rows = [list(map(cell, row)) for row in table.itertuples(index=False)]
    say(*tabulate(rows, [name.replace("_", " ") for name in table.columns], disable_numparse=True).splitlines())
