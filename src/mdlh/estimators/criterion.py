"""AIC, BIC, HQ and MMLH as an estimator, in forms that do not depend on the unit of time."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from mdlh.estimators.base import Estimator
from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import Design
from mdlh.selection.criteria import Criterion, select_by_criterion
from mdlh.selection.message_length import select_by_message_length
from mdlh.selection.parents import ParentSpace
from mdlh.selection.result import Estimate, Progress


@dataclass(eq=False)
class CriterionSearch(Estimator):
    """BIC and HQ count a target's events, and MMLH's bound on parameters is 10⁵ times the mean rate.

    MMLH admits a type without parents here, which its authors' program does not, since a user's graph may be empty.
    """

    _: KW_ONLY
    criterion: Literal[Criterion, "mmlh"] = "bic"
    max_parents: int | None = None

    def _method(self) -> str:
        return self.criterion

    def _check(self, events: Events, space: ParentSpace) -> None:
        # MMLH needs a Hessian for every set, where the others skip most fits.
        space.require_searchable(len(events.times) * (10 if self.criterion == "mmlh" else 1))

    def _select(self, events: Events, design: Design, space: ParentSpace, progress: Progress) -> tuple[Estimate, None]:
        if self.criterion == "mmlh":
            scale = 1e5 * float(events.counts.mean()) / events.duration
            return select_by_message_length(
                design, space, scale=scale, hessian="own", allow_empty=True, progress=progress
            ), None
        return select_by_criterion(design, space, self.criterion, progress=progress), None
