"""Work that has no counterpart in tick: COMP tables, the mixture code, inhibition and start-up."""

import subprocess
import warnings
from functools import partial

import numpy as np
from timing import SETTINGS, paper_data, paper_prior, seconds, show

from mdlh import MixtureMDL
from mdlh.selection.comp import CompSpec, estimate_comp
from mdlh.selection.parents import ParentSpace
from mdlh.study.samples.scenarios import both_signs


def comp_table(n_types: int, horizon: float, n_draws: int) -> None:
    prior = paper_prior(n_types)
    estimate_comp(
        CompSpec(prior, ParentSpace(n_types, prior.max_parents, "forced"), (horizon,), 1.0, "uniform", n_draws, 0)
    )


def cost_of_inhibition() -> float:
    """The time with it, over that without, on three logs that have both signs and a changing background."""
    logs = [
        both_signs(np.random.default_rng(seed), 10, 1.0, 8640.0, ("office_hours", "load")).events for seed in range(3)
    ]
    warnings.simplefilter("ignore", UserWarning)
    MixtureMDL(inhibition=True).fit(logs[0])
    on, off = (sum(seconds(partial(MixtureMDL(inhibition=way).fit, log)) for log in logs) for way in (True, False))
    return on / off


def command(line: str) -> float:
    return seconds(lambda: subprocess.run(line.split(), check=True, capture_output=True), 5)


if __name__ == "__main__":
    # Compile first.
    comp_table(3, 50.0, 1)
    MixtureMDL(1.0).fit(paper_data(3, 50.0)[1])

    tables = {
        (p, horizon): seconds(partial(comp_table, p, horizon, 1000 if p == 7 else 500)) for p, horizon in SETTINGS
    }
    fits = sorted(seconds(partial(MixtureMDL(1.0).fit, paper_data(20, 2000.0, seed)[1])) for seed in range(21))
    results = {
        "COMP table, p7_T400, N = 1000": tables[7, 400],
        "All six COMP tables": sum(tables.values()),
        "Mixture at p20_T2000, median of 21 data sets": fits[10],
        "Mixture at p20_T2000, slowest of them": fits[-1],
        "`snakemake --dry-run` of the paper": command("snakemake --dry-run --config name=benchmark"),
        "`mdlh --help`": command("mdlh --help"),
    }
    show(["Work", "Seconds"], [[name, f"{value:.2f}"] for name, value in results.items()])
    print(f"A fit with inhibition takes {cost_of_inhibition():.2f}× the time of one without.")
