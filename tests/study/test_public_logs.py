import http.server
import shutil
import threading
import time
from hashlib import sha256

import numpy as np
import pandas as pd
import pytest
from running import Project
from support import discover

from mdlh import InputError
from mdlh.reading.logs import read_log
from mdlh.reading.options import ReadOptions
from mdlh.reading.side_tables.truth import read_truth
from mdlh.study.samples import downloads
from mdlh.study.samples.downloads import Download
from mdlh.study.samples.public import derived_graphs
from mdlh.study.samples.public.catalogue import PUBLIC_LOGS

# Events, types, exciting edges and inhibiting edges.
SIZES = {
    "subway-red": (7519, 44, 42, 0),
    "subway-orange": (5736, 38, 36, 0),
    "subway-orange-120s": (5736, 38, 36, 0),
    "subway-orange-300s": (5736, 38, 36, 0),
    "openssh": (1950, 11, 14, 0),
    "boutique": (16243, 10, 13, 0),
    "receipt": (8516, 18, 22, 0),
    "helpdesk": (18650, 8, 9, 0),
    "chat": (1429, 25, 88, 0),
    "football": (1131, 28, 118, 0),
    "flights": (28824, 30, 15, 0),
    "junction": (4598, 17, 19, 0),
    "volleyball": (2343, 14, 16, 0),
    "wireless": (34838, 18, 69, 0),
    "microwave-24": (64598, 24, 137, 0),
    "microwave-25": (48572, 25, 148, 0),
    "csl2023": (30691, 59, 147, 0),
    "causalnet": (30348, 30, 228, 0),
    "spycon-long": (93699, 20, 18, 0),
    "spycon-tiny": (23017, 20, 17, 0),
    "ren-20": (259299, 20, 17, 21),
}


@pytest.mark.parametrize("name", PUBLIC_LOGS)
def test_a_public_log_has_its_known_size(data_dir, tmp_path, name):
    log = PUBLIC_LOGS[name]
    log.write(log.source.paths(data_dir.joinpath), tmp_path)
    options = {key: value for key, value in log.keys_of_dataset(tmp_path).items() if key in ReadOptions.model_fields}
    events = read_log(tmp_path / "events.csv", ReadOptions(**options), []).events
    truth = read_truth(tmp_path / "truth.csv", events.labels)
    assert (len(events.times), events.n_types, (truth > 0).sum(), (truth < 0).sum()) == SIZES[name]
    if log.has_causes:
        table = pd.read_csv(tmp_path / "events.csv")
        effects = table.query("cause >= 0")
        assert len(effects) == len(table) / 2 if name == "flights" else len(effects) > len(table) / 2
        assert name == "receipt" or (table["time"].to_numpy()[effects["cause"]] <= effects["time"]).mean() > 0.95
    if name.endswith("0s"):
        assert (np.diff(events.types)[np.diff(events.times) == 0] >= 0).all()


def test_the_rule_of_cases_needs_ten_steps_and_a_tenth_of_the_target(tmp_path):
    cases = ["ab"] * 200 + ["cb"] * 22 + ["cd"] * 10 + ["ad"] * 9 + ["dx"] * 3 + ["bb"] * 30
    rows = [(0, kind, number) for number, case in enumerate(cases) for kind in case]
    pd.DataFrame(rows, columns=["Time", "EventId", "Pid"]).to_csv(tmp_path / "log.csv")
    tables = derived_graphs.openssh(tmp_path / "log.csv")
    assert tables.truth.to_numpy().tolist() == [["a", "b"], ["c", "d"]]
    assert (list(tables.events), set(tables.events["type"])) == (["time", "type", "cause"], set("abcd"))


@pytest.mark.parametrize(
    ("file", "options", "sizes"),
    [("office/receipt.xes.gz", [], (8577, 1434)), ("servers/openssh.csv", ["--type", "EventId"], (2000, 1))],
)
def test_discover_takes_the_authors_files_as_they_are(data_dir, tmp_path, file, options, sizes):
    summary = discover(data_dir / file, tmp_path / "out", *options)
    assert (summary["n_events"], summary["n_groups"]) == sizes
    assert summary["edges"]


@pytest.mark.parametrize(("name", "message"), [("data.csv", "has SHA-256"), ("gone.csv", "can't be downloaded")])
def test_a_bad_download_leaves_no_file_and_names_the_way_out(server, tmp_path, name, message):
    (tmp_path / "served/data.csv").write_text("changed")
    with pytest.raises(InputError, match=f"{message}.*Ask nicely"):
        Download(f"{server}/{name}", "0" * 64, "Ask nicely.").save(tmp_path / "got.csv")
    assert not (tmp_path / "got.csv").exists()


def test_a_failed_download_is_tried_again(tmp_path, monkeypatch):
    answers, moments = [503] * 5 + ["cut short", 200], []

    class Busy(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            answer = answers.pop(0)
            self.send_response(200 if answer == "cut short" else answer)
            self.send_header("Retry-After", str(int(len(answers) == 2)))
            self.send_header("Content-Length", "4")
            moments.append(time.monotonic())
            self.end_headers()
            self.wfile.write(b"da" if answer == "cut short" else b"data")

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(downloads, "RETRY", downloads.RETRY.new(backoff_factor=0))
    with http.server.HTTPServer(("127.0.0.1", 0), Busy) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        download = Download(f"http://127.0.0.1:{server.server_port}/file", sha256(b"data").hexdigest(), "Ask nicely.")
        with pytest.raises(InputError, match=r"too many 503.*Ask nicely"):
            download.save(tmp_path / "got")
        download.save(tmp_path / "got")
        server.shutdown()
    assert ((tmp_path / "got").read_bytes(), answers) == (b"data", [])
    assert moments[5] - moments[4] >= 1


def test_a_public_log_is_downloaded_from_its_commit(data_dir, server, tmp_path):
    log = PUBLIC_LOGS["ren-20"].source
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
