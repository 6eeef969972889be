"""Two large logs that are hard for other reasons than their size."""

import numpy as np
import pandas as pd
from numba import njit
from scipy.signal import lfilter

# Neurons are simulated in steps of so many seconds, and a synapse acts for so many steps.
STEP, SYNAPSE_STEPS = 0.0005, 30


def hub(n_devices: int, n_events: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Events, and links from one hub to all other devices. A third of the events are the hub's own.

    A fault on the hub brings alarms on the devices, and an alarm a reset on its own device.
    """
    rng, span, third = np.random.default_rng(0), 30 * 86400, n_events // 3
    faults = rng.uniform(0, span, third)
    alarms, homes = rng.choice(faults, third) + rng.exponential(5, third), 1 + np.arange(third) % (n_devices - 1)
    events = pd.DataFrame(
        {
            "time": np.r_[faults, alarms, alarms + rng.exponential(20, third)].round(3),
            "type": np.repeat(["fault", "alarm", "reset"], third),
            "device": np.r_[np.zeros(third, int), homes, homes],
        }
    )
    return events, pd.DataFrame({"from": 0, "to": np.unique(homes)})


def neurons(n_types: int, n_events: int, seed: int = 0) -> tuple[pd.DataFrame, np.ndarray]:
    """Spikes, and the synapses ``[target, source]``, of which half inhibit.

    A shared input with a memory of 30 ms reaches each neuron after a lag of its own, of up to 50 ms.
    """
    rng, hertz = np.random.default_rng(seed), 5.0
    n_steps = int(n_events / n_types / hertz / STEP)
    keep = np.exp(-STEP / 0.03)
    shared = lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(n_steps + 100))
    signs = rng.choice([-1.5, 1], n_types)
    synapses = (rng.random((n_types, n_types)) < 0.11) * signs * rng.uniform(0.5, 1.2, (n_types, n_types))
    np.fill_diagonal(synapses, 0)
    lags = np.maximum(np.arange(SYNAPSE_STEPS) * STEP - 0.001, 0) / 0.0015
    chances = hertz * STEP * rng.lognormal(-0.45, 0.3, n_types)
    steps, types = _spikes(
        chances, 0.8 * shared, rng.integers(100, size=n_types), synapses, lags * np.exp(1 - lags), rng
    )
    return pd.DataFrame({"time": ((steps + rng.random(len(steps))) * STEP).round(5), "type": types}), synapses


@njit
def _spikes(chances, shared, lags, synapses, shape, rng):
    """A spike multiplies its targets' rates, and silences its own neuron for three steps."""
    pending, steps, types = np.zeros((SYNAPSE_STEPS, len(chances))), [], []
    for step in range(len(shared) - 100):
        now = pending[step % SYNAPSE_STEPS]
        for neuron in range(len(chances)):
            if rng.random() < chances[neuron] * np.exp(shared[step + lags[neuron]] + now[neuron]):
                steps.append(step)
                types.append(neuron)
                for lag in range(1, SYNAPSE_STEPS):
                    pending[(step + lag) % SYNAPSE_STEPS] += shape[lag] * synapses[:, neuron]
                    pending[(step + lag) % SYNAPSE_STEPS, neuron] -= 20 * (lag <= 3)
        now[:] = 0
    return np.array(steps), np.array(types)
