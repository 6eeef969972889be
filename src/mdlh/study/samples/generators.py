"""A setting's source of true processes, found by name and checked."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from mdlh.errors import InputError
from mdlh.hawkes.process import HawkesProcess, ProcessPrior
from mdlh.io.fingerprint import fingerprint
from mdlh.methods._contract import arguments_model, import_file
from mdlh.study.samples import scenarios
from mdlh.validation import validated

_GIVEN = frozenset({"rng", "n_types", "decay"})


@dataclass(frozen=True)
class Generator:
    scenario: str
    n_types: int
    decay: Any
    params: dict[str, Any]

    @cached_property
    def function(self) -> Callable[..., HawkesProcess]:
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

    @cached_property
    def arguments(self) -> dict[str, Any]:
        return dict(validated(arguments_model(self.function, _GIVEN), self.params, "params"))

    @property
    def code(self) -> str:
        return fingerprint(Path(inspect.getfile(self.function)).resolve(), self.function.__name__)

    @property
    def prior(self) -> ProcessPrior | None:
        """The distribution itself, for the two scenarios where it has a closed form."""
        known = self.function in (scenarios.bernoulli, scenarios.bounded_degree)
        return ProcessPrior(self.n_types, **self.arguments) if known else None

    def draw(self, seed: int) -> HawkesProcess:
        rng = np.random.default_rng(seed)
        process = self.function(rng=rng, n_types=self.n_types, decay=self.decay, **self.arguments)
        if not isinstance(process, HawkesProcess) or process.n_types != self.n_types:
            raise InputError(f"scenario {self.scenario} must return a HawkesProcess of {self.n_types} types")
        return process

    def expected_edges(self) -> float:
        """The size of the average true graph, over draws that no replicate uses."""
        return float(np.mean([self.draw(seed).graph.sum() for seed in range(2000)]))
