"""The G-7 bond volatilities of Demirer, Diebold, Liu and Yilmaz (2018), and the shocks found in them."""

from pathlib import Path

import pandas as pd

from mdlh.errors import InputError
from mdlh.io.atomic import write_text

COUNTRIES = {
    "US_b": "United States",
    "GER_b": "Germany",
    "FRA_b": "France",
    "JPN_b": "Japan",
    "UK_b": "United Kingdom",
    "CAN_b": "Canada",
    "ITA_b": "Italy",
}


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
