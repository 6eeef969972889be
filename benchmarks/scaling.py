"""Time and peak memory of the whole `mdlh discover` command, with the decay estimated, as logs grow."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from timing import paper_data, show


def measure(n_types: int, n_events: int, folder: Path) -> tuple[float, float]:
    """Seconds and megabytes."""
    events = paper_data(n_types, 1.2 * n_events / n_types)[1]
    pd.DataFrame({"time": events.times, "type": events.types}).head(n_events).to_csv(folder / "log.csv", index=False)
    started = time.perf_counter()
    command = ["mdlh", "discover", str(folder / "log.csv"), "--out", str(folder / "out")]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(3, 1000, Path(scratch))  # Compile first.
        sizes = [(20, 100_000), (20, 1_000_000), (100, 200_000)]
        results = [measure(*size, Path(scratch)) for size in sizes]
    rows = [[p, f"{n:,}", f"{taken:.1f}", f"{peak:.0f}"] for (p, n), (taken, peak) in zip(sizes, results, strict=True)]
    show(["Types", "Events", "Seconds", "Peak MB"], rows)
    slower, larger = (many / few for few, many in zip(*results[:2], strict=True))
    print(f"Ten times the events take {slower:.1f}× the time and {larger:.1f}× the memory.")
