"""Loads: averages of all types' recent events, on any time scale."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdlh.inference.search.equations import Candidate, EquationSearch
from mdlh.inference.search.fits import gains_of
from mdlh.model.terms.load import Load
from mdlh.model.terms.profile import Profile
from mdlh.model.terms.scheduled_loads import ScheduledLoad, changes_of
from mdlh.model.terms.schedules import levels_over_time
from mdlh.model.time.log import Log

# A mixture of exponentials this far apart is all but any falling kernel.
_OCTAVES_APART = 1.5
# Further loads wait until the edges have had their turn.
_MOST_AT_ONCE = 3
# A load that is this much slower than the edges can't be mistaken for them, and pays no penalty.
_SLOWER = 6.0
# A schedule that changes more often than this, over all groups, would make a load slow to integrate.
_MOST_CHANGES = 200_000


@dataclass(frozen=True, eq=False)
class Loads:
    """``densities`` is ``[load, event]``, over that of a constant."""

    loads: list[Load]
    densities: np.ndarray

    @classmethod
    def of(cls, equation: EquationSearch) -> "Loads":
        grid, timeline = equation.candidates.kernels.grid, equation.log.timeline
        shortest = max(4 * grid.shortest, 2 * grid.tick)
        scales = shortest * 2 ** np.arange(0, np.log2(4 * grid.longest / shortest), _OCTAVES_APART)
        # The load of a single type would be its self-loop.
        loads = [
            Load.of(equation.log, equation.profiles[0], scale)
            for scale in scales
            if np.count_nonzero(timeline.counts) > 1
        ]
        densities = np.empty((len(loads), len(equation.fit.intensity)), np.float32)
        for density, load in zip(densities, loads, strict=True):
            density[:] = equation.column(load).density * timeline.duration
        if loads and (schedule := own_schedule(equation.log, equation.profiles)):
            # With its mean taken as 1, which is near enough to choose among the loads.
            densities *= levels_over_time(schedule, equation.log).at_rows(equation.log.rows.members[equation.target])
        return cls(loads, densities)

    def propose(self, equation: EquationSearch) -> Iterator[Candidate]:
        if not self.loads:
            return
        penalty, slow = np.log(len(self.loads)), _SLOWER * (equation.prior.typical_delay or np.inf)
        for _ in range(_MOST_AT_ONCE):
            before, inverse = equation.fit, equation.fit.inverse()
            gains, shares = gains_of(
                self.densities, np.full(len(self.loads), equation.log.timeline.duration), inverse, len(inverse)
            )
            best = int(gains.argmax())
            if gains[best] > penalty / 2:
                load = load_under(equation.log, self.loads[best], equation.profiles)
                yield Candidate(
                    [
                        replace(
                            equation.column(load, penalty),
                            kind_penalty=equation.hyperparameters.load_penalty * (load.scale < slow),
                        )
                    ],
                    shares[best],
                )
            if equation.fit is before:
                return


def load_under(log: Log, load: Load, profiles: Sequence[Profile]) -> Load:
    """At the pace of the shared profile, which is the first, and times what the target's own adds to that."""
    if schedule := own_schedule(log, profiles):
        return ScheduledLoad(profiles[0], load.scale, load.rate, schedule)
    return Load(profiles[0], load.scale, load.rate)


def own_schedule(log: Log, profiles: Sequence[Profile]) -> Profile | None:
    """The factors over time that the last profile has beyond the first."""
    shared, own = profiles[0], profiles[-1]
    factors = tuple(each for each in own.over_time if each not in shared.factors)
    if not factors:
        return None
    schedule = Profile(factors, own.mean_level / shared.mean_level)
    return schedule if len(changes_of(schedule.levels_on(log))) * len(log.ends) <= _MOST_CHANGES else None
