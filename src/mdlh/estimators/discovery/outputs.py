"""The files that `mdlh discover` writes. All are finished before any replaces an earlier one."""

import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import cast

import networkx as nx
import pandas as pd
from matplotlib.figure import Figure

from mdlh.errors import InputError
from mdlh.estimators.discovery.run import Discovery
from mdlh.io.frames import write_csv, write_rows
from mdlh.io.ownership import is_ours, note_as_ours, refuse_replacing
from mdlh.reading.event_log import EventLog
from mdlh.report.figures import plot_graph
from mdlh.report.page import render
from mdlh.report.page.data import page_of
from mdlh.report.plots.style import save_figure
from mdlh.report.summary import summarize
from mdlh.results.tables import network_of, xml_name

MODEL_FILE, _TEMPLATES = "model.npz", "templates.csv"
FILES = (
    "edges.csv",
    "pairs.csv",
    "causes.csv",
    "graph.png",
    "graph.graphml",
    "summary.json",
    "report.html",
    MODEL_FILE,
)


def check_destination(folder: Path, sources: list[Path], force: bool) -> None:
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
    if not force and not _holds_results_from_elsewhere(folder):
        refuse_replacing(folder / name for name in (*FILES, _TEMPLATES))


def _holds_results_from_elsewhere(folder: Path) -> bool:
    """Such as from another machine, whose files this one has not noted."""
    summary = folder / "summary.json"
    is_whole = all((folder / name).is_file() for name in FILES)
    return is_whole and b'"mdlh":' in summary.read_bytes()[:100] and not is_ours(summary)


def write_outputs(found: Discovery, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder) as drafts:
        _write(found, Path(drafts))
        for draft in sorted(Path(drafts).iterdir()):
            note_as_ours(draft.replace(folder / draft.name))


def _write(found: Discovery, folder: Path) -> None:
    model, content, summary = found.model, found.content, summarize(found.content)
    log = content.result.log
    # The two largest files are written meanwhile, by libraries that release the GIL.
    with ThreadPoolExecutor(1) as pool:
        causes = pool.submit(write_rows, folder / "causes.csv", with_lines(content.causes, log))
        saved = pool.submit(model.save, folder / MODEL_FILE)
        write_csv(folder / "edges.csv", model.edges_)
        write_csv(folder / "pairs.csv", model.pairs_)
        if log.templates:
            write_csv(folder / _TEMPLATES, pd.DataFrame(log.templates, columns=["template", "events", "example"]))
        nx.write_graphml(network_of(content.result, xml_name), folder / "graph.graphml")
        (folder / "summary.json").write_text(json.dumps(summary, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
        save_figure(cast(Figure, plot_graph(content.result).figure), [folder / "graph.png"])
        (folder / "report.html").write_text(render("report.html", page_of(content, summary)), encoding="utf-8")
    for written in (causes, saved):
        written.result()


def with_lines(causes: pd.DataFrame, log: EventLog) -> pd.DataFrame:
    """With each row's line in its file, where it has one."""
    return causes if log.lines is None else causes.assign(line=log.lines)
