"""Time and peak memory of the whole `mdlh discover` command with its defaults, as logs grow, and beside the release."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from release import RELEASE, unpacked
from timing import paper_data, show


class Work(NamedTuple):
    n_types: int
    n_events: int
    flags: tuple[str, ...] = ()


class Cost(NamedTuple):
    seconds: float
    megabytes: float


FIRST = Work(3, 1000)
TENFOLD = {
    "the events": (Work(20, 500_000), Work(20, 5_000_000)),
    "the types, at the same events a type,": (Work(25, 50_000), Work(250, 500_000)),
}
WORKS = [*(work for pair in TENFOLD.values() for work in pair), Work(50, 600_000, ("--inhibition",))]


def write_log(work: Work, path: Path) -> None:
    events = paper_data(work.n_types, 1.2 * work.n_events / work.n_types)[1]
    pd.DataFrame({"time": events.times, "type": events.types}).head(work.n_events).to_csv(path, index=False)


def discover(path: Path, flags: tuple[str, ...], environment: dict[str, str]) -> Cost:
    command = [sys.executable, "-m", "mdlh", "discover", str(path), "--out", str(path.parent / "out"), *flags]
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return Cost(time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def measure(folder: Path) -> tuple[dict[Work, Cost], dict[Work, Cost]]:
    """Of the checkout and of the release, in turn. Both begin with no compiled kernels."""
    cache = {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    environments = os.environ | cache, unpacked(RELEASE, folder / "release") | cache
    costs, log = ({}, {}), folder / "log.csv"
    for work in (FIRST, *WORKS):
        # A child's peak memory counts its parent's at the start, so the log is made in a process of its own.
        subprocess.run([sys.executable, __file__, str(work.n_types), str(work.n_events), log], check=True)
        for side, environment in zip(costs, environments, strict=True):
            side[work] = discover(log, work.flags, environment)
    return costs


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        ours, released = measure(Path(scratch))
    rows = [
        [
            work.n_types,
            f"{work.n_events:,}",
            "the first run" if work is FIRST else " ".join(work.flags),
            f"{cost.seconds:.1f}",
            f"{cost.megabytes:.0f}",
            f"{released[work].seconds / cost.seconds:.2f}×",
            f"{cost.megabytes / released[work].megabytes:.2f}",
        ]
        for work, cost in ours.items()
    ]
    show(["Types", "Events", "", "Seconds", "Peak MB", "As fast as the release", "Share of its memory"], rows)
    for name, (small, large) in TENFOLD.items():
        print(f"Ten times {name} take {ours[large].seconds / ours[small].seconds:.1f}× the time.")


if __name__ == "__main__":
    if sys.argv[1:]:
        write_log(Work(int(sys.argv[1]), int(sys.argv[2])), Path(sys.argv[3]))
    else:
        main()
