import pytest

from mdlh.reading.logs import read_log
from mdlh.reading.options import ReadOptions


@pytest.fixture
def read(tmp_path):
    """Reads text, bytes, what a function writes to a path, or a folder given as a dict of texts by name."""

    def read(content, notes=None, **options):
        path = tmp_path / ("folder" if isinstance(content, dict) else "events")
        if isinstance(content, dict):
            path.mkdir(exist_ok=True)
            for name, text in content.items():
                (path / name).write_text(text)
        elif callable(content):
            content(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_log(path, ReadOptions(**options), [] if notes is None else notes)

    return read
