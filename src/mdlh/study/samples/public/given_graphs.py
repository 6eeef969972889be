"""Converters for logs that come with their graph as a matrix: alarms and spikes."""

import io
import tarfile
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
import scipy

from mdlh.study.samples.public.entry import Tables


def alarms(table: Path | IO[bytes], graph: Path | IO[bytes], topology: Path | None = None) -> Tables:
    names = {"start_timestamp": "time", "alarm_id": "type", "device_id": "group"}
    events, truth = pd.read_csv(table)[list(names)].rename(columns=names), _edges(np.load(graph))
    if topology is None:
        return Tables(events, truth)
    links = pd.DataFrame(np.argwhere(np.load(topology)), columns=["group", "linked_group"])
    # A device without alarms is no group of the log.
    return Tables(events, truth, links[links.isin(events["group"].unique()).all(axis=1)])


def packed_alarms(packed: Path) -> Tables:
    with tarfile.open(packed) as archive:
        members = {Path(member.name).name: archive.extractfile(member) for member in archive}
        contents = {name: io.BytesIO(file.read()) for name, file in members.items() if file}
    return alarms(contents["Alarm.csv"], contents["DAG.npy"])


def spycon(file: Path) -> Tables:
    with np.load(file) as stored:
        events = pd.DataFrame({"time": stored["times"], "type": stored["ids"].astype(int)})
        sources, targets, weights = stored["marked_edges"].T
    truth = pd.DataFrame({"source": sources, "target": targets, "sign": np.sign(np.nan_to_num(weights))}).astype(int)
    return Tables(events, truth[truth["sign"] != 0])


def ren(file: Path) -> Tables:
    stored = scipy.io.loadmat(file, simplify_cells=True)["data"]
    trains = [pd.DataFrame({"time": times.round(6), "type": neuron}) for neuron, times in enumerate(stored["spk"])]
    return Tables(pd.concat(trains), _edges(stored["syn"]["w_syn"]))


def _edges(weights: np.ndarray) -> pd.DataFrame:
    """From a ``[source, target]`` matrix."""
    sources, targets = np.nonzero(weights)
    return pd.DataFrame({"source": sources, "target": targets, "sign": np.sign(weights[sources, targets]).astype(int)})
