"""The files that `mdlh discover` writes. All are finished before any replaces an earlier one."""

import json
import re
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from mdlh.discovery.page import drawing_of, page_of
from mdlh.discovery.run import Discovery
from mdlh.discovery.summary import summarize
from mdlh.errors import InputError
from mdlh.estimators.base import Estimator
from mdlh.estimators.mixture import MixtureMDL
from mdlh.io.frames import write_csv
from mdlh.plots.graph import graph_figure
from mdlh.plots.report import render_report
from mdlh.plots.style import save_figure

FILES = ("edges.csv", "pairs.csv", "graph.png", "graph.graphml", "summary.json", "report.html")


def check_destination(folder: Path, sources: list[Path]) -> None:
    """Refuse a folder that can't take the files, before any slow work."""
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise InputError(f"Nothing can be written to {folder} ({error.strerror}); choose another --out.") from None
    inputs = {source.resolve() for source in sources}
    if folder.resolve() in inputs:
        raise InputError(
            f"{folder} is the input, and the results would be read as events next time; choose another --out."
        )
    for path in (folder / name for name in FILES):
        if path.is_dir() or path.resolve() in inputs:
            raise InputError(f"{path} is a folder or the input, and would be overwritten; choose another --out.")


def write_outputs(found: Discovery, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder) as drafts:
        _write(found, Path(drafts))
        for name in FILES:
            Path(drafts, name).replace(folder / name)


def _write(found: Discovery, folder: Path) -> None:
    model, summary, drawing = found.model, summarize(found), drawing_of(found)
    write_csv(folder / "edges.csv", model.edges_)
    write_csv(folder / "pairs.csv", _all_pairs(model))
    nx.write_graphml(_network(model), folder / "graph.graphml")
    (folder / "summary.json").write_text(json.dumps(summary, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
    save_figure(graph_figure(drawing, found.log.clock.show_briefly), [folder / "graph.png"])
    (folder / "report.html").write_text(render_report(page_of(found, summary, drawing)), encoding="utf-8")


def _all_pairs(model: Estimator) -> pd.DataFrame:
    matrices = {"chosen": model.graph_, "kernel_norm": model.kernel_norms_, "delay": model.delays_}
    if isinstance(model, MixtureMDL):
        lower, upper = np.moveaxis(model.kernel_norm_intervals_, -1, 0)
        matrices |= {"probability": model.edge_probabilities_, "lower": lower, "upper": upper}
    columns = ["chosen", "kernel_norm", "probability", "lower", "upper", "delay"]
    if isinstance(model, MixtureMDL) and model.inhibition:
        matrices["probability_excites"] = (model.edge_probabilities_ - model.inhibition_probabilities_).clip(0)
        matrices["probability_inhibits"] = model.inhibition_probabilities_
        columns += list(matrices)[-2:]
    matrices["strength"] = model.edge_strengths_
    columns.append("strength")
    index = pd.MultiIndex.from_product([model.labels_] * 2, names=["source", "target"])
    pairs = pd.DataFrame({name: matrix.T.ravel() for name, matrix in matrices.items()}, index=index)
    return pairs.reindex(columns=columns).reset_index()


def _network(model: Estimator) -> nx.DiGraph:
    def name(label: object) -> str:
        """XML can't hold control characters, so they are spelled out."""
        return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", lambda found: ascii(found[0])[1:-1], str(label))

    network = nx.DiGraph()
    for label, baseline in zip(model.labels_, model.baseline_, strict=True):
        network.add_node(name(label), baseline=float(baseline))
    for edge in model.edges_.dropna(axis=1, how="all").to_dict("records"):
        effect = "inhibits" if edge["kernel_norm"] < 0 else "excites"
        network.add_edge(name(edge.pop("source")), name(edge.pop("target")), **edge, effect=effect)
    return network
