"""What was written against each release still works. Their stored files are in tests/io."""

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

RELEASES = {path.parent.name: path.parent for path in sorted(Path(__file__).parent.glob("*/surface.yaml"))}
SURFACES = {name: yaml.safe_load((folder / "surface.yaml").read_text()) for name, folder in RELEASES.items()}
CONFIGS = [path for folder in RELEASES.values() for path in sorted(folder.glob("*.yaml")) if path.stem != "surface"]
each_release = pytest.mark.parametrize("release", RELEASES)


def examples(release, language):
    return code_blocks(RELEASES[release] / "examples.md", language)


@pytest.mark.parametrize(
    ("name", "before"), [item for surface in SURFACES.values() for item in surface["signatures"].items() if item[1]]
)
def test_arguments_keep_their_names_and_places_and_new_ones_are_optional(name, before):
    """A keyword-only argument is listed with a trailing =."""
    now = inspect.signature(functools.reduce(getattr, name.split("."), mdlh)).parameters
    positional = [argument for argument in before if not argument.endswith("=")]
    names = {argument.rstrip("=") for argument in before}
    assert list(now)[: len(positional)] == positional
    assert names <= set(now)
    assert all(now[new].default is not inspect.Parameter.empty for new in set(now) - names)


@each_release
def test_its_names_flags_and_config_keys_are_all_still_there(release, capsys):
    surface = SURFACES[release]
    with pytest.raises(SystemExit):
        main(["discover", "--help"])
    assert set(surface["flags"]) <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    assert {name.split(".")[0] for name in surface["signatures"]} <= set(mdlh.__all__)
    assert set(surface["config_words"]) <= set(re.findall(r"(?m)^\| `(\w+)` \|", (ROOT / "docs/config.md").read_text()))


@each_release
def test_its_library_examples_print_what_they_said_and_set_its_attributes(release, capsys):
    code, names = "\n".join(block for block in examples(release, "python") if not block.startswith("# ")), {}
    exec(code, names)
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^print\(.*\)  # (.*)$", code)
    for fitted in (names["model"], names["paper"]):
        attributes = SURFACES[release].get("attributes", {}).get(type(fitted).__name__, [])
        assert [name for name in attributes if not hasattr(fitted, name)] == []


@each_release
def test_its_commands_write_the_same_columns_and_keys(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command in re.findall(r"(?m)^mdlh ([^#\n]*)", "".join(examples(release, "sh"))):
        assert main(command.split()) == 0
    assert set(SURFACES[release]["summary_keys"]) <= set(json.loads(Path("graph/summary.json").read_text()))
    for file, columns in SURFACES[release]["columns"].items():
        assert ",".join(pd.read_csv(f"graph/{file}")).startswith(columns)


@each_release
def test_its_own_methods_rule_and_scenarios_are_among_those_that_the_workflow_tests_run(release):
    files = [block for block in examples(release, "python") if block.startswith("# ")]
    assert len(files) >= 4
    assert set(files) <= set(code_blocks("docs/extending.md", "python"))
    assert set(examples(release, "yaml")) <= set(code_blocks("docs/extending.md", "yaml"))


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_its_configs_plan_all_their_methods_and_settings(path):
    config, defaults = (yaml.safe_load(each.read_text()) for each in (path, ROOT / "config.yaml"))
    plan, datasets = Plan(with_defaults(config, defaults)), config.get("datasets", [])
    compared = [*config["settings"], *(dataset["public"] for dataset in datasets if "compare" in dataset)]
    assert (list(plan.methods), list(plan.compared)) == (list(config["methods"]), compared)
    assert len(plan.config.datasets) == len(datasets)
