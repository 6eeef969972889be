"""Parts that change the graph, or how its edges act."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mdlh.hawkes.cascades import roots_of
from mdlh.study.samples.synthetic.draft import N_CELLS, Draft, Part, ranging


@dataclass(frozen=True)
class Immigrants(Part):
    """The background brings about so many events. The busiest type may have this ratio to the quietest."""

    name, probability = "immigrants", 0.0
    number: float = 10_000
    ratio: float = 3.0

    def on_graph(self, draft: Draft) -> None:
        draft.n_immigrants, draft.shares = self.number, draft.rng.uniform(1, self.ratio, draft.size.n_types)


@dataclass(frozen=True)
class RareTypes(Part):
    """The types' backgrounds differ by up to so many powers of ten."""

    name = "rare_types"
    decades: float = ranging(2.0, 0.5, 2.0)

    def on_graph(self, draft: Draft) -> None:
        draft.shares *= 10 ** draft.rng.uniform(-self.decades, 0, draft.size.n_types)


@dataclass(frozen=True)
class WeakEdges(Part):
    """Each edge is weakened by a factor of its own, up to this one."""

    name, probability = "weak_edges", 0.2
    factor: float = ranging(10.0, 3.0, 15.0)

    def on_graph(self, draft: Draft) -> None:
        draft.norms /= self.factor ** draft.rng.random(draft.norms.shape)


@dataclass(frozen=True)
class Inhibition(Part):
    """A share of the edges take from their target's rate, down to 0."""

    name, probability = "inhibition", 0.06
    share: float = ranging(0.5, 0.1, 0.6)

    def on_graph(self, draft: Draft) -> None:
        inhibits = (draft.rng.random(draft.norms.shape) < self.share) & ~np.eye(draft.size.n_types, dtype=bool)
        draft.norms[inhibits] *= -1

    def on_cascades(self, draft: Draft) -> None:
        """By thinning, in the order of time. A prevented event takes its descendants with it.

        On a rate that has no exciting parents, this is max(0, background - Σ weight × exponential kernel).
        """
        n_types, delay = draft.size.n_types, draft.size.delay
        jumps = -draft.norms.clip(max=0) / delay
        cells = np.minimum(draft.times / draft.size.horizon * N_CELLS, N_CELLS - 1).astype(int)
        group_shares = draft.activity[draft.groups] / draft.activity.sum()
        backgrounds = draft.rates[draft.types, cells] * group_shares * N_CELLS / draft.size.horizon
        thresholds = draft.rng.random(len(draft.times)) * backgrounds
        taken, latest = np.zeros((len(draft.activity), n_types)), np.zeros(len(draft.activity))
        is_kept = np.ones(len(draft.times) + 1, dtype=bool)
        for event in np.argsort(draft.times, kind="stable"):
            time, kind, group = draft.times[event], draft.types[event], draft.groups[event]
            taken[group] *= np.exp((latest[group] - time) / delay)
            latest[group] = time
            is_kept[event] = is_kept[draft.parents[event]] and taken[group, kind] <= thresholds[event]
            if is_kept[event]:
                taken[group] += jumps[:, kind]
        draft.keep_cascades(is_kept[:-1])


@dataclass(frozen=True)
class MixedDelays(Part):
    """Each edge has a time scale of its own. They span so many powers of ten."""

    name, probability = "mixed_delays", 0.35
    decades: float = ranging(3.0, 0.7, 3.0)

    def on_effects(self, draft: Draft) -> None:
        # Most are quicker than the ordinary edge, so that the slowest can still be seen.
        draft.delays = draft.delays * 10 ** (draft.rng.uniform(-2.2, 0.8, draft.norms.shape) * (self.decades / 3))


@dataclass(frozen=True)
class PeakedDelays(Part):
    """Delays are gamma draws. Each edge has a shape of its own, up to this one."""

    name, probability = "peaked_delays", 0.3
    shape: float = ranging(30.0, 5.0, 100.0)

    def on_effects(self, draft: Draft) -> None:
        draft.shapes = draft.rng.uniform(self.shape / 7.5, self.shape, draft.norms.shape)


@dataclass(frozen=True)
class PowerLaw(Part):
    """Delays have a heavy tail with this index."""

    name = "power_law"
    index: float = ranging(0.8, 0.6, 2.5)

    def on_effects(self, draft: Draft) -> None:
        draft.shapes, draft.tail = 1.0, self.index


@dataclass(frozen=True)
class Timeouts(Part):
    """An effect comes once or not at all, after a delay that is exact to this share."""

    name, probability = "timeouts", 0.06
    precision: float = ranging(1e-3, 1e-3, 0.05)

    def on_effects(self, draft: Draft) -> None:
        draft.delays = draft.delays * 2 ** draft.rng.uniform(-2, 2, draft.norms.shape)
        draft.shapes, draft.tail, draft.litter = self.precision**-2, 0.0, "one_each"


@dataclass(frozen=True)
class SingleEffects(Part):
    """A cause has at most one effect on each edge."""

    name, probability = "single_effects", 0.25

    def on_effects(self, draft: Draft) -> None:
        draft.litter = "one_each"


@dataclass(frozen=True)
class Cases(Part):
    """The graph is a procedure. Each immigrant is a case that walks through it once, and goes on with this chance."""

    name, probability = "cases", 0.05
    going_on: float = ranging(0.95, 0.8, 0.99)

    def on_graph(self, draft: Draft) -> None:
        """Each step may lead to the next one, and every other step may also skip one or two."""
        rng, steps = draft.rng, draft.rng.permutation(draft.size.n_types)
        draft.norms = np.zeros_like(draft.norms)
        for place, (step, following) in enumerate(pairwise(steps)):
            further = steps[min(place + int(rng.integers(2, 4)), len(steps) - 1)]
            skipping = rng.uniform(0.2, 0.5) if rng.random() < 0.5 else 0.0
            draft.norms[following, step] = self.going_on * (1 - skipping)
            draft.norms[further, step] += self.going_on * skipping
        draft.shares = 1.0 * (np.arange(len(steps)) == steps[0])

    def on_effects(self, draft: Draft) -> None:
        draft.types[:] = draft.shares.argmax()
        # People and queues give delays of every shape, and steps that differ a thousandfold.
        draft.shapes = draft.rng.uniform(0.5, 3, draft.norms.shape)
        draft.delays = draft.size.delay * 10 ** draft.rng.uniform(-1, 2, draft.norms.shape)
        draft.tail, draft.litter = 0.0, "one_in_all"

    def on_cascades(self, draft: Draft) -> None:
        draft.groups, draft.links, draft.has_cases = roots_of(draft.parents), None, True


@dataclass(frozen=True)
class Sizes(Part):
    """Events have sizes. On a third of the edges, only the largest, which are this share, have an effect."""

    name, probability = "sizes", 0.0
    share: float = 0.01

    def on_effects(self, draft: Draft) -> None:
        """While effects are drawn, the large events of each type are a type of their own, after all ordinary ones."""
        rng, n_types = draft.rng, draft.size.n_types
        of_small, of_large = draft.norms, draft.norms.copy()
        cross = np.argwhere(of_small * (1 - np.eye(n_types)) > 0)
        for target, source in rng.permutation(cross)[: -(-len(cross) // 3)]:
            of_small[target, source], of_large[target, source] = 0, rng.uniform(2, 4)
        draft.norms = np.kron([[1 - self.share], [self.share]], np.hstack([of_small, of_large]))
        draft.delays, draft.shapes = (np.tile(np.full(of_small.shape, x), (2, 2)) for x in (draft.delays, draft.shapes))
        draft.types = draft.types + n_types * (rng.random(len(draft.types)) < self.share)

    def on_cascades(self, draft: Draft) -> None:
        n_types, uniform = draft.size.n_types, 1 - draft.rng.random(len(draft.types))
        is_large, draft.types = np.divmod(draft.types, n_types)
        draft.sizes = -np.log(np.where(is_large, self.share * uniform, self.share + (1 - self.share) * uniform))
        draft.norms = draft.norms[:n_types, n_types:] / (1 - self.share)


@dataclass(frozen=True)
class Groups(Part):
    """The log has so many groups, such as devices. The logarithms of their activities have this spread."""

    name, probability = "unequal_groups", 0.12
    number: float = ranging(20, 2, 60)
    spread: float = ranging(1.2, 0.2, 1.5)

    def on_graph(self, draft: Draft) -> None:
        draft.activity = draft.rng.lognormal(0, self.spread, round(self.number))


@dataclass(frozen=True)
class Links(Part):
    """The groups form a ring. On this share of the edges, effects appear in a neighbour of their cause's group."""

    name, probability = "links", 0.06
    share: float = ranging(0.5, 0.3, 1.0)

    def on_graph(self, draft: Draft) -> None:
        if len(draft.activity) < 3:
            draft.activity = np.ones(draft.rng.integers(3, 40))
        groups = np.arange(len(draft.activity))
        draft.links = np.column_stack([groups, np.roll(groups, 1)])

    def on_cascades(self, draft: Draft) -> None:
        crosses = draft.rng.random((draft.size.n_types,) * 2) < self.share
        moves = crosses[draft.types, draft.types[draft.parents]] * draft.rng.choice([-1, 1], len(draft.types))
        for event in np.flatnonzero(draft.parents >= 0):
            draft.groups[event] = (draft.groups[draft.parents[event]] + moves[event]) % len(draft.activity)
