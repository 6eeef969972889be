"""One look for every figure, and one colour and marker a method."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from mdlh.io.atomic import replacing

# From the colour-blind palettes of Okabe and Ito, and of Paul Tol. Markers tell near colours apart.
_LOOKS = {
    "mdlh": ("#0072B2", "o"),
    "mdlh_pooled": ("#56B4E9", "h"),
    "mixture": ("#D55E00", "D"),
    "mixture_default": ("#222222", "s"),
    "mixture_inhibition": ("#AAAA00", "d"),
    "mmlh": ("#882255", "<"),
    "adm4": ("#E69F00", "s"),
    "adm4_converged": ("#997700", "s"),
    "nphc": ("#009E73", "^"),
    "ml": ("#CC79A7", "v"),
    "ml_free_baseline": ("#AA4499", "v"),
    "ls": ("#332288", "P"),
    "ic": ("#999933", "X"),
    "aic": ("#117733", "*"),
    "bic": ("#44AA99", "P"),
    "hq": ("#DDCC77", "X"),
    "follows": ("#661100", ">"),
    "correlogram": ("#6699CC", "<"),
    "thp": ("#117755", "H"),
    "pcmci": ("#AA4466", "p"),
    "random": ("#AAAAAA", "d"),
    "self_only": ("#777777", ">"),
    "every_edge": ("#555555", "x"),
    "ceiling": ("#000000", "."),
}
_SPARE_COLOURS = ("#EE3377", "#225555", "#663333", "#33BBEE", "#004488", "#555522", "#8844CC", "#88BB44")
_SPARE_MARKERS = "*p8dH"

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 150,
    "savefig.bbox": "tight",
    "pdf.fonttype": 42,
}


def colour_of(method: str, among: Iterable[str] = ()) -> str:
    return _look(method, among)[0]


def marker_of(method: str, among: Iterable[str] = ()) -> str:
    return _look(method, among)[1]


def _look(method: str, among: Iterable[str]) -> tuple[str, str]:
    """Added methods take the spare looks in the order in which they stand ``among`` the run's methods."""
    if method in _LOOKS:
        return _LOOKS[method]
    place = [name for name in (*among, method) if name not in _LOOKS].index(method)
    return _SPARE_COLOURS[place % len(_SPARE_COLOURS)], _SPARE_MARKERS[place % len(_SPARE_MARKERS)]


@contextmanager
def styled(with_mathematics: bool = False) -> Iterator[None]:
    """Use as ``@styled()`` on each function that draws or renders. In a log's labels, a dollar sign is only text."""
    with matplotlib.rc_context(_STYLE | {"text.parse_math": with_mathematics}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def save_figure(figure: Figure, paths: Iterable[str | Path], with_mathematics: bool = False) -> None:
    """The suffix decides the format. A PDF gets no date, so equal figures are equal files."""
    for path in paths:
        with replacing(path) as draft, styled(with_mathematics):
            figure.savefig(draft, metadata={"CreationDate": None} if draft.suffix == ".pdf" else None)
