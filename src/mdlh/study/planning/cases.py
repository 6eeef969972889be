"""The columns of a comparison. A setting, the G-7 study and a data set are each a case."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from mdlh.hawkes.process import HawkesProcess, ProcessPrior, decay_matrix
from mdlh.reading.files.packing import files_in
from mdlh.reading.options import ReadOptions
from mdlh.selection.comp import CompSpec
from mdlh.selection.parents import ParentSpace, SelfLoops
from mdlh.selection.reference import reference_for
from mdlh.study.config import G7, Config, Dataset, Setting
from mdlh.study.jobs import Batch, derive_seed, span, split
from mdlh.study.planning.resources import DataSize
from mdlh.study.samples.generators import Generator
from mdlh.study.samples.job import SampleJob
from mdlh.study.samples.logged import Logged, LoggedWithDecay
from mdlh.study.samples.logged_without_decay import LoggedWithoutDecay
from mdlh.study.samples.shocks import Shocks
from mdlh.study.samples.simulated import GenerateJob, OwnEvents, Realizations

G7_CASE = "g7"
_BYTES_AN_EVENT, _TYPES_OF_A_LOG, _EVENTS_OF_A_DOWNLOAD = 12, 60, 300_000


@dataclass(frozen=True)
class Case:
    """``decay``, ``max_parents`` and ``self_loops`` are what methods are told.

    ``source`` is None where samples are realizations of the ``generator``'s processes. ``comp`` is None for a log,
    whose table can't be planned before it is read.
    """

    name: str
    seed: int
    batches: list[str]
    size: DataSize
    source: OwnEvents | Shocks | LoggedWithDecay | LoggedWithoutDecay | None
    generator: Generator | None = None
    setting: Setting | None = None
    comp: CompSpec | None = None
    comp_draws: int = 1000
    decay: Any = 1.0
    max_parents: int | None = None
    self_loops: SelfLoops = "free"
    diagonal: bool = True

    @property
    def is_log(self) -> bool:
        return isinstance(self.source, Logged)

    @cached_property
    def prior(self) -> ProcessPrior | None:
        """The distribution of the true processes, if it is one of the paper's two."""
        return self.generator.prior if self.generator and self.source is None else None

    def batch(self, name: str) -> Batch:
        return Batch(self.seed, self.name, list(span(name)))

    def generate_job(self, batch: str) -> GenerateJob:
        assert self.generator
        return GenerateJob(self.batch(batch), self.generator)

    def sample_job(self, batch: str) -> SampleJob:
        if self.source:
            return SampleJob(self.batch(batch), self.source)
        assert self.setting and self.setting.horizon
        return SampleJob(self.batch(batch), Realizations(self.generate_job(batch).key, self.setting.horizon))


def setting_case(name: str, setting: Setting, config: Config) -> Case:
    """The scenario is drawn once, to see what it returns and how large that is.

    COMP's reference is the setting's own generator, as in the paper, or else the paper's sparse one. For a
    scenario's own events, that is scaled to their rate.
    """
    n_types, decay = setting.n_types, setting.told_decay or setting.decay
    decay_matrix(decay, n_types)
    generator = Generator(setting.scenario, n_types, setting.decay, setting.params)
    if generator.takes_horizon:
        generator = replace(generator, horizon=setting.horizon)
    if isinstance(drawn := generator.draw(0), HawkesProcess):
        assert setting.horizon
        source, n_events = None, drawn.stationary_rates().sum() * setting.horizon
        reference, horizons = generator.prior or ProcessPrior(n_types, max_parents=1), np.array([setting.horizon])
    else:
        source = OwnEvents(generator, setting.horizon)
        events = source.checked(drawn).events
        reference, horizons, n_events = reference_for(events, 1, alike=True), events.horizons, len(events.times)
    comp = CompSpec(
        reference,
        ParentSpace(n_types, setting.max_parents, setting.self_loops),
        tuple(horizons.tolist()),
        tuple(map(tuple, decay)) if isinstance(decay, list) else decay,
        config.comp.luckiness,
        setting.comp_draws,
        derive_seed(config.seed, name, "comp"),
    )
    return Case(
        name,
        config.seed,
        split(setting.replicates or config.replicates, config.batch_size),
        DataSize(n_types, float(n_events)),
        source,
        None if source else generator,
        setting,
        comp,
        setting.comp_draws,
        decay,
        setting.max_parents,
        setting.self_loops,
        setting.diagonal,
    )


def g7_case(g7: G7, config: Config) -> Case:
    """It imitates the paper's setting of its size, and shares that one's COMP table."""
    setting = Setting(n_types=7, horizon=g7.horizon, comp_draws=g7.comp_draws)
    imitated = setting_case(f"p7_T{g7.horizon:g}", setting, config)
    return replace(imitated, name=G7_CASE, batches=["0-0"], source=Shocks(g7.window, g7.quantile, g7.horizon))


def dataset_case(dataset: Dataset, config: Config) -> Case:
    assert dataset.compare and dataset.truth
    options = dataset.model_dump(mode="json", include=set(ReadOptions.model_fields))
    half_life, files = dataset.compare.half_life, (dataset.path, dataset.truth)
    decay = math.log(2) / half_life if half_life else dataset.decay
    n_bytes = sum(path.stat().st_size for path in files_in(Path(dataset.path)) if path.exists())
    return Case(
        dataset.name,
        config.seed,
        ["0-0"],
        DataSize(_TYPES_OF_A_LOG, n_bytes / _BYTES_AN_EVENT or _EVENTS_OF_A_DOWNLOAD),
        LoggedWithDecay(*files, options, decay) if decay else LoggedWithoutDecay(*files, options),
        comp_draws=dataset.compare.comp_draws,
        max_parents=dataset.compare.max_parents,
        diagonal=dataset.compare.diagonal,
    )
