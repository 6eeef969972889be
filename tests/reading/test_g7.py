import hashlib

import pandas as pd
from running import Project
from support import ROOT

from mdlh.estimators.discovery.options import DiscoverOptions
from mdlh.reading.g7 import COUNTRIES, read_shocks, read_volatility
from mdlh.reading.logs import read_log
from mdlh.reading.shocks import find_shocks

COMMITTED = read_shocks(ROOT / "workflow/resources/g7_shocks.csv")
MADE_UP = (
    "day;" + ";".join(COUNTRIES) + "\n" + "".join(f"0{day}/01/05" + f";{day % 4}" * 7 + "\n" for day in range(1, 9))
)


def test_the_committed_shocks_are_those_of_our_rule(data_dir):
    path = data_dir / "g7/ddly-data.csv"
    pd.testing.assert_frame_equal(find_shocks(read_volatility(path)), COMMITTED)
    log = read_log(path, DiscoverOptions(series=True, type=list(COUNTRIES)), [])
    assert log.events.counts.tolist() == COMMITTED.sum().tolist() == [514, 508, 524, 473, 534, 504, 529]


def test_other_shock_settings_download_the_file(server, tmp_path):
    (tmp_path / "served/data.csv").write_text(MADE_UP)
    g7 = {"window": 3, "url": f"{server}/data.csv", "sha256": hashlib.sha256(MADE_UP.encode()).hexdigest()}
    project = Project(tmp_path / "project", g7=g7)
    project.run("results/tiny/g7/shocks.csv")
    assert read_shocks(project.results / "g7/shocks.csv")["Japan"].tolist() == [True, False, False, True, True, False]
