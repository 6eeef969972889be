"""The G-7 bond volatilities of Demirer, Diebold, Liu and Yilmaz (2018), and the shocks found in them."""

import hashlib
import http.client
import urllib.request
from pathlib import Path

import pandas as pd

from mdlh.errors import InputError
from mdlh.io.atomic import replacing, write_text

COUNTRIES = {
    "US_b": "United States",
    "GER_b": "Germany",
    "FRA_b": "France",
    "JPN_b": "Japan",
    "UK_b": "United Kingdom",
    "CAN_b": "Canada",
    "ITA_b": "Italy",
}


def download(url: str, sha256: str, path: str | Path) -> None:
    mend = "These shock settings need the volatility file: fetch it yourself and set g7.volatility to its path."
    try:
        with urllib.request.urlopen(url, timeout=60) as response:
            content = response.read()
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(f"{url} can't be downloaded ({error}). {mend}") from error
    if (found := hashlib.sha256(content).hexdigest()) != sha256:
        raise InputError(f"{url} has SHA-256 {found}, not {sha256}. {mend}")
    with replacing(path) as draft:
        draft.write_bytes(content)


def read_volatility(path: str | Path) -> pd.DataFrame:
    """A column for each country, and a row for each trading day."""
    try:
        table = pd.read_csv(path, sep=";", index_col=0)
        table.index = pd.to_datetime(table.index, format="%d/%m/%y").rename("date")
        return table[list(COUNTRIES)].astype(float).rename(columns=COUNTRIES)
    except (KeyError, ValueError) as error:
        raise InputError(
            f"{path} is not the volatility file: that has `;` between columns, dates as dd/mm/yy, "
            f"and the columns {', '.join(COUNTRIES)}."
        ) from error


def write_shocks(path: str | Path, shocks: pd.DataFrame) -> None:
    write_text(path, shocks.astype(int).to_csv(lineterminator="\n"))


def read_shocks(path: str | Path) -> pd.DataFrame:
    return pd.read_csv(path, index_col="date", parse_dates=True).astype(bool)
