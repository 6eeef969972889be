"""A setting's scenario, found by name and checked."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from mdlh.errors import InputError
from mdlh.hawkes.process import HawkesProcess, ProcessPrior
from mdlh.hawkes.sample import Sample
from mdlh.io.fingerprint import fingerprint
from mdlh.methods._contract import arguments_model, import_file
from mdlh.study.samples import scenarios
from mdlh.validation import validated

_GIVEN = frozenset({"rng", "n_types", "decay", "horizon"})


@dataclass(frozen=True)
class Generator:
    """``horizon`` is set only if the scenario takes it."""

    scenario: str
    n_types: int
    decay: Any
    params: dict[str, Any]
    horizon: float | None = None

    @cached_property
    def function(self) -> Callable[..., HawkesProcess | Sample]:
        file, _, name = self.scenario.rpartition(":")
        module = import_file(Path(file)) if file else scenarios
        functions = {
            found: value
            for found, value in inspect.getmembers(module, inspect.isfunction)
            if value.__module__ == module.__name__ and not found.startswith("_")
        }
        if name not in functions:
            raise InputError(f"there is no scenario {name!r}; use {', '.join(functions)}, or file.py:function")
        return functions[name]

    @property
    def takes_horizon(self) -> bool:
        """One in ``params`` is the scenario's own."""
        return "horizon" in inspect.signature(self.function).parameters and "horizon" not in self.params

    @cached_property
    def arguments(self) -> dict[str, Any]:
        given = _GIVEN if self.takes_horizon else _GIVEN - {"horizon"}
        return dict(validated(arguments_model(self.function, given), self.params, "params"))

    @property
    def code(self) -> str:
        return fingerprint(Path(inspect.getfile(self.function)).resolve(), self.function.__name__)

    @property
    def prior(self) -> ProcessPrior | None:
        """The distribution itself, for the two scenarios where it has a closed form."""
        known = self.function in (scenarios.bernoulli, scenarios.bounded_degree)
        return ProcessPrior(self.n_types, **self.arguments) if known else None

    def draw(self, seed: int) -> HawkesProcess | Sample:
        parameters = inspect.signature(self.function).parameters
        takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
        offered = {"rng": np.random.default_rng(seed), "n_types": self.n_types, "decay": self.decay}
        given = {name: value for name, value in offered.items() if takes_any or name in parameters}
        drawn = self.function(**given, **({"horizon": self.horizon} if self.takes_horizon else {}), **self.arguments)
        if isinstance(drawn, Sample) or (isinstance(drawn, HawkesProcess) and drawn.n_types == self.n_types):
            return drawn
        raise InputError(f"scenario {self.scenario} must return a HawkesProcess of {self.n_types} types, or a Sample")

    def process(self, seed: int) -> HawkesProcess:
        if not isinstance(drawn := self.draw(seed), HawkesProcess):
            raise InputError(f"scenario {self.scenario} must always return a HawkesProcess, or always a Sample")
        return drawn

    def expected_edges(self) -> float:
        """The size of the average true graph, over draws that no replicate uses."""
        return float(np.mean([self.process(seed).graph.sum() for seed in range(2000)]))
