"""All that the report and the summary show, gathered once."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd

from mdlh.inference.checks.drivers import DriverCurve, driver_curves
from mdlh.inference.checks.evidence import Evidence, gather_evidence
from mdlh.inference.checks.goodness import Goodness, goodness_of_fit
from mdlh.report.advice import Command, Step, next_steps
from mdlh.report.cascades import largest_cascades
from mdlh.report.figures import drawing_of
from mdlh.report.plots.drawing import Drawing
from mdlh.report.plots.names import fonts_for
from mdlh.report.words import notes_on_events
from mdlh.results.result import Result
from mdlh.results.rows import explained
from mdlh.selection.threads import Workers


@dataclass(frozen=True, eq=False)
class Content:
    """``options`` are those of the command, or else of the estimator. ``causes`` is what `explain` gives."""

    result: Result
    options: Mapping[str, Any]
    goodness: Goodness
    evidence: Evidence
    curves: list[DriverCurve]
    causes: pd.DataFrame
    cascades: list[dict[str, Any]]
    drawing: Drawing
    steps: list[Step]

    @classmethod
    def of(
        cls, result: Result, workers: Workers, options: Mapping[str, Any] | None = None, command: Command | None = None
    ) -> Self:
        causes = explained(result, replace(result.log, left_out=()), workers)
        found, log = result.found, result.on_its_clock()
        return cls(
            result,
            result.options if options is None else options,
            goodness_of_fit(found.model, log, workers),
            gather_evidence(found, log, workers),
            driver_curves(found.model, log),
            causes,
            largest_cascades(result, causes),
            drawing_of(result),
            next_steps(result, command),
        )

    @property
    def notes(self) -> list[str]:
        return [*self.result.log.notes, *notes_on_events(self.result), *filter(None, [self.note_on_fonts])]

    @property
    def note_on_fonts(self) -> str | None:
        if not (missing := fonts_for(self.drawing.names)[1]):
            return None
        return (
            f"No installed font has the glyphs for {missing[:5]}, so graph.png shows boxes for them. The report is not "
            "affected. Install a font that has them, such as Noto Sans CJK, and delete Matplotlib's font cache."
        )
