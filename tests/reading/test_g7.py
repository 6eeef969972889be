import functools
import hashlib
import http.server
import threading

import pandas as pd
import pytest
from running import Project
from support import ROOT

from mdlh import InputError
from mdlh.discovery.options import DiscoverOptions
from mdlh.reading.g7 import COUNTRIES, download, read_shocks, read_volatility
from mdlh.reading.logs import read_log
from mdlh.reading.shocks import find_shocks

COMMITTED = read_shocks(ROOT / "workflow/resources/g7_shocks.csv")
MADE_UP = (
    "day;" + ";".join(COUNTRIES) + "\n" + "".join(f"0{day}/01/05" + f";{day % 4}" * 7 + "\n" for day in range(1, 9))
)


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "served").mkdir()
    (tmp_path / "served/data.csv").write_text(MADE_UP)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "served")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


def test_the_committed_shocks_are_those_of_our_rule(data_dir):
    path = data_dir / "g7/ddly-data.csv"
    pd.testing.assert_frame_equal(find_shocks(read_volatility(path)), COMMITTED)
    log = read_log(path, DiscoverOptions(series=True, type=list(COUNTRIES)), [])
    assert log.events.counts.tolist() == COMMITTED.sum().tolist() == [514, 508, 524, 473, 534, 504, 529]


def test_other_shock_settings_download_the_file(server, tmp_path):
    g7 = {"window": 3, "url": f"{server}/data.csv", "sha256": hashlib.sha256(MADE_UP.encode()).hexdigest()}
    project = Project(tmp_path / "project", g7=g7)
    project.run("results/tiny/g7/shocks.csv")
    assert read_shocks(project.results / "g7/shocks.csv")["Japan"].tolist() == [True, False, False, True, True, False]


@pytest.mark.parametrize(("name", "message"), [("data.csv", "has SHA-256"), ("gone.csv", "can't be downloaded")])
def test_a_bad_download_leaves_no_file_and_names_the_way_out(server, tmp_path, name, message):
    with pytest.raises(InputError, match=f"{message}.*g7.volatility"):
        download(f"{server}/{name}", "0" * 64, tmp_path / "got.csv")
    assert not (tmp_path / "got.csv").exists()
