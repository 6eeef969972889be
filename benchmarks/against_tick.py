"""mdlh beside tick, on the same data, in one process on one core. Each row also checks its accuracy."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.optimize import minimize
from timing import COMPARED, paper_data, paper_prior, seconds, show

from mdlh.hawkes.likelihood import build_design
from mdlh.hawkes.simulation import simulate
from mdlh.methods import adm4, ml
from mdlh.methods._tick import row_positions, tick_hawkes
from mdlh.selection.parents import ParentSpace
from mdlh.selection.search import fit_sets

LEVELS = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0, 2000.0, 5000.0]
Result = tuple[str, float, float, str]


def scoring(n_types: int, horizon: float) -> Result:
    """tick's model covers all rows, so each of its runs fits one set of every row, and is credited so."""
    _, data = paper_data(n_types, horizon)
    space = ParentSpace(n_types, paper_prior(n_types).max_parents, "forced")
    ours = list(fit_sets(build_design(data, 1.0), space))
    model = tick_hawkes().ModelHawkesExpKernLogLik(1.0).fit(data.by_type(), horizon)
    gaps = []

    def by_tick(index: int) -> None:
        rows = zip(row_positions(n_types), space.rows, strict=True)
        free = np.sort(np.concatenate([places[np.append(0, sets.parents(index) + 1)] for places, sets in rows]))
        full = np.zeros(model.n_coeffs)

        def loss(values: np.ndarray) -> tuple[float, np.ndarray]:
            full[free] = values
            value, gradient = model.loss_and_grad(full)
            return value, gradient[free]

        start = np.append(data.counts / horizon, np.full(len(free) - n_types, 0.01))
        bounds = [(1e-8, None)] * n_types + [(0, None)] * (len(free) - n_types)
        found = minimize(loss, start, jac=True, bounds=bounds, options={"ftol": 1e-11, "gtol": 1e-8})
        gaps.append(found.fun * len(data.times) + n_types * horizon - sum(fits.losses[index] for fits in ours))

    n_sets = len(space.rows[0])
    sample = np.random.default_rng(0).choice(n_sets, 12, replace=False)
    # In turns, so that a slow spell of the machine falls on both.
    turns = [
        (seconds(lambda: list(fit_sets(build_design(data, 1.0), space)), 9), n_sets * seconds(partial(by_tick, index)))
        for index in sample
    ]
    mine, theirs = np.mean(turns, axis=0)
    return "Scoring all parent sets", mine, theirs, f"tick's nll is {min(gaps):.0e} to {max(gaps):.0e} higher"


def simulation(n_types: int, horizon: float) -> Result:
    process, _ = paper_data(n_types, horizon)
    rng, mine, theirs = np.random.default_rng(0), [], []

    def by_tick() -> None:
        simulator = tick_hawkes().SimuHawkesExpKernels(
            process.kernel_norms, 1.0, process.baseline, end_time=horizon, seed=len(theirs) + 1, verbose=False
        )
        simulator.simulate()
        theirs.append(sum(map(len, simulator.timestamps)))

    times = (seconds(lambda: mine.append(sum(map(len, simulate(process, horizon, rng)))), 50), seconds(by_tick, 50))
    return "Simulation", *times, f"mean counts {np.mean(mine):.0f} and {np.mean(theirs):.0f}"


def ml_grid(n_types: int, horizon: float) -> Result:
    """Each learner starts near the event rates, and takes the largest fixed step at which it converges."""
    _, data = paper_data(n_types, horizon)
    events = data.by_type()
    grid = [ml.Point(penalty, level) for penalty in ("l1", "l2", "elasticnet") for level in LEVELS]
    ours = dict(zip(grid, ml.fit_grid(events, data.times[-1], 1.0, grid), strict=True))
    start = np.append(data.counts / horizon, np.full(n_types**2, 0.01))

    def by_tick(point: ml.Point, step: float) -> np.ndarray:
        learner = tick_hawkes().HawkesExpKern(
            1.0, "likelihood", point.penalty, point.C, "agd", step, tol=1e-8, max_iter=5000
        )
        learner._solver_obj.linesearch = False
        return learner.fit(events, start=start).adjacency

    times, gaps = [], []
    for point in grid[1::4]:
        for step in 2.0 ** -np.arange(-1, 12):
            try:
                gap = np.abs(by_tick(point, step) - ours[point]).max()
            except RuntimeError:
                continue
            if gap < 5e-3:
                times.append(seconds(partial(by_tick, point, step)))
                gaps.append(gap)
                break
    mine = seconds(lambda: ml.fit_grid(events, data.times[-1], 1.0, grid), 3)
    return "ML over its grid", mine, len(grid) * np.mean(times), f"norms within {max(gaps):.0e}"


def adm4_grid(n_types: int, horizon: float) -> Result:
    _, data = paper_data(n_types, horizon)
    grid = [(level, ratio) for level in LEVELS for ratio in (0, 0.1, 0.5, 0.9, 1)]
    found = {}

    def run(engine: str, points: list[tuple[float, float]]) -> None:
        chosen = [adm4.Point(*point, engine=engine) for point in points]
        found[engine] = np.array(adm4.fit_grid(data, 1.0, np.random.default_rng(0), chosen))

    mine, theirs = seconds(lambda: run("batched", grid)), 12 * seconds(lambda: run("tick", grid[::12]))
    return (
        "ADM4 over its grid",
        mine,
        theirs,
        f"norms within {np.abs(found['batched'][::12] - found['tick']).max():.0e}",
    )


def rows() -> Iterator[list[str]]:
    for work in (scoring, simulation, ml_grid, adm4_grid):
        for n_types, horizon in COMPARED:
            name, mine, theirs, accuracy = work(n_types, horizon)
            times = [f"{1000 * value:,.{int(value < 0.1)}f}" for value in (mine, theirs)]
            yield [name, f"p{n_types}_T{horizon:g}", *times, f"{theirs / mine:.0f}×", accuracy]


if __name__ == "__main__":
    show(["Work", "Setting", "mdlh (ms)", "tick (ms)", "Ratio", "Accuracy"], list(rows()))
