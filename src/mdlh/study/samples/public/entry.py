"""What is recorded about a public log, and the tables that it becomes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import Any, Literal
from urllib.parse import quote

import pandas as pd

from mdlh.errors import InputError
from mdlh.io.atomic import write_text
from mdlh.study.samples.downloads import Download, require_checksum

Origin = Literal["real", "simulated", "not stated to be real"]
GraphOrigin = Literal["physical", "labelled by people", "derived by a rule", "the simulator's", "given by its authors"]


@dataclass(frozen=True, eq=False)
class Tables:
    """``events`` has the columns time, type and perhaps group, end and cause, and its rows keep their order.
    ``truth`` has source, target and perhaps sign. ``links`` has two groups in each row."""

    events: pd.DataFrame
    truth: pd.DataFrame
    links: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["group", "linked_group"]))


@dataclass(frozen=True)
class File:
    """``name`` is its place under ``MDLH_DATA_DIR``, and ``path`` that in the authors' repository."""

    name: str
    path: str
    sha256: str


@dataclass(frozen=True)
class Source:
    """Files at one commit of a repository on GitHub, with whom to credit and under which terms they are offered."""

    credit: str
    terms: str
    repository: str
    commit: str
    files: Sequence[File]

    @property
    def place(self) -> str:
        return f"github.com/{self.repository}"

    def downloads(self, host: str) -> dict[str, Download]:
        return {
            file.name: Download(
                f"{host.rstrip('/')}/{self.repository}/{self.commit}/{quote(file.path)}",
                file.sha256,
                f"Fetch it yourself, save it as {file.name} in some folder, and name that folder in MDLH_DATA_DIR.",
            )
            for file in self.files
        }

    def paths(self, fetched: Callable[[str], Path]) -> list[Path]:
        """``fetched`` gives the place of a download, from its name."""
        return [fetched(file.name) for file in self.files]


@dataclass(frozen=True)
class Package:
    """Files that come with a Python package, which the set-up installs. They need no download."""

    credit: str
    terms: str
    name: str
    version: str
    files: Sequence[File]

    @property
    def place(self) -> str:
        return f"the Python package {self.name} {self.version}"

    def downloads(self, host: str) -> dict[str, Download]:
        return {}

    def paths(self, fetched: Callable[[str], Path]) -> list[Path]:
        try:
            installed = distribution(self.name)
        except PackageNotFoundError:
            raise InputError(f"This log needs {self.place}: pip install {self.name}=={self.version}") from None
        return [Path(str(installed.locate_file(file.path))) for file in self.files]


@dataclass(frozen=True, kw_only=True)
class PublicLog:
    """``edge`` says what the true graph takes for an edge. ``convert`` takes the paths of the source's files.

    A log ``guided`` the defaults if it was looked at while they were chosen, so that it is no blind test.
    ``published`` has F1 scores, off the diagonal, from ``published_in``. A ``series`` joins logs that come from one
    source in separate files.
    """

    what: str
    origin: Origin
    graph: GraphOrigin
    edge: str
    guided: bool
    source: Source | Package
    convert: Callable[..., Tables]
    time_unit: str = "s"
    grouped: bool = False
    linked: bool = False
    has_causes: bool = False
    published: Mapping[str, float] = field(default_factory=dict)
    published_in: str = ""
    series: str = ""

    @property
    def source_name(self) -> str:
        """Logs from one system, or from one simulator, share it."""
        return self.series or self.source.files[0].name

    def keys_of_dataset(self, folder: str) -> dict[str, Any]:
        """How to read what `write` puts into this folder."""
        keys = {"path": f"{folder}/events.csv", "truth": f"{folder}/truth.csv", "time_unit": self.time_unit}
        columns = {"time": "time", "type": "type"} | ({"group": "group"} if self.grouped else {})
        columns |= {"cause": "cause"} if self.has_causes else {}
        return keys | columns | ({"links": f"{folder}/links.csv"} if self.linked else {})

    def write(self, paths: Sequence[str | Path], folder: Path) -> None:
        """From the authors' files at these paths."""
        for file, path in zip(self.source.files, paths, strict=True):
            require_checksum(Path(path).read_bytes(), file.sha256, str(path), "Delete it, and it will be downloaded.")
        for name, table in vars(self.convert(*map(Path, paths))).items():
            write_text(folder / f"{name}.csv", table.to_csv(index=False, lineterminator="\n"))

    def facts(self) -> dict[str, Any]:
        """As columns of a table."""
        return {
            "what": self.what,
            "source": self.source_name,
            "origin": self.origin,
            "graph": self.graph,
            "edge": self.edge,
            "guided_the_defaults": self.guided,
            "credit": self.source.credit,
            "terms": self.source.terms,
            "repository": self.source.place,
        }
