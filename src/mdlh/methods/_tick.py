"""What the baselines from tick share: its import, its penalties, and the layout of its models."""

import functools
import importlib
import importlib.util
import warnings
from dataclasses import dataclass
from types import ModuleType
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, PositiveFloat

from mdlh.errors import InputError

Share = Annotated[float, Field(ge=0, le=1)]


def missing_tick() -> str | None:
    """What to tell the user, if tick is not installed."""
    if importlib.util.find_spec("tick"):
        return None
    return "tick is not installed; it has wheels for x86-64 Linux and for macOS, with Python 3.11 to 3.14"


@functools.cache
def tick_hawkes() -> ModuleType:
    """``tick.hawkes``, imported on first use because that takes seconds."""
    if reason := missing_tick():
        raise InputError(reason)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SyntaxWarning)
        return importlib.import_module("tick.hawkes")


@dataclass(frozen=True)
class Penalty:
    """tick's penalties: (ratio · ‖w‖₁ + (1 - ratio) · ½‖w‖²) / C, with ratio 1 for l1 and 0 for l2."""

    penalty: Literal["l1", "l2", "elasticnet", "none"] = "none"
    C: PositiveFloat = 1000.0
    elastic_net_ratio: Share = 0.95

    @property
    def lasso(self) -> float:
        return {"l1": 1.0, "elasticnet": self.elastic_net_ratio}.get(self.penalty, 0.0) / self.C

    @property
    def ridge(self) -> float:
        return {"l2": 1.0, "elasticnet": 1 - self.elastic_net_ratio}.get(self.penalty, 0.0) / self.C


def row_positions(n_types: int) -> np.ndarray:
    """``[target, column]``: where a row's baseline and kernel norms stand in tick's coefficients."""
    return np.column_stack([np.arange(n_types), n_types + np.arange(n_types**2).reshape(n_types, -1)])


def row_hessians(model: Any, coefficients: np.ndarray) -> np.ndarray:
    """The diagonal blocks of a tick model's Hessian; rows do not interact."""
    hessian, positions = model.hessian(coefficients).toarray(), row_positions(model.n_nodes)
    return hessian[positions[:, :, None], positions[:, None, :]]
