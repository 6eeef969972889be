"""A tiny study in an environment that the real conda makes. Opt-in: it installs from conda-forge and the index."""

import json
import os
import shutil
import subprocess

import pytest
from running import same_as_a_local_run, study_with_a_users_rule

pytestmark = pytest.mark.skipif(not os.environ.get("MDLH_TEST_CONDA"), reason="opt-in: set MDLH_TEST_CONDA=1")


def test_conda_gives_the_results_of_a_local_run_in_a_folder_from_mdlh_init(tmp_path):
    if not shutil.which("micromamba"):
        pytest.fail("This needs micromamba, to install conda.")
    base = tmp_path / "conda"
    subprocess.run(["micromamba", "create", "-qy", "-p", base, "-c", "conda-forge", "conda"], check=True)
    project = study_with_a_users_rule(tmp_path / "study")
    project.environment["PATH"] += f"{os.pathsep}{base / 'condabin'}"
    project.environment.pop("MDLH_SOURCE", None)
    project.run("--software-deployment-method", "conda")
    assert list(project.folder.glob(".snakemake/conda/*/bin/mdlh"))
    assert json.loads((project.results / "run.json").read_text())["python"].startswith("3.11")
    assert same_as_a_local_run(project)
