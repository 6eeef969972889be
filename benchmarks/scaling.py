"""Time and peak memory of the whole `mdlh discover` command with its defaults, as logs grow, and beside the release."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from release import RELEASE, unpacked
from timing import paper_data, show

SIZES = [(100, 200_000), (250, 500_000), (20, 500_000), (20, 5_000_000)]


def measure(
    n_types: int, n_events: int, folder: Path, environment: dict[str, str] | None = None
) -> tuple[float, float]:
    """Seconds and megabytes."""
    events = paper_data(n_types, 1.2 * n_events / n_types)[1]
    pd.DataFrame({"time": events.times, "type": events.types}).head(n_events).to_csv(folder / "log.csv", index=False)
    started = time.perf_counter()
    command = [sys.executable, "-m", "mdlh", "discover", str(folder / "log.csv"), "--out", str(folder / "out")]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        release = unpacked(RELEASE, folder / "release")
        for environment in (None, release):
            measure(3, 1000, folder, environment)  # Compile first.
        before = measure(*SIZES[0], folder, release)[0]
        results = [measure(*size, folder) for size in SIZES]
    rows = [[p, f"{n:,}", f"{taken:.1f}", f"{peak:.0f}"] for (p, n), (taken, peak) in zip(SIZES, results, strict=True)]
    show(["Types", "Events", "Seconds", "Peak MB"], rows)
    slower, larger = (many / few for few, many in zip(*results[2:], strict=True))
    print(f"The first row takes {results[0][0] / before:.2f}× the release's {before:.1f} s.")
    print(f"Ten times the events take {slower:.1f}× the time and {larger:.1f}× the memory.")
