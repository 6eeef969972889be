"""What was written against the release still works. Its stored files are in tests/io."""

import functools
import inspect
import json
import re
from pathlib import Path

import pandas as pd
import pytest
import yaml
from running import code_blocks
from support import ROOT

import mdlh
from mdlh.cli import main
from mdlh.study.config import with_defaults
from mdlh.study.planning.plan import Plan

RELEASE = Path(__file__).parent / "a0c5ac3"
SURFACE = yaml.safe_load((RELEASE / "surface.yaml").read_text())
PYTHON = code_blocks(RELEASE / "examples.md", "python")


@pytest.mark.parametrize(("name", "before"), [item for item in SURFACE["signatures"].items() if item[1]])
def test_arguments_keep_their_names_and_places_and_new_ones_are_optional(name, before):
    """A keyword-only argument is listed with a trailing =."""
    now = inspect.signature(functools.reduce(getattr, name.split("."), mdlh)).parameters
    positional = [argument for argument in before if not argument.endswith("=")]
    names = {argument.rstrip("=") for argument in before}
    assert list(now)[: len(positional)] == positional
    assert names <= set(now)
    assert all(now[new].default is not inspect.Parameter.empty for new in set(now) - names)


def test_its_names_flags_and_config_keys_are_all_still_there(capsys):
    with pytest.raises(SystemExit):
        main(["discover", "--help"])
    assert set(SURFACE["flags"]) <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    assert set(SURFACE["signatures"]) - {"MDLH.fit"} <= set(mdlh.__all__)
    assert set(SURFACE["config_words"]) <= set(re.findall(r"(?m)^\| `(\w+)` \|", (ROOT / "docs/config.md").read_text()))


def test_its_library_examples_print_what_they_said(capsys):
    code = "\n".join(block for block in PYTHON if not block.startswith("# "))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^print\(.*\)  # (.*)$", code)


def test_its_commands_write_the_same_columns_and_keys(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command in re.findall(r"(?m)^mdlh ([^#\n]*)", "".join(code_blocks(RELEASE / "examples.md", "sh"))):
        assert main(command.split()) == 0
    assert set(SURFACE["summary_keys"]) <= set(json.loads(Path("graph/summary.json").read_text()))
    assert ",".join(pd.read_csv("graph/edges.csv")).startswith("source,target,kernel_norm,probability")
    assert ",".join(pd.read_csv("graph/pairs.csv")).startswith(
        "source,target,chosen,kernel_norm,probability,lower,upper"
    )


def test_its_own_methods_rule_and_scenario_are_among_those_that_the_workflow_tests_run():
    files = [block for block in PYTHON if block.startswith("# ")]
    assert len(files) == 4
    assert set(files) <= set(code_blocks("docs/extending.md", "python"))
    assert set(code_blocks(RELEASE / "examples.md", "yaml")) <= set(code_blocks("docs/extending.md", "yaml"))


@pytest.mark.parametrize("name", ["config", "quick", "extended", "alarms"])
def test_its_configs_plan_all_their_methods_and_settings(name):
    config, defaults = (yaml.safe_load(path.read_text()) for path in (RELEASE / f"{name}.yaml", ROOT / "config.yaml"))
    plan = Plan(with_defaults(config, defaults))
    assert (list(plan.methods), list(plan.compared)) == (list(config["methods"]), list(config["settings"]))
    assert len(plan.config.datasets) == len(config.get("datasets", []))
