"""Table 1 of Jalaldoust, Hlaváčková-Schindler and Plant (2022), and which settings it speaks of."""

import math

from mdlh.hawkes.process import ProcessPrior

_SETTINGS = [(ProcessPrior(7, edge_probability=0.3), horizon) for horizon in (200, 400, 700)] + [
    (ProcessPrior(20, max_parents=1), horizon) for horizon in (500, 1300, 2000)
]
TABLE_1 = {
    "mdlh": (77.4, 84.7, 89.3, 79.4, 82.8, 84.4),
    "adm4": (68.4, 72.6, 78.5, 26.8, 29.9, 31.5),
    "nphc": (49.3, 58.8, 61.3, 27.3, 34.5, 40.0),
    "ml": (68.7, 74.6, 80.4, 25.8, 28.2, 29.4),
    "ls": (68.3, 74.4, 76.9, 26.4, 29.8, 31.3),
    "ic": (math.nan,) * 6,
    "random": (30.0, 30.0, 30.0, 7.5, 7.5, 7.5),
}


def published_column(prior: ProcessPrior | None, horizon: float) -> int | None:
    """The column of `TABLE_1` with this generator and horizon, if there is one."""
    return next((index for index, setting in enumerate(_SETTINGS) if setting == (prior, horizon)), None)
