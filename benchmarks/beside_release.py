"""The workflow beside the release's, one after the other: the three slowest grids, and the quick run from cold."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from release import RELEASE, unpacked
from timing import SETTINGS, seconds, show

from mdlh import load_estimates

ROWS = ("adm4", "nphc", "adm4_converged")


def snakemake(folder: Path, environment: dict[str, str], *arguments: str) -> None:
    command = [sys.executable, "-m", "snakemake", *arguments, "--cores", "2"]
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)


def measure(commit: str, folder: Path) -> dict[str, float]:
    """A grid's time is that of a job's second replicate, which holds no compilation, summed over the settings."""
    environment = unpacked(commit, folder) | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    quick = seconds(partial(snakemake, folder, environment, "--configfile", "workflow/configs/quick.yaml"))
    files = {row: [f"results/paper/estimates/{row}/p{p}_T{T:g}/0-1.npz" for p, T in SETTINGS] for row in ROWS}
    snakemake(folder, environment, *(file for row in ROWS for file in files[row]), "--config", "replicates=2")
    grids = {f"The grid of {row}": sum(load_estimates(folder / f).seconds[1] for f in files[row]) for row in ROWS}
    return grids | {"All three": sum(grids.values()), "The quick run, with a cold cache": quick}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        now, before = (measure(commit, Path(scratch, commit)) for commit in ("HEAD", RELEASE))
    rows = [[work, f"{now[work]:.1f}", f"{before[work]:.1f}", f"{before[work] / now[work]:.1f}×"] for work in now]
    show(["Work", "Seconds", "The release's", "Ratio"], rows)
