"""A fitted model. It holds no events, so it applies to any log of the same types.

rate_i(t) = gate_i(t) × Σ_terms weight × term(t)
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mdlh.errors import InputError, listing
from mdlh.hawkes.events import Events
from mdlh.model.terms.base import Rate, Term
from mdlh.model.terms.gates import Gate, Modulation
from mdlh.model.time.log import Log
from mdlh.model.time.order import TieOrder
from mdlh.model.time.timeline import Tick


@dataclass(frozen=True, eq=False)
class Equation:
    """One target's terms with their weights, and what multiplies their sum."""

    terms: Sequence[Term]
    weights: np.ndarray
    modulations: Sequence[Modulation] = ()


@dataclass(frozen=True, eq=False)
class Model:
    """``graph[target, source]`` says which sources are causes. The terms of any other source describe a dependence
    that is no edge, such as that which a common cause leaves. Kernels count in the ``tick``."""

    labels: tuple[Hashable, ...]
    order: TieOrder
    tick: Tick
    equations: Sequence[Equation]
    graph: np.ndarray

    @cached_property
    def terms(self) -> list[tuple[int, Term]]:
        """Those of all equations in turn, each with its target."""
        return [(target, term) for target, equation in enumerate(self.equations) for term in equation.terms]

    @property
    def weights(self) -> np.ndarray:
        """Of those terms."""
        return np.concatenate([equation.weights for equation in self.equations])

    def read(self, events: Events) -> Log:
        if events.labels != self.labels:
            raise InputError(f"The model is for the types {listing(self.labels)}; give events of those, in that order.")
        return Log.of(events, self.order, self.tick)

    def intensity(self, log: Log, target: int) -> "Intensity":
        equation = self.equations[target]
        rates = [term.on(log, target) for term in equation.terms]
        return Intensity(target, rates, equation.weights, Gate(log, equation.modulations))


@dataclass(frozen=True, eq=False)
class Intensity:
    """An equation on one log."""

    target: int
    rates: Sequence[Rate]
    weights: np.ndarray
    gate: Gate

    @property
    def ticks(self) -> np.ndarray:
        """Of the target's events."""
        return self.gate.log.rows.by_type[self.target]

    @property
    def caused(self) -> np.ndarray:
        """The number of events that each term is expected to bring."""
        return self.weights * [rate.exposure * self.gate.share_of(rate) for rate in self.rates]

    def only(self, mask: Sequence[bool] | np.ndarray) -> "Intensity":
        """With the other terms at a weight of 0."""
        return replace(self, weights=self.weights * mask)

    def at_events(self) -> np.ndarray:
        return self.weights @ [rate.at_events() for rate in self.rates] * self.gate.at(self.ticks)

    def at(self, ticks: np.ndarray) -> np.ndarray:
        return self.weights @ [rate.at(ticks) for rate in self.rates] * self.gate.at(ticks)

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        return self.weights @ [self.gate.integral(rate, ticks) for rate in self.rates]
