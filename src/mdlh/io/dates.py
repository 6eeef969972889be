"""Dates in ISO, numeric or English form, with or without zones."""

import datetime
import re
import warnings
import zoneinfo

import dateutil.parser
import pandas as pd

from mdlh.errors import InputError

_ISO = r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d(:?\d\d)?)?)?"
_NUMERIC = re.compile(r"(?:[^\W\d]+\.?,? )?(\d{1,4})([-/.年]) ?(\d{1,2})[-/.月] ?(\d{1,4})[日.]?(?:[T ,_]+(.*))?")
_CLOCK = re.compile(r"(\d{1,2})[:.](\d\d)(?:[:.](\d\d)(?:[.,](\d+))?)? ?(?:([AP])\.?M\.?)? ?(.*)", re.IGNORECASE)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(\d\d?):?(\d\d)?(?: [A-Z]{3,4}|\[.+\])?")
# Hours east of UTC. Abbreviations with two meanings, such as IST and CST, are left out.
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9}
_ZONES |= {"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}


def read_dates(text: pd.Series, order: str | None = None, timezone: str | None = None) -> pd.Series:
    """Instants in UTC, and NaT where a cell is no date. The whole column decides the order of day and month."""
    other = ~text.str.fullmatch(_ISO)
    iso = text.copy()
    if other.any():
        iso[other] = _rewritten(text[other], order)
    instants = _from_iso(iso)
    zoned = iso.str.contains(r":\d\d(?:\.\d+)?[Z+-]")
    local = instants.notna() & ~zoned
    if timezone:
        try:
            placed = instants[local].dt.tz_localize(None).dt.tz_localize(zoneinfo.ZoneInfo(timezone), "NaT", "NaT")
        except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
            raise InputError(f"There is no time zone {timezone!r}; use a name such as Europe/Vienna.") from None
        instants[local] = placed.dt.tz_convert("UTC")
    elif local.any() and (zoned & instants.notna()).any():
        raise InputError(
            f"Line {local.idxmax()}: {text[local].iloc[0]!r} names no zone, and other times do. "
            "Give its zone with --timezone, such as --timezone UTC."
        )
    return instants


def _from_iso(text: pd.Series) -> pd.Series:
    return pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")


def _rewritten(text: pd.Series, order: str | None) -> pd.Series:
    """The values in ISO form, under the order of day, month and year that reads the most of them."""
    tidy = text.map(lambda value: " ".join(value.split()))
    matches = {value: _NUMERIC.fullmatch(value) for value in tidy.unique()}
    worded = {value: _worded(value) for value, match in matches.items() if not match}
    marks = {match[2] for match in matches.values() if match and len(match[1]) < 4}
    short_years = all(len(match[4]) < 4 for match in matches.values() if match)
    # Nobody writes the month first with dots, and 24-01-31 is the only common short year-first form.
    usual = ["dmy"] if marks <= {"."} else ["dmy", "mdy", "ymd"] if "-" in marks and short_years else ["dmy", "mdy"]
    readings = {
        name: tidy.map(worded | {value: _numeric(match, name) for value, match in matches.items() if match})
        for name in ([order] if order else usual)
    }
    counts = {name: _from_iso(reading).count() for name, reading in readings.items()}
    best, *tied = [name for name in readings if counts[name] == max(counts.values())]
    for name in tied:
        if counts[best] and (differs := readings[name] != readings[best]).any():
            raise InputError(
                f"Line {differs.idxmax()}: it is not clear whether {text[differs].iloc[0]!r} has the day or the month "
                f"first. Say which with {' or '.join(f'--date-order {name}' for name in [best, *tied])}."
            )
    return readings[best]


def _numeric(match: re.Match[str], order: str) -> str:
    parts = dict(zip("ymd" if len(match[1]) == 4 else order, map(int, match.group(1, 3, 4)), strict=True))
    year = parts["y"] + (0 if parts["y"] > 99 else 2000 if parts["y"] < 69 else 1900)
    date = f"{year:04}-{parts['m']:02}-{parts['d']:02}"
    if not match[5]:
        return date
    clock = _CLOCK.fullmatch(match[5])
    if not clock or (zone := _zone(clock[6])) is None:
        return ""
    hour = int(clock[1])
    if clock[5]:
        hour = hour % 12 + 12 * (clock[5] in "Pp")
    return f"{date}T{hour:02}:{clock[2]}:{clock[3] or '00'}.{clock[4] or '0'}{zone}"


def _zone(text: str) -> str | None:
    if text.upper() in _ZONES:
        return f"{_ZONES[text.upper()]:+03}:00"
    if offset := _OFFSET.fullmatch(text):
        return f"{offset[1]}{int(offset[2]):02}:{offset[3] or '00'}"
    return None if text else ""


def _worded(value: str) -> str:
    """A date with an English month name, or in compact ISO form. It must have a year."""
    if not re.search(r"[A-Za-z]{3}|^\d{8}(T\d|$|\d{4})", value):
        return ""
    # Web servers put a colon after the year, and dateutil reads GMT+1 with the opposite sign.
    value = re.sub(r"(GMT|UTC)(?=[+-])", "", re.sub(r"(/\d{4}):", r"\1 ", value))
    zones = {name: 3600 * hours for name, hours in _ZONES.items()}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", dateutil.parser.UnknownTimezoneWarning)
            moment = dateutil.parser.parse(value, default=datetime.datetime(1, 1, 1), tzinfos=zones)
    except (ValueError, OverflowError, dateutil.parser.UnknownTimezoneWarning):
        return ""
    return moment.isoformat() if moment.year > 1 else ""
