"""The reports on random logs and on the ablation."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from running import Project
from scipy import stats
from support import ROOT, events_of, trains

from mdlh import InputError, MixtureMDL
from mdlh.inference.mechanisms import MECHANISMS
from mdlh.io.batches import Estimates
from mdlh.methods import ablation
from mdlh.study.config import with_defaults
from mdlh.study.planning.plan import Plan
from mdlh.study.scoring.ablation import ablation_table
from mdlh.study.scoring.job import score_batch
from mdlh.study.scoring.overall import overall_scores

TRUTH = np.array([[[0, 0, 0], [1, 0, 0], [0, 1, 0]]])


def plan_of(name):
    given, defaults = (
        yaml.safe_load((ROOT / path).read_text()) for path in (f"workflow/configs/{name}.yaml", "config.yaml")
    )
    return Plan(with_defaults(given, defaults))


def surely_wrong(edges, strong=None, verdict=None, probability=None):
    def matrix(pairs):
        return np.array([[[[(source, target) in pairs for source in range(3)] for target in range(3)]]])

    graphs = matrix(edges)
    claims = (
        None if probability is None else graphs * probability,
        None if strong is None else matrix(strong),
        None if verdict is None else np.array([[verdict]]),
    )
    return score_batch(Estimates([0], [{}], [], np.zeros(1), 1.0 * graphs, graphs, *claims), TRUTH, 0.01)[
        "surely_wrong"
    ][0]


def test_an_answer_is_surely_wrong_by_a_false_strong_edge_or_an_undeserved_good_verdict():
    true, false = [(0, 1), (1, 2)], [(2, 0)]
    assert surely_wrong(true + false, strong=true, verdict="good") == 0
    assert surely_wrong(true + false, strong=false, verdict="poor") == 100
    assert surely_wrong(true[:1], strong=[], verdict="good") == 100
    assert surely_wrong(true[:1], strong=[], verdict="mixed") == 0
    assert [surely_wrong(false, probability=probability) for probability in (0.9, 0.99)] == [0, 100]
    assert np.isnan(surely_wrong(false))


def test_the_halves_are_alike_and_the_ablation_sees_only_the_first():
    settings = plan_of("random").config.settings
    blind, others = ({name: each for name, each in settings.items() if each.blind == half} for half in (True, False))
    assert [(each.n_types, each.replicates) for each in blind.values()] == [
        (each.n_types, each.replicates) for each in others.values()
    ]
    assert sum(each.replicates for each in settings.values()) >= 300
    plan = plan_of("ablation")
    assert plan.config.settings == others
    assert [point["without"] for point in plan.methods["ablation"].grid] == ["nothing", *MECHANISMS]


def test_a_mean_weighs_each_source_once():
    layout = {"settings": [{"setting": name, "source": name[0], "real": True} for name in ("a1", "a2", "a3", "b")]}
    summary = pd.DataFrame({"setting": ["a1", "a2", "a3", "b"], "method": "m", "f1": [100.0, 90, 80, 10]})
    summary = summary.assign(average_precision=50.0, sure_edges=1, sure_hits=1)
    assert overall_scores(summary, layout)["f1"].tolist() == [50, 50]


def test_the_ablations_interval_is_students_on_the_paired_changes():
    rng = np.random.default_rng(0)
    whole = rng.uniform(40, 90, 30)
    f1 = {"nothing": whole, "loads": whole + rng.normal(-5, 3, 30), "timers": whole + rng.normal(0, 3, 30)}
    scores = pd.concat(
        pd.DataFrame({"replicate": range(30), "params": json.dumps({"without": name}), "f1": values})
        for name, values in f1.items()
    ).assign(setting="random", failure="", surely_wrong=0.0)
    layout = {"settings": [{"setting": "random", "source": "random", "real": False, "n_types": 4}]}
    table = ablation_table(scores.reset_index(drop=True), layout).set_index("without")
    interval = stats.ttest_rel(f1["loads"], whole).confidence_interval()
    assert table.loc["loads", ["lower", "upper"]].tolist() == pytest.approx(interval, abs=1e-3)
    assert table["earns_its_place"].tolist() == [False, True, False]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_fit_is_the_same_without_the_mechanisms_that_did_not_act():
    events = events_of(trains(300), 32_000)
    whole = MixtureMDL(n_rounds=20).fit(events)
    idle = MixtureMDL(n_rounds=20, without=set(MECHANISMS) - set(whole.mechanisms_)).fit(events)
    assert np.array_equal(idle.edge_probabilities_, whole.edge_probabilities_)
    assert "causes with at most one effect" in whole.parts_
    assert "causes with at most one effect" not in MixtureMDL(n_rounds=20, without="single_effects").fit(events).parts_


def test_each_mechanism_has_a_switch():
    source = "".join(
        path.read_text() for path in (ROOT / "src/mdlh/inference").rglob("*.py") if path.stem != "mechanisms"
    )
    assert [name for name in MECHANISMS if f'"{name}"' not in source] == []


def test_an_unknown_mechanism_is_named_before_any_job():
    config = {"settings": {}, "methods": {"ablation": {"params": {"without": ["nothing", "loads+timer"]}}}}
    with pytest.raises(InputError, match=r"no mechanism 'timer'.*timers"):
        Plan(config)
    assert ablation.Point().without == "nothing"


@pytest.mark.slow
def test_a_method_of_ones_own_runs_on_random_logs_beside_an_ablation(tmp_path):
    log = {"scenario": "random_log", "n_types": 2, "self_loops": "free", "diagonal": False, "replicates": 2}
    methods = {"mine": {"file": "mine.py"}, "ablation": {"params": {"without": ["nothing", "loads"]}}}
    project = Project(tmp_path, settings={"open": log, "hidden": log | {"blind": True}}, methods=methods)
    code = (
        "import mdlh, numpy as np\ndef fit(events):\n    return mdlh.Estimate(*[np.ones((2, 2))] * 2, verdict='good')"
    )
    Path(project.folder / "mine.py").write_text(code)
    project.run()
    [tables] = project.folder.glob("results/*/tables")
    summary = pd.read_csv(tables / "random.csv").query("method == 'mine' and part == 'all logs'")
    logs = pd.read_csv(tables / "random_logs.csv").query("method == 'mine'")
    assert summary[["half", "logs"]].to_numpy().tolist() == [["development", 2], ["published", 2]]
    assert (logs["surely_wrong"] == 100 * (logs["f1"] < 70)).all()
    assert len(re.findall(r"mdlh example open-\d.csv --random \d+ --types 2", (tables / "random.md").read_text())) == 2
    assert "hidden" not in (tables / "random.md").read_text() + (tables / "random_logs.csv").read_text()
    assert pd.read_csv(tables / "ablation.csv")[["without", "units"]].to_numpy().tolist() == [
        ["nothing", 4],
        ["loads", 4],
    ]
