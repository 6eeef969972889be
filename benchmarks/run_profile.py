"""Where a finished run's time went: python benchmarks/run_profile.py results/paper"""

import sys
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
from timing import show

from mdlh import load_estimates


def jobs_of(run: Path) -> pd.DataFrame:
    """A fit's work is its replicates' time, the first counted like the others since it holds imports and
    compilation. Another job's is the span of its log, less a tenth of a second for loading kernels."""
    jobs = []
    for path in (run / "benchmarks").rglob("*.tsv"):
        rule, *rest = path.relative_to(run / "benchmarks").with_suffix("").parts
        measured = pd.read_csv(path, sep="\t").iloc[0]
        lines = run.joinpath("logs", path.relative_to(run / "benchmarks").with_suffix(".log")).read_text().splitlines()
        started, finished = (datetime.fromisoformat(line[:23]) for line in (lines[0], lines[-1]))
        work = max((finished - started).total_seconds() - 0.1, 0)
        if rule == "fit":
            later = load_estimates(run.joinpath("estimates", *rest).with_suffix(".npz")).seconds[1:]
            rule, work = rest[0], later.sum() + (np.median(later) if later.size else 0)
        jobs.append({"part": rule, "seconds": measured["s"], "work": work, "megabytes": measured["max_rss"]})
    return pd.DataFrame(jobs).astype({"megabytes": float})


if __name__ == "__main__":
    jobs = jobs_of(Path(sys.argv[1]))
    total = jobs["seconds"].sum()
    small = jobs.groupby("part")["seconds"].transform("sum") < 0.02 * total
    parts = jobs.groupby(jobs["part"].mask(small, "all others")).agg(
        jobs=("seconds", "size"), seconds=("seconds", "sum"), megabytes=("megabytes", "max")
    )
    rows = [
        [part, count, f"{taken / 60:.1f}", f"{taken / total:.0%}", f"{peak:.0f}"]
        for part, count, taken, peak in parts.sort_values("seconds", ascending=False).itertuples()
    ]
    show(["Part", "Jobs", "Minutes", "Share", "Peak MB"], rows)
    print(f"{len(jobs)} jobs took {total / 60:.0f} minutes. Start-up is {1 - jobs['work'].sum() / total:.1%}.")
