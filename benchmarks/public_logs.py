"""Public logs with a known graph, as a table of events, a [target, source] graph and links between groups."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

Log = tuple[pd.DataFrame, np.ndarray, np.ndarray | None]
_ALARM_COLUMNS = {"start_timestamp": "time", "alarm_id": "type", "device_id": "group"}


def spycon(folder: Path) -> Log:
    stored = np.load(folder / "spikes/spycon-long.npz")
    sources, targets, weights = stored["marked_edges"].T
    graph = np.zeros((20, 20), dtype=bool)
    graph[targets.astype(int), sources.astype(int)] = np.nan_to_num(weights) != 0
    return pd.DataFrame({"time": stored["times"], "type": stored["ids"].astype(int)}), graph, None


def linked_alarms(name: str, folder: Path) -> Log:
    home = folder / "alarms" / name
    frame = pd.read_csv(home / "alarm.csv").rename(columns=_ALARM_COLUMNS)
    return frame, np.load(home / "true_graph.npy").T > 0, np.argwhere(np.load(home / "topology.npy"))


def wireless(folder: Path) -> Log:
    edges, graph = pd.read_csv(folder / "alarms/wireless-edges.csv"), np.zeros((18, 18), dtype=bool)
    graph[edges["target"], edges["source"]] = True
    return pd.read_csv(folder / "alarms/wireless.csv").rename(columns=_ALARM_COLUMNS), graph, None


def receipt_placebo(seed: int, folder: Path) -> Log:
    """The six commonest activities, each shifted round the window by its own number of weeks."""
    log = pd.read_csv(folder / "office/receipt.csv")
    log = log[log["concept:name"].isin(log["concept:name"].value_counts().index[:6])]
    times, types = pd.to_datetime(log["time:timestamp"], utc=True, format="ISO8601"), log["concept:name"].factorize()[0]
    weeks = (times - times.min()) / pd.Timedelta(weeks=1)
    n_weeks = int(weeks.max()) + 1
    shifted = (weeks + np.random.default_rng(seed).choice(n_weeks, 6, replace=False)[types]) % n_weeks
    frame = pd.DataFrame({"time": times.min() + shifted * pd.Timedelta(weeks=1), "type": types})
    return frame, np.zeros((6, 6), dtype=bool), None


LOGS = {
    "spycon-long": spycon,
    "csl2023, with links": partial(linked_alarms, "csl2023"),
    "causalnet, with links": partial(linked_alarms, "causalnet"),
    "wireless": wireless,
} | {f"receipt placebo {seed - 99}": partial(receipt_placebo, seed) for seed in range(100, 105)}
