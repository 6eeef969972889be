"""The metrics that can head a table: the built-in ones, and a user's own functions."""

import inspect
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from mdlh.errors import InputError
from mdlh.io.fingerprint import fingerprint
from mdlh.methods._contract import import_file

TITLES = {
    "f1": "F1 (%)",
    "f1_off_diagonal": "F1 off the diagonal (%)",
    "precision": "precision (%)",
    "recall": "recall (%)",
    "false_positive_rate": "false positive rate (%)",
    "average_precision": "average precision (%)",
    "auroc": "AUROC (%)",
    "shd": "structural Hamming distance",
    "seconds": "run time (s)",
}
LOWER_IS_BETTER = ("false_positive_rate", "shd", "seconds")
_ARGUMENTS = ("truth", "graph", "kernel_norms", "probabilities")


@dataclass(frozen=True)
class OwnMetric:
    """``source`` is `file.py:function`."""

    name: str
    source: str

    @cached_property
    def function(self) -> Any:
        file, _, name = self.source.rpartition(":")
        if not callable(function := getattr(import_file(Path(file)), name, None)):
            raise InputError(f"{file} has no function {name!r}, which the metric {self.name} names")
        return function

    @property
    def code(self) -> str:
        return fingerprint(Path(self.source.rpartition(":")[0]).resolve())

    def __call__(self, where: str, **matrices: np.ndarray) -> float:
        """The function takes those of the ``matrices`` that it names, each ``[target, source]``."""
        parameters = inspect.signature(self.function).parameters
        if unknown := [name for name, p in parameters.items() if name not in _ARGUMENTS and p.default is p.empty]:
            raise InputError(f"the metric {self.name} takes {unknown[0]!r}; it may take {', '.join(_ARGUMENTS)}")
        try:
            value = self.function(**{name: matrices[name].copy() for name in _ARGUMENTS if name in parameters})
        except Exception as error:
            raise InputError(f"the metric {self.name} failed on {where}: {type(error).__name__}: {error}") from error
        if not isinstance(value, Real | np.bool_) or not np.isfinite(float(value)):
            raise InputError(f"the metric {self.name} gave {value!r} on {where}; it must give a finite number")
        return float(value)

    def try_out(self) -> None:
        truth, graph = np.tri(3, dtype=np.int8), np.eye(3, dtype=np.int8) + np.eye(3, k=-1, dtype=np.int8)
        self("a small example", truth=truth, graph=graph, kernel_norms=0.3 * graph, probabilities=0.1 + 0.8 * graph)
