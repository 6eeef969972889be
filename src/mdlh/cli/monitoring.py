"""What `mdlh check` and `mdlh compare` do with saved models."""

import json
from pathlib import Path
from typing import Any

import pandas as pd
from tabulate import tabulate

from mdlh.cli.saved import read_like_the_fit
from mdlh.cli.terminal import say
from mdlh.errors import listing
from mdlh.estimators.base import Estimator
from mdlh.estimators.fitted import compare, result_of
from mdlh.io.atomic import write_text
from mdlh.io.frames import write_csv
from mdlh.io.ownership import note_as_ours, refuse_replacing
from mdlh.report.page.findings import Findings, as_text

UNUSUAL = 3
"""The exit code of a check that found something."""


def check_files(
    model: Estimator, paths: list[Path], given: dict[str, Any], out: Path | None, report: Path | None
) -> int:
    """The rows before ``--since`` are the stretch's past, so the limits only name the stretch, and drop no row."""
    start = given.pop("since", None) or given.pop("start", None)
    end = given.pop("before", None) or given.pop("end", None)
    table = model.check(read_like_the_fit(model, paths, given, start, end), start_time=start, end_time=end)
    stretch = f"From {start or 'the start'} to {end or 'the end'} of {listing([path.name for path in paths])}."
    findings = Findings.of_check(table, result_of(model).log.clock, stretch)
    show_table(findings.table)
    say("", findings.answer)
    if out:
        types = json.loads(table.to_json(orient="records", date_format="iso", default_handler=str))
        answer = {"format_version": 1, "unusual": findings.n_findings > 0, "types": types}
        write_text(out, json.dumps(answer, indent=1) + "\n")
        note_as_ours(out)
    if report:
        write_text(report, findings.page())
        note_as_ours(report)
    return UNUSUAL if findings.n_findings else 0


def compare_fits(before: Estimator, after: Estimator, out: Path, force: bool) -> None:
    from mdlh.report.plots.diagnostics import changes_figure
    from mdlh.report.plots.style import save_figure

    files = csv, picture, page = [out / f"changes.{suffix}" for suffix in ("csv", "png", "html")]
    refuse_replacing([] if force else files)
    table, logs = compare(before, after), [result_of(each).log for each in (before, after)]
    spans = [f"{log.clock.show_time(log.start)} to {log.clock.show_time(log.end)}" for log in logs]
    findings = Findings.of_comparison(table, logs[1].clock, f"Before is {spans[0]}, and after is {spans[1]}.")
    show_table(findings.table)
    write_csv(csv, table)
    save_figure(changes_figure(table), [picture])
    write_text(page, findings.page(picture.read_bytes()))
    for file in files:
        note_as_ours(file)
    say("", f"{findings.answer} Open {page}; {csv} has the table.")


def show_table(table: pd.DataFrame) -> None:
    header, rows = as_text(table)
    say(*tabulate(rows, header, disable_numparse=True).splitlines())
