"""Intervals and tests for comparing methods."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

LEVEL = 0.05


def half_width(values: pd.Series) -> float:
    """Of the 95% interval of their mean, by Student's t. NaN for fewer than two."""
    return float(stats.t.ppf(1 - LEVEL / 2, values.count() - 1) * values.sem()) if values.count() > 1 else np.nan


def paired_p_value(differences: pd.Series) -> float:
    """Of the two-sided t test that their mean is 0. Equal differences are no chance, unless they are all 0."""
    differences = differences.dropna()
    if len(differences) < 2:
        return np.nan
    if np.ptp(differences) < 1e-9:
        return float(abs(differences.iloc[0]) < 1e-9)
    return float(stats.ttest_1samp(differences, 0).pvalue)


def holm(p_values: pd.Series) -> pd.Series:
    """Corrected for their number by the step-down method of Holm (1979). NaN does not count."""
    rising = p_values.dropna().sort_values()
    return (rising * np.arange(len(rising), 0, -1)).cummax().clip(upper=1).reindex(p_values.index)


@dataclass(frozen=True, eq=False)
class Ranks:
    """The ``means`` of methods' ranks, from 1 for the best, over ``n_settings`` (Demšar, 2006).

    ``p_value`` is that of Friedman's test. Two means differ by Nemenyi's if they are a ``critical`` difference apart.
    """

    means: pd.Series
    n_settings: int
    p_value: float
    critical: float

    @classmethod
    def of(cls, scores: pd.DataFrame) -> "Ranks":
        """From ``[setting, method]``, in which higher is better. A missing score ranks last."""
        ranks = scores.rank(axis=1, ascending=False, na_option="bottom")
        n, k = ranks.shape
        # This form of the statistic allows for ties, and unlike SciPy's takes two methods too.
        spread = ((ranks - (k + 1) / 2) ** 2).to_numpy().sum()
        statistic = (k - 1) * n**2 * ((ranks.mean() - (k + 1) / 2) ** 2).sum() / max(spread, 1e-300)
        critical = stats.studentized_range.ppf(1 - LEVEL, k, np.inf) * np.sqrt(k * (k + 1) / (12 * n))
        return cls(ranks.mean().sort_values(), n, float(stats.chi2.sf(statistic, k - 1)), float(critical))
