"""What a fit returns, and how it reports progress."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

Progress = Callable[[str, int, int], None]
"""Called with the name of a stage, the steps done and the steps in all."""


def silent(stage: str, done: int, total: int) -> None:
    """The `Progress` that shows nothing."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """What a method found. Matrices are ``[target, source]``.

    Parameters
    ----------
    kernel_norms : array of shape (p, p)
    graph : boolean array of shape (p, p), optional
        Without it, the study thresholds the kernel norms.
    baseline : array of shape (p,), optional
    probabilities : array of shape (p, p), optional
    strong : boolean array of shape (p, p), optional
        The edges that the method vouches for. Without it, they are those with a probability over 0.95.
    verdict : {"good", "mixed", "poor"}, optional
        How far the method trusts its graph as a whole.
    """

    kernel_norms: np.ndarray
    graph: np.ndarray | None = None
    baseline: np.ndarray | None = None
    probabilities: np.ndarray | None = None
    strong: np.ndarray | None = None
    verdict: str | None = None
