import pandas as pd
import pytest
from running import TINY

from mdlh import InputError
from mdlh.study.figures.sweeps import sweeps_figure
from mdlh.study.planning.layout import layout
from mdlh.study.planning.plan import Plan


def plan_of(**setting):
    methods = {"aic": None, "bic": {"settings": ["s"]}}
    return Plan(TINY | {"settings": {"s": {"n_types": 3, "horizon": 80} | setting}, "methods": methods})


def test_lists_give_a_setting_for_each_value_and_a_range_stays_a_range():
    plan = plan_of(n_types=[2, 3], params={"edge_probability": [0.1, 0.5], "baseline": [0.2, 0.4]})
    names = [f"s_n_types{p}_edge_probability{q}" for p in (2, 3) for q in (0.1, 0.5)]
    assert list(plan.config.settings) == [case.name for case in plan.cases_of("bic")] == names
    assert plan.config.settings[names[1]].params == {"edge_probability": 0.5, "baseline": [0.2, 0.4]}
    assert [(sweep["title"], sweep["axis"]) for sweep in plan.sweeps][1:3] == [
        ("s_edge_probability0.5", "n_types"),
        ("s_n_types2", "edge_probability"),
    ]
    assert list(plan_of(params={"baseline": [[0.2, 0.4], [1, 2]]}).config.settings) == [
        "s_baseline0.2-0.4",
        "s_baseline1-2",
    ]


def test_a_users_scenario_is_swept_where_its_default_is_one_number(tmp_path):
    code = "from mdlh import HawkesProcess\ndef f(rng, n_types, decay, rates=None, norm=0.1):\n"
    (tmp_path / "mine.py").write_text(code + "    return HawkesProcess(rates, [[norm] * 3] * 3, decay)\n")
    plan = plan_of(scenario=f"{tmp_path}/mine.py:f", params={"rates": [1, 2, 3], "norm": [0.1, 0.2]})
    assert list(plan.config.settings) == ["s_norm0.1", "s_norm0.2"]


@pytest.mark.parametrize(
    ("horizon", "message"), [([], "empty list"), ([5, 5], "two settings"), ([5, -1], "s_horizon-?1")]
)
def test_bad_lists_are_refused(horizon, message):
    with pytest.raises(InputError, match=message):
        plan_of(horizon=horizon)


def test_the_figure_has_each_methods_means_along_the_sweep():
    rows = [(f"s_horizon{t}", "aic", t + offset) for t in (40, 20) for offset in (0, 2)]
    figure = sweeps_figure(pd.DataFrame(rows, columns=["setting", "method", "f1"]), layout(plan_of(horizon=[20, 40])))
    assert list(figure.axes[0].lines[0].get_ydata()) == [21, 41]
    assert [label.get_text() for label in figure.axes[0].get_xticklabels()] == ["20", "40"]
