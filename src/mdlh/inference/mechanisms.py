"""The mechanisms of the default method by name, so that `make ablation` can take each out in turn.

Terms for ends, sizes and drivers are not among them, since they act only where the user names such a column. Nor are
the short cuts of the `Budget`.
"""

from dataclasses import dataclass, field

from mdlh.errors import InputError, listing

MECHANISMS = {
    # Kinds of term.
    "single_effects": "A cause has at most one effect.",
    "further_terms": "A pair has several kernels, such as a quick and a slow one.",
    "schedules": "A cause with one effect has it at the times of the target's profile.",
    "fixed_delays": "An effect comes in one narrow window of lags.",
    "repeats": "A row is repeated within one time step.",
    "pauses": "A type's rate recovers after each of its events.",
    "timers": "A type keeps a timer or a daily timetable.",
    "loads": "A type follows the recent rate of all types.",
    "dense": "Edges take the place of a quick load, if the rate is linear in the past and they fit as well.",
    "profiles": "All types share cycles, trends and levels.",
    "own_profiles": "A type has such a profile of its own.",
    "dips": "A source lowers its target's rate.",
    # How the log is read.
    "cases": "Short, ordered groups are cases, which open with a certain type, and whose steps hand over.",
    "row_order": "The order of rows tells which of two tied events came first.",
    "polls": "The rows that a collector stamps within moments are tied.",
    "bulk_imports": "An instant with far more rows than any other is left out.",
    "own_clocks": "A type with a coarser clock than the others lies anywhere in its step.",
    # Reasons why a dependence is no edge.
    "placebo": "It shows about as well when the source is shifted in time.",
    "side_effect": "It only tells when a stronger cause acts.",
    "common_cause": "It also shows before lag 0.",
    "faint": "It is as weak as that between most pairs.",
    "misfit": "It is weak, and slow or unlike the others, in a log that departs from the paper's model.",
    "together": "It lies within one time step, in no known order.",
    "contrasts": "Under an input with lags, only sharp departures from a smooth correlogram are edges.",
}


@dataclass(frozen=True, eq=False)
class Mechanisms:
    """Which are ``off`` in one fit, and which have ``acted`` in it so far.

    A fit in which a mechanism never acts is the same without it. That spares the ablation most of its fits.
    """

    off: frozenset[str] = frozenset()
    acted: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        if unknown := self.off - set(MECHANISMS):
            raise InputError(f"There is no mechanism {min(map(str, unknown))!r}; use {listing(list(MECHANISMS), 99)}.")

    def use(self, name: str) -> bool:
        """Whether it is on. Ask only where it is about to change something, since it then counts as having acted."""
        if name not in self.off:
            self.acted.add(name)
        return name not in self.off
