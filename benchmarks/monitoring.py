"""How often `check` and `compare` raise a false alarm and find a planted change, and how often a kernel's band holds.

The logs are random ones of four types that do not change from day to day.
"""

import sys
import warnings
from multiprocessing import Pool

import numpy as np
import pandas as pd
from timing import show

import mdlh
from mdlh.study.samples.synthetic.random_logs import RandomLog

# The checks were developed on the seed 70,000, which can be given as an argument.
SEED = int(sys.argv[1]) if sys.argv[1:] else 71_000
N_LOGS, N_TYPES, DAYS_CHECKED = 80, 4, 3
DAY = pd.Timedelta(days=1)
# A log with one of these is not the same from day to day, so an alarm on it would be no false one.
CHANGING = {"growth", "launch", "steps", "incidents", "outages", "bulk_import", "cases", "links", "unequal_groups"}
# With fewer events a day, chance alone can nearly double a count.
BUSY = 30
# A planted edge brings so many events in half of the log, after this mean delay in seconds.
PLANTED, MEAN_DELAY = 100, 60.0


def ordinary_log(number: int) -> pd.DataFrame:
    rng = np.random.default_rng([SEED, number])
    while True:
        log = RandomLog.draw(rng, N_TYPES)
        if not CHANGING & set(log.part_names) and log.size.horizon > 14 * 86400:
            return log.table()


def fit(events: pd.DataFrame) -> mdlh.MixtureMDL:
    return mdlh.MixtureMDL(n_jobs=1).fit(events)


def judge_checks(events: pd.DataFrame, rng: np.random.Generator) -> dict[str, float]:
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
            is_found = model.check(changed, **days[0]).set_index("type")["unusual"][own["type"].iloc[0]]
            results[f"{what} that are found"] = is_found
            results[f"{what} that are found, of a type with {BUSY} events a day"] = (
                is_found if len(own) >= BUSY else None
            )
    return results


def judge_comparisons(events: pd.DataFrame, rng: np.random.Generator) -> dict[str, float]:
    """The planted edge joins two new types, and holds in the first half only."""
    start, middle, end = events["time"].quantile([0, 0.5, 1])
    is_early = events["time"] < middle
    changes = mdlh.compare(fit(events[is_early]), fit(events[~is_early]))
    results = {"Unchanged halves that show a change": (changes["change"] != "same").any()}

    def anywhere(size: int) -> pd.Series:
        return pd.Series(start + (end - start) * rng.random(size))

    causes = anywhere(4 * PLANTED)
    acting = causes[causes < middle]
    acting = acting.repeat(rng.poisson(PLANTED / len(acting), len(acting)))
    effects = pd.concat(
        [anywhere(2 * PLANTED), acting + pd.to_timedelta(rng.exponential(MEAN_DELAY, len(acting)), "s")]
    )
    planted = [pd.DataFrame({"time": times, "type": name}) for name, times in (("cause", causes), ("effect", effects))]
    events = pd.concat([events, *planted]).sort_values("time", kind="stable", ignore_index=True)
    before = fit(events[events["time"] < middle])
    changes = mdlh.compare(before, fit(events[events["time"] >= middle])).set_index(["source", "target"])["change"]
    results[f"Edges of {PLANTED} events that are found to vanish"] = changes.get(("cause", "effect")) == "vanished"
    if ("cause", "effect") in changes:
        band = before.kernel("cause", "effect")
        truth = PLANTED / (causes < middle).sum() / MEAN_DELAY * np.exp(-band["lag"] / MEAN_DELAY)
        results["Lags at which the band holds the true kernel"] = truth.between(band["lower"], band["upper"]).mean()
    return results


def judge(number: int) -> dict[str, float]:
    events, rng = ordinary_log(number), np.random.default_rng(number)
    return judge_checks(events, rng) | judge_comparisons(events, rng)


if __name__ == "__main__":
    with Pool(initializer=warnings.simplefilter, initargs=("ignore", UserWarning)) as pool:
        logs = pd.DataFrame(pool.map(judge, range(N_LOGS), chunksize=1)).astype(float)
    show(["", "Share", "Logs"], [[name, f"{shares.mean():.0%}", shares.count()] for name, shares in logs.items()])
