"""Ways to draw a true process, or a sample. A setting names one of these, or ``file.py:function`` of its own.

A scenario takes what it needs of ``rng``, ``n_types``, ``decay`` and ``horizon``, and then the setting's ``params``.
"""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from mdlh.errors import InputError
from mdlh.hawkes.process import HawkesProcess, ProcessPrior, spectral_radius
from mdlh.hawkes.sample import Sample
from mdlh.study.samples.synthetic.draft import Part, Size
from mdlh.study.samples.synthetic.effects import Cases, Immigrants, Inhibition, Sizes
from mdlh.study.samples.synthetic.generator import draw_log
from mdlh.study.samples.synthetic.named import Trouble, parts_for
from mdlh.study.samples.synthetic.own_past import Refractory
from mdlh.study.samples.synthetic.recording import UselessColumns
from mdlh.study.samples.synthetic.shared import Stimulus

Probability = Annotated[float, Field(ge=0, le=1)]
Range = tuple[PositiveFloat, PositiveFloat]


def bernoulli(
    rng: np.random.Generator,
    n_types: int,
    decay: float,
    edge_probability: Probability = 0.3,
    baseline: Range = (0.5, 1.0),
    kernel_norm: Range = (0.1, 0.2),
) -> HawkesProcess:
    """The paper's dense graphs: self-loops, and each other edge with a probability."""
    return ProcessPrior(n_types, edge_probability, None, baseline, kernel_norm).draw(rng, decay)


def bounded_degree(
    rng: np.random.Generator,
    n_types: int,
    decay: float,
    max_parents: NonNegativeInt = 1,
    baseline: Range = (0.5, 1.0),
    kernel_norm: Range = (0.1, 0.2),
) -> HawkesProcess:
    """The paper's sparse graphs: self-loops, and a uniform number of other parents up to a bound."""
    prior = ProcessPrior(n_types, max_parents=max_parents, baseline=baseline, kernel_norm=kernel_norm)
    return prior.draw(rng, decay)


def cascade(
    rng: np.random.Generator,
    n_types: int,
    decay: float,
    baseline: PositiveFloat = 0.5,
    kernel_norm: PositiveFloat = 0.55,
) -> HawkesProcess:
    """MMLH's chain: the first type excites itself, and each type the next."""
    graph = np.eye(n_types, k=-1)
    graph[0, 0] = 1
    return HawkesProcess(np.full(n_types, baseline), kernel_norm * graph, decay)


def unequal_strengths(
    rng: np.random.Generator,
    n_types: int,
    decay: float,
    edge_probability: Probability = 0.2,
    self_norm: Range = (0.2, 0.5),
    cross_norm: Range = (0.03, 0.3),
) -> HawkesProcess:
    """Strong self-loops beside log-uniform cross edges, scaled down if the spectral radius passes 0.9."""
    shape, (low, high) = (n_types, n_types), np.log(cross_norm)
    norms = (rng.random(shape) < edge_probability) * np.exp(rng.uniform(low, high, shape))
    np.fill_diagonal(norms, rng.uniform(*self_norm, n_types))
    return HawkesProcess(rng.uniform(0.5, 1.0, n_types), norms * min(1, 0.9 / spectral_radius(norms)), decay)


def no_edges(rng: np.random.Generator, n_types: int, decay: float, baseline: Range = (0.5, 1.0)) -> HawkesProcess:
    """Independent Poisson processes, without even self-loops."""
    return HawkesProcess(rng.uniform(*baseline, n_types), np.zeros((n_types, n_types)), decay)


def messy(
    rng: np.random.Generator,
    n_types: int,
    decay: float,
    horizon: float,
    troubles: tuple[Trouble, ...] = (),
    n_events: PositiveInt = 20_000,
    edge_probability: Probability = 0.11,
    loop_probability: Probability = 0.3,
    kernel_norm: Range = (0.15, 0.45),
    day: PositiveFloat = 144.0,
) -> Sample:
    """A log with the [troubles](results.md#messy-logs) of real ones. An ordinary edge has a mean delay of 1 / decay."""
    size = Size(n_types, horizon, n_events, edge_probability, kernel_norm, loop_probability, _delay(decay), day)
    return _sample(rng, size, *parts_for(troubles))


def procedure(
    rng: np.random.Generator, n_types: int, decay: float, horizon: float, n_cases: PositiveInt = 3000
) -> Sample:
    """Cases that each walk once through a branching procedure. Steps take from 0.1 to 100 times 1 / decay."""
    return _sample(rng, Size(n_types, horizon, delay=_delay(decay)), Cases(), Immigrants(number=n_cases))


def stimulus(
    rng: np.random.Generator, n_types: int, decay: float, horizon: float, n_events: PositiveInt = 20_000
) -> Sample:
    """A stimulus drives half of the types, each after its own delay. The log has it as a covariate."""
    return _sample(rng, Size(n_types, horizon, n_events, delay=_delay(decay)), Stimulus(is_given=True))


def sizes(
    rng: np.random.Generator, n_types: int, decay: float, horizon: float, n_events: PositiveInt = 20_000
) -> Sample:
    """Events have sizes. On a third of the edges, only the largest hundredth of them have an effect."""
    return _sample(rng, Size(n_types, horizon, n_events, delay=_delay(decay)), Sizes())


def useless_columns(
    rng: np.random.Generator, n_types: int, decay: float, horizon: float, n_events: PositiveInt = 20_000
) -> Sample:
    """A clean log with random sizes and ten random drivers."""
    return _sample(rng, Size(n_types, horizon, n_events, delay=_delay(decay)), UselessColumns())


def both_signs(
    rng: np.random.Generator,
    n_types: int,
    decay: float,
    horizon: float,
    troubles: tuple[Literal["office_hours", "growth", "load"], ...] = (),
    baseline: Range = (0.15, 0.35),
    edge_probability: Probability = 0.15,
    inhibitory_share: Probability = 0.5,
    weight: Range = (0.15, 0.45),
    refractory: NonNegativeFloat = 0.0,
    day: PositiveFloat = 144.0,
) -> Sample:
    """Edges that add to a rate or take from it, down to 0. A type is silent for `refractory` after its own events."""
    size = Size(n_types, horizon, 0, edge_probability, weight, loop_probability=0, delay=_delay(decay), day=day)
    immigrants = Immigrants(number=sum(baseline) / 2 * n_types * horizon, ratio=baseline[1] / baseline[0])
    silence = [Refractory(refractory / size.delay)] if refractory else []
    return _sample(rng, size, immigrants, Inhibition(inhibitory_share), *silence, *parts_for(troubles))


def random_log(rng: np.random.Generator, n_types: int, decay: float) -> Sample:
    """A [random log](benchmark.md#random-logs), whose size and troubles are drawn too. It takes no horizon."""
    # The reader is slow to import, and only this scenario needs it.
    from mdlh.study.samples.synthetic.random_logs import RandomLog

    log = RandomLog.draw(rng, n_types)
    return Sample(log.as_read().rescaled(_delay(decay)), log.drawn.norms)


def _sample(rng: np.random.Generator, size: Size, *parts: Part) -> Sample:
    log = draw_log(rng, size, parts)
    return Sample(log.events, log.norms)


def _delay(decay: float) -> float:
    if np.ndim(decay):
        raise InputError("this scenario takes one decay, not a matrix")
    return 1 / decay
