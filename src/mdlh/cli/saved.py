"""What `mdlh explain`, `mdlh forecast` and `mdlh simulate` do with a saved model."""

import io
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mdlh.cli.terminal import say
from mdlh.errors import InputError, NoEventsError, OutsideWindowError
from mdlh.estimators.base import Estimator
from mdlh.estimators.discovery.outputs import MODEL_FILE, with_lines
from mdlh.estimators.fitted import result_of
from mdlh.estimators.loading import load
from mdlh.io.frames import write_rows, write_rows_to
from mdlh.io.ownership import note_as_ours, refuse_replacing
from mdlh.reading.event_log import EventLog
from mdlh.reading.logs import read_log
from mdlh.reading.options import ReadOptions
from mdlh.results.rows import chain_table
from mdlh.validation import validated


def open_model(path: Path) -> Estimator:
    """The file, or the folder of `mdlh discover` that holds it."""
    return load(path / MODEL_FILE if path.is_dir() else path)


def explain_files(model: Estimator, paths: list[Path], given: dict[str, Any]) -> pd.DataFrame:
    """They are read with the options of the fit, unless others are ``given``. Without files, it is the fitted log."""
    if not paths:
        return with_lines(model.explain(), result_of(model).log)
    log = read_like_the_fit(model, paths, given)
    assert isinstance(log, EventLog)
    with _warnings_as_lines():
        return with_lines(model.explain(log), log)


def read_like_the_fit(
    model: Estimator, paths: list[Path], given: dict[str, Any], start: Any = None, end: Any = None
) -> EventLog | list[Any]:
    """The window is the given one if that holds all rows, since a lone row has none of its own. No rows give []."""
    options = {**result_of(model).log.reading, **given}
    try:
        log = read_log(paths, validated(ReadOptions, {"start": start, "end": end} | options), [])
    except OutsideWindowError:
        log = read_log(paths, validated(ReadOptions, options), [])
    except NoEventsError:
        if start is None or end is None:
            raise
        return []
    say(*(f"Note: {note}" for note in log.notes), file=sys.stderr)
    return log


def chain_to_line(model: Estimator, causes: pd.DataFrame, line: int) -> pd.DataFrame:
    """Where rows have no lines, as in Parquet or in several files, they count from 1."""
    lines = causes["line"].to_numpy() if "line" in causes else np.arange(1, len(causes) + 1)
    if line not in lines:
        raise InputError(f"Line {line} holds no event. Give one from {lines.min():,} to {lines.max():,}.")
    chain, clock = chain_table(causes.assign(line=lines), int(np.argmax(lines == line))), result_of(model).log.clock
    lengths = chain["delay"].dt.total_seconds() if clock.has_dates else chain["delay"]
    chain = chain.assign(delay=lengths.map(clock.show_briefly, na_action="ignore"), time=chain["time"].astype(str))
    return chain[["line", *chain.columns.drop("line")]]


def put_out(table: pd.DataFrame, out: Path | None) -> None:
    """As CSV, to a file or else to the terminal."""
    if out is None:
        write_rows_to(text := io.BytesIO(), table)
        say(*text.getvalue().decode().splitlines())
    else:
        write_rows(out, table)
        note_as_ours(out)
        say(f"Wrote {len(table):,} rows to {out}.")


def refuse_overwriting(out: Path | None, inputs: Sequence[Path | None], model: Estimator, force: bool) -> None:
    if out is None:
        return
    given = [each for path in inputs if path for each in (path, path / MODEL_FILE)]
    if out.is_dir() or out.resolve() in {path.resolve() for path in given}:
        raise InputError(f"{out} is a folder or an input, and would be overwritten; choose another --out.")
    if not force and out.exists() and out.name == result_of(model).log.source:
        raise InputError(f"{out} seems to be the log that was fitted. Choose another --out, or pass --force.")
    refuse_replacing([] if force else [out])


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    say(*(f"Warning: {each.message}" for each in caught), file=sys.stderr)
