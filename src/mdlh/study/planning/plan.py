"""A checked config, and from it the record of each job."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from mdlh.errors import InputError
from mdlh.io.comp_tables import spec_key
from mdlh.selection.comp import CHUNK, CompSpec
from mdlh.study.config import RANDOM_LOG, Config
from mdlh.study.fitting.batch import CompRecipe, FitJob
from mdlh.study.jobs import split
from mdlh.study.layout import require_mathematics
from mdlh.study.planning.cases import G7_CASE, Case, dataset_case, g7_case, setting_case
from mdlh.study.planning.rows import MethodRow
from mdlh.study.planning.sweeps import expand_sweeps
from mdlh.study.samples.downloads import Download
from mdlh.study.samples.public.catalogue import PUBLIC_LOGS
from mdlh.study.scoring.job import OTHER_COLUMNS, Part, ScoreJob
from mdlh.study.scoring.metrics import TITLES, OwnMetric
from mdlh.validation import validated

G7_FILE = "ddly-data.csv"


class Plan:
    def __init__(self, raw: Mapping[str, Any]) -> None:
        """Raises `InputError` for all that can be known to be wrong before any job runs."""
        plain, self.sweeps = expand_sweeps(raw)
        self.config = config = validated(Config, plain)
        self._methods = _rows("methods", config.methods)
        self._g7_methods = _rows("g7.methods", config.g7.methods if config.g7 else {})
        self.cases: dict[str, Case] = {}
        for name, setting in config.settings.items():
            with _blaming(f"settings.{name}"):
                self._add(setting_case(name, setting, config))
        for dataset in config.datasets:
            if dataset.compare:
                self._add(dataset_case(dataset, config))
        if config.g7:
            self._add(g7_case(config.g7, config))
        self.metrics = [OwnMetric(name, entry.function) for name, entry in config.metrics.items()]
        self._check_comparison()

    @property
    def reference(self) -> str:
        return self.config.reference or "mdlh"

    @property
    def compared(self) -> dict[str, Case]:
        """The cases that have a true graph."""
        return {name: case for name, case in self.cases.items() if name != G7_CASE}

    def rows(self, case: str) -> dict[str, MethodRow]:
        """The methods that run on a case."""
        return {name: row for name, row in self.asked(case).items() if not self.obstacle(row, case)}

    def asked(self, case: str) -> dict[str, MethodRow]:
        return {
            name: row
            for name, row in (self._g7_methods if case == G7_CASE else self._methods).items()
            if case in (row.entry.settings or [case])
        }

    def obstacle(self, row: MethodRow, case: str) -> str | None:
        """Why a method can't run on a case, if that is known beforehand."""
        if "generator" in row.needs and self.cases[case].prior is None:
            return "It needs the generator of the data."
        return row.unavailable

    def cases_of(self, method: str) -> list[Case]:
        return [case for name, case in self.compared.items() if method in self.rows(name)]

    @cached_property
    def methods(self) -> dict[str, MethodRow]:
        """The study's methods that run on some case."""
        return {name: row for name, row in self._methods.items() if self.cases_of(name)}

    @property
    def random_settings(self) -> list[str]:
        return [name for name, each in self.config.settings.items() if each.scenario == RANDOM_LOG and self.rows(name)]

    @property
    def examined_method(self) -> str | None:
        """The one that the report on random logs shows in detail: the first of the user's own, or else the first."""
        own = [name for name, row in self.methods.items() if row.entry.file or row.entry.rule]
        return next(iter(own or self.methods), None)

    @cached_property
    def comp_specs(self) -> dict[str, CompSpec]:
        """The planned COMP table of each case that needs one."""
        return {
            name: case.comp
            for name, case in self.cases.items()
            if case.comp and (name == G7_CASE or any("comp" in row.needs for row in self.rows(name).values()))
        }

    @cached_property
    def comp_keys(self) -> dict[str, str]:
        return {name: spec_key(spec) for name, spec in self.comp_specs.items()}

    def comp_case(self, key: str) -> str:
        return next(name for name, found in self.comp_keys.items() if found == key)

    def comp_shards(self, key: str) -> list[str]:
        return split(self.comp_specs[self.comp_case(key)].n_chunks, math.ceil(self.config.comp.shard_size / CHUNK))

    @cached_property
    def downloads(self) -> dict[str, Download]:
        """By their names in the folder of downloads."""
        files = {}
        if g7 := self.config.g7:
            mend = "These shock settings need the volatility file: fetch it yourself and set g7.volatility to its path."
            files[G7_FILE] = Download(g7.url, g7.sha256, mend)
        for dataset in self.config.datasets:
            files |= PUBLIC_LOGS[dataset.public].source.downloads(self.config.download_from) if dataset.public else {}
        return files

    def fit_job(self, method: str, setting: str, batch: str) -> FitJob:
        """A method is told only what it asks for, so nothing else reruns it."""
        row, case = self.rows(setting)[method], self.cases[setting]
        recipe = CompRecipe(case.comp_draws, self.config.comp.luckiness)
        return FitJob(
            case.batch(batch),
            case.sample_job(batch).key,
            method,
            row.source,
            row.grid,
            decay=case.decay if "decay" in row.needs else None,
            max_parents=case.max_parents if "space" in row.needs or (case.is_log and "comp" in row.needs) else None,
            self_loops=case.self_loops if row.needs & {"space", "self_loops"} else "free",
            comp=self.comp_keys.get(setting, recipe) if "comp" in row.needs else None,
            generator=case.generator if row.needs & {"generator", "expected_edges"} else None,
            timeout=row.entry.timeout,
        )

    @cached_property
    def tick_checks(self) -> list[FitJob]:
        """The fits to check against tick: a row's first batch, at the shortest horizon of its two smallest sizes."""
        jobs = []
        for method in (name for name, row in self.methods.items() if row.stands_for_tick):
            plain = [(case.setting, case) for case in self.cases_of(method) if case.setting and not case.source]
            shortest = {
                setting.n_types: case for setting, case in sorted(plain, key=lambda pair: -(pair[0].horizon or 0))
            }
            jobs += [self.fit_job(method, shortest[p].name, shortest[p].batches[0]) for p in sorted(shortest)[:2]]
        return jobs

    def score_job(self, method: str) -> ScoreJob:
        parts = [
            Part(case.name, batch, job.events, job.key, case.diagonal, case.is_log)
            for case in self.cases_of(method)
            for batch in case.batches
            for job in [self.fit_job(method, case.name, batch)]
        ]
        return ScoreJob(method, self.config.threshold, parts, self.metrics)

    def _check_comparison(self) -> None:
        config = self.config
        if config.reference is not None and config.reference not in self.methods:
            raise InputError(f"reference: {config.reference!r} is no method of this run; use {', '.join(self.methods)}")
        if config.headline not in (names := [*TITLES, *config.metrics]):
            raise InputError(f"headline: there is no metric {config.headline!r}; use {', '.join(names)}")
        for metric in self.metrics:
            with _blaming(f"metrics.{metric.name}"):
                if metric.name in {*TITLES, *OTHER_COLUMNS}:
                    raise InputError("a column of the scores has this name already; choose another")
                metric.try_out()
        entries: list[Any] = [*config.methods.values(), *config.settings.values(), *config.datasets]
        for label in (entry.label for entry in entries if entry.label):
            require_mathematics(label)

    def _add(self, case: Case) -> None:
        self.cases[case.name] = case
        needs = {need for row in self.rows(case.name).values() for need in row.needs}
        if case.comp and needs & {"space", "comp"}:
            case.comp.space.require_searchable(case.size.n_events, case.comp_draws if "comp" in needs else 1)


def _rows(section: str, entries: Mapping[str, Any]) -> dict[str, MethodRow]:
    rows = {name: MethodRow(name, entry) for name, entry in entries.items()}
    for name, row in rows.items():
        with _blaming(f"{section}.{name}"):
            _ = row.grid
            if name == "ablation" and {"without": "nothing"} not in row.grid:
                raise InputError("params.without must list `nothing`, with which the others are compared")
            if section != "methods" and row.entry.rule:
                raise InputError("G-7 takes built-in methods and Python files, not rules")
    return rows


@contextmanager
def _blaming(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
