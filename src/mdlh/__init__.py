"""Causal discovery in Hawkes processes by minimum description length.

The names here are the public library. They are imported on first use, so that commands start quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mdlh.errors import (
        CommonCauseWarning,
        ConvergenceWarning,
        DecayWarning,
        FitError,
        InhibitionWarning,
        InputError,
        ModelWarning,
        NotFittedError,
        TrustWarning,
    )
    from mdlh.estimators.loading import load
    from mdlh.estimators.mdlh import MDLH
    from mdlh.estimators.mixture import MixtureMDL
    from mdlh.hawkes.process import HawkesProcess
    from mdlh.hawkes.sample import Sample
    from mdlh.hawkes.simulation import simulate
    from mdlh.io.batches import load_estimates, load_events, load_graphs, load_processes
    from mdlh.io.comp_tables import load_comp_table
    from mdlh.reading.frames import read_events
    from mdlh.selection.result import Estimate

_MODULES = {
    "errors": (
        "CommonCauseWarning",
        "ConvergenceWarning",
        "DecayWarning",
        "FitError",
        "InhibitionWarning",
        "InputError",
        "ModelWarning",
        "NotFittedError",
        "TrustWarning",
    ),
    "estimators.loading": ("load",),
    "estimators.mdlh": ("MDLH",),
    "estimators.mixture": ("MixtureMDL",),
    "hawkes.process": ("HawkesProcess",),
    "hawkes.sample": ("Sample",),
    "hawkes.simulation": ("simulate",),
    "io.batches": ("load_estimates", "load_events", "load_graphs", "load_processes"),
    "io.comp_tables": ("load_comp_table",),
    "reading.frames": ("read_events",),
    "selection.result": ("Estimate",),
}
__all__ = [
    "MDLH",
    "CommonCauseWarning",
    "ConvergenceWarning",
    "DecayWarning",
    "Estimate",
    "FitError",
    "HawkesProcess",
    "InhibitionWarning",
    "InputError",
    "MixtureMDL",
    "ModelWarning",
    "NotFittedError",
    "Sample",
    "TrustWarning",
    "load",
    "load_comp_table",
    "load_estimates",
    "load_events",
    "load_graphs",
    "load_processes",
    "read_events",
    "simulate",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"mdlh.{module}"), name)
    raise AttributeError(f"module 'mdlh' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
