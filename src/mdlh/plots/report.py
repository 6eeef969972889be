"""A data set's report: one HTML file with no scripts and no outside resources."""

import base64
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import jinja2


def render_report(
    summary: Mapping[str, Any], facts: Sequence[str], pictures: Mapping[str, bytes], show_length: Callable[[float], str]
) -> str:
    """``summary`` is the content of summary.json, and ``pictures`` are PNG files by name."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("mdlh.plots", "."), autoescape=True, undefined=jinja2.StrictUndefined
    )
    images = {
        # A PNG's width stands in bytes 16 to 20. Pictures have 150 dots an inch, and screens about 100.
        name: {"data": base64.b64encode(png).decode(), "width": int.from_bytes(png[16:20]) * 2 // 3}
        for name, png in pictures.items()
    }
    return environment.get_template("report.html").render(summary, facts=facts, images=images, show_length=show_length)
