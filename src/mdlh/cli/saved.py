"""What `mdlh explain`, `mdlh forecast` and `mdlh simulate` do with a saved model."""

import io
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from mdlh.cli.terminal import say
from mdlh.errors import InputError
from mdlh.estimators.base import Estimator
from mdlh.estimators.discovery.outputs import MODEL_FILE, with_lines
from mdlh.estimators.fitted import result_of
from mdlh.estimators.loading import load
from mdlh.io.frames import write_rows, write_rows_to
from mdlh.reading.logs import read_log
from mdlh.reading.options import ReadOptions
from mdlh.validation import validated


def open_model(path: Path) -> Estimator:
    """The file, or the folder of `mdlh discover` that holds it."""
    return load(path / MODEL_FILE if path.is_dir() else path)


def explain_files(model: Estimator, paths: list[Path], given: dict[str, Any]) -> pd.DataFrame:
    """They are read with the options of the fit, unless others are ``given``. Without files, it is the fitted log."""
    if not paths:
        return with_lines(model.explain(), result_of(model).log)
    log = read_log(paths, validated(ReadOptions, {**result_of(model).log.reading, **given}), [])
    say(*(f"Note: {note}" for note in log.notes), file=sys.stderr)
    with _warnings_as_lines():
        return with_lines(model.explain(log), log)


def put_out(table: pd.DataFrame, out: Path | None) -> None:
    """As CSV, to a file or else to the terminal."""
    if out is None:
        write_rows_to(text := io.BytesIO(), table)
        say(*text.getvalue().decode().splitlines())
    else:
        write_rows(out, table)
        say(f"Wrote {len(table):,} rows to {out}.")


def refuse_overwriting(out: Path | None, inputs: Sequence[Path | None]) -> None:
    given = [each for path in inputs if path for each in (path, path / MODEL_FILE)]
    if out and (out.is_dir() or out.resolve() in {path.resolve() for path in given}):
        raise InputError(f"{out} is a folder or an input, and would be overwritten; choose another --out.")


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    say(*(f"Warning: {each.message}" for each in caught), file=sys.stderr)
