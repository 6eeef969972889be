"""The `mdlh` command. Heavy modules are imported by the command that needs them, so `--help` is quick."""

import argparse
import io
import os
import re
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from mdlh.errors import FitError, InputError, printable
from mdlh.estimators.discovery.options import DiscoverOptions
from mdlh.memory import collect_garbage_less_often
from mdlh.reading.options import ReadOptions
from mdlh.validation import choices_of, validated

_SECTIONS = {
    "time": "columns and window",
    "until": "ends, sizes and drivers",
    "where": "choosing rows",
    "count": "layout",
    "skip_bad_rows": "reading",
    "method": "method",
}
_FILES = "tables or logs of events (CSV, xlsx, Parquet, JSON, XES, server logs, spike files), or a folder"
_OUT_OF_MEMORY = "Out of memory; use fewer events or types."

Options = TypeVar("Options", bound=ReadOptions)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"Error: {message}. See `{self.prog} --help`.\n")


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    given = vars(build_parser().parse_args(arguments))
    try:
        return given.pop("run")(**given) or 0
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, FitError, OSError, MemoryError) as error:
        # The library names its Python arguments; here they are flags.
        message = re.sub(r"\b(max_parents|^max_delay|^horizon|^duration|^interval)\b", _as_flag, str(error))
        print(f"Error: {' '.join(printable(message).splitlines()) or _OUT_OF_MEMORY}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    return 0


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="mdlh", description="In a log of timestamped events, which types trigger which?")
    parser.add_argument("--version", action="version", version=f"mdlh {version('mdlh')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, run: Callable[..., int | None]) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=run.__doc__, description=run.__doc__)
        command.set_defaults(run=run)
        return command

    discover, inspect = add("discover", _discover), add("inspect", _inspect)
    explain, forecast, simulate = add("explain", _explain), add("forecast", _forecast), add("simulate", _simulate)
    check, compare = add("check", _check), add("compare", _compare)
    example, init = add("example", _example), add("init", _init)
    for command in (discover, inspect):
        command.add_argument("file", type=Path, nargs="+", help=_FILES)
    discover.usage = "mdlh discover FILE... [--time COLUMN] [--type COLUMN] [options] --out DIR"
    inspect.usage = "mdlh inspect FILE... [--time COLUMN] [--type COLUMN] [options]"
    explain.usage = "mdlh explain MODEL [FILE...] [options] [--out FILE]"
    discover.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    for command in (explain, forecast, simulate):
        command.add_argument("model", type=Path, help="a saved model, or the folder of `mdlh discover`")
        command.add_argument("--out", type=Path, metavar="FILE", help="the CSV file to write. Default: the terminal.")
    check.usage = "mdlh check MODEL FILE... [--since TIME] [--before TIME] [options] [--json FILE] [--report FILE]"
    check.add_argument("model", type=Path, help="a saved model, or the folder of `mdlh discover`")
    check.add_argument("file", type=Path, nargs="+", help="the events to check, read like the fitted ones")
    check.add_argument("--json", "--out", dest="out", type=Path, metavar="FILE", help="also write the table as JSON")
    check.add_argument("--report", type=Path, metavar="FILE", help="also write it as an HTML page")
    for name in ("before", "after"):
        compare.add_argument(name, type=Path, help="a saved model, or the folder of `mdlh discover`")
    compare.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="for changes.html, .csv and .png")
    for command in (discover, explain, forecast, simulate, check, compare):
        command.add_argument("--force", action="store_true", help="replace files that mdlh did not write")
    explain.add_argument("--line", type=_seed, metavar="N", help="show only the chain of causes that led to this line")
    explain.add_argument("file", type=Path, nargs="*", help="other events, read like the fitted ones. Default: those.")
    forecast.add_argument("--horizon", required=True, help="how far ahead, in the unit of the times or like 7d")
    forecast.add_argument("--interval", type=float, default=0.9, help="the level of the intervals. Default: 0.9.")
    simulate.add_argument("--duration", required=True, help="how long, in the unit of the times or like 30d")
    for command in (forecast, simulate):
        command.add_argument("--covariates", type=Path, metavar="FILE", help="the drivers' values for that time")
        command.add_argument("--seed", type=_seed, default=0, help="of the random numbers. Default: 0.")
    example.add_argument("file", type=Path, help="the CSV file to write")
    example.add_argument("--messy", action="store_true", help="with office hours and growth")
    example.add_argument("--random", type=_seed, metavar="SEED", help="a log of `make random`, with its true edges")
    example.add_argument("--types", type=_seed, default=6, metavar="N", help="the types of a random log. Default: 6.")
    verify = add("verify", _verify)
    verify.add_argument("folder", type=Path, help="a run's results, such as results/paper")
    verify.add_argument("--rerun", type=_seed, default=0, metavar="N", help="also repeat so many fits, drawn at random")
    init.add_argument("folder", type=Path, help="where to write it")
    for command, options in ((discover, DiscoverOptions), *((each, ReadOptions) for each in (inspect, explain, check))):
        _add_options(command, options)
    return parser


def _as_flag(found: re.Match[str]) -> str:
    return "--" + found[0].replace("_", "-")


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is no whole number from 0 up")
    return int(text)


def _checked(kind: type[Options], given: dict[str, Any]) -> Options:
    try:
        return validated(kind, given)
    except InputError as error:
        raise InputError(re.sub(r"(?m)^\w+", _as_flag, str(error))) from None


def _add_options(command: argparse.ArgumentParser, options: type[ReadOptions]) -> None:
    for name, field in options.model_fields.items():
        if name in _SECTIONS:
            section = command.add_argument_group(_SECTIONS[name])
        details: dict[str, Any] = {"help": str(field.description).replace("%", "%%"), "default": argparse.SUPPRESS}
        if field.annotation is bool:
            details["action"] = "store_true"
        elif name in ("require", "forbid"):
            details |= {"action": "append", "nargs": 2, "metavar": ("SOURCE", "TARGET")}
        elif field.default == []:
            details |= {"action": "append", "metavar": "TEST" if name == "where" else "COLUMN"}
        else:
            details["choices"] = choices_of(field.annotation) or None
            details["help"] += "" if field.default is None else f" Default: {field.default}."
        section.add_argument(f"--{name.replace('_', '-')}", **details)


def _discover(file: list[Path], out: Path, force: bool, **given: Any) -> None:
    """Find the causal graph of a log of events."""
    options = _checked(DiscoverOptions, given)
    collect_garbage_less_often()

    from mdlh.cli.warm_up import compiling_ahead

    with compiling_ahead(options):
        from mdlh.cli.terminal import ProgressBars, show_log, show_result
        from mdlh.estimators.discovery.outputs import check_destination, write_outputs
        from mdlh.estimators.discovery.run import discover

        side_tables = [Path(name) for name in (options.links, options.covariates, options.observed) if name]
        check_destination(out, [*file, *side_tables], force)
        found = discover(file, options, out, ProgressBars(), show_log)
    write_outputs(found, out)
    show_result(found.content, out)


def _inspect(file: list[Path], **given: Any) -> None:
    """Show how a log is read, without a fit: its first rows, its types and its other columns."""
    options = _checked(ReadOptions, given)

    from mdlh.cli.inspection import inspect_files

    inspect_files(file, options)


def _explain(model: Path, file: list[Path], line: int | None, out: Path | None, force: bool, **given: Any) -> None:
    """Give each event's likeliest cause, and the root of its cascade."""
    _checked(ReadOptions, given)

    from mdlh.cli import monitoring, saved

    saved.refuse_overwriting(out, [model, *file], fitted := saved.open_model(model), force)
    causes = saved.explain_files(fitted, file, given)
    if line is None:
        saved.put_out(causes, out)
    elif out:
        saved.put_out(saved.chain_to_line(fitted, causes, line).fillna({"delay": ""}), out)
    else:
        monitoring.show_table(saved.chain_to_line(fitted, causes, line))


def _check(model: Path, file: list[Path], out: Path | None, report: Path | None, force: bool, **given: Any) -> int:
    """Say whether a stretch of events is unusual under a saved model. If so, the exit code is 3."""
    _checked(ReadOptions, given)

    from mdlh.cli import monitoring, saved

    fitted = saved.open_model(model)
    for path in (out, report):
        saved.refuse_overwriting(path, [model, *file], fitted, force)
    return monitoring.check_files(fitted, file, given, out, report)


def _compare(before: Path, after: Path, out: Path, force: bool) -> None:
    """Say which edges changed between two saved models, and draw them."""
    from mdlh.cli import monitoring, saved

    monitoring.compare_fits(saved.open_model(before), saved.open_model(after), out, force)


def _forecast(
    model: Path, horizon: str, interval: float, covariates: Path | None, seed: int, out: Path | None, force: bool
) -> None:
    """Give each type's expected count after the log's end, with an interval."""
    from mdlh.cli import saved

    saved.refuse_overwriting(out, [model, covariates], fitted := saved.open_model(model), force)
    table = fitted.forecast(horizon, interval=interval, covariates=covariates, random_state=seed)
    saved.put_out(table.round(2), out)


def _simulate(model: Path, duration: str, covariates: Path | None, seed: int, out: Path | None, force: bool) -> None:
    """Draw a new log from a saved model."""
    from mdlh.cli import saved

    saved.refuse_overwriting(out, [model, covariates], fitted := saved.open_model(model), force)
    saved.put_out(fitted.simulate(duration, seed, covariates=covariates), out)


def _example(file: Path, messy: bool, random: int | None, types: int) -> None:
    """Write a small simulated log with a known graph."""
    if random is not None:
        from numpy.random import default_rng

        from mdlh.study.samples.synthetic.random_logs import RandomLog

        print(RandomLog.draw(default_rng(random), types).write(file))
        return
    from mdlh.cli.example import EDGES, MESSY_EDGES, example_log, messy_example_log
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
    print("add `--configfile my_study.yaml` for a small study of an example method, which README.md explains.")


def _verify(folder: Path, rerun: int) -> int:
    """Check that a study's results are whole, and belong to their config."""
    from mdlh.study.running.verify import differences

    found = differences(folder, rerun)
    repeated = " The repeated fits agree." if rerun else ""
    print(printable("\n".join(found)) or f"{folder} is whole, and belongs to its config.{repeated}")
    return int(bool(found))
