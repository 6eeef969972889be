"""How often `check` and `compare` raise a false alarm, and how often they find a planted change, on random logs."""

import warnings
from multiprocessing import Pool

import numpy as np
import pandas as pd
from timing import show

import mdlh
from mdlh.study.samples.synthetic.random_logs import RandomLog

SEED, N_LOGS, N_TYPES, DAYS_CHECKED = 70_000, 40, 4, 3
DAY = pd.Timedelta(days=1)
# A log with one of these is not the same from day to day, so an alarm on it would be no false one.
CHANGING = {"growth", "launch", "steps", "incidents", "outages", "bulk_import", "cases", "links", "unequal_groups"}


def ordinary_log(number: int) -> pd.DataFrame:
    rng = np.random.default_rng([SEED, number])
    while True:
        log = RandomLog.draw(rng, N_TYPES)
        if not CHANGING & set(log.part_names) and log.size.horizon > 14 * 86400:
            return log.table()


def fit(events: pd.DataFrame) -> mdlh.MixtureMDL:
    return mdlh.MixtureMDL(n_jobs=1).fit(events)


def judge(number: int) -> dict[str, float]:
    events, rng = ordinary_log(number), np.random.default_rng(number)
    first_day = events["time"].max().floor("D") - DAYS_CHECKED * DAY
    model = fit(events[events["time"] < first_day])
    days = [{"start_time": first_day + k * DAY, "end_time": first_day + (k + 1) * DAY} for k in range(DAYS_CHECKED)]
    results = {"Ordinary days that are flagged": np.mean([model.check(events, **day)["unusual"].any() for day in days])}

    # The busiest type of the first day doubles, or falls silent.
    today = events[events["time"].between(*days[0].values())]
    if len(today):
        own = today[today["type"] == today["type"].mode()[0]]
        storm = own.assign(time=first_day + DAY * rng.random(len(own)))
        for what, changed in (("Storms", pd.concat([events, storm])), ("Silences", events.drop(own.index))):
            table = model.check(changed, **days[0]).set_index("type")
            results[f"{what} that are found"] = table["unusual"][own["type"].iloc[0]]

    is_early = events["time"] < events["time"].quantile(0.5)
    changes = mdlh.compare(fit(events[is_early]), fit(events[~is_early]))
    return results | {"Unchanged halves that show a change": (changes["change"] != "same").any()}


if __name__ == "__main__":
    with Pool(initializer=warnings.simplefilter, initargs=("ignore", UserWarning)) as pool:
        logs = pd.DataFrame(pool.map(judge, range(N_LOGS), chunksize=1)).astype(float)
    show(["", f"Of {N_LOGS} logs"], [[name, f"{share:.0%}"] for name, share in logs.mean().items()])
