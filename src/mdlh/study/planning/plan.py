"""A checked config, and from it the narrow, plain parameters of each job.

Each stored file has a key made of its own parameters and its input's key. A job is given both, so a
change reruns just what follows from it, and a file that was made for something else is refused.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from functools import cached_property
from typing import Any

from mdlh.errors import InputError
from mdlh.hawkes.process import ProcessPrior, decay_matrix
from mdlh.io.archive import digest
from mdlh.io.comp_tables import spec_key, spec_to_plain
from mdlh.selection.comp import CHUNK, CompSpec
from mdlh.selection.parents import ParentSpace
from mdlh.study.config import Config, Setting
from mdlh.study.planning.rows import Row
from mdlh.study.planning.sweeps import expand_sweeps
from mdlh.study.samples.generators import Generator
from mdlh.study.seeds import derive_seed
from mdlh.study.spans import span, split
from mdlh.validation import validated

Job = dict[str, Any]
G7 = "g7"
"""The G-7 study runs as a setting of this name, with one replicate."""


class Plan:
    def __init__(self, raw: Mapping[str, Any], missing_tick: str | None = None) -> None:
        """Raises `InputError` for all that can be known to be wrong before any job runs.

        With a reason for ``missing_tick``, the rows that need it are ``left_out``.
        """
        plain, self.sweeps = expand_sweeps(raw)
        self.config = config = validated(Config, plain)
        self.settings, self._lacks_tick = dict(config.settings), bool(missing_tick)
        methods = {name: Row(name, entry) for name, entry in config.methods.items()}
        self._rows = dict.fromkeys(config.settings, methods)
        if g7 := config.g7:
            self.settings[G7] = Setting(n_types=7, horizon=g7.horizon, comp_draws=g7.comp_draws)
            self._rows[G7] = {name: Row(name, entry) for name, entry in g7.methods.items()}
        self.generators = {
            name: Generator(setting.scenario, setting.n_types, setting.decay, setting.params)
            for name, setting in self.settings.items()
        }
        for name in self.settings:
            self._check(name)
        every_row = [row for rows in self._rows.values() for row in rows.values()]
        self.left_out = {row.name: missing_tick for row in every_row if missing_tick and row.needs_tick}

    @property
    def batches(self) -> list[str]:
        return split(self.config.replicates, self.config.batch_size)

    def rows(self, setting: str) -> dict[str, Row]:
        """The methods that run on a setting. One that needs the true generator runs where that is known."""
        return {
            name: row
            for name, row in self._rows[setting].items()
            if setting in (row.entry.settings or [setting])
            and not (row.needs_tick and self._lacks_tick)
            and ("generator" not in row.needs or (setting != G7 and self.generators[setting].prior))
        }

    def settings_of(self, method: str) -> list[str]:
        return [setting for setting in self.config.settings if method in self.rows(setting)]

    @cached_property
    def methods(self) -> dict[str, Row]:
        """The study's methods that run on some setting."""
        return {name: self.rows(used[0])[name] for name in self.config.methods if (used := self.settings_of(name))}

    def comp_spec(self, name: str) -> CompSpec:
        """The reference is the setting's own generator, as in the paper, or else the paper's sparse one.

        G-7 has the seed of the setting that it imitates, so that the two share a table.
        """
        setting, decay = self.settings[name], self._told_decay(name)
        return CompSpec(
            self.generators[name].prior or ProcessPrior(setting.n_types, max_parents=1),
            self._space(name),
            (setting.horizon,),
            tuple(map(tuple, decay)) if isinstance(decay, list) else decay,
            self.config.comp.luckiness,
            setting.comp_draws,
            derive_seed(self.config.seed, f"p7_T{setting.horizon:g}" if name == G7 else name, "comp"),
        )

    @cached_property
    def comp_keys(self) -> dict[str, str]:
        """The key of the COMP table of each setting that needs one."""
        return {
            name: spec_key(self.comp_spec(name))
            for name in self.settings
            if name == G7 or any("comp" in row.needs for row in self.rows(name).values())
        }

    def comp_setting(self, key: str) -> str:
        return next(name for name, found in self.comp_keys.items() if found == key)

    def comp_job(self, key: str) -> Job:
        return spec_to_plain(self.comp_spec(self.comp_setting(key)))

    def comp_shards(self, key: str) -> list[str]:
        return split(self.comp_spec(self.comp_setting(key)).n_chunks, math.ceil(self.config.comp.shard_size / CHUNK))

    def generate_job(self, setting: str, batch: str) -> Job:
        return _keyed(self._batch(setting, batch), generator=asdict(self.generators[setting]))

    def simulate_job(self, setting: str, batch: str) -> Job:
        if setting == G7 and (g7 := self.config.g7):
            return _keyed({}, window=g7.window, quantile=g7.quantile, horizon=g7.horizon)
        processes = self.generate_job(setting, batch)["key"]
        return _keyed(self._batch(setting, batch), processes=processes, horizon=self.settings[setting].horizon)

    def fit_job(self, method: str, setting: str, batch: str) -> Job:
        """A method is told only what it asks for, so nothing else reruns it."""
        row, space = self.rows(setting)[method], self._space(setting)
        return _keyed(
            self._batch(setting, batch),
            events=self.simulate_job(setting, batch)["key"],
            method=method,
            source=row.source,
            grid=row.grid,
            n_types=space.n_types,
            horizon=self.settings[setting].horizon,
            decay=self._told_decay(setting) if "decay" in row.needs else None,
            max_parents=space.max_parents if "space" in row.needs else None,
            self_loops=space.self_loops if row.needs & {"space", "self_loops"} else "free",
            comp=self.comp_keys[setting] if "comp" in row.needs else None,
            generator=asdict(self.generators[setting]) if row.needs & {"generator", "expected_edges"} else None,
            # Only where it is set, so that the keys of stored estimates stay as they are.
            **({"timeout": row.entry.timeout} if row.entry.timeout else {}),
        )

    @cached_property
    def tick_checks(self) -> list[Job]:
        """The fits to check against tick: a row's first batch, at the shortest horizon of its two smallest sizes."""
        jobs = []
        for method, row in self.methods.items():
            longest_first = sorted(self.settings_of(method), key=lambda name: -self.settings[name].horizon)
            shortest = {self.settings[name].n_types: name for name in longest_first}
            jobs += [
                self.fit_job(method, shortest[size], self.batches[0])
                for size in sorted(shortest)[:2]
                if row.stands_for_tick
            ]
        return jobs

    def score_job(self, method: str) -> Job:
        parts = [
            {
                "setting": setting,
                "batch": batch,
                "processes": self.generate_job(setting, batch)["key"],
                "estimates": self.fit_job(method, setting, batch)["key"],
            }
            for setting in self.settings_of(method)
            for batch in self.batches
        ]
        return _keyed({}, method=method, threshold=self.config.threshold, parts=parts)

    def _batch(self, setting: str, batch: str) -> Job:
        return {"seed": self.config.seed, "setting": setting, "replicates": list(span(batch))}

    def _told_decay(self, name: str) -> Any:
        return self.settings[name].told_decay or self.settings[name].decay

    def _space(self, name: str) -> ParentSpace:
        setting = self.settings[name]
        return ParentSpace(setting.n_types, setting.max_parents, setting.self_loops)

    def _check(self, name: str) -> None:
        setting = self.settings[name]
        for method, row in self._rows[name].items():
            with _blaming(f"{'g7.' if name == G7 else ''}methods.{method}"):
                _ = row.grid
                if name == G7 and row.entry.rule:
                    raise InputError("G-7 takes built-in methods and Python files, not rules")
        with _blaming(f"settings.{name}"):
            decay_matrix(self._told_decay(name), setting.n_types)
            n_events = self.generators[name].draw(0).stationary_rates().sum() * setting.horizon
            needs = {need for row in self.rows(name).values() for need in row.needs}
            if needs & {"space", "comp"}:
                self._space(name).require_searchable(n_events, setting.comp_draws if "comp" in needs else 1)


def _keyed(shared: Job, **parameters: Any) -> Job:
    return {**shared, **parameters, "key": digest(shared, parameters)}


@contextmanager
def _blaming(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
