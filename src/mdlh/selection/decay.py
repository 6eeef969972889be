"""The decay, by profile likelihood.

At each candidate decay every row gets a sparse fit and pays ½ log n for each edge. All targets share
the best decay, except those for which one of their own is worth its description. Candidates are
multiples of the data's event rate, so the estimate follows the unit of time.
"""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from mdlh.errors import DecayWarning, quoted
from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import build_design
from mdlh.hawkes.units import in_handy_unit
from mdlh.selection.parents import ParentSpace
from mdlh.selection.result import Progress, silent
from mdlh.selection.stepwise import forward_fit


def estimate_decay(
    events: Events, space: ParentSpace, per_target: bool = True, progress: Progress = silent
) -> float | np.ndarray:
    """One decay, or a ``[target, source]`` matrix with a decay for each row. Warns where it is in doubt."""
    profile, everyone = _Profile(events, space), range(events.n_types)
    for done, octave in enumerate(profile.octaves):
        profile.loss(octave, everyone)
        progress("Estimating the decay", done + 1, len(profile.octaves))
    shared, loss = profile.best(everyone)
    chosen = np.full(events.n_types, shared)
    # The penalty of a decay, and of having looked at every source on every time scale.
    least_gain = 2 * profile.penalties + math.log(events.n_types)
    if per_target and events.n_types > 1:
        for target in everyone:
            at_shared = profile.loss(shared, [target])
            # Refining takes several passes over the events, and is for rows that the shared decay may not suit.
            if profile.least_seen(target) < at_shared - 1:
                own, own_loss = profile.best([target])
                chosen[target] = own if at_shared - own_loss > least_gain[target] else shared
            progress("Refining the decays", target + 1, events.n_types)

    counts = events.counts[events.counts > 0]
    without_edges = (counts - counts * np.log(counts / events.duration)).sum()
    decays = profile.rate * 2**chosen
    if without_edges - loss < least_gain.max() and (chosen == shared).all():
        warn_of_no_signal(events)
    else:
        warn_at_limits(events, decays, (chosen <= profile.octaves[0] + 1) | (chosen >= profile.octaves[-1]))
    return float(decays[0]) if np.ptp(decays) == 0 else np.repeat(decays[:, None], events.n_types, axis=1)


class _Profile:
    """Each row's penalised loss at the decay ``rate`` × 2^octave, computed when first asked for."""

    def __init__(self, events: Events, space: ParentSpace) -> None:
        self.events, self.masks = events, space.masks()
        self.rate = len(events.times) / events.duration
        self.penalties = np.log(np.maximum(events.counts, 8)) / 2
        self._losses: dict[tuple[float, int], float] = {}
        # From a mean delay as long as the window, to one under the shortest few gaps.
        gaps = np.sort(events.gaps[events.gaps > 0])[:10]
        slowest = math.ceil(-math.log2(events.horizons.max() * self.rate) - 1e-6)
        fastest = math.log2(2 / (gaps[-1] * self.rate)) if gaps.size else 0
        self.octaves = np.arange(slowest, max(fastest, slowest + 4) + 2, 2.0)

    def loss(self, octave: float, targets: Sequence[int]) -> float:
        if missing := [target for target in targets if (octave, target) not in self._losses]:
            rows, (fixed, optional) = build_design(self.events, self.rate * 2**octave).rows, self.masks
            for target in missing:
                fit = forward_fit(rows[target], fixed[target], optional[target], self.penalties[target])
                n_edges = np.count_nonzero(fit.weights[rows[target].is_edge & optional[target, rows[target].sources]])
                self._losses[octave, target] = fit.nll + self.penalties[target] * n_edges
        return sum(self._losses[octave, target] for target in targets)

    def least_seen(self, target: int) -> float:
        return min(loss for (_, row), loss in self._losses.items() if row == target)

    def best(self, targets: Sequence[int]) -> tuple[float, float]:
        """The best octave and its loss: from the coarse grid, by halving the step and then a parabola."""
        # Where the profile is flat, the candidate nearest to the event rate stands.
        octave = min(self.octaves, key=lambda o: self.loss(o, targets) + 1e-3 * abs(o + 0.1))
        for step in (1.0, 0.5):
            near = [o for o in (octave, octave - step, octave + step) if self.octaves[0] <= o <= self.octaves[-1]]
            octave = min(near, key=lambda o: self.loss(o, targets) + 1e-3 * abs(o - near[0]))
        if self.octaves[0] < octave < self.octaves[-1]:
            left, middle, right = (self.loss(octave + step, targets) for step in (-0.5, 0, 0.5))
            if (curvature := left - 2 * middle + right) > 1e-2:
                octave += float(np.clip(0.25 * (left - right) / curvature, -0.25, 0.25))
        return octave, self.loss(octave, targets)


def warn_of_no_signal(events: Events) -> None:
    message = "The data shows little excitation on any time scale, so the decay is a guess. Give it, if you know it."
    if np.count_nonzero(events.gaps == 0) > 0.05 * len(events.times):
        message += (
            f" The half-life may be below the clock's resolution of {in_handy_unit(_resolution(events), events.day)}."
        )
    _warn(message)


def warn_at_limits(events: Events, decays: np.ndarray, at_edge: np.ndarray, fewest: float = 1) -> None:
    """The arrays have an entry for each target. A warning needs the ``fewest`` of them."""

    def subject(affected: np.ndarray) -> str:
        names = [events.labels[index] for index in np.flatnonzero(affected)]
        return "The half-life" if affected.all() else f"The half-life for {quoted(names, 2)}"

    resolution = _resolution(events)
    # Ties hide the shortest delays, which lengthens the estimate; hence the margin.
    if (too_fast := math.log(2) / decays < 2 * resolution).sum() >= fewest:
        _warn(
            f"{subject(too_fast)} is near or below the clock's resolution of {in_handy_unit(resolution, events.day)}, "
            "so many causes and effects may share a timestamp. Use finer times, if you have them."
        )
    if (at_edge := at_edge & ~too_fast).sum() >= fewest:
        _warn(f"{subject(at_edge)} is at the edge of the range searched, as under a trend. Fit a steady stretch.")


def _resolution(events: Events) -> float:
    gaps = events.gaps
    return float(gaps[gaps > 0].min(initial=events.duration))


def _warn(message: str) -> None:
    warnings.warn(message, DecayWarning, stacklevel=5)
