"""Criteria with a penalty in closed form, over the same parent sets as MDLH. All lengths are in nats."""

import math
from typing import Literal, get_args

import numpy as np

from mdlh.errors import require_choice
from mdlh.hawkes.likelihood import Design
from mdlh.selection.parents import ParentSpace
from mdlh.selection.result import Estimate, Progress, silent
from mdlh.selection.search import SetFits, select

Criterion = Literal["aic", "bic", "hq"]


def select_by_criterion(
    design: Design,
    space: ParentSpace,
    criterion: Criterion,
    sample_size: float | None = None,
    progress: Progress = silent,
) -> Estimate:
    """A parameter costs 1 (AIC), ½ log n (BIC) or log log n (HQ).

    n is ``sample_size``, or else the target's number of events, which has no unit of time.
    """
    require_choice("criterion", criterion, get_args(Criterion))

    def penalty(fits: SetFits) -> np.ndarray:
        log_n = math.log(max(sample_size or fits.row.n_events, 3))
        return {"aic": 1.0, "bic": log_n / 2, "hq": math.log(log_n)}[criterion] * fits.sets.n_parents

    return select(design, space, penalty, progress=progress)
