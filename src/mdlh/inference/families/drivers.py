"""Drivers outside the log. A rate may follow a driver's level after a delay, or respond to its switching."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mdlh.inference.rules_of_thumb import NEGLIGIBLE
from mdlh.inference.search.equations import Candidate, EquationSearch
from mdlh.inference.search.fits import gains_of
from mdlh.inference.search.gains import exact_gains
from mdlh.inference.search.shapes import EXPONENTIAL, PER_OCTAVE, RISING
from mdlh.model.terms.drives import Course, Drive, Excess, Switch
from mdlh.model.terms.responses import Response

# A rate may bend at these quantiles of a driver, counted from the side on which it is lowest.
_BENDS = (0.5, 0.8, 0.95)
# Delays span so many octaves under the longest. Below that, they count as none.
_OCTAVES = 12
# A fixed delay is refined so often, each time on so many points between its neighbours. Each time costs their log.
_ZOOMS, _POINTS = 3, 9


@dataclass(frozen=True, eq=False)
class Drives:
    """``spreads[kernel, delay]`` are shares of the ``delays``: first each by itself, and then smooth mixtures.

    Each of the ``forms`` is a straight line in a driver, with the bent lines that may follow it. One that gains nothing
    is taken off the list.
    """

    delays: np.ndarray
    spreads: np.ndarray
    forms: list[list[Excess]]
    penalty: float

    @classmethod
    def of(cls, equation: EquationSearch) -> "Drives":
        drivers, longest = equation.log.events.drivers, equation.candidates.kernels.grid.longest
        if drivers is None:
            return cls(np.empty(0), np.empty((0, 0)), [], 0.0)
        delays = np.append(0, longest * 2 ** (np.arange(-_OCTAVES * PER_OCTAVE, 1) / PER_OCTAVE))
        bounds = np.r_[0, (delays[1:] + delays[:-1]) / 2, np.inf]
        smooth = [np.diff(shape.cdf(bounds / median)) for shape in (EXPONENTIAL, RISING) for median in delays[2:-3:2]]
        spreads = np.vstack([np.eye(len(delays)), smooth])
        forms = [
            _forms(name, values, sign)
            for name, values in zip(drivers.names, drivers.values.T, strict=True)
            for sign in (1, -1)
            if np.ptp(values)
        ]
        # Neighbouring kernels are much alike, so about a third of them count.
        return cls(
            delays,
            spreads,
            forms,
            equation.hyperparameters.rare_term_penalty + np.log(max(len(forms), 1) * len(spreads) / 3),
        )

    def propose(self, equation: EquationSearch) -> Iterator[Candidate]:
        for form in list(self.forms):
            taken = np.array([isinstance(c.term, Drive) and c.term.excess in form for c in equation.fit.columns])
            gain, candidate = self._best(equation, form[0], equation.inverse())
            if gain < self.penalty / 2 and not taken.any():
                self.forms.remove(form)
                continue
            candidates = [
                (gain, candidate),
                *(self._best(equation, bent, equation.inverse(), np.log(len(form))) for bent in form[1:]),
            ]
            yield max(candidates, key=lambda each: each[0])[1]
            # Its delay was chosen before the terms that came after it.
            own = [
                column
                for column in equation.fit.columns
                if isinstance(column.term, Drive) and column.term.excess in form
            ]
            if taken.any() and own:
                first = np.array([column is own[0] for column in equation.fit.columns])
                assert isinstance(own[0].term, Drive)
                again = self._best(equation, own[0].term.excess, equation.inverse(first))[1]
                yield Candidate(again.columns, again.share, first)

    def _best(
        self, equation: EquationSearch, excess: Excess, inverse: np.ndarray, further_penalty: float = 0.0
    ) -> tuple[float, Candidate]:
        course, effects = Course.of(equation.log, excess), equation.log.rows.by_type[equation.target]

        def judged(delays: np.ndarray, spreads: np.ndarray) -> tuple[float, float, np.ndarray, np.ndarray]:
            features = spreads.astype(np.float32) @ course.at(effects, delays).astype(np.float32)
            gains, shares = gains_of(features, spreads @ course.by_group(delays).sum(axis=1), inverse, len(effects))
            used = spreads[gains.argmax()] > NEGLIGIBLE
            return gains.max(), shares[gains.argmax()], delays[used], spreads[gains.argmax(), used]

        best, penalty = judged(self.delays, self.spreads), self.penalty + further_penalty
        # Between two fixed delays of the grid, a smooth mixture may do better than either.
        centre = float(np.average(best[2], weights=best[3]))
        reach = 0.4 * centre
        for _ in range(_ZOOMS if best[0] > penalty and centre else 0):
            finer = judged(centre + reach * np.linspace(-1, 1, _POINTS), np.eye(_POINTS))
            centre, reach = finer[2][0], 2 * reach / (_POINTS - 1)
            if finer[0] > best[0] + np.log(_POINTS):
                best, penalty = finer, penalty + np.log(_POINTS)
        gain, share, delays, shares = best
        return gain - further_penalty, Candidate(
            [equation.column(Drive(excess, delays, shares / shares.sum()), penalty)], share
        )


def _forms(name: str, values: np.ndarray, sign: int) -> list[Excess]:
    thresholds = np.unique(np.quantile(sign * values, [0, *_BENDS], method="lower"))
    return [Excess(name, float(sign * limit), sign) for limit in thresholds[thresholds < (sign * values).max()]]


@dataclass(frozen=True, eq=False)
class Switches:
    """Responses that fade, as errors do after a deploy. A trigger that gains nothing is taken off the list."""

    triggers: list[Switch]
    penalty: float

    @classmethod
    def of(cls, equation: EquationSearch) -> "Switches":
        names = equation.log.events.drivers.names if equation.log.events.drivers else ()
        triggers = [Switch(name, sign) for name in names for sign in (1, -1)]
        return cls(
            triggers,
            equation.hyperparameters.rare_term_penalty
            + np.log(max(len(triggers), 1) * len(equation.candidates.kernels) / 3),
        )

    def propose(self, equation: EquationSearch) -> Iterator[Candidate]:
        kernels = equation.candidates.kernels
        for trigger in list(self.triggers):
            impulses = trigger.impulses(equation.log, equation.target)
            gains, shares = exact_gains(
                equation.log, equation.target, impulses, kernels.grid.edges, kernels.scaled, equation.inverse()
            )
            best = int(gains.argmax())
            if gains[best] < self.penalty / 2:
                self.triggers.remove(trigger)
            else:
                response = Response(trigger, kernels.grid.kernel(kernels.heights[best]))
                yield Candidate([equation.column(response, self.penalty)], shares[best])
