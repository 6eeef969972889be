"""What each mechanism of the default method is worth: the paired change in its scores when that is taken out."""

import json

import numpy as np
import pandas as pd
from scipy.special import stdtrit
from tabulate import tabulate

from mdlh.methods.ablation import WHOLE
from mdlh.study.layout import Layout

RANDOM, REAL, OTHER = "simulated logs", "real logs", "other public logs"
# A source has gained if its mean F1 falls by this many points. A single edge often moves it by one.
_CLEAR_FALL = 2.0
_CAPTION = (
    "The mean change in F1 when a mechanism is taken out, with a paired 95% t interval; a fall means that it helps. "
    "Simulated logs count once each, and public logs once for each source. *Changed* counts those whose F1 moves. "
    f"A mechanism earns its place if the interval on the simulated logs lies under 0, or if {_CLEAR_FALL:g} points or "
    "more are lost on two sources of real logs while their mean falls too."
)


def ablation_table(scores: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """From the scores of every fit of the method `ablation`: a row for each mechanism and suite of logs.

    A failed fit has an F1 of 0 here, since a mechanism may be all that keeps a fit from failing.
    """
    settings = pd.DataFrame(layout["settings"]).set_index("setting")
    fits = scores.join(settings[["real", "source", "n_types"]], on="setting")
    is_simulated = fits["n_types"].notna()
    fits = fits.assign(
        without=[json.loads(text).get("without", WHOLE) for text in fits["params"]],
        suite=np.where(is_simulated, RANDOM, np.where(fits["real"], REAL, OTHER)),
        unit=fits["source"].where(~is_simulated, fits["setting"] + "/" + fits["replicate"].astype(str)),
        f1=fits["f1"].fillna(0),
        failures=fits["failure"] != "",
    )
    means = {"f1": "mean", "surely_wrong": "mean", "failures": "sum"}
    units = fits.groupby(["without", "suite", "unit"], sort=False).agg(means)
    changes = units[["f1", "surely_wrong"]].sub(units.loc[WHOLE, ["f1", "surely_wrong"]])
    units[["change", "surely_wrong_change"]] = changes.reorder_levels(units.index.names)
    table = units.groupby(["without", "suite"], sort=False).agg(
        units=("f1", "size"),
        f1=("f1", "mean"),
        change=("change", "mean"),
        error=("change", "sem"),
        changed=("change", np.count_nonzero),
        clear_falls=("change", lambda change: (change <= -_CLEAR_FALL).sum()),
        surely_wrong=("surely_wrong", "mean"),
        surely_wrong_change=("surely_wrong_change", "mean"),
        failures=("failures", "sum"),
    )
    reach = stdtrit(table["units"] - 1, 0.975) * table.pop("error")
    table.insert(3, "lower", table["change"] - reach)
    table.insert(4, "upper", table["change"] + reach)
    table = table.reset_index()
    on_random = (table["suite"] == RANDOM) & (table["upper"] < 0)
    on_real = (table["suite"] == REAL) & (table["clear_falls"] >= 2) & (table["change"] < 0)
    return table.assign(earns_its_place=(on_random | on_real).groupby(table["without"]).transform("any")).round(3)


def ablation_markdown(table: pd.DataFrame) -> str:
    suites = [suite for suite in (RANDOM, REAL, OTHER) if suite in set(table["suite"])]
    whole = table[table["without"] == WHOLE].set_index("suite")
    header = ["Taken out", *(word for suite in suites for word in (suite.capitalize(), "Changed")), "Earns its place"]
    rows = [["Nothing: F1", *(cell for s in suites for cell in (f"{whole['f1'][s]:.1f}", f"of {whole['units'][s]}"))]]
    for without, own in table[table["without"] != WHOLE].groupby("without", sort=False):
        cells = [cell for suite in suites for cell in _cells(own.set_index("suite").loc[suite])]
        verdict = "yes" if own["earns_its_place"].any() else "no" if own["changed"].any() else "changes nothing"
        rows.append([without, *cells, verdict])
    return f"{tabulate(rows, header, 'github', disable_numparse=True)}\n\n{_CAPTION}\n"


def _cells(row: pd.Series) -> list[str]:
    interval = f" ({row['lower']:+.1f} to {row['upper']:+.1f})" if np.isfinite(row["lower"]) else ""
    failed = f", {row['failures']} failed" if row["failures"] else ""
    return [f"{row['change']:+.1f}{interval}" if row["changed"] else "0", f"{row['changed']}{failed}"]
