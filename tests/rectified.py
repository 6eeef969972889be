"""Excitation and inhibition, simulated exactly by thinning. Type i has the intensity

    λ_i(t) = max(0, b_i(t) + Σ_j a_ij Σ_{events s < t of type j} β exp(-β (t - s)))

or none while it is refractory. This is the usual model of both signs, and not the one that we fit. It is
independent of the generator of the study.
"""

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.hawkes.jit import compiled
from mdlh.hawkes.process import spectral_radius
from mdlh.hawkes.sample import Sample
from mdlh.study.samples.synthetic.draft import N_CELLS, Draft, Size
from mdlh.study.samples.synthetic.generator import PARTS


def simulate_rectified(
    rng: np.random.Generator, rates: np.ndarray, weights: np.ndarray, decay: float, horizon: float, refractory: float
) -> Events:
    """``rates[type, cell]`` is b on equal cells of time, and ``weights[target, source]`` is a."""
    times, types = _thin(rng, rates, weights * decay, decay, horizon, refractory)
    return Events.from_columns(times, types, 0 * types, np.array([horizon]), range(len(weights)))


@compiled
def _thin(
    rng: np.random.Generator, rates: np.ndarray, jumps: np.ndarray, decay: float, horizon: float, refractory: float
) -> tuple[np.ndarray, np.ndarray]:
    """Between events the sum over the past only fades, so its positive part bounds it to the end of the cell."""
    n_types, n_cells = rates.shape
    past, free = np.zeros(n_types), np.zeros(n_types)
    times, types, now = [0.0], [0], 0.0
    for cell in range(n_cells):
        end = horizon * (cell + 1) / n_cells
        while now < end:
            bound = 1e-300
            for i in range(n_types):
                bound += rates[i, cell] + max(past[i], 0.0)
            later = min(now + rng.standard_exponential() / bound, end)
            fade, lottery, now = np.exp(-decay * (later - now)), rng.random() * bound, later
            for i in range(n_types):
                past[i] *= fade
            for i in range(n_types if now < end else 0):
                lottery -= max(rates[i, cell] + past[i], 0.0) * (now >= free[i])
                if lottery < 0:
                    times.append(now)
                    types.append(i)
                    free[i] = now + refractory
                    for target in range(n_types):
                        past[target] += jumps[target, i]
                    break
    return np.array(times)[1:], np.array(types)[1:]


def both_signs(rng, n_types, decay, horizon, troubles=(), refractory=0.0):
    """A random graph in which half of the edges inhibit."""
    shape = (n_types, n_types)
    signs = (rng.random(shape) < 0.15) * np.where(rng.random(shape) < 0.5, -1, 1)
    np.fill_diagonal(signs, 0)
    weights = signs * rng.uniform(0.15, 0.45, shape)
    weights *= 0.8 / max(spectral_radius(weights.clip(0)), 0.8)
    draft = Draft(rng, Size(n_types, horizon, delay=1 / decay, day=144.0), weights, np.ones(n_types))
    draft.rates = np.ones((n_types, N_CELLS))
    for part in PARTS:
        if part.name in troubles:
            part().on_rates(draft)
    rates = draft.rates * (rng.uniform(0.15, 0.35, (n_types, 1)) / draft.rates.mean(axis=1, keepdims=True))
    events = simulate_rectified(rng, rates, weights, float(decay), float(horizon), float(refractory))
    return Sample(events, signs - np.eye(n_types) * (refractory > 0))
