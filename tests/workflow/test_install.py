"""The package away from its checkout. Dependencies come from the running environment."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_is_whole_and_runs(tmp_path, source):
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}

    def run(*command, cwd=tmp_path):
        return subprocess.run(command, cwd=cwd, env=environment, check=True, capture_output=True, text=True).stdout

    checkout = tmp_path / "checkout"
    checkout.mkdir()
    for name in ("src", "workflow", "profiles", "envs"):
        shutil.copytree(ROOT / name, checkout / name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in filter(Path.is_file, ROOT.glob("[!.]*")):
        shutil.copy(path, checkout)
    if source == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", checkout)
        [package] = tmp_path.glob("dist/*.whl")
    else:
        for command in ("init", "add .", "-c user.name=test -c user.email=test@example.org commit -m test"):
            run("git", *command.split(), cwd=checkout)
        package = f"git+{checkout.as_uri()}"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--target", "site", package)
    shutil.rmtree(checkout)
    assert run(sys.executable, "-c", "import mdlh; print(mdlh.__file__)").startswith(str(tmp_path / "site"))

    run("site/bin/mdlh", "init", "study")
    assert (tmp_path / "study/workflow/resources/g7_shocks.csv").exists()
    if source == "git":
        # pip has built the same wheel from it.
        return
    run("site/bin/mdlh", "example", "events.csv")
    target = "results/paper/processes/p7_T200/0-49.npz"
    run(sys.executable, "-m", "snakemake", target, "--cores", "1", "--logger", "mdlh", cwd=tmp_path / "study")
    assert (tmp_path / "study" / target).exists()
    run("site/bin/mdlh", "discover", "events.csv", "--method", "bic", "--decay", "0.0023", "--out", "out")
    assert "\ndeploy,error,0.7" in (tmp_path / "out/edges.csv").read_text()
