"""Parts by which a type depends on its own past, other than through a self-loop."""

from dataclasses import dataclass

import numpy as np

from mdlh.study.samples.synthetic.draft import N_CELLS, Draft, Part, ranging


@dataclass(frozen=True)
class Regular(Part):
    """A share of the types come at fairly even intervals: gamma draws of this shape, at the background's pace."""

    name, probability = "regular", 0.15
    share: float = ranging(1.0, 0.3, 1.2)
    shape: float = ranging(10.0, 2.0, 50.0)

    def on_immigrants(self, draft: Draft) -> None:
        borders = np.linspace(0, draft.size.horizon, N_CELLS + 1)
        for kind in draft.some_types(self.share):
            expected = np.append(0, draft.rates[kind].cumsum())
            gaps = draft.rng.gamma(self.shape, 1 / self.shape, int(1.5 * expected[-1]) + 50)
            # The first gaps lie before the log, so that the types do not begin in step.
            marks = gaps.cumsum() - draft.rng.uniform(5, 10)
            times = np.interp(marks[(marks > 0) & (marks < expected[-1])], expected, borders)
            draft.replace_immigrants(kind, times, np.full(len(times), kind))


@dataclass(frozen=True)
class Bursty(Part):
    """A share of the types come in bursts of this mean length, with heavy-tailed gaps about so long."""

    name, probability = "bursty", 0.15
    share: float = ranging(0.5, 0.3, 1.2)
    length: float = ranging(3.0, 1.5, 8.0)
    gap: float = ranging(1.0, 0.1, 10.0)

    def on_immigrants(self, draft: Draft) -> None:
        rng = draft.rng
        for kind in draft.some_types(self.share):
            starts = draft.times[(draft.types == kind) & (rng.random(len(draft.types)) < 1 / self.length)]
            lengths = rng.geometric(1 / self.length, len(starts))
            elapsed = rng.lognormal(np.log(self.gap * draft.size.delay), 1, lengths.sum()).cumsum()
            times = np.repeat(starts - elapsed[lengths.cumsum() - lengths], lengths) + elapsed
            draft.replace_immigrants(kind, times, np.full(len(times), kind))


@dataclass(frozen=True)
class Refractory(Part):
    """Each type is silent for so long after its own events. That is a self-loop which inhibits."""

    name, probability = "refractory", 0.05
    silence: float = ranging(0.5, 0.1, 3.0)

    def on_cascades(self, draft: Draft) -> None:
        free_from: dict[tuple[int, int], float] = {}
        is_kept = np.ones(len(draft.times) + 1, dtype=bool)
        for event in np.argsort(draft.times, kind="stable"):
            time, train = draft.times[event], (draft.types[event], draft.groups[event])
            is_kept[event] = is_kept[draft.parents[event]] and time >= free_from.get(train, 0)
            if is_kept[event]:
                free_from[train] = time + self.silence * draft.size.delay
        draft.keep_cascades(is_kept[:-1])
        np.fill_diagonal(draft.norms, -1)


@dataclass(frozen=True)
class Flapping(Part):
    """A share of the types are logged again, at about this pace, until they clear. The repeats have no effects.

    The number of rows follows Zipf's law with this exponent.
    """

    name = "flapping"
    share: float = ranging(1.0, 0.3, 1.2)
    pace: float = ranging(0.5, 0.1, 3.0)
    exponent: float = ranging(1.8, 1.8, 3.0)

    def on_rows(self, draft: Draft) -> None:
        rng, n_rows = draft.rng, len(draft.times)
        flaps = np.isin(draft.types, draft.some_types(self.share))
        n_repeats = (np.minimum(rng.zipf(self.exponent, n_rows), 100) - 1) * flaps
        paces = draft.for_each_type(0.3, 1.7)[draft.types, 0] * rng.uniform(0.9, 1.1, n_rows)
        rows = np.repeat(np.arange(n_rows), n_repeats)
        turns = 1 + np.arange(len(rows)) - (n_repeats.cumsum() - n_repeats)[rows]
        draft.add_copies(rows, turns * paces[rows] * self.pace * draft.size.delay)
