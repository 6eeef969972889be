"""Public logs with a known graph: where their authors keep them, and how each becomes three plain tables."""

import io
import tarfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd
import scipy

from mdlh.io.atomic import write_text
from mdlh.study.samples.downloads import Download, require_checksum

Converted = tuple[pd.DataFrame, np.ndarray, np.ndarray | None]
"""Events, the ``[source, target]`` weights, and a matrix of links between groups."""


@dataclass(frozen=True)
class File:
    """``name`` is its place under ``MDLH_DATA_DIR``, and ``path`` that in the authors' repository."""

    name: str
    path: str
    sha256: str


@dataclass(frozen=True)
class PublicLog:
    """``published`` has F1 scores, off the diagonal, from ``published_in``."""

    what: str
    credit: str
    repository: str
    commit: str
    files: Sequence[File]
    convert: Callable[..., Converted]
    time_unit: str = "s"
    grouped: bool = False
    linked: bool = False
    published: Mapping[str, float] = field(default_factory=dict)
    published_in: str = ""

    def downloads(self, host: str) -> dict[str, Download]:
        return {
            file.name: Download(
                f"{host.rstrip('/')}/{self.repository}/{self.commit}/{quote(file.path)}",
                file.sha256,
                f"Fetch it yourself, save it as {file.name} in some folder, and name that folder in MDLH_DATA_DIR.",
            )
            for file in self.files
        }

    def keys_of_dataset(self, folder: str) -> dict[str, Any]:
        """How to read what `write` puts into this folder."""
        keys = {"path": f"{folder}/events.csv", "truth": f"{folder}/truth.csv", "time_unit": self.time_unit}
        columns = {"time": "time", "type": "type"} | ({"group": "group"} if self.grouped else {})
        return keys | columns | ({"links": f"{folder}/links.csv"} if self.linked else {})

    def write(self, paths: Sequence[str], folder: Path) -> None:
        """From the authors' files at these paths."""
        contents = [Path(path).read_bytes() for path in paths]
        for file, path, content in zip(self.files, paths, contents, strict=True):
            require_checksum(content, file.sha256, path, "Delete it, and it will be downloaded.")
        events, weights, topology = self.convert(*map(io.BytesIO, contents))
        sources, targets = np.nonzero(weights)
        truth = {"source": sources, "target": targets, "sign": np.sign(weights[sources, targets]).astype(int)}
        links = pd.DataFrame([] if topology is None else np.argwhere(topology), columns=["group", "linked_group"])
        for name, table in {"events": events, "truth": pd.DataFrame(truth), "links": links}.items():
            write_text(folder / f"{name}.csv", table.to_csv(index=False, lineterminator="\n"))


def _alarms(table: Any, graph: Any, topology: Any = None) -> Converted:
    names = {"start_timestamp": "time", "alarm_id": "type", "device_id": "group"}
    events = pd.read_csv(table)[list(names)].rename(columns=names)
    return events, np.load(graph), None if topology is None else np.load(topology)


def _packed_alarms(packed: io.BytesIO) -> Converted:
    with tarfile.open(fileobj=packed) as archive:
        members = {Path(member.name).name: archive.extractfile(member) for member in archive}
        contents = {name: io.BytesIO(file.read()) for name, file in members.items() if file}
    return _alarms(contents["Alarm.csv"], contents["DAG.npy"])


def _spycon(file: io.BytesIO) -> Converted:
    stored = np.load(file)
    (sources, targets, marked), weights = stored["marked_edges"].T, np.zeros((len(stored["nodes"]),) * 2)
    weights[sources.astype(int), targets.astype(int)] = np.nan_to_num(marked)
    return pd.DataFrame({"time": stored["times"], "type": stored["ids"].astype(int)}), weights, None


def _ren(file: io.BytesIO) -> Converted:
    stored = scipy.io.loadmat(file, simplify_cells=True)["data"]
    trains = [pd.DataFrame({"time": times.round(6), "type": neuron}) for neuron, times in enumerate(stored["spk"])]
    return pd.concat(trains), stored["syn"]["w_syn"], None


def _linked_files(name: str, folder: str, *checksums: str) -> list[File]:
    files = zip(("alarm.csv", "true_graph.npy", "topology.npy"), checksums, strict=True)
    return [File(f"alarms/{name}/{file}", f"{folder}/{file}", checksum) for file, checksum in files]


PUBLIC_LOGS = {
    "wireless": PublicLog(
        "real telecom alarms",
        "Huawei, PCIC 2021 competition; MIT",
        "gcastle-hub/dataset",
        "e6bfbde898baf1d013cc1473ab484938e4d906d2",
        [
            File(
                "alarms/18V_55N_Wireless.tar.gz",
                "alarm/18V_55N_Wireless.tar.gz",
                "efd2fbb1f8ae7790c285fe76ebd5860e925b2d41aca887f92ca43b566d7c2614",
            )
        ],
        _packed_alarms,
        grouped=True,
        published={"THP": 57.7, "PC": 43.0, "ADM4": 40.7},
        published_in="the README of github.com/gcastle-hub/dataset",
    ),
    "csl2023": PublicLog(
        "alarms on linked devices, not stated to be real",
        "Huawei, NeurIPS 2023 competition; Apache-2.0",
        "huawei-noah/trustworthyAI",
        "46c3d29be7447638942255eeb607ef9b4b8e4632",
        _linked_files(
            "csl2023",
            "competition/NeurIPS2023/sample",
            "7d9acb9fbad677037b656dc06d3cc8be9ab80ae08db6514ad57eaa4e4040613b",
            "a2f0ae36a2ff95775a6ac3a6cb37598ffb3c3a973cb5253b292193694fc49a3d",
            "c6f18bbb272509d1b374d2cfd87d6a5f7f05d037ffa3a1c29bf39cf5767bd6dc",
        ),
        _alarms,
        grouped=True,
        linked=True,
        published={"PC, told part of the truth": 71.0},
        published_in="the organisers' demonstrative_code.ipynb in github.com/huawei-noah/trustworthyAI",
    ),
    "causalnet": PublicLog(
        "simulated alarms on linked devices",
        "CausalNET's authors; MIT",
        "CGCL-codes/CausalNET",
        "aaccce6dbd25eb4baa3711c250405aa1d8d6e7b1",
        _linked_files(
            "causalnet",
            "datasets/synthetic/exp_v30_n40",
            "429b9a22f7a302da7e5dd93eef33c9848f16fea9755074f0734a23ba89c3e573",
            "f62f9d7679e08aa05c1953873158da4590d0c8a492a6d3d954f631ed7bf421d2",
            "48a3ccd4e512246b8214b664119ab97d1601c031f8feb9f63b57f657a85be39c",
        ),
        _alarms,
        grouped=True,
        linked=True,
    ),
    "spycon-long": PublicLog(
        "simulated spikes of 20 neurons out of a larger network",
        "Donner and others; MIT",
        "christiando/spycon",
        "9720cfa0a71ffd70a07c71c4e0e77a02baeba550",
        [
            File(
                "spikes/spycon-long.npz",
                "data/gt_data/ren_simulation_1917_Cell1Block1_long_340_20_ei5_example.npz",
                "b510577afcba5de20e0137f2e3e78c0e3c5b1801f9e5280e9d78f2489fe02722",
            )
        ],
        _spycon,
    ),
    "ren-20": PublicLog(
        "simulated spikes of 20 neurons that excite and inhibit",
        "Ren and others; no licence stated",
        "NaixinRen/extended-GLM-for-synapse-detection",
        "61aa9991e45746ced6490a3e8e1600e13ab7dde8",
        [
            File(
                "spikes/ren-20.mat",
                "simulated data_20 neurons.mat",
                "4985e3d78d55ffc35bbfb270333a5e69161ac51cf8717b8c69c4f3b9c70c3e2e",
            )
        ],
        _ren,
        time_unit="ms",
    ),
}
