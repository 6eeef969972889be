"""Copy the tables, figures and records of finished runs to results/reference/: the named ones, or all."""

import shutil
import subprocess
import sys
from pathlib import Path

from mdlh.study.cluster.run import OUTDATED, read_list

RUNS = {"paper": ("config.yaml", ".")} | {
    name: (f"workflow/configs/{name}.yaml", name) for name in ("extended", "realistic", "public", "random", "ablation")
}
REFERENCE = Path("results/reference")


def require_finished(name: str, config: str) -> None:
    """The record may be out of date, since it changes with every commit; nothing else may be."""
    command = ["snakemake", "--dry-run", "--configfile", config]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    pending = {line.split()[1].rstrip(":") for line in lines if line.startswith(("rule ", "localrule "))}
    if pending - {"all", "record"} or not Path("results", name, "run.json").exists():
        sys.exit(f"The {name} run is unfinished or stale ({', '.join(sorted(pending))}); run `make {name}` first.")


def publish(name: str, place: Path) -> None:
    """Each part is replaced whole, so that no file of an earlier run stays."""
    run = Path("results", name)
    place.mkdir(parents=True, exist_ok=True)
    for folder in filter(Path.exists, (run / "tables", run / "figures", run / "g7")):
        shutil.rmtree(place / folder.name, ignore_errors=True)
        shutil.copytree(folder, place / folder.name, ignore=shutil.ignore_patterns(".*"))
    for outdated in read_list(run / OUTDATED):
        (place / outdated.relative_to(run)).unlink(missing_ok=True)
    shutil.copy(run / "run.json", place)


if __name__ == "__main__":
    names = sys.argv[1:] or list(RUNS)
    if unknown := set(names) - set(RUNS):
        sys.exit(f"There is no run {min(unknown)!r}; choose from {', '.join(RUNS)}.")
    for name in names:
        require_finished(name, RUNS[name][0])
    for name in names:
        publish(name, REFERENCE / RUNS[name][1])
    print(f"Refreshed {REFERENCE}. Check the figures that the docs quote against it.")
