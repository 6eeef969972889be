"""PCMCI+ (Runge, 2020) on counts in bins, by tigramite, with partial correlation as its test.

A bin is ``width`` mean delays long, in whole ticks, and effects may take ``max_lag`` bins. A pair is an edge if any
of its lags has a link with a positive correlation, and its "norm" is the largest of those. A link within one bin that
stays without a direction counts both ways. A test takes at most ``max_conditions`` from each of the target's parents,
the source's parents and the other types, since without a bound a dense graph would take hours. For the same
reason, links within a bin are oriented by the plain rule of the PC algorithm, not by a majority over all subsets.

Most bins of a sparse log are empty, and each test takes time in proportion to the bins. So a silence, or the way to
the next group, is cut to the lags that the tests can see, and only the first ``max_bins`` are used.
"""

from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt

from mdlh.errors import InputError
from mdlh.hawkes.events import Events
from mdlh.model.timeline import Timeline
from mdlh.selection.result import Estimate

EXTRA_PACKAGES = ("tigramite", "joblib")


def fit(
    data: Events,
    decay: float | np.ndarray,
    width: PositiveFloat = 1.0,
    max_lag: PositiveInt = 2,
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.001,
    max_conditions: NonNegativeInt = 3,
    max_bins: PositiveInt = 10_000,
) -> Estimate:
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    # A test looks back to the parents of a lagged source, which is twice the longest lag.
    counts = binned(data, width / float(np.median(decay)), 2 * max_lag + 1, max_bins)
    varying = np.flatnonzero(counts.std(axis=0) > 0)
    if len(counts) <= 4 * max_lag + data.n_types or not len(varying):
        raise InputError(f"The log fills only {len(counts)} bins; give a smaller width.")
    found = PCMCI(DataFrame(counts[:, varying]), ParCorr()).run_pcmciplus(
        tau_max=max_lag,
        pc_alpha=alpha,
        contemp_collider_rule="none",
        max_conds_dim=max_conditions,
        max_conds_py=max_conditions,
        max_conds_px=max_conditions,
    )
    linked = np.isin(found["graph"], ["-->", "o-o", "x-x"])
    norms = np.zeros((data.n_types, data.n_types))
    norms[np.ix_(varying, varying)] = np.where(linked, found["val_matrix"], 0).max(axis=2).clip(0).T
    return Estimate(norms, norms > 0)


def binned(data: Events, width: float, longest_step: int, max_bins: int) -> np.ndarray:
    """``[bin, type]``, in which no event lies more than ``longest_step`` bins after the last."""
    timeline = Timeline.of(data)
    elapsed = timeline.events.ticks - timeline.starts[data.realizations]
    steps = np.diff(elapsed // max(round(width / timeline.tick), 1), prepend=0)
    steps[np.diff(data.realizations, prepend=0) != 0] = longest_step
    bins = np.minimum(steps, longest_step).cumsum()
    counts = np.zeros((min(bins.max(initial=0) + 1, max_bins), data.n_types))
    np.add.at(counts, (bins[bins < max_bins], data.types[bins < max_bins]), 1)
    return counts
