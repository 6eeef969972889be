"""The pages: a fit's report, a check and a comparison. Each is one HTML file that asks for nothing else.

The report's scripts share one scope, in the order in which `report.html` includes them. They make nodes and set
their text, and never parse HTML, so a label stays text.
"""

import base64
import zlib
from collections.abc import Mapping
from typing import Any

import jinja2
import numpy as np


def render(template: str, values: Mapping[str, Any]) -> str:
    loader = jinja2.PackageLoader("mdlh.report.page", ".")
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template(template).render(
        values, verbatim=lambda name: loader.get_source(environment, name)[0]
    )


def packed(values: np.ndarray) -> str:
    """Rounded to 32-bit counts, and compressed with their bytes sorted by weight. `data.js` unpacks them."""
    planes = np.rint(values).clip(0, 2**32 - 1).astype("<u4").reshape(-1, 1).view(np.uint8).T
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    return base64.b64encode(packer.compress(planes.tobytes()) + packer.flush()).decode()
