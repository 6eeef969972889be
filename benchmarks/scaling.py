"""Time and peak memory of the whole `mdlh discover` command with its defaults, on large logs, beside the release."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from large_logs import hub, neurons
from release import RELEASE, unpacked
from timing import paper_data, show


class Work(NamedTuple):
    n_types: int
    n_events: int
    kind: str = "clean"
    n_devices: int = 0

    @property
    def flags(self) -> tuple[str, ...]:
        return {"hub": ("--group", "device", "--links", "links.csv"), "neurons": ("--inhibition",)}.get(self.kind, ())


class Cost(NamedTuple):
    seconds: float
    megabytes: float


FIRST = Work(3, 1000, "the first run")
BESIDE_THE_RELEASE = [Work(200, 500_000), Work(20, 1_300_000), Work(3, 7500, "hub", 500)]
# The release would run out of memory on these hubs, and take a quarter of an hour over the neurons.
ONLY_OURS = [Work(3, 75_000, "hub", 5000), Work(3, 750_000, "hub", 50_000), Work(50, 600_000, "neurons")]


def write_log(work: Work, path: Path) -> None:
    if work.kind == "hub":
        table, links = hub(work.n_devices, work.n_events)
        links.to_csv(path.with_name("links.csv"), index=False)
    elif work.kind == "neurons":
        table = neurons(work.n_types, work.n_events)[0]
    else:
        events = paper_data(work.n_types, 1.2 * work.n_events / work.n_types)[1]
        table = pd.DataFrame({"time": events.times, "type": events.types}).head(work.n_events)
    table.to_csv(path, index=False)


def discover(path: Path, flags: tuple[str, ...], environment: dict[str, str]) -> Cost:
    command = [sys.executable, "-m", "mdlh", "discover", str(path), "--out", tempfile.mkdtemp(dir=path.parent), *flags]
    started = time.perf_counter()
    process = subprocess.Popen(
        command, cwd=path.parent, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return Cost(time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def measure(folder: Path) -> tuple[dict[Work, Cost], dict[Work, Cost]]:
    """Of the checkout and of the release, in turn. Both begin with no compiled kernels."""
    cache = {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    environments = os.environ | cache, unpacked(RELEASE, folder / "release") | cache
    costs, log = ({}, {}), folder / "log.csv"
    for work in (FIRST, *BESIDE_THE_RELEASE, *ONLY_OURS):
        # A child's peak memory counts its parent's at the start, so the log is made in a process of its own.
        subprocess.run([sys.executable, __file__, *map(str, work), log], check=True)
        for side, environment in zip(costs, environments, strict=True):
            if side is costs[0] or work not in ONLY_OURS:
                side[work] = discover(log, work.flags, environment)
    return costs


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        ours, released = measure(Path(scratch))
    rows = [
        [
            work.n_types,
            f"{work.n_events:,}",
            f"a hub of {work.n_devices:,}" if work.n_devices else work.kind,
            f"{cost.seconds:.1f}",
            f"{cost.megabytes:.0f}",
            f"{released[work].seconds / cost.seconds:.2f}×" if work in released else "",
            f"{cost.megabytes / released[work].megabytes:.2f}" if work in released else "",
        ]
        for work, cost in ours.items()
    ]
    show(["Types", "Events", "", "Seconds", "Peak MB", "As fast as the release", "Share of its memory"], rows)


if __name__ == "__main__":
    if sys.argv[1:]:
        write_log(Work(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3], int(sys.argv[4])), Path(sys.argv[5]))
    else:
        main()
