"""Time-rescaled residuals, which are independent Exp(1) draws if the model is right."""

import numpy as np

from mdlh.model.fitted import Intensity


def rescaled_gaps(intensity: Intensity, rng: np.random.Generator) -> np.ndarray:
    """The growth of the integrated intensity from each event of its target to the next.

    Realizations are joined end to end, so that no gap is cut short. Each event falls at random within its tick,
    which makes the residuals exact on a coarse clock too.
    """
    ticks = np.sort(np.append(intensity.ticks, intensity.ticks + 1), kind="stable")
    ticks = ticks[np.diff(ticks, prepend=-1) > 0]
    integrals, places = intensity.up_to(ticks), np.searchsorted(ticks, intensity.ticks)
    within = rng.random(len(places)) * (integrals[places + 1] - integrals[places])
    return np.diff(np.sort(integrals[places] + within), prepend=0).clip(0)
