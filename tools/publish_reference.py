"""Copy the tables, figures and records of the four finished runs to results/reference/."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from mdlh.cluster.run import OUTDATED, read_list

RUNS = {"paper": ("config.yaml", ".")} | {
    name: (f"workflow/configs/{name}.yaml", name) for name in ("extended", "realistic", "public")
}
REFERENCE = Path("results/reference")


def require_finished(name: str, config: str) -> None:
    """The record may be out of date, since it changes with every commit; nothing else may be."""
    command = ["snakemake", "--dry-run", "--configfile", config]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    pending = {line.split()[1].rstrip(":") for line in lines if line.startswith(("rule ", "localrule "))}
    if pending - {"all", "record"} or not Path("results", name, "run.json").exists():
        sys.exit(f"The {name} run is unfinished or stale ({', '.join(sorted(pending))}); run `make {name}` first.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(dir=REFERENCE.parent) as scratch:
        draft = Path(scratch, "reference")
        for name, (config, place) in RUNS.items():
            require_finished(name, config)
            run = Path("results", name)
            for folder in filter(Path.exists, (run / "tables", run / "figures", run / "g7")):
                shutil.copytree(folder, draft / place / folder.name, ignore=shutil.ignore_patterns(".*"))
            for outdated in read_list(run / OUTDATED):
                (draft / place / outdated.relative_to(run)).unlink(missing_ok=True)
            shutil.copy(run / "run.json", draft / place)
        commits = {json.loads(path.read_text(encoding="utf-8"))["commit"] for path in draft.rglob("run.json")}
        if len(commits) > 1:
            sys.exit("The runs record different commits; make each again, which reruns only what changed.")
        if REFERENCE.exists():
            REFERENCE.rename(Path(scratch, "old"))
        draft.rename(REFERENCE)
    print(f"Refreshed {REFERENCE}. Check the figures that the docs quote against it.")
