"""The `mdlh` command. Heavy modules are imported by the command that needs them, so `--help` is quick."""

import argparse
import io
import re
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from mdlh.discovery.options import DiscoverOptions
from mdlh.errors import FitError, InputError
from mdlh.validation import choices_of, validated

_SECTIONS = {"time": "columns and window", "count": "layout", "skip_bad_rows": "reading", "method": "method"}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"Error: {message}. See `{self.prog} --help`.\n")


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    given = vars(build_parser().parse_args(arguments))
    try:
        given.pop("run")(**given)
    except (InputError, FitError, OSError, MemoryError) as error:
        # The library names its Python argument; here that is a flag.
        message = str(error).replace("max_parents", "--max-parents") or "Out of memory; use fewer events or types."
        print(f"Error: {' '.join(message.splitlines())}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    return 0


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="mdlh", description="In a log of timestamped events, which types trigger which?")
    parser.add_argument("--version", action="version", version=f"mdlh {version('mdlh')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, run, target, meaning in (
        ("discover", _discover, "file", "tables of events (CSV, xlsx, Parquet or JSON, packed or not), or a folder"),
        ("example", _example, "file", "the CSV file to write"),
        ("init", _init, "folder", "where to write it"),
    ):
        command = commands.add_parser(name, help=run.__doc__, description=run.__doc__)
        command.add_argument(target, type=Path, help=meaning, nargs="+" if run is _discover else None)
        command.set_defaults(run=run)
    commands.choices["example"].add_argument("--messy", action="store_true", help="with office hours and growth")
    _add_options(commands.choices["discover"])
    return parser


def _add_options(command: argparse.ArgumentParser) -> None:
    command.usage = "mdlh discover FILE... [--time COLUMN] [--type COLUMN] [options] --out DIR"
    command.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    for name, field in DiscoverOptions.model_fields.items():
        if name in _SECTIONS:
            section = command.add_argument_group(_SECTIONS[name])
        details: dict[str, Any] = {"help": str(field.description).replace("%", "%%"), "default": argparse.SUPPRESS}
        if field.annotation is bool:
            details["action"] = "store_true"
        elif name in ("require", "forbid"):
            details |= {"action": "append", "nargs": 2, "metavar": ("SOURCE", "TARGET")}
        elif field.default == []:
            details |= {"action": "append", "metavar": "COLUMN"}
        else:
            details["choices"] = choices_of(field.annotation) or None
            details["help"] += "" if field.default is None else f" Default: {field.default}."
        section.add_argument(f"--{name.replace('_', '-')}", **details)


def _discover(file: list[Path], out: Path, **given: Any) -> None:
    """Find the causal graph of a log of events."""
    try:
        options = validated(DiscoverOptions, given)
    except InputError as error:
        raise InputError(re.sub(r"(?m)^\w+", lambda key: "--" + key[0].replace("_", "-"), str(error))) from None

    from mdlh.discovery.outputs import check_destination, write_outputs
    from mdlh.discovery.run import discover
    from mdlh.discovery.terminal import ProgressBars, show_log, show_result

    check_destination(out, file)
    found = discover(file, options, ProgressBars(), show_log)
    write_outputs(found, out)
    show_result(found, out)


def _example(file: Path, messy: bool) -> None:
    """Write a small simulated log with a known graph."""
    from mdlh.discovery.example import EDGES, MESSY_EDGES, example_log, messy_example_log
    from mdlh.io.frames import write_csv

    if file.exists():
        raise InputError(f"{file} exists; choose another name.")
    log, edges = (messy_example_log(), MESSY_EDGES) if messy else (example_log(), EDGES)
    write_csv(file, log)
    print(f"Wrote {file}, a simulated log. Its true edges: {', '.join(' → '.join(edge) for edge in edges)}.")


def _init(folder: Path) -> None:
    """Write out the Snakemake workflow that regenerates the paper."""
    from mdlh.study.running.template import write_workflow

    write_workflow(folder)
    print(f"Wrote the workflow to {folder}. There, `snakemake --cores N` runs the paper's experiment;")
    print("add `--configfile workflow/configs/quick.yaml` for a run of a few minutes.")
