"""Samples from a scenario: a realization of each process that it draws, or its own events."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace

import numpy as np

from mdlh.errors import InputError
from mdlh.hawkes.events import Events
from mdlh.hawkes.sample import Sample
from mdlh.hawkes.simulation import simulate_events
from mdlh.io.archive import digest
from mdlh.io.batches import load_processes
from mdlh.study.jobs import Batch, Job
from mdlh.study.samples.generators import Generator


@dataclass(frozen=True)
class GenerateJob(Job):
    batch: Batch
    generator: Generator

    @property
    def key(self) -> str:
        """In the form that stored processes have."""
        known = {name: value for name, value in asdict(self.generator).items() if value is not None}
        return digest(asdict(self.batch), {"generator": known})


@dataclass(frozen=True)
class Realizations:
    """``processes`` is the key of the stored batch."""

    processes: str
    horizon: float

    def samples(self, batch: Batch, inputs: Mapping[str, str]) -> list[Sample]:
        processes = load_processes(inputs["processes"], self.processes)
        return [
            Sample(simulate_events(process, [self.horizon], np.random.default_rng(seed)), process.graph)
            for process, seed in zip(processes, batch.seeds("events"), strict=True)
        ]


@dataclass(frozen=True)
class OwnEvents:
    generator: Generator
    horizon: float | None

    def samples(self, batch: Batch, inputs: Mapping[str, str]) -> list[Sample]:
        return [self.checked(self.generator.draw(seed)) for seed in batch.seeds("process")]

    def checked(self, drawn: object) -> Sample:
        n_types = self.generator.n_types
        try:
            if not isinstance(drawn, Sample):
                raise InputError("It must always return a HawkesProcess, or always a Sample.")
            return Sample(_events(drawn.events, n_types, self.horizon), _signs(drawn.graph, n_types))
        except InputError as error:
            raise InputError(f"The sample of scenario {self.generator.scenario} can't be used. {error}") from None


def _events(given: object, n_types: int, horizon: float | None) -> Events:
    """With the types numbered from 0."""
    if isinstance(given, Events):
        return given
    import pandas as pd

    from mdlh.reading.in_memory import as_log

    columns = {"group": "group" if isinstance(given, pd.DataFrame) and "group" in given else None}
    events = as_log(given, 0, horizon, columns).events
    if all(label in range(n_types) for label in events.labels) and isinstance(given, pd.DataFrame | Mapping):
        # A type without events is missing from a table.
        events = replace(events, types=np.array(events.labels, dtype=np.int32)[events.types])
    elif events.n_types != n_types:
        raise InputError(f"Its events have {events.n_types} types, and the setting's n_types is {n_types}.")
    return replace(events, labels=tuple(range(n_types)))


def _signs(graph: object, n_types: int) -> np.ndarray:
    try:
        values = np.asarray(graph, dtype=float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if values.shape != (n_types, n_types) or not np.isfinite(values).all():
        raise InputError(f"Its graph must be a {n_types}×{n_types} matrix of finite numbers or truth values.")
    return np.sign(values).astype(np.int8)
