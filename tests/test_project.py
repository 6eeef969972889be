"""The docs' examples and links, and the direction of imports."""

import ast
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from running import Project, code_blocks
from support import ROOT

import mdlh
from mdlh.cli import main
from mdlh.cli.example import EDGES, MESSY_EDGES

PARTS = ["hawkes", "selection", "model", "inference", "io", "reading", "results", "report", "estimators", "methods"]
LAYERS = ["errors", "validation", "memory", *PARTS, "study", "cli", "__main__", "__init__"]
SAMPLED = re.compile(r"\d+\.\d+|(?<=strong )\d+")
WITH_LONG_FITS = ["model", "columns", "tutorials/alarms", "tutorials/spikes"]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def test_each_part_imports_only_from_those_before_it():
    for path in (ROOT / "src/mdlh").rglob("*.py"):
        layer = path.relative_to(ROOT / "src/mdlh").parts[0].removesuffix(".py")
        nodes = list(ast.walk(ast.parse(path.read_text())))
        modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        modules += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
        for top, *rest in (module.split(".") for module in modules):
            assert top not in ("snakemake", "tick"), path
            assert top != "mdlh" or LAYERS.index(rest[0]) <= LAYERS.index(layer), path


def test_the_readmes_discover_example_finds_the_true_graph(tmp_path):
    [commands] = [block for block in code_blocks("README.md", "sh") if "mdlh example" in block]
    script = "\n".join(line for line in commands.splitlines() if line.startswith("mdlh"))
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)
    edges = pd.read_csv(tmp_path / "graph/edges.csv").set_index(["source", "target"])["kernel_norm"]
    assert edges.to_dict() == pytest.approx(EDGES, abs=0.1)


def test_the_worked_example_shows_what_it_says(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for line in "".join(code_blocks("docs/example.md", "sh")).splitlines():
        assert main(line.split()[1:]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    for line in "".join(code_blocks("docs/example.md", "text")).splitlines():
        # Sampled figures may differ in their last digits between processors.
        assert SAMPLED.sub("", " ".join(line.split())) in SAMPLED.sub("", printed)
    edges = pd.read_csv("shop/edges.csv").set_index(["source", "target"])["kernel_norm"]
    assert edges.to_dict() == pytest.approx({pair: edge[0] for pair, edge in MESSY_EDGES.items()}, rel=0.15)


@pytest.mark.parametrize("page", ["library", *(pytest.param(page, marks=pytest.mark.slow) for page in WITH_LONG_FITS)])
def test_the_examples_in_python_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(["example", "shop.csv", "--messy"])
    capsys.readouterr()
    code = "\n".join(code_blocks(f"docs/{page}.md", "python"))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE)


@pytest.mark.slow
def test_the_tutorial_on_a_method_runs_and_writes_the_files_it_names(tmp_path):
    project, page = Project(tmp_path), "docs/tutorials/method.md"
    for name, language in (("excess.py", "python"), ("mine.yaml", "yaml")):
        (tmp_path / name).write_text(*code_blocks(page, language))
    subprocess.run(["bash", "-ec", *code_blocks(page, "sh")], cwd=tmp_path, env=project.environment, check=True)
    named = re.findall(r"^\| `(\S+)`", (ROOT / page).read_text(), re.MULTILINE)
    assert [(tmp_path / "results/mine" / name).exists() for name in named] == [True] * 7
    assert pd.read_csv(tmp_path / "results/mine/tables/scores.csv").groupby("method")["f1"].max()["excess"] > 60


@pytest.mark.slow
def test_the_tutorial_on_a_nightly_check_flags_the_storm(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = "docs/tutorials/nightly.md"
    setup, ordinary, storm, *others = "".join(code_blocks(page, "sh")).strip().split("\nmdlh check")
    assert [main(line.split()[1:]) for line in setup.splitlines()] == [0, 0]
    exec(*code_blocks(page, "python"), {})
    assert main(["check", *ordinary.split()]) == 0
    storm, *others = storm.splitlines()
    assert main(["check", *storm.split()]) == 3
    flagged = [each for each in json.loads(Path("check.json").read_text())["types"] if each["unusual"]]
    assert {"error"} <= {each["type"] for each in flagged} <= {"error", "alert"}
    assert [main(line.split()[1:]) for line in others] == [0] * 3
    assert re.search(r"(?m)^0 of \d edges changed", capsys.readouterr().out)


def test_the_public_names_exist_and_are_documented():
    page = (ROOT / "docs/library.md").read_text()
    assert all(getattr(mdlh, name) and f"`{name}" in page for name in mdlh.__all__)


def test_generated_docs_are_current():
    assert subprocess.run([sys.executable, ROOT / "tools/generate_docs.py", "--check"]).returncode == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_command_needs_no_module_that_windows_lacks(tmp_path):
    code = """
import sys, numba, pandas, psutil, matplotlib.pyplot
sys.modules.update(dict.fromkeys(["fcntl", "grp", "pwd", "resource", "termios"]))
from mdlh import cli
from mdlh import memory
memory.sys = type("Windows", (), {"platform": "win32"})
sys.exit(cli.main(["example", "log.csv"]) or cli.main(["discover", "log.csv", "--rounds", "10", "--out", "graph"]))
"""
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert (tmp_path / "graph/report.html").exists()
