"""ADM4 (Zhou, Zha and Song, 2013): likelihood with lasso and nuclear-norm penalties, by ADMM over EM.

``engine: tick`` runs tick's `HawkesADM4` for each grid point. ``engine: batched`` takes the same steps
from the same start, with tick's stopping rules, for all grid points at once; `_em` says how the
points share their passes over the events.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, PositiveFloat

from mdlh.errors import InputError
from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import build_design
from mdlh.methods._em import Anchors, em_step
from mdlh.methods._tick import Share, tick_hawkes

# A tenth of the paper's threshold. The shared E steps are off by about 1e-5, but that may end an inner loop a step
# sooner or later than in tick.
TICK_TOLERANCE = 1e-3
# tick's defaults.
_EM_STEPS, _TOLERANCE, _CHECK_EVERY = 30, 1e-5, 10


@dataclass(frozen=True)
class Point:
    C: PositiveFloat = 1000.0
    lasso_nuclear_ratio: Share = 0.5
    rho: PositiveFloat = 0.1
    max_iter: Annotated[int, Field(ge=_CHECK_EVERY)] = 50
    engine: Literal["batched", "tick"] = "batched"


def fit_grid(data: Events, decay: float, rng: np.random.Generator, grid: list[Point]) -> list[np.ndarray]:
    start = _start(data, rng)
    batch = [point for point in grid if point.engine == "batched"]
    results = dict(zip(batch, _admm(data, _one_decay(decay), start, batch), strict=True)) if batch else {}
    return [results[point] if point in results else _by_tick(data, decay, start, point) for point in grid]


def _one_decay(decay: float | np.ndarray) -> float:
    if np.ptp(decay) > 0:
        raise InputError("ADM4 takes one decay for all pairs; leave this method out of the setting")
    return float(np.max(decay))


def fit_by_tick(data: Events, decay: float, rng: np.random.Generator, point: Point) -> np.ndarray:
    return _by_tick(data, decay, _start(data, rng), point)


def _start(data: Events, rng: np.random.Generator) -> np.ndarray:
    """tick draws its start from this range, but with NumPy's global generator."""
    return rng.uniform(0.5, 0.9, (data.n_types, data.n_types))


def _by_tick(data: Events, decay: float, start: np.ndarray, point: Point) -> np.ndarray:
    learner = tick_hawkes().HawkesADM4(
        _one_decay(decay), point.C, point.lasso_nuclear_ratio, point.max_iter, rho=point.rho
    )
    return learner.fit(data.joined().by_type(), data.duration, adjacency_start=start).adjacency


def _admm(data: Events, decay: float, start: np.ndarray, grid: list[Point]) -> np.ndarray:
    """Arrays are ``[grid point, target, column]``. Z are the penalties' copies of the norms, U their duals."""
    design = build_design(data, decay)
    anchors = Anchors.none(len(grid), len(start))
    rho, strength, ratio = np.array([[p.rho, 1 / p.C, p.lasso_nuclear_ratio] for p in grid]).T[:, :, None, None]
    weights = np.tile(np.column_stack([np.ones(len(start)), start]), (len(grid), 1, 1))
    norms = weights[:, :, 1:]
    z_nuclear, z_lasso, u_nuclear, u_lasso = np.zeros((4, *norms.shape))
    last_step = np.array([point.max_iter for point in grid])
    movement = np.full(len(grid), 0.1)

    for step in range(last_step.max()):
        running = np.flatnonzero(step < last_step)
        before = weights.copy()
        linear = design.exposure[:, 1:] + rho * (u_nuclear - z_nuclear + u_lasso - z_lasso)
        moving = running
        for _ in range(_EM_STEPS):
            moving = moving[em_step(design, anchors, moving, weights, linear, rho.ravel()) >= 0.01 * movement[moving]]
            if not moving.size:
                break

        left, singular, right = np.linalg.svd(norms + u_nuclear)
        z_nuclear = (left * _shrink(singular[:, None, :], (1 - ratio) * strength / rho)) @ right
        z_lasso = _shrink(norms + u_lasso, ratio * strength / rho)
        u_nuclear += norms - z_nuclear
        u_lasso += norms - z_lasso
        if step % _CHECK_EVERY == 0:
            movement = _distance(weights, before)
            last_step[(movement <= _TOLERANCE) & (step > 5)] = 0
    return norms


def _distance(new: np.ndarray, old: np.ndarray) -> np.ndarray:
    """For each grid point, the larger relative change: that of the baseline or that of the norms."""
    change, size = (np.add.reduceat((part**2).sum(axis=1), [0, 1], axis=1) for part in (new - old, old))
    return np.sqrt(change / np.where(size > 0, size, 1)).max(axis=1)


def _shrink(values: np.ndarray, amount: np.ndarray) -> np.ndarray:
    return np.sign(values) * np.maximum(np.abs(values) - amount, 0)
