"""Lengths of time in words."""

import math

SECONDS = {"d": 86400.0, "h": 3600.0, "min": 60.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


def handy_unit(seconds: float) -> str:
    """The largest of which there are two, or exactly one. The decimal ones serve from one up."""
    for unit, size in SECONDS.items():
        if seconds >= (2 if size > 1 else 0.9995) * size or math.isclose(seconds, size, rel_tol=1e-3):
            return unit
    return "ns"


def rounded(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 1e12 else f"{value:.3g}"


def in_handy_unit(length: float, day: float | None) -> str:
    """``day`` is the length of one in the same unit, if that is known."""
    if not day:
        return rounded(length)
    seconds = length / day * SECONDS["d"]
    return f"{rounded(seconds / SECONDS[handy_unit(seconds)])} {handy_unit(seconds)}"
