"""What a method may ask for, and how one is found and called."""

import importlib
import importlib.util
import inspect
import pkgutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, create_model

from mdlh.errors import FitError, InputError
from mdlh.hawkes.events import Events
from mdlh.hawkes.process import ProcessPrior
from mdlh.selection.comp import CompTable
from mdlh.selection.parents import ParentSpace
from mdlh.selection.result import Estimate


@dataclass(frozen=True, eq=False)
class Task:
    """One data set, and what the study tells the methods about it."""

    data: Events
    decay: float | np.ndarray
    seed: int
    space: ParentSpace
    comp: CompTable | None = None
    expected_edges: float | None = None
    generator: tuple[ProcessPrior, float | np.ndarray] | None = None

    @property
    def events(self) -> list[np.ndarray]:
        return self.data.joined().by_type()

    @property
    def realizations(self) -> list[tuple[list[np.ndarray], float]]:
        return [(self.data.by_type(index), float(end)) for index, end in enumerate(self.data.horizons)]

    @property
    def sequences(self) -> list[tuple[np.ndarray, np.ndarray]]:
        return [self.data.sequence(index) for index in range(len(self.data.horizons))]

    @property
    def ordered(self) -> bool:
        return self.data.rows is not None

    @property
    def links(self) -> np.ndarray:
        return np.empty((0, 2), dtype=int) if self.data.links is None else self.data.links.copy()

    @property
    def end_time(self) -> float:
        return self.data.duration

    @property
    def self_loops(self) -> str:
        return self.space.self_loops

    @property
    def rng(self) -> np.random.Generator:
        """A fresh generator for each call, so that no result depends on the rest of the grid."""
        return np.random.default_rng(self.seed)


CONTEXT = frozenset({field.name for field in fields(Task)} | {"events", "end_time", "self_loops", "rng"})
# These came later, so a method may also have a hyperparameter of such a name.
_UNRESERVED = frozenset({"realizations", "links", "sequences", "ordered"})


@dataclass(frozen=True)
class Method:
    """``params`` are the names of the hyperparameters that the config sets."""

    module: ModuleType
    params: frozenset[str] = frozenset()

    @classmethod
    def find(cls, source: str, params: Iterable[str] = ()) -> "Method":
        """``source`` is the name of a built-in method, or the path of a Python file."""
        if source in built_in_names():
            return cls(importlib.import_module(f"mdlh.methods.{source}"))
        if not source.endswith(".py"):
            raise InputError(
                f"there is no method {source!r}; use one of {', '.join(built_in_names())}, "
                "or give `file:` or `rule:` for your own"
            )
        module = import_file(Path(source))
        if not hasattr(module, "fit") and not (hasattr(module, "fit_grid") and hasattr(module, "Point")):
            raise InputError(f"{source} must define a function fit(events, ...) that returns kernel norms")
        return cls(module, frozenset(params))

    @property
    def function(self) -> Callable[..., Any]:
        return getattr(self.module, "fit_grid", None) or self.module.fit

    @property
    def needs(self) -> frozenset[str]:
        parameters = inspect.signature(self.function).parameters
        required = {name for name, parameter in parameters.items() if parameter.default is parameter.empty}
        return CONTEXT.intersection(parameters) | (_UNRESERVED & required) - self.params

    @property
    def unavailable(self) -> str | None:
        """Why a built-in method can't run here, if its ``EXTRA_PACKAGES`` are not all installed."""
        if all(map(importlib.util.find_spec, getattr(self.module, "EXTRA_PACKAGES", ()))):
            return None
        return "It needs the optional extra `baselines`, which `make baselines` installs."

    def hyperparameters(self) -> type[BaseModel]:
        return arguments_model(getattr(self.module, "Point", self.function), CONTEXT | self.needs)

    def run(self, task: Task, grid: Sequence[Mapping[str, Any]]) -> Iterator[Estimate | Exception]:
        """An estimate for each grid point, or the exception that stands for a failed fit."""
        for result in self._results(task, grid):
            try:
                yield result if isinstance(result, Exception) else _checked(result, task.data.n_types)
            except (FitError, TypeError, ValueError) as error:
                yield error

    def _results(self, task: Task, grid: Sequence[Mapping[str, Any]]) -> Iterable[Any]:
        def attempt(**arguments: Any) -> Any:
            if self.unavailable:
                return InputError(self.unavailable)
            try:
                return self.function(**{name: getattr(task, name) for name in self.needs}, **arguments)
            except Exception as error:
                return error

        if not hasattr(self.module, "fit_grid"):
            return (attempt(**point) for point in grid)
        results = attempt(grid=[self.module.Point(**point) for point in grid])
        if not isinstance(results, Exception) and len(results) != len(grid):
            results = FitError(f"fit_grid gave {len(results)} results for {len(grid)} grid points")
        return [results] * len(grid) if isinstance(results, Exception) else list(results)


def built_in_names() -> list[str]:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return sorted(module.name for module in modules if not module.name.startswith("_"))


def import_file(path: Path) -> ModuleType:
    """Import a user's file, which may import the files beside it."""
    spec = importlib.util.spec_from_file_location(f"_mdlh_user_{path.stem}", path)
    if not path.is_file() or spec is None or spec.loader is None:
        raise InputError(f"{path} is not a Python file; give a path from the folder that Snakemake runs in")
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise InputError(f"{path} can't be imported: {type(error).__name__}: {error}") from error
    return module


def arguments_model(function: Callable[..., Any], given: frozenset[str]) -> type[BaseModel]:
    """A model that checks a function's other arguments against its signature and annotations."""
    arguments: dict[str, Any] = {}
    takes_any = False
    for name, parameter in inspect.signature(function, eval_str=True).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            takes_any = True
        elif name not in given:
            arguments[name] = (
                Any if parameter.annotation is parameter.empty else parameter.annotation,
                ... if parameter.default is parameter.empty else parameter.default,
            )
    rules = ConfigDict(extra="allow" if takes_any else "forbid", arbitrary_types_allowed=True)
    return create_model(function.__name__, __config__=rules, **arguments)


def _checked(result: Any, n_types: int) -> Estimate:
    estimate = result if isinstance(result, Estimate) else Estimate(np.asarray(result, dtype=float))
    if estimate.kernel_norms.shape != (n_types, n_types):
        raise FitError(f"the kernel norms have shape {estimate.kernel_norms.shape}, not ({n_types}, {n_types})")
    if not np.isfinite(estimate.kernel_norms).all():
        raise FitError("the kernel norms hold NaN or infinity")
    for name in ("graph", "probabilities", "strong"):
        if getattr(estimate, name) is not None and np.shape(getattr(estimate, name)) != (n_types, n_types):
            raise FitError(f"{name} has shape {np.shape(getattr(estimate, name))}, not ({n_types}, {n_types})")
    if estimate.verdict not in (None, "good", "mixed", "poor"):
        raise FitError(f"the verdict is {estimate.verdict!r}; use 'good', 'mixed' or 'poor'")
    return estimate
