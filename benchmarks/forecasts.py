"""How often `forecast` holds the outcome, and how near `what_if` comes to the generator, on messy simulated logs."""

import warnings
from multiprocessing import Pool

import numpy as np
import pandas as pd
from timing import show

from mdlh import InputError, MixtureMDL
from mdlh.study.samples.synthetic.draft import DAY, Size
from mdlh.study.samples.synthetic.named import messy_log

# The defaults were developed on seeds under 2000.
SEED, N_LOGS = 60_000, 10
TROUBLES = ("", "office_hours", "mixed_delays", "peaked_delays", "timers", "hidden_cause", "growth", "load")
SIZE, AHEAD = Size(), 3 * DAY


def change_without(kind: int, norms: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The generator's mean change in each count, from the background that these ``counts`` imply."""
    identity, is_kept = np.eye(len(counts)), np.arange(len(counts)) != kind
    background = (identity - norms) @ counts
    return np.linalg.solve(identity - norms * is_kept[:, None], background * is_kept) - counts


def judge(trouble: str, replicate: int) -> dict:
    rng = np.random.default_rng([SEED, TROUBLES.index(trouble), replicate])
    events, norms = messy_log(rng, [trouble] if trouble else [], SIZE)
    end, trains = SIZE.horizon - AHEAD, events.by_type()
    past = [times[times < end] for times in trains]
    model, counts = MixtureMDL(n_jobs=1).fit(past, end), np.array([len(times) for times in past])
    row = {"trouble": trouble or "none"}
    # The type that causes most events of others is taken away.
    kind = int(((norms.sum(axis=0) - norms.diagonal()) * counts).argmax())
    try:
        forecast, found = model.forecast(AHEAD), model.what_if(without=[kind])["change"].to_numpy()
    except InputError:
        return row | {"refused": 1}
    outcomes, is_other = events.counts - counts, np.arange(len(counts)) != kind
    true = change_without(kind, norms, counts)[is_other]
    held = ((forecast["lower"] <= outcomes) & (outcomes <= forecast["upper"])).mean()
    return row | {"refused": 0, "held": held, "error": np.abs(found[is_other] - true).sum() / np.abs(true).sum()}


if __name__ == "__main__":
    tasks = [(trouble, replicate) for trouble in TROUBLES for replicate in range(N_LOGS)]
    with Pool(initializer=warnings.simplefilter, initargs=("ignore", UserWarning)) as pool:
        logs = pd.DataFrame(pool.starmap(judge, tasks, chunksize=1))
    rows = [
        [trouble, f"{each['held'].mean():.0%}", f"{each['error'].median():.0%}", each["refused"].sum()]
        for trouble, each in logs.groupby("trouble", sort=False)
    ]
    show(["Trouble", "Outcomes within the 90% interval", "Median error of what_if", "Refused as unstable"], rows)
