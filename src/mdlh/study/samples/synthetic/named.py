"""The troubles that a config can name. Each is a fixed choice of parts."""

from collections.abc import Iterable
from typing import Annotated

import numpy as np
from pydantic import AfterValidator

from mdlh.hawkes.events import Events
from mdlh.study.samples.synthetic.draft import Part, Size
from mdlh.study.samples.synthetic.generator import PARTS, draw_log
from mdlh.study.samples.synthetic.recording import Clock, SortedRows

TROUBLES: dict[str, tuple[Part, ...]] = {part.name: (part(),) for part in PARTS} | {
    # A step of the clock is as long as a delay, and the order within it is lost.
    "coarse_clock": (Clock(step=1), SortedRows()),
    # As with delays of 50 ms on a clock of seconds.
    "same_tick": (Clock(step=20),),
}


def _known(trouble: str) -> str:
    if trouble not in TROUBLES:
        raise ValueError(f"there is no trouble {trouble!r}; use {', '.join(TROUBLES)}")
    return trouble


Trouble = Annotated[str, AfterValidator(_known)]


def parts_for(troubles: Iterable[str]) -> set[Part]:
    return {part for trouble in troubles for part in TROUBLES[trouble]}


def messy_log(rng: np.random.Generator, troubles: Iterable[str], size: Size) -> tuple[Events, np.ndarray]:
    """The events, and the true ``[target, source]`` kernel norms."""
    log = draw_log(rng, size, parts_for(troubles))
    return log.events, log.norms
