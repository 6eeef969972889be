"""From local times to instants: offsets, abbreviations, and the hours that summer time skips and repeats."""

import zoneinfo

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.reading.cells import CellError
from mdlh.reading.times.forms import Fields

# Hours east of UTC. Abbreviations with two meanings, such as IST and CST, are left out.
_ZONES = {"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9}
_ZONES |= {"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_YEAR = 365 * 86400


def offsets_of(fields: Fields, text: pd.Series, timezone: str | None) -> np.ndarray:
    """Minutes east of UTC, and NaN where the time is local."""
    minutes = (60 * fields["zone_hours"] + fields["zone_minutes"].clip(0)) * (2.0 * fields["sign"] - 1)
    minutes[fields["sign"] < 0] = np.nan
    if (impossible := np.abs(minutes) > 14 * 60).any():
        row = impossible.argmax()
        raise CellError(text.index[row], f"{text.iloc[row]!r} ends in no offset from UTC. Give its --time-format.")
    for name in np.unique(fields.zone[fields.zone != ""]):
        if name in _ZONES:
            minutes[fields.zone == name] = 60 * _ZONES[name]
        elif not timezone:
            row = (fields.zone == name).argmax()
            raise CellError(
                text.index[row],
                f"{name} in {text.iloc[row]!r} names no single zone. Give it with --timezone, such as Europe/London.",
            )
    return minutes


def place(local: pd.Series, offsets: np.ndarray, text: pd.Series, timezone: str | None, notes: list[str]) -> pd.Series:
    """Without a ``timezone``, local times count as UTC."""
    zoned = ~np.isnan(offsets)
    instants = (local - np.nan_to_num(offsets).astype("timedelta64[m]")).dt.tz_localize("UTC")
    floating = local.notna() & ~zoned
    if timezone:
        instants[floating] = _in_zone(local[floating], text, zone_named(timezone), notes)
    elif floating.any() and (zoned & local.notna()).any():
        raise CellError(
            floating.idxmax(),
            f"{text[floating].iloc[0]!r} names no zone, and other times do. "
            "Give its zone with --timezone, such as --timezone UTC.",
        )
    return instants


def changes_of_offset(times: np.ndarray, minutes: np.ndarray) -> tuple[tuple[float, float], ...]:
    """From rows with these times in seconds: each time at which the offset from UTC changes, and its new seconds.

    There are none if it changes more often than summer time does, as when rows come from several zones.
    """
    known = np.flatnonzero(np.isfinite(times + minutes))
    times, minutes = (values[known[np.argsort(times[known], kind="stable")]] for values in (times, minutes))
    changes = np.flatnonzero(np.diff(minutes))
    if not len(times) or len(changes) > 2 + 2 * np.ptp(times) / _YEAR:
        return ()
    starts = np.append(times[0], (times[changes] + times[changes + 1]) / 2)
    return tuple(zip(starts.tolist(), (60 * minutes[np.append(0, changes + 1)]).tolist(), strict=True))


def offsets_in_zone(name: str, first: pd.Timestamp, last: pd.Timestamp) -> tuple[np.ndarray, np.ndarray]:
    """The seconds from ``first`` at which the zone's offset from UTC changes, to the hour, and its new seconds."""
    step = "h" if (last - first).days < 30 * 365 else "D"
    instants = pd.date_range(first.floor("h"), last, freq=step)
    offsets = (instants.tz_convert(name).tz_localize(None) - instants.tz_localize(None)).total_seconds().to_numpy()
    changes = np.flatnonzero(np.diff(offsets, prepend=np.nan))
    return (instants[changes] - first).total_seconds().to_numpy(), offsets[changes]


def zone_named(name: str) -> zoneinfo.ZoneInfo:
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"There is no time zone {name!r}; use a name such as Europe/Vienna.") from None


def _in_zone(local: pd.Series, text: pd.Series, zone: zoneinfo.ZoneInfo, notes: list[str]) -> pd.Series:
    first, second = (
        local.dt.tz_localize(zone, ambiguous=np.full(len(local), summer), nonexistent="NaT").dt.tz_convert("UTC")
        for summer in (True, False)
    )
    if (skipped := first.isna()).any():
        notes.append(f"{text[skipped.idxmax()]!r} does not exist in {zone.key}, whose clocks skip that hour.")
    repeated = local[(first != second) & ~skipped]
    steps = local.diff()
    newest_first = (steps < pd.Timedelta(0)).sum() > (steps > pd.Timedelta(0)).sum()
    for date, times in repeated.groupby(repeated.dt.date):
        times = times[::-1] if newest_first else times
        back = times.diff() < pd.Timedelta(0)
        if back.sum() == 1:
            later = times.index[back.cumsum() > 0]
            first[later] = second[later]
        else:
            notes.append(
                f"On {date} an hour came twice, and the order of the rows does not show which is meant. "
                f"Its {len(times)} event(s) were put into the first."
            )
    return first
