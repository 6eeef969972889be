"""What was written against the last release still works. Its stored files are in tests/io."""

import functools
import importlib.util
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

RELEASE = Path(__file__).parent / "5718750"
SURFACE = yaml.safe_load((RELEASE / "surface.yaml").read_text())
CONFIGS = [path for path in sorted(RELEASE.glob("*.yaml")) if path.stem != "surface"]
# A method that needs `make baselines` is planned only where its package is installed.
EXTRAS = {"thp": "castle", "pcmci": "tigramite"}


def examples(language):
    return code_blocks(RELEASE / "examples.md", language)


@pytest.mark.parametrize(("name", "before"), [item for item in SURFACE["signatures"].items() if item[1]])
def test_arguments_keep_their_names_and_places_and_new_ones_are_optional(name, before):
    """A keyword-only argument is listed with a trailing =."""
    now = inspect.signature(functools.reduce(getattr, name.split("."), mdlh)).parameters
    positional = [argument for argument in before if not argument.endswith("=")]
    names = {argument.rstrip("=") for argument in before}
    assert list(now)[: len(positional)] == positional
    assert names <= set(now)
    added = [now[name] for name in set(now) - names if now[name].kind is not inspect.Parameter.VAR_KEYWORD]
    assert all(each.default is not inspect.Parameter.empty for each in added)


def test_its_names_flags_and_config_keys_are_all_still_there(capsys):
    with pytest.raises(SystemExit):
        main(["discover", "--help"])
    assert set(SURFACE["flags"]) <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    assert {name.split(".")[0] for name in SURFACE["signatures"]} <= set(mdlh.__all__)
    assert set(SURFACE["config_words"]) <= set(re.findall(r"(?m)^\| `(\w+)` \|", (ROOT / "docs/config.md").read_text()))


def test_its_library_examples_print_what_they_said_and_set_its_attributes(capsys):
    code, names = "\n".join(block for block in examples("python") if not block.startswith("# ")), {}
    exec(code, names)
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^print\(.*\)  # (.*)$", code)
    for fitted in (names["model"], names["paper"]):
        attributes = SURFACE["attributes"][type(fitted).__name__]
        assert [name for name in attributes if not hasattr(fitted, name)] == []


def test_its_commands_write_the_same_columns_and_keys(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command in re.findall(r"(?m)^mdlh ([^#\n]*)", "".join(examples("sh"))):
        assert main(command.split()) == 0
    assert set(SURFACE["summary_keys"]) <= set(json.loads(Path("graph/summary.json").read_text()))
    for file, columns in SURFACE["columns"].items():
        assert ",".join(pd.read_csv(f"graph/{file}")).startswith(columns)


def test_its_own_methods_rule_and_scenarios_are_among_those_that_the_workflow_tests_run():
    files = [block for block in examples("python") if block.startswith("# ")]
    assert len(files) >= 4
    assert set(files) <= set(code_blocks("docs/extending.md", "python"))
    assert set(examples("yaml")) <= set(code_blocks("docs/extending.md", "yaml"))


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.stem)
def test_its_configs_plan_all_their_methods_and_settings(path):
    config, defaults = (yaml.safe_load(each.read_text()) for each in (path, ROOT / "config.yaml"))
    plan, datasets = Plan(with_defaults(config, defaults)), config.get("datasets", [])
    compared = [*config["settings"], *(dataset["public"] for dataset in datasets if "compare" in dataset)]
    installed = [name for name in config["methods"] if name not in EXTRAS or importlib.util.find_spec(EXTRAS[name])]
    assert (list(plan.methods), list(plan.compared)) == (installed, compared)
    assert len(plan.config.datasets) == len(datasets)
