import shutil

import numpy as np
import pandas as pd
import pytest
from running import TINY, Project

from mdlh import InputError, Sample
from mdlh.reading.truth import read_truth
from mdlh.study.planning.plan import Plan
from mdlh.study.samples.downloads import Download
from mdlh.study.samples.generators import Generator
from mdlh.study.samples.public import PUBLIC_LOGS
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


@pytest.mark.parametrize(("name", "message"), [("data.csv", "has SHA-256"), ("gone.csv", "can't be downloaded")])
def test_a_bad_download_leaves_no_file_and_names_the_way_out(server, tmp_path, name, message):
    (tmp_path / "served/data.csv").write_text("changed")
    with pytest.raises(InputError, match=f"{message}.*Ask nicely"):
        Download(f"{server}/{name}", "0" * 64, "Ask nicely.").save(tmp_path / "got.csv")
    assert not (tmp_path / "got.csv").exists()


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("wireless", (34838, 69, 0)),
        ("csl2023", (30691, 147, 0)),
        ("causalnet", (30348, 228, 0)),
        ("spycon-long", (93699, 18, 0)),
        ("ren-20", (259299, 17, 21)),
    ],
)
def test_a_public_log_has_what_its_authors_say(data_dir, tmp_path, name, sizes):
    PUBLIC_LOGS[name].write([data_dir / file.name for file in PUBLIC_LOGS[name].files], tmp_path)
    signs = pd.read_csv(tmp_path / "truth.csv")["sign"]
    assert (len(pd.read_csv(tmp_path / "events.csv")), (signs > 0).sum(), (signs < 0).sum()) == sizes


def test_a_public_log_is_downloaded_from_its_commit(data_dir, server, tmp_path):
    log = PUBLIC_LOGS["ren-20"]
    served = tmp_path / "served" / log.repository / log.commit / log.files[0].path
    served.parent.mkdir(parents=True)
    shutil.copy(data_dir / log.files[0].name, served)
    project = Project(tmp_path / "project", download_from=server, datasets=[{"public": "ren-20"}])
    project.run("results/downloads/ren-20/truth.csv")
    assert len(pd.read_csv(project.folder / "results/downloads/ren-20/truth.csv")) == 38


def test_a_local_copy_is_held_to_the_checksum_too(tmp_path):
    (tmp_path / "ren.mat").write_text("something else")
    with pytest.raises(InputError, match=r"ren\.mat has SHA-256"):
        PUBLIC_LOGS["ren-20"].write([tmp_path / "ren.mat"], tmp_path)
