"""PCMCI+ (Runge, 2020) on counts in bins, by tigramite, with partial correlation as its test.

A bin is ``width`` mean delays long, in whole steps of the clock, and effects may take ``max_lag`` bins. Groups lie end
to end. A pair is an edge if any of its lags has a link with a positive correlation, and its "norm" is the largest of
those. A link within one bin that stays without a direction counts both ways. A test takes at most ``max_conditions``
from each of the target's parents, the source's parents and the other types, since without a bound a dense graph would
take hours. For the same reason, links within a bin are oriented by the plain rule of the PC algorithm, not by a
majority over all subsets.

A sparse log has millions of bins, most of them empty, and tigramite's own test reads them all each time. But a partial
correlation depends only on the covariances of the lagged counts. These are summed once, over the bins that hold
events, and give the same tests. So every bin counts, unless ``max_bins`` keeps only the first.
"""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt
from scipy.sparse import coo_array
from scipy.special import stdtr

from mdlh.errors import InputError
from mdlh.hawkes.events import Events
from mdlh.model.time.timeline import Timeline
from mdlh.selection.result import Estimate

EXTRA_PACKAGES = ("tigramite", "joblib")

Variables = Sequence[tuple[int, int]]
"""As tigramite names them: a type, and minus a lag."""


def fit(
    data: Events,
    decay: float | np.ndarray,
    width: PositiveFloat = 1.0,
    max_lag: PositiveInt = 2,
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.001,
    max_conditions: NonNegativeInt = 3,
    max_bins: PositiveInt | None = None,
) -> Estimate:
    from tigramite.data_processing import DataFrame
    from tigramite.pcmci import PCMCI

    bins, n_bins = bins_of(data, width / float(np.median(decay)))
    n_bins = min(n_bins, max_bins or n_bins)
    if n_bins <= 4 * max_lag + data.n_types:
        raise InputError(f"The log fills only {n_bins} bins; give a smaller width.")
    # A test looks back to the parents of a lagged source, which is twice the longest lag.
    test = PartialCorrelation(bins, data.types, n_bins, data.n_types, n_lags=2 * max_lag + 1)
    # The search learns only the number of types from its data, and leaves the rest to the test.
    placeholder = DataFrame(np.zeros((data.n_types + 1, data.n_types)))
    found = PCMCI(placeholder, test).run_pcmciplus(
        tau_max=max_lag,
        pc_alpha=alpha,
        contemp_collider_rule="none",
        max_conds_dim=max_conditions,
        max_conds_py=max_conditions,
        max_conds_px=max_conditions,
    )
    linked = np.isin(found["graph"], ["-->", "o-o", "x-x"])
    norms = np.where(linked, found["val_matrix"], 0).max(axis=2).clip(0).T
    return Estimate(norms, norms > 0)


def bins_of(data: Events, width: float) -> tuple[np.ndarray, int]:
    """The bin of each event, and the number of bins. Each group begins a new one."""
    timeline = Timeline.of(data)
    steps_in_a_bin = max(round(width / timeline.tick), 1)
    first_bins = np.append(0, (-(-timeline.lengths // steps_in_a_bin)).cumsum())
    elapsed = timeline.events.ticks - timeline.starts[data.realizations]
    return first_bins[data.realizations] + elapsed // steps_in_a_bin, int(first_bins[-1])


class PartialCorrelation:
    """Stands in for tigramite's `ParCorr`, on the counts of events that fall into these ``bins``."""

    measure, significance, confidence = "par_corr", "analytic", None

    def __init__(self, bins: np.ndarray, types: np.ndarray, n_bins: int, n_types: int, n_lags: int) -> None:
        # A sample is a bin with the bins before it. The first bins lack those, and are left out.
        self.n_lags, self.n_samples = n_lags, n_bins - (n_lags - 1)
        samples = bins[:, None] + np.arange(n_lags)
        variables = types[:, None] * n_lags + np.arange(n_lags)
        is_used = (samples >= n_lags - 1) & (samples < n_bins)
        filled, positions = np.unique(samples[is_used], return_inverse=True)
        entries = np.ones(len(positions)), (positions, variables[is_used])
        counts = coo_array(entries, shape=(len(filled), n_types * n_lags)).tocsr()
        totals = counts.sum(axis=0)
        self.scatter = (counts.T @ counts).toarray() - np.outer(totals, totals) / self.n_samples

    def set_dataframe(self, dataframe: Any) -> None:
        """It has the data already."""

    def run_test(
        self, X: Variables, Y: Variables, Z: Variables, tau_max: int, alpha_or_thres: float
    ) -> tuple[float, float, bool]:
        """The correlation of X and Y given Z, its p-value, and whether that is significant."""
        pair = self._varying([*X, *Y])
        if len(pair) < 2:
            return 0.0, 1.0, False
        given = [variable for variable in self._varying(Z) if variable not in pair]
        scatter = self.scatter[np.ix_(pair + given, pair + given)]
        slopes = np.linalg.lstsq(scatter[2:, 2:], scatter[2:, :2], rcond=None)[0]
        residual = scatter[:2, :2] - scatter[:2, 2:] @ slopes
        if (residual.diagonal() <= 1e-12 * scatter.diagonal()[:2]).any():
            return 0.0, 1.0, False
        correlation = float(residual[0, 1] / np.sqrt(residual[0, 0] * residual[1, 1]))
        freedom = max(self.n_samples - 2 - len(given), 1)
        score = correlation * np.sqrt(freedom / max(1 - correlation**2, 1e-15))
        p_value = float(2 * stdtr(freedom, -abs(score)))
        return correlation, p_value, p_value <= alpha_or_thres

    def _varying(self, variables: Variables) -> list[int]:
        """Their positions in the scatter matrix, each once, without those that are constant."""
        positions = dict.fromkeys(kind * self.n_lags - minus_lag for kind, minus_lag in variables)
        return [position for position in positions if self.scatter[position, position] > 1e-9]
