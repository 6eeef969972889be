"""The options of `mdlh discover`, which are also the keys of a `datasets:` entry."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, NonNegativeInt, PositiveFloat, PositiveInt

from mdlh.validation import Strict


def _one_or_more(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _date_as_text(value: Any) -> Any:
    """YAML reads an unquoted date as a date."""
    return value.isoformat() if hasattr(value, "isoformat") else value


Columns = Annotated[list[str], BeforeValidator(_one_or_more)]
Moment = Annotated[str | None, BeforeValidator(_date_as_text)]


class DiscoverOptions(Strict):
    time: Columns = Field([], description="The column of times; repeat it to join a date and a time.")
    type: Columns = Field([], description="The column of event types; repeat it to join columns.")
    group: Columns = Field([], description="The column that marks independent realizations.")
    start: Moment = Field(None, description="The window's start, written like the times. Default: first event.")
    end: Moment = Field(None, description="The window's end. Default: last event.")
    group_window: Literal["auto", "shared", "own"] = Field(
        "auto", description="Whether groups share one window, or each has its own span; auto shares if they overlap."
    )
    links: str | None = Field(None, description="A table of two columns: groups that touch, such as linked devices.")

    method: Literal["mixture", "mdlh", "mdlh_pooled", "aic", "bic", "hq", "mmlh"] = Field(
        "mixture", description="How edges are chosen."
    )
    background: Literal["auto", "constant"] = Field(
        "auto", description="For mixture: whether cycles, trends, unequal groups and loads are allowed for."
    )
    kernels: Literal["auto", "exponential"] = Field(
        "auto", description="For mixture: whether delays may have any shape. A given decay means exponential."
    )
    max_delay: str | None = Field(
        None, description="For mixture: the longest delay, in the unit of the times or like 10min. Default: learned."
    )
    decay: PositiveFloat | None = Field(
        None, description="The kernels' decay for each unit of time (second, for dates). Default: estimated."
    )
    require: list[tuple[str, str]] = Field([], description="An edge that the graph must have.")
    forbid: list[tuple[str, str]] = Field([], description="An edge that the graph must not have.")
    max_parents: NonNegativeInt | None = Field(None, description="A bound on other parents; not for mixture.")
    rule: Literal["median", "f1"] = Field(
        "median", description="For mixture: edges with probability over 0.5, or those of best expected F1."
    )
    rounds: PositiveInt | None = Field(None, description="For mixture: rounds in a stage. Default: 100 to 300.")
    seed: NonNegativeInt = Field(0, description="The seed of the sampler, or of COMP.")
    jobs: PositiveInt | None = Field(None, description="Threads, which change no result. Default: all cores allowed.")

    series: bool = Field(False, description="The table has a column for each time series; shocks are the events.")
    window: PositiveInt = Field(252, description="For a series: rows in the rolling window.")
    quantile: float = Field(0.8, description="For a series: a shock is above this quantile of its window.")

    skip_bad_rows: bool = Field(False, description="Skip and count rows with no readable time, type or group.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(None, description="How to read 01/02/03.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark, where 1,234 is ambiguous.")
    time_unit: Literal["s", "ms", "us", "ns", "min", "h", "d"] | None = Field(
        None, description="The unit of numeric times, for the report. Default: Unix times are recognised."
    )
    timezone: str | None = Field(None, description="The zone of dates that name none, such as Europe/Vienna.")
    encoding: str | None = Field(None, description="The text encoding, such as cp1250. Default: detected.")
    separator: str | None = Field(None, description="The character between columns. Default: detected.")
    sheet: str | None = Field(None, description="The sheet of a workbook. Default: the one with the columns.")
