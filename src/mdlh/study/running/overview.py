"""The page on which `snakemake --report` opens: the table, the main figures, any warnings, and how the run was made."""

import base64
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2


def dataset_warnings(summaries: Sequence[Path]) -> dict[str, list[str]]:
    """By data set, from each `summary.json`. A label can't send the terminal an escape sequence."""
    warnings = {path.parent.name: json.loads(path.read_text(encoding="utf-8"))["warnings"] for path in summaries}
    return {
        name: ["".join(letter if letter.isprintable() else " " for letter in text) for text in texts]
        for name, texts in warnings.items()
    }


def overview(record: Mapping[str, Any], files: Sequence[Path]) -> str:
    """As reStructuredText, from those of the run's final ``files`` that it can show."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("mdlh.study.running", "."), autoescape=True, undefined=jinja2.StrictUndefined
    )
    # docutils refuses long lines, so pictures and warnings are wrapped.
    page = environment.get_template("overview.html").render(
        record,
        tables=[path.read_text(encoding="utf-8") for path in files if path.name == "table1.html"],
        figures={path.stem: base64.encodebytes(path.read_bytes()).decode() for path in files if path.suffix == ".png"},
        warnings=dataset_warnings([path for path in files if path.name == "summary.json"]),
    )
    # Snakemake renders this as a template once more, so a label must not open one of its tags.
    for opening in ("{{", "{%", "{#"):
        page = page.replace(opening, "&#123;" + opening[1].replace("{", "&#123;"))
    return ".. raw:: html\n\n" + "".join(f"   {line}\n" for line in page.splitlines())
