import functools
import http.server
import os
import threading
from pathlib import Path

# Before NumPy loads: the suite runs in parallel, one thread a worker.
os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not os.environ.get("MDLH_TEST_SLOW"):
        pytest.skip("opt-in, as in .ci/run: set MDLH_TEST_SLOW=1")


@pytest.fixture(scope="session")
def data_dir():
    if not os.environ.get("MDLH_DATA_DIR") or not Path(os.environ["MDLH_DATA_DIR"]).is_dir():
        pytest.skip("MDLH_DATA_DIR does not name the folder of public data")
    return Path(os.environ["MDLH_DATA_DIR"]).resolve()


@pytest.fixture
def server(tmp_path, monkeypatch):
    """The address of the folder ``served`` on loopback."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "served").mkdir()
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "served")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()
