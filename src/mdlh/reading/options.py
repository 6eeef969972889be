"""How to read a user's files."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PositiveInt

from mdlh.validation import Strict


def _one_or_more(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _date_as_text(value: Any) -> Any:
    """YAML reads an unquoted date as a date."""
    return value.isoformat() if hasattr(value, "isoformat") else value


def _as_word(value: Any) -> Any:
    """YAML reads an unquoted yes or no as a truth value."""
    return ("no", "yes")[value] if isinstance(value, bool) else value


Columns = Annotated[list[str], BeforeValidator(_one_or_more)]
Moment = Annotated[str | None, BeforeValidator(_date_as_text)]


class ReadOptions(Strict):
    time: Columns = Field(
        [], description="The column of times, by name or position; repeat it to join a date and a time."
    )
    type: Columns = Field([], description="The column of event types; repeat it to join columns.")
    group: Columns = Field([], description="The column that marks independent realizations.")
    start: Moment = Field(None, description="The window's start, written like the times. Default: first event.")
    end: Moment = Field(None, description="The window's end. Default: last event.")
    since: Moment = Field(None, description="Keep only the rows from this time on.")
    before: Moment = Field(None, description="Keep only the rows before this time.")
    observed: str | None = Field(None, description="A table with the start and the end of each recorded stretch.")
    group_window: Literal["auto", "shared", "own"] = Field(
        "auto",
        description="Whether groups share one window or each has its own; auto shares if they overlap or are linked.",
    )
    links: str | None = Field(None, description="A table of two columns: groups that touch, such as linked devices.")

    until: Columns = Field([], description="The column with each event's end or duration; empty means still open.")
    clear: str | None = Field(
        None, description="COLUMN=VALUE marks the rows that only end an earlier row of their type and group."
    )
    size: Columns = Field([], description="The column with a number for each event, on which its effect may depend.")
    covariates: str | None = Field(
        None, description="A table of outside drivers: a time, perhaps a group, and a column for each driver."
    )
    where: Columns = Field(
        [], description="Keep only rows with COLUMN=VALUE, or COLUMN!=VALUE. Repeat it for more values or columns."
    )
    top: PositiveInt | None = Field(None, description="Keep only so many of the commonest types.")

    count: Columns = Field(
        [], description="The column with each row's number of events; or one for each type, or * for all."
    )
    no_count: bool = Field(False, description="Each row is one event, although a column looks like counts.")
    no_states: bool = Field(False, description="Each row is one event, although a column takes turns like a state.")
    single_type: bool = Field(False, description="All events are of one type.")
    templates: bool = Field(
        False, description="Group free messages into templates, which become the types. Needs Drain3."
    )
    by_line: bool = Field(False, description="Each line holds the times of one type, perhaps after its name.")
    wide: bool = Field(False, description="Each column holds the times of one type; --type picks some of them.")
    each_file: Literal["auto", "part", "type", "group"] = Field(
        "auto", description="What each of several files is; auto takes files without a column of types for types."
    )
    header: Annotated[Literal["auto", "yes", "no"], BeforeValidator(_as_word)] = Field(
        "auto", description="Whether the table has a row of names."
    )
    series: bool = Field(False, description="The table has a column for each time series; shocks are the events.")
    window: PositiveInt = Field(252, description="For a series: rows in the rolling window.")
    quantile: float = Field(0.8, description="For a series: a shock is above this quantile of its window.")

    skip_bad_rows: bool = Field(False, description="Skip and count rows with no readable time, type or group.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(None, description="How to read 01/02/03.")
    time_format: str | None = Field(None, description="The times' form, in strptime's notation: %d.%m.%Y %H:%M.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark, where 1,234 is ambiguous.")
    time_unit: Literal["s", "ms", "us", "ns", "min", "h", "d"] | None = Field(
        None,
        description="The unit of numeric times, for the report. Default: Unix times and serial days are recognised.",
    )
    timezone: str | None = Field(None, description="The zone of dates that name none, such as Europe/Vienna.")
    encoding: str | None = Field(None, description="The text encoding, such as cp1250. Default: detected.")
    separator: str | None = Field(None, description="The character between columns. Default: detected.")
    pattern: str | None = Field(
        None, description="A regular expression for each line, whose named groups are the columns: (?P<time>...)."
    )
    sheet: str | None = Field(
        None, description="The sheet, table or variable of a file with several. Default: the one with the columns."
    )
