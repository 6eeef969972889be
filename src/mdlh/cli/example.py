"""Small simulated logs with a known graph, to try `mdlh discover` on."""

import numpy as np
import pandas as pd

from mdlh.hawkes.cascades import Offspring, with_offspring
from mdlh.hawkes.process import HawkesProcess
from mdlh.hawkes.simulation import simulate_events

_PER_HOUR = {"deploy": 0.3, "error": 0.3, "alert": 0.1, "restart": 0.1, "login": 1.5}
EDGES = {("deploy", "error"): 0.8, ("error", "error"): 0.3, ("error", "alert"): 0.5, ("alert", "restart"): 0.4}
# Each edge has a kernel norm, and the mean and shape of a gamma delay.
MESSY_EDGES = {
    ("deploy", "error"): (1.5, 120, 1),
    ("error", "alert"): (0.4, 30, 4),
    ("alert", "restart"): (0.6, 900, 20),
    ("login", "order"): (0.3, 400, 3),
}
_AT_NOON = {"deploy": 1.0, "error": 1.5, "alert": 0.2, "restart": 0.1, "login": 8.0, "order": 1.0, "email": 6.0}
_START = pd.Timestamp("2025-06-01")


def example_log() -> pd.DataFrame:
    """A month of an imaginary web service. Effects have a half-life of five minutes."""
    names = list(_PER_HOUR)
    norms = [[EDGES.get((source, target), 0.0) for source in names] for target in names]
    process = HawkesProcess(np.array(list(_PER_HOUR.values())) / 3600, norms, np.log(2) / 300)
    events = simulate_events(process, [30 * 86400.0], np.random.default_rng(0))
    return _table(events.times, np.array(names)[events.types])


def messy_example_log() -> pd.DataFrame:
    """Ten weeks of an imaginary shop. All types keep office hours and grow, and delays differ by edge."""
    rng, horizon, names = np.random.default_rng(0), 70 * 86400.0, list(_AT_NOON)
    types = np.repeat(np.arange(len(names)), rng.poisson(np.array(list(_AT_NOON.values())) * horizon / 3600))
    times = rng.uniform(0, horizon, len(types))
    dates = _START + pd.to_timedelta(times, unit="s")
    is_open = (dates.hour >= 8) & (dates.hour < 18) & (dates.day_of_week < 5)
    kept = rng.random(len(times)) < np.where(is_open, 1, 0.1) * 3 ** (times / horizon - 1)
    edges = np.array([[MESSY_EDGES.get((source, target), (0, 1, 1)) for source in names] for target in names])
    norms, means, shapes = np.moveaxis(edges, 2, 0)
    events = with_offspring(rng, times[kept], types[kept], Offspring(norms, shapes / means, shapes), horizon)
    order = np.argsort(events.times)
    return _table(events.times[order], np.array(names)[events.types[order]])


def _table(seconds: np.ndarray, types: np.ndarray) -> pd.DataFrame:
    times = _START + pd.to_timedelta(seconds.round(), unit="s")
    return pd.DataFrame({"time": times.strftime("%Y-%m-%d %H:%M:%S"), "type": types})
