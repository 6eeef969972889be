import numpy as np
import pandas as pd
import pytest
from running import TINY

from mdlh import InputError, Sample
from mdlh.reading.side_tables.truth import read_truth
from mdlh.study.planning.plan import Plan
from mdlh.study.samples.generators import Generator
from mdlh.study.samples.simulated import OwnEvents

SOURCE = OwnEvents(Generator("mine", 3, 1.0, {}), 10.0)
GRAPH = [[0, 0, 0], [0.3, 0, 0], [-2, 0, 0]]


@pytest.mark.parametrize(
    "events",
    [
        [[2.0, 1.0], [], [5.5]],
        {2: [5.5], 0: [1, 2]},
        {"b": [1, 2], "a": [], "c": [5.5]},
        pd.DataFrame({"time": [5.5, 1, 2], "type": [2, 0, 0]}),
    ],
)
def test_a_samples_events_may_come_in_any_form_and_keep_their_places(events):
    sample = SOURCE.checked(Sample(events, GRAPH))
    assert [times.tolist() for times in sample.events.by_type()] == [[1, 2], [], [5.5]]
    assert (sample.events.duration, sample.graph[:, 0].tolist()) == (10, [0, 1, -1])


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (Sample([[1], [2]], GRAPH), "2 types, and the setting's n_types is 3"),
        (Sample([[1], [2], [11]], GRAPH), "before the last event"),
        (Sample([[1], [2], [np.nan]], GRAPH), "nan"),
        (Sample([[1], [2], [3]], [[1]]), "3×3 matrix"),
        (Sample([[1], [2], [3]], None), "3×3 matrix"),
    ],
)
def test_a_bad_sample_names_its_scenario(sample, message):
    with pytest.raises(InputError, match=f"scenario mine.*{message}"):
        SOURCE.checked(sample)


def test_a_horizon_in_params_stays_the_scenarios_own(tmp_path):
    text = "import mdlh\ndef f(rng, n_types, decay, horizon):\n    return mdlh.HawkesProcess([horizon], [[0]], decay)"
    (tmp_path / "own.py").write_text(text)
    setting = {"n_types": 1, "horizon": 5, "scenario": f"{tmp_path}/own.py:f"}
    plan = Plan(TINY | {"settings": {"given": setting, "own": setting | {"params": {"horizon": 2}}}})
    assert [case.generator.process(0).baseline[0] for case in plan.cases.values()] == [5, 2]


def test_a_true_graph_may_carry_signs(tmp_path):
    (tmp_path / "truth.csv").write_text("source,target,sign\na,b,1\nb,a,-1\n")
    assert read_truth(tmp_path / "truth.csv", ["a", "b"]).tolist() == [[0, -1], [1, 0]]
    (tmp_path / "truth.csv").write_text("source,target,sign\na,b,up\n")
    with pytest.raises(InputError, match=r"Line 2.*'up'; write 1, or -1"):
        read_truth(tmp_path / "truth.csv", ["a", "b"])
