"""The default method with some of its mechanisms taken out, for `make ablation`.

``without`` names one, several joined by "+", or "nothing". By default, the grid takes each out in turn.
"""

from dataclasses import dataclass
from typing import Annotated

from pydantic import AfterValidator

from mdlh.estimators.mixture import MixtureMDL
from mdlh.hawkes.events import Events
from mdlh.inference.mechanisms import MECHANISMS, Mechanisms
from mdlh.methods.mixture_default import estimate_of
from mdlh.selection.result import Estimate

WHOLE = "nothing"
DEFAULT_PARAMS = {"without": [WHOLE, *MECHANISMS]}


def _names_in(without: str) -> frozenset[str]:
    return frozenset(without.split("+")) - {WHOLE}


def _known(without: str) -> str:
    Mechanisms(_names_in(without))
    return without


@dataclass(frozen=True)
class Point:
    without: Annotated[str, AfterValidator(_known)] = WHOLE


def fit_grid(data: Events, seed: int, grid: list[Point]) -> list[Estimate | Exception]:
    """Only the mechanisms that acted in the whole method need a fit without them."""
    whole = MixtureMDL(random_state=seed).fit(data)

    def fit(names: frozenset[str]) -> Estimate | Exception:
        if names.isdisjoint(whole.mechanisms_):
            return estimate_of(whole)
        try:
            return estimate_of(MixtureMDL(without=sorted(names), random_state=seed).fit(data))
        except Exception as error:
            return error

    return [fit(_names_in(point.without)) for point in grid]
