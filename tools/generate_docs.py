"""Rewrite the parts of the docs that come from the code. With --check, fail if any is out of date."""

import inspect
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from mdlh.estimators.discovery.options import DiscoverOptions
from mdlh.inference import rules_of_thumb
from mdlh.inference.hyperparameters import Budget, Hyperparameters
from mdlh.inference.mechanisms import MECHANISMS
from mdlh.methods._contract import Method, built_in_names
from mdlh.study import config
from mdlh.study.samples import scenarios
from mdlh.study.samples.generators import Generator
from mdlh.study.samples.public.catalogue import PUBLIC_LOGS
from mdlh.study.samples.synthetic.generator import PARTS
from mdlh.validation import choices_of

ROOT = Path(__file__).parents[1]
START, END = "<!-- generated: make docs -->", "<!-- end -->"
SECTIONS = {
    "Top level": config.Config,
    "`comp`": config.Comp,
    "An entry of `settings`": config.Setting,
    "An entry of `methods`": config.MethodEntry,
    "An entry of `metrics`": config.MetricEntry,
    "`g7`": config.G7,
    "`g7.stability`": config.Stability,
    "An entry of `datasets`": config.Dataset,
    "Its `compare`": config.Comparison,
}


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def choices(field: Any) -> str:
    return ", ".join(f"`{value}`" for value in choices_of(field.annotation))


def fields(model: type[BaseModel], as_flags: bool = False) -> str:
    rows = []
    for name, field in model.model_fields.items():
        if model is config.Dataset and name in DiscoverOptions.model_fields:
            continue
        default = "required" if field.is_required() else ""
        if not default and field.default not in (None, [], {}) and field.default is not False:
            nested = isinstance(field.default, BaseModel | dict) or name in ("url", "sha256", "download_from")
            default = "" if nested else "`" + json.dumps(field.default).strip('"') + "`"
        meaning = field.description + (f" One of {choices(field)}." if choices(field) else "")
        rows.append([f"`--{name.replace('_', '-')}`" if as_flags else f"`{name}`", default, meaning])
    return table(["Option" if as_flags else "Key", "Default", "Meaning"], rows)


def config_reference() -> str:
    parts = [f"## {title}\n\n{fields(model)}" for title, model in SECTIONS.items()]
    methods = []
    for name in built_in_names():
        method = Method.find(name)
        params = [
            f"`{key}={field.default}`" + (f" ({choices(field)})" if choices(field) else "")
            for key, field in method.hyperparameters().model_fields.items()
        ]
        methods.append([f"`{name}`", str(method.module.__doc__).splitlines()[0], ", ".join(params)])
    known = [
        [f"`{name}`", str(function.__doc__), ", ".join(f"`{key}={value}`" for key, value in arguments.items())]
        for name, function in inspect.getmembers(scenarios, inspect.isfunction)
        if function.__module__ == scenarios.__name__ and not name.startswith("_")
        for arguments in [Generator(name, 1, 1.0, {}).arguments]
    ]
    parts.append("## Built-in methods\n\n" + table(["Name", "What it is", "`params`, with defaults"], methods))
    parts.append("## Scenarios\n\n" + table(["Name", "What it draws", "`params`, with defaults"], known))
    return "\n\n".join(parts)


def public_logs() -> str:
    logs = [
        [name, log.what, log.origin, log.graph, log.edge, "yes" if log.guided else "no"]
        for name, log in PUBLIC_LOGS.items()
    ]
    names_by_source: dict[tuple[str, str, str], list[str]] = {}
    for name, log in PUBLIC_LOGS.items():
        names_by_source.setdefault((log.source.credit, log.source.place, log.source.terms), []).append(name)
    credits = [[", ".join(names), credit, place, terms] for (credit, place, terms), names in names_by_source.items()]
    header = ["Log", "What it is", "Origin", "Its graph is", "An edge means", "Guided the defaults"]
    return f"{table(header, logs)}\n\n{table(['Logs', 'Credit', 'Where', 'Terms'], credits)}"


def parts_and_mechanisms() -> str:
    parts = [
        [f"`{part.name}`", f"{part.probability:.0%}", " ".join(str(part.__doc__).split("\n\n")[0].split())]
        for part in PARTS
        if part.probability
    ]
    mechanisms = [[f"`{name}`", meaning] for name, meaning in MECHANISMS.items()]
    return (
        f"## The parts of a random log\n\n{table(['Part', 'In this share of logs', 'What it does'], parts)}\n\n"
        f"## The mechanisms\n\n{table(['Name', 'What it assumes or does'], mechanisms)}"
    )


def hyperparameters() -> str:
    rules = re.findall(r'^(\w+) = (\S+)\n"""(.*)"""', Path(rules_of_thumb.__file__).read_text(), re.MULTILINE)
    rows = [f"| `{name}` | `{value}` | {meaning} |" for name, value, meaning in rules]
    sections = {
        "The search's prior": fields(Hyperparameters),
        "Its budget": f"These should change only how long a fit takes.\n\n{fields(Budget)}",
        "Rules of thumb": "\n".join(["| Name | Value | Meaning |", "| --- | --- | --- |", *rows]),
    }
    return "\n\n".join(f"## {title}\n\n{text}" for title, text in sections.items())


def rule_graph() -> str:
    command = [sys.executable, "-m", "snakemake", "--rulegraph", "dot", "--config", "name=rule-graph", "replicates=1"]
    dot = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    edges = sorted({(names[before], names[after]) for before, after in re.findall(r"(\d+) -> (\d+)", dot)})
    return "\n".join(["```mermaid", "flowchart TB", *(f"  {a} --> {b}" for a, b in edges if b != "all"), "```"])


if __name__ == "__main__":
    generated = {
        "config.md": config_reference(),
        "discover.md": fields(DiscoverOptions, True),
        "logs.md": public_logs(),
        "hyperparameters.md": hyperparameters(),
        "benchmark.md": parts_and_mechanisms(),
        "workflow.md": rule_graph(),
    }
    for name, text in generated.items():
        page = ROOT / "docs" / name
        before, after = page.read_text().split(START)[0], page.read_text().split(END)[1]
        current = f"{before}{START}\n\n{text}\n\n{END}{after}"
        if "--check" not in sys.argv:
            page.write_text(current)
        elif page.read_text() != current:
            sys.exit(f"{page} is out of date; run `make docs`.")
