"""Time-rescaled residuals, which are independent Exp(1) draws if the model is right."""

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.hawkes.process import decay_matrix
from mdlh.model.intensity import Intensity, Model
from mdlh.model.kernels import EXPONENTIAL, masses_of
from mdlh.model.lags import Lags
from mdlh.model.profile import Cells, Profile
from mdlh.model.terms import Response
from mdlh.model.timeline import Timeline


def rescaled_gaps(intensity: Intensity, rng: np.random.Generator) -> np.ndarray:
    """The growth of the integrated intensity from each event of its target to the next.

    Realizations are joined end to end, so that no gap is cut short. Each event falls at random within its tick,
    which makes the residuals exact on a coarse clock too.
    """
    before, tick = intensity.up_to(intensity.ticks), intensity.gate.lags.timeline.tick
    return np.diff(np.sort(before + rng.random(len(before)) * intensity.at_events() * tick), prepend=0).clip(0)


def plain_model(events: Events, graph: np.ndarray, decay: float | np.ndarray) -> Model:
    """The paper's model on a graph."""
    half_lives, timeline = np.log(2) / decay_matrix(decay, events.n_types), Timeline.of(events)
    lags, constant = Lags.of(timeline, including=half_lives), Profile.constant(Cells.of(timeline))
    return Model(
        lags,
        [
            [
                constant,
                *(Response(lags, int(s), masses_of(lags, EXPONENTIAL, row[[s]])) for s in np.flatnonzero(parents)),
            ]
            for row, parents in zip(half_lives, graph, strict=True)
        ],
    )
