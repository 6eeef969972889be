"""Data and independent formulas that several test files share."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import strategies as st
from rectified import simulate_rectified

from mdlh.cli import main
from mdlh.estimators.fitted import result_of
from mdlh.hawkes.events import Events
from mdlh.hawkes.process import HawkesProcess, ProcessPrior
from mdlh.hawkes.simulation import simulate, simulate_events

ROOT = Path(__file__).parents[1]


def events_of(arrays, horizon):
    return Events.from_arrays(arrays, horizon)


def paper_like(n_types=4, horizon=200.0, seed=0, decay=1.0, **prior):
    rng = np.random.default_rng(seed)
    process = ProcessPrior(n_types, **prior).draw(rng, decay)
    return process, simulate_events(process, [horizon], rng)


def a_triggers_b(horizon=2000.0, decay=4.0, seed=0):
    """Three types, where only the first excites the second, with norm 0.6."""
    norms = np.zeros((3, 3))
    norms[1, 0] = 0.6
    return simulate(HawkesProcess([0.5, 0.3, 0.4], norms, decay), horizon, seed)


def a_excites_b_inhibits_c(refractory=0.0, horizon=6000.0, seed=0):
    weights = np.array([[0, 0, 0], [0.4, 0, 0], [0, -0.5, 0]])
    return simulate_rectified(np.random.default_rng(seed), np.full((3, 1), 0.3), weights, 1.0, horizon, refractory)


def model_of(estimator):
    return result_of(estimator).found.model


def frame_of(arrays, labels):
    return pd.DataFrame({"time": np.concatenate(arrays), "type": np.repeat(labels, list(map(len, arrays)))})


def write_log(path, arrays, labels):
    frame_of(arrays, labels).to_csv(path, index=False)


def log_with_everything(days=30):
    """A sale brings five times the jobs, after half an hour. A job makes calls while it runs, and is cleaned up after
    its end. The largest fifth of the jobs each bring two overflows."""
    rng, span, zero = np.random.default_rng(0), days * 86400, pd.Timestamp("2025-01-01")
    switches = np.append(0, np.sort(rng.uniform(0, span, 4 * days)))
    jobs = rng.uniform(0, span, 60 * days)
    jobs = jobs[(np.searchsorted(switches, jobs - 1800) % 2 == 0) | (rng.random(len(jobs)) < 0.2)]
    lengths, sizes = rng.uniform(20, 200, len(jobs)), rng.random(len(jobs))

    def during(counts):
        return np.repeat(jobs, counts) + rng.random(counts.sum()) * np.repeat(lengths, counts)

    others = (
        during(rng.poisson(lengths / 80)),
        jobs + lengths + rng.gamma(4, 2, len(jobs)),
        during(rng.poisson(2 * (sizes > 0.8))),
    )
    frame = frame_of([jobs, *others], ["job", "call", "cleanup", "overflow"])
    frame["end"] = frame["time"] + np.append(lengths, np.ones(len(frame) - len(jobs)))
    frame["size"] = np.append(sizes, np.zeros(len(frame) - len(jobs)))
    drivers = pd.DataFrame({"time": switches, "sale": np.arange(len(switches)) % 2})
    for table, name in ((frame, "time"), (frame, "end"), (drivers, "time")):
        table[name] = zero + pd.to_timedelta(table[name].round(3), "s").dt.round("ms")
    return frame.sort_values("time", ignore_index=True), drivers


def discover(path, out, *options):
    assert main(["discover", str(path), "--out", str(out), *options]) == 0
    return json.loads((out / "summary.json").read_text())


def naive_nll(arrays, horizon, decay, target, weights):
    """Eq. 23 as a double sum. ``decay`` is the target's row."""
    alpha = weights[1:] * decay
    total = weights[0] * horizon
    for j, times in enumerate(arrays):
        total += alpha[j] / decay[j] * sum(1 - np.exp(-decay[j] * (horizon - s)) for s in times)
    for t in arrays[target]:
        excitation = (alpha[j] * np.exp(-decay[j] * (t - s)) for j, times in enumerate(arrays) for s in times if s < t)
        total -= np.log(weights[0] + sum(excitation))
    return total


@st.composite
def awkward_events(draw, n_types=3):
    """Few events on a coarse clock: ties, empty types, twin types, and events at both ends."""
    ticks = st.lists(st.integers(0, 40), max_size=15)
    arrays = [np.array(draw(ticks)) / 4 for _ in range(n_types)]
    if draw(st.booleans()):
        arrays[-1] = arrays[0]
    return events_of(arrays, 10.0)


def listed(log):
    """A log's events as times and labels."""
    return [(time, log.events.labels[kind]) for time, kind in zip(log.events.times, log.events.types, strict=True)]


def trains(n_trains=1500):
    """Trains leave 0, then 1, then 2, and take about 100 s a leg. Since one leaves every 90 s, two may be under way."""
    rng = np.random.default_rng(0)
    stops = [np.cumsum(30 + rng.exponential(60, n_trains))]
    for _ in range(2):
        stops.append(stops[-1] + rng.gamma(60, 100 / 60, n_trains))
    return [np.sort(times.round()) for times in stops]


def short_visits(n_visits=1500, n_types=6):
    """About five events at random moments of each. Their types are random too, but half of type 0 set off a 1."""
    rng = np.random.default_rng(0)
    visits = np.repeat(range(n_visits), rng.poisson(5, n_visits))
    times = rng.uniform(0, 1e6, n_visits)[visits] + rng.uniform(0, 100, len(visits))
    log = pd.DataFrame({"visit": visits, "time": times, "type": rng.integers(n_types, size=len(visits))})
    effects = log.query("type == 0").sample(frac=0.5, random_state=0)
    effects = effects.assign(type=1, time=effects["time"] + rng.exponential(1, len(effects)))
    return pd.concat([log, effects]).sort_values("time", ignore_index=True)


def tickets(n_cases=400):
    """Each is opened, and solved some hours later. Every day at noon, a batch closes a third of those that wait."""
    rng, day = np.random.default_rng(0), 86400
    opened = rng.uniform(0, 100 * day, n_cases)
    solved = opened + rng.exponential(day / 2, n_cases)
    closed = (np.ceil(solved / day - 0.5) + rng.geometric(1 / 3, n_cases) - 0.5) * day + rng.uniform(0, 3600, n_cases)
    steps = {"open": opened, "solve": solved, "close": closed}
    return pd.concat(
        pd.DataFrame({"case": range(n_cases), "time": steps[name].round(), "type": name}) for name in steps
    )
