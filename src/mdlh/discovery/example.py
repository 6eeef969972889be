"""A small simulated log with a known graph, to try `mdlh discover` on."""

import numpy as np
import pandas as pd

from mdlh.hawkes.process import HawkesProcess
from mdlh.hawkes.simulation import simulate_events

_PER_HOUR = {"deploy": 0.3, "error": 0.3, "alert": 0.1, "restart": 0.1, "login": 1.5}
EDGES = {("deploy", "error"): 0.8, ("error", "error"): 0.3, ("error", "alert"): 0.5, ("alert", "restart"): 0.4}


def example_log() -> pd.DataFrame:
    """A month of an imaginary web service. Effects have a half-life of five minutes."""
    names = list(_PER_HOUR)
    norms = [[EDGES.get((source, target), 0.0) for source in names] for target in names]
    process = HawkesProcess(np.array(list(_PER_HOUR.values())) / 3600, norms, np.log(2) / 300)
    events = simulate_events(process, [30 * 86400.0], np.random.default_rng(0))
    times = pd.Timestamp("2025-06-01") + pd.to_timedelta(events.times.round(), unit="s")
    return pd.DataFrame({"time": times.strftime("%Y-%m-%d %H:%M:%S"), "type": np.array(names)[events.types]})
