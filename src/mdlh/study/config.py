"""The workflow's config. docs/config.md is generated from these models."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import yaml
from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from mdlh.estimators.discovery.options import DiscoverOptions
from mdlh.selection.parents import SelfLoops
from mdlh.selection.search import Luckiness
from mdlh.study.samples.public.catalogue import PUBLIC_LOGS
from mdlh.validation import Strict

DOWNLOADS = "results/downloads"
RANDOM_LOG = "random_log"
_LABEL = "Its name in tables and figures. `$…$` is mathematics."
_SUITES = {"paper": "config.yaml", "random": "workflow/configs/random.yaml", "public": "workflow/configs/public.yaml"}

Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]*$")]
Decay = PositiveFloat | list[list[PositiveFloat]]
Quantile = Annotated[float, Field(gt=0, lt=1)]
Window = Annotated[int, Field(ge=2)]


class Setting(Strict):
    """One column of the table: how its data is drawn, and what the methods are told."""

    n_types: PositiveInt = Field(description="The paper's p. A list gives a [sweep](workflow.md#sweeps).")
    horizon: PositiveFloat | None = Field(None, description="The paper's T, or a list. Only `random_log` needs none.")
    scenario: str = Field("bernoulli", description="A built-in scenario, or `file.py:function`.")
    params: dict[str, Any] = Field({}, description="The scenario's arguments.")
    decay: Decay = Field(1.0, description="The true decay: a number, or a `[target, source]` matrix.")
    told_decay: Decay | None = Field(None, description="The decay that methods are told, if not the true one.")
    max_parents: NonNegativeInt | None = Field(None, description="Searches try at most this many other parents.")
    self_loops: SelfLoops = Field("forced", description="How selection methods treat self-loops.")
    comp_draws: PositiveInt = Field(1000, description="The paper's N.")
    diagonal: bool = Field(True, description="Whether self-loops count in the scores.")
    replicates: PositiveInt | None = Field(None, description="Its own number of data sets, if not that of the config.")
    blind: bool = Field(False, description="Its random logs are only for published figures, so no report names one.")
    label: str | None = Field(None, description=_LABEL)

    @model_validator(mode="after")
    def _has_a_horizon(self) -> Self:
        if (self.horizon is None) != (self.scenario == RANDOM_LOG):
            raise ValueError("horizon is missing" if self.horizon is None else f"{RANDOM_LOG} draws its own horizon")
        return self


class MethodEntry(Strict):
    """One row of the table. With none of `use`, `file` and `rule`, its name is a built-in method."""

    use: str | None = Field(None, description="A built-in method to run under this entry's name.")
    file: str | None = Field(None, pattern=r"\.py$", description="Your own Python file.")
    rule: str | None = Field(None, description="Your own Snakemake file.")
    params: dict[str, Any] | list[dict[str, Any]] = Field(
        {}, description="Hyperparameters; lists become the grid. A list of mappings joins several grids."
    )
    label: str | None = Field(None, description=_LABEL)
    settings: list[str] | None = Field(None, description="Run on these settings and data sets only.")
    timeout: PositiveFloat | None = Field(
        None,
        description="Seconds for one replicate over the whole grid; fits not done by then count as failed.",
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(source is not None for source in (self.use, self.file, self.rule)) > 1:
            raise ValueError("give only one of use, file and rule")
        if self.rule and self.timeout:
            raise ValueError("a rule runs a whole batch, and takes no timeout; limit it in the rule's own command")
        return self


class MetricEntry(Strict):
    """A metric of your own. `file.py:function` alone stands for an entry."""

    function: str = Field(pattern=r"\.py:\w+$", description="`file.py:function`")
    higher_is_better: bool = Field(True, description="Which end is the best.")
    label: str | None = Field(None, description="Its name in the table's caption.")


def _as_metric(value: Any) -> Any:
    return {"function": value} if isinstance(value, str) else value


def _by_name(value: Any) -> Any:
    """A list of metrics is named by their functions."""
    return {str(each).rpartition(":")[2]: each for each in value} if isinstance(value, list) else value


Metrics = Annotated[dict[Name, Annotated[MetricEntry, BeforeValidator(_as_metric)]], BeforeValidator(_by_name)]


class Comp(Strict):
    """COMP tables (Algorithm 1)."""

    luckiness: Luckiness = Field("uniform", description="v ≡ 1, or v = exp(−Σμ − Σα).")
    shard_size: PositiveInt = Field(1000, description="Draws in one job, rounded up to a multiple of 50.")


class Stability(Strict):
    """What the G-7 stability figure varies, one at a time."""

    windows: list[Window] = Field([126, 189, 315, 365, 504], description="Needs the volatility file.")
    quantiles: list[Quantile] = Field([0.7, 0.75, 0.85, 0.9], description="Needs the volatility file.")
    comp_seeds: NonNegativeInt = Field(10, description="Further COMP tables.")


class G7(Strict):
    """The G-7 bond study."""

    volatility: str | None = Field(
        None,
        description="The file's path, or `download`. By default `$MDLH_DATA_DIR/g7/ddly-data.csv` if it "
        "exists; failing that, the committed shocks, or a download for other shock settings.",
    )
    url: str = Field(
        "https://raw.githubusercontent.com/jc-cisneros/graphsdecomposability/"
        "49099cd97b77316862f9f67edf73b895223a05f0/1_data/source/raw/ddly/ddly-data.csv",
        description="Where to download it.",
    )
    sha256: str = Field(
        "9e4fd1b738fd69e3cbfb2b72bc4e6aede92c30a9ad35b33aac2e7d57dfd1e2b2", description="A download's checksum."
    )
    window: Window = Field(252, description="Trading days in the rolling window.")
    quantile: Quantile = Field(0.8, description="A shock is strictly above this quantile of its window.")
    horizon: PositiveFloat = Field(400.0, description="Time is rescaled to this T, with decay 1.")
    comp_draws: PositiveInt = Field(1000, description="The paper's N.")
    methods: dict[Name, MethodEntry] = Field({"mdlh": MethodEntry()}, min_length=1, description="As `methods`.")
    stability: Stability = Field(Stability(), description="See below.")


class Comparison(Strict):
    """What the methods are told about a data set."""

    max_parents: NonNegativeInt | None = Field(None, description="Searches try at most this many other parents.")
    half_life: PositiveFloat | None = Field(
        None, description="In the log's unit of time. Default: from the entry's `decay`, or else estimated."
    )
    comp_draws: PositiveInt = Field(200, description="The paper's N.")
    diagonal: bool = Field(False, description="Whether self-loops count in the scores.")


def _as_switch(value: Any) -> Any:
    return ({} if value else None) if isinstance(value, bool) else value


class Dataset(DiscoverOptions):
    """A file of your own events. Beside these keys it takes each option of `mdlh discover`."""

    name: Name = Field(description="Results go to `datasets/<name>/`.")
    label: str | None = Field(None, description=_LABEL)
    path: str = Field(description="The table of events, or a folder of them.")
    truth: str | None = Field(
        None, description="A table of true edges, with the columns `source`, `target` and perhaps `sign` (1 or -1)."
    )
    public: str | None = Field(
        None, description=f"A public log, which sets `path`, `truth` and the columns: {', '.join(PUBLIC_LOGS)}."
    )
    cause: str | None = Field(
        None, description="The column with the position of each row's true cause, or -1, to score `explain` against."
    )
    discover: bool = Field(True, description="Run `mdlh discover` on it. Without that, it serves only `compare`.")
    held_out: bool = Field(False, description="Fit the first 70% and score the rest, beside tick's learners.")
    compare: Annotated[Comparison | None, BeforeValidator(_as_switch)] = Field(
        None, description="`true`, or the keys below, to run every method on it. Needs `truth`."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_public(cls, values: Any) -> Any:
        if not isinstance(values, dict) or (name := values.get("public")) is None:
            return values
        if name not in list(PUBLIC_LOGS):
            raise ValueError(f"there is no public log {name!r}; use {', '.join(PUBLIC_LOGS)}")
        return {"name": name} | PUBLIC_LOGS[name].keys_of_dataset(f"{DOWNLOADS}/{name}") | values

    @model_validator(mode="after")
    def _has_truth(self) -> Self:
        if self.compare and not self.truth:
            raise ValueError("compare needs a true graph; name its file in truth")
        return self


class Config(Strict):
    """The top level."""

    name: Name = Field("paper", description="Results go to `results/<name>/`.")
    seed: NonNegativeInt = Field(2022, description="Every other seed derives from it.")
    replicates: PositiveInt = Field(100, description="Data sets in each setting.")
    batch_size: PositiveInt = Field(50, description="Replicates in one job.")
    threshold: NonNegativeFloat = Field(0.01, description="A kernel norm over this is an edge.")
    comp: Comp = Field(Comp(), description="See below.")
    settings: dict[Name, Setting] = Field({}, description="Settings by name.")
    methods: dict[Name, MethodEntry] = Field({}, description="Methods by name.")
    suite: Literal["paper", "random", "public"] | None = Field(
        None, description="Add the settings or the logs of a standard run. Its methods are not added."
    )
    reference: str | None = Field(None, description="The method that the others are compared with. Default: `mdlh`.")
    metrics: Metrics = Field({}, description="Your own metrics by name. See below.")
    headline: str = Field("f1", description="The metric of the results table: a column of `scores.csv`, or your own.")
    tuning: Literal["best_mean", "cross_validated"] = Field(
        "best_mean", description="How the results table and the figures choose a method's grid point."
    )
    g7: G7 | None = Field(None, description="See below; `null` leaves it out.")
    datasets: list[Dataset] = Field([], description="See below.")
    download_from: str = Field(
        "https://raw.githubusercontent.com", description="The host of the public logs' repositories, or a mirror."
    )

    @field_validator("name")
    @classmethod
    def _not_reserved(cls, name: str) -> str:
        if name in ("reference", "downloads"):
            raise ValueError(f"results/{name} has another use; choose another name")
        return name

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        compared = [dataset.name for dataset in self.datasets if dataset.compare]
        if both := set(compared) & set(self.settings):
            raise ValueError(f"{min(both)} names a setting and a compared data set; rename one")
        cases = [*self.settings, *compared]
        for method, entry in self.methods.items():
            if unknown := set(entry.settings or ()) - set(cases):
                raise ValueError(f"methods.{method}.settings names {min(unknown)}; use {', '.join(cases)}")
        if "ic" in self.methods:
            raise ValueError("the row `ic` is made from aic, bic and hq; list those in methods")
        if "g7" in cases:
            raise ValueError("the setting name `g7` is taken by the G-7 study; choose another")
        if len({dataset.name for dataset in self.datasets}) < len(self.datasets):
            raise ValueError("two datasets have one name")
        return self


def with_suite(given: Mapping[str, Any], root: Path) -> dict[str, Any]:
    """With the settings and the data sets of the suite that it names, and no G-7 study unless it asks for one."""
    if (name := str(given.get("suite"))) not in _SUITES:
        return dict(given)
    suite = yaml.safe_load((root / _SUITES[name]).read_text(encoding="utf-8"))
    only_compared = {"discover": False, "held_out": False, "cause": None}
    datasets = [dataset | only_compared for dataset in suite.get("datasets", []) if dataset.get("compare")]
    added = {
        "settings": (suite.get("settings") or {}) | (given.get("settings") or {}),
        "datasets": datasets + (given.get("datasets") or []),
    }
    sizes = {key: suite[key] for key in ("replicates", "batch_size") if key in suite}
    return {"g7": None, "name": f"{name}_suite"} | sizes | dict(given) | added


def with_defaults(given: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Keys that are left out, at the top level and in `comp` and `g7`, come from ``defaults``.

    Snakemake's own merge goes deeper, so that no config could have fewer settings or methods.
    """
    merged = {**defaults, **given}
    for section in ("comp", "g7"):
        if isinstance(given.get(section), dict) and isinstance(defaults.get(section), dict):
            merged[section] = defaults[section] | given[section]
    return merged
