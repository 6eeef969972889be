import json

import pytest
import yaml
from running import TINY
from support import ROOT

from mdlh import InputError
from mdlh.study.config import with_defaults
from mdlh.study.jobs import derive_seed
from mdlh.study.planning.cases import G7_CASE as G7
from mdlh.study.planning.layout import layout
from mdlh.study.planning.plan import Plan
from mdlh.study.planning.resources import fit_demand

PAPER = yaml.safe_load((ROOT / "config.yaml").read_text())


def test_the_default_config_is_the_papers_experiment():
    plan = Plan(PAPER)
    assert [setting["published"] for setting in layout(plan)["settings"]] == list(range(6))
    assert [setting.comp_draws for setting in plan.config.settings.values()] == [1000] * 3 + [500] * 3
    assert [len(plan.methods[name].grid) for name in ("adm4", "ml", "ls", "nphc")] == [60, 37, 37, 111]
    assert plan.comp_keys[G7] == plan.comp_keys["p7_T400"]
    assert plan.cases["p7_T200"].generator.expected_edges() == pytest.approx(7 + 0.3 * 42, abs=0.2)


def test_the_other_configs_are_valid_and_claim_only_true_published_figures():
    plans = {
        path.stem: Plan(with_defaults(yaml.safe_load(path.read_text()), PAPER))
        for path in ROOT.glob("workflow/configs/*")
    }
    assert [setting["published"] for setting in layout(plans["quick"])["settings"]] == [0, 1, 3]
    assert {setting["published"] for setting in layout(plans["extended"])["settings"]} == {None}
    assert [case.name for case in plans["extended"].cases_of("ceiling")] == [
        "told_decay_low",
        "told_decay_high",
        "p100",
    ]
    assert plans["alarms"].methods == {}


def test_another_config_replaces_the_methods_and_amends_g7():
    plan = Plan(with_defaults({"methods": {"aic": None}, "g7": {"window": 300}}, PAPER))
    assert (list(plan.methods), len(plan.config.settings)) == (["aic"], 6)
    assert (plan.config.g7.window, list(plan.rows(G7))) == (300, ["mdlh", "ml", "mixture"])


def test_a_method_is_told_only_what_it_asks_for():
    plan = Plan(PAPER)
    mixture = plan.fit_job("mixture", "p20_T500", "0-49")
    assert (mixture.max_parents, mixture.generator, mixture.comp) == (None, None, None)
    assert plan.fit_job("bic", "p20_T500", "0-49").max_parents == 1


def test_a_job_keeps_its_key_through_snakemakes_door():
    plan = Plan(PAPER | {"datasets": [{"public": "csl2023", "compare": True}]})
    jobs = [plan.score_job("ml"), plan.cases["p7_T200"].generate_job("0-49")]
    jobs += [case.sample_job("0-0") for case in plan.cases.values()]
    jobs += [plan.fit_job(method, name, "0-0") for name in ("p7_T200", "csl2023") for method in plan.rows(name)]
    for job in jobs:
        again = type(job).from_plain(json.loads(json.dumps(job.plain())))
        assert (again, again.key) == (job, job.key)


def test_requests_follow_the_size_and_grow_on_retry():
    small, large = (fit_demand(Plan(PAPER).cases[name].size, 50, 60) for name in ("p7_T200", "p20_T2000"))
    assert small.mem_mb(1) < large.mem_mb(1) < large.mem_mb(2)
    assert small.minutes(1) < large.minutes(1) < large.minutes(2)


def test_every_part_of_a_seed_counts():
    parts = [
        (1, "a", "events", 0),
        (2, "a", "events", 0),
        (1, "b", "events", 0),
        (1, "a", "comp", 0),
        (1, "a", "events", 1),
    ]
    assert len({derive_seed(*part) for part in parts}) == 5


def with_setting(**keys):
    return {"settings": {"s": {"n_types": 3, "horizon": 50} | keys}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"replicates": 0}, "replicates is 0: input should be greater than 0"),
        ({"name": "reference"}, "another name"),
        ({"g7": {"quantile": 80}}, "g7.quantile is 80: input should be less than 1"),
        (with_setting(horizn=3), r"settings\.s: unknown key 'horizn'; use n_types, horizon"),
        (with_setting(self_loops="yes"), "'forced', 'free' or 'excluded'"),
        (with_setting(decay=-1), r"settings\.s\.decay is -1"),
        (with_setting(decay=[[1, 2]]), r"settings\.s: The decay has shape \(1, 2\)"),
        (with_setting(scenario="ring"), "no scenario 'ring'; use bernoulli"),
        (with_setting(params={"r": 0.3}), "params.r is an unknown key; use edge_probability"),
        (with_setting(params={"kernel_norm": [1.1, 1.2]}), "unstable"),
        (with_setting(n_types=30, scenario="bounded_degree"), "too large.*max_parents"),
        ({"methods": {"adm5": None}}, "no method 'adm5'; use one of .*adm4"),
        ({"methods": {"ml": {"params": {"penalty": ["l3"]}}}}, "methods.ml: params.penalty is 'l3'.*'elasticnet'"),
        ({"methods": {"ml": {"params": {"C": []}}}}, "empty list"),
        ({"methods": {"aic": {"settings": ["big"]}}}, "names big; use small"),
        ({"methods": {"mine": {"file": "gone.py"}}}, "gone.py is not a Python file"),
        ({"datasets": [{"name": "d", "path": "d.csv", "tiem": "t"}]}, "unknown key 'tiem'"),
        ({"datasets": [{"name": "d", "path": "d.csv", "compare": True}]}, "compare needs a true graph"),
        ({"datasets": [{"public": "wired"}]}, "no public log 'wired'; use .*wireless"),
        ({"datasets": [{"name": "small", "public": "wireless", "compare": True}]}, "a setting and a compared data set"),
        (with_setting(scenario="messy", params={"troubles": ["rain"]}), "no trouble .rain.; use .*office_hours"),
    ],
)
def test_a_bad_config_is_named_with_what_is_allowed(change, message):
    with pytest.raises(InputError, match=message):
        Plan(TINY | change)
