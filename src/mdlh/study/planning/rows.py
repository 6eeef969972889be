"""A config's method entries, resolved to code and grids."""

import itertools
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from mdlh.errors import InputError
from mdlh.io.fingerprint import fingerprint
from mdlh.methods._contract import Method
from mdlh.study.config import MethodEntry
from mdlh.validation import validated


@dataclass(frozen=True)
class MethodRow:
    name: str
    entry: MethodEntry

    @property
    def source(self) -> str:
        return self.entry.file or self.entry.use or self.name

    @property
    def _blocks(self) -> list[dict[str, Any]]:
        return self.entry.params if isinstance(self.entry.params, list) else [self.entry.params]

    @cached_property
    def method(self) -> Method | None:
        """None for a method that is a rule of the user's."""
        if self.entry.rule is None:
            return Method.find(self.source, (name for block in self._blocks for name in block))
        if not Path(self.entry.rule).is_file():
            raise InputError(f"{self.entry.rule} does not exist; give a path from the folder that Snakemake runs in")
        return None

    @cached_property
    def needs(self) -> frozenset[str]:
        return self.method.needs if self.method else frozenset({"decay"})

    @cached_property
    def unavailable(self) -> str | None:
        return self.method.unavailable if self.method else None

    @property
    def stands_for_tick(self) -> bool:
        """Whether this is our quicker way to what one of tick's classes gives."""
        return bool(self.method and hasattr(self.method.module, "fit_by_tick"))

    @cached_property
    def code(self) -> str:
        return fingerprint(Path(str(self.method.module.__file__)).resolve()) if self.method else ""

    @cached_property
    def grid(self) -> list[dict[str, Any]]:
        """Every combination of the listed values, checked against the method's signature."""
        model = self.method.hyperparameters() if self.method else None
        points: list[dict[str, Any]] = []
        default = getattr(self.method.module, "DEFAULT_PARAMS", None) if self.method else None
        for block in [default] if default and not self.entry.params else self._blocks:
            axes = [values if isinstance(values, list) else [values] for values in block.values()]
            for values in itertools.product(*axes):
                point = dict(zip(block, values, strict=True))
                if model:
                    checked = validated(model, point, "params").model_dump(mode="json")
                    point = {name: checked[name] for name in point}
                if point not in points:
                    points.append(point)
        if not points:
            raise InputError("params has an empty list, which leaves no grid point")
        return points
