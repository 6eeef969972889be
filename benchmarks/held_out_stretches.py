"""How often `check` flags a stretch of a real log that the fit has not seen, and how often `forecast` holds its counts.

It needs the logs that `make public` has converted. A folder with them can be given as an argument.
"""

import sys
import warnings
from multiprocessing import Pool
from pathlib import Path

import numpy as np
import pandas as pd
from timing import show

from mdlh import InputError, MixtureMDL
from mdlh.study.samples.public.catalogue import PUBLIC_LOGS

FOLDER = Path(sys.argv[1] if sys.argv[1:] else "results/downloads")
# One for each source whose graph shows in its times.
LOGS = ("wireless", "helpdesk", "flights", "receipt", "subway-red", "football", "junction", "chat", "openssh")
FITTED_SHARE, MOST_STRETCHES, DAY = 0.7, 20, pd.Timedelta(days=1)


def as_dates(times: pd.Series) -> pd.Series:
    """These logs have dates, times of day or seconds."""
    spelling = {"unit": "s"} if pd.api.types.is_numeric_dtype(times) else {"format": "mixed"}
    return pd.to_datetime(times, utc=True, **spelling)


def judge(name: str) -> list:
    """A stretch is a day, or a tenth of the held-out part if that is shorter."""
    group = "group" if PUBLIC_LOGS[name].grouped else None
    events = pd.read_csv(FOLDER / name / "events.csv", usecols=["time", "type", *filter(None, [group])])
    events["time"] = as_dates(events["time"])
    split, end = events["time"].quantile([FITTED_SHARE, 1])
    model = MixtureMDL().fit(events[events["time"] < split], group=group)
    length = min(DAY, (end - split) / 10)
    starts = [split + k * length for k in range(min(round((end - split) / length), MOST_STRETCHES))]
    checks = [model.check(events, start_time=start, end_time=start + length)["unusual"] for start in starts]
    row = [name, f"{length.total_seconds() / 3600:.2g} h", f"{sum(each.any() for each in checks)} of {len(checks)}"]
    row.append(f"{np.concatenate(checks).mean():.0%}")
    try:
        forecast = model.forecast(length).set_index("type")
    except InputError:
        return [*row, "unstable"]
    counts = events.loc[events["time"].between(split, split + length), "type"].value_counts()
    is_held = counts.reindex(forecast.index, fill_value=0).between(forecast["lower"], forecast["upper"])
    return [*row, f"{is_held.sum()} of {len(is_held)}"]


if __name__ == "__main__":
    with Pool(initializer=warnings.simplefilter, initargs=("ignore", UserWarning)) as pool:
        rows = pool.map(judge, LOGS, chunksize=1)
    show(["Log", "A stretch", "Stretches flagged", "Types flagged", "Types within the first forecast's interval"], rows)
