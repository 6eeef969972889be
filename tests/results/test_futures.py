"""`simulate`, `forecast` and `what_if`, against theory and against the generators of the logs."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import a_excites_b_inhibits_c, events_of, model_of, trains

from mdlh import HawkesProcess, InputError, MixtureMDL, TrustWarning, simulate
from mdlh.cli.example import MESSY_EDGES, messy_example_log
from mdlh.model.fitted import Equation
from mdlh.model.prediction.futures import simulated
from mdlh.model.prediction.uncertainty import coming_levels
from mdlh.model.residuals import rescaled_gaps
from mdlh.model.terms.profile import Factor, Profile
from mdlh.model.terms.responses import Kernel
from mdlh.model.terms.schedules import ScheduledResponse
from mdlh.model.terms.triggers import Rows
from mdlh.study.samples.scenarios import procedure
from mdlh.study.samples.synthetic.draft import DAY, Size
from mdlh.study.samples.synthetic.named import messy_log

pytestmark = pytest.mark.filterwarnings("ignore::mdlh.DecayWarning")

PROCESS = HawkesProcess([0.4, 0.2, 0.1, 0.3], [[0.3, 0, 0, 0], [0.6, 0, 0, 0], [0, 0.7, 0, 0], [0, 0, 0, 0]], 2.0)
SMALL = Size(n_types=3, n_events=4000, horizon=30 * DAY, edge_probability=0.5, kernel_norm=(0.3, 0.5), delay=300)


@pytest.fixture(scope="module")
def chain():
    return MixtureMDL(n_rounds=40).fit(simulate(PROCESS, 4000, 0), 4000)


def troubled_log(troubles):
    return messy_log(np.random.default_rng(1), troubles, SMALL)[0]


def linked_log():
    events = messy_log(np.random.default_rng(0), [], SMALL)[0]
    apart = events.from_columns(events.times, events.types, events.types % 2, np.repeat(events.horizons, 2), range(3))
    return replace(apart, links=np.array([[0, 1]]))


LOGS = {
    name: partial(troubled_log, name.split())
    for name in ("office_hours load", "timers timeouts", "same_tick duplicates", "coarse_clock sorted_rows")
} | {
    "links": linked_log,
    "inhibition": lambda: a_excites_b_inhibits_c(0.5, 3000.0),
    "transits": lambda: events_of(trains(), 140_000),
}


@pytest.mark.parametrize("name", LOGS)
def test_a_simulated_log_has_the_models_own_intensity(name):
    """By the time-rescaling theorem, with the likelihood's code as the judge."""
    events = LOGS[name]()
    model = model_of(MixtureMDL(inhibition=name == "inhibition", n_rounds=20).fit(events))
    log = model.read(simulated(model, events, 3 * events.horizons[0], np.random.default_rng(0)))
    for target in range(3):
        gaps = rescaled_gaps(model.intensity(log, target), np.random.default_rng(0))
        if "same_tick" in name:
            # The likelihood takes the rows of a tick to be evenly spread, and the simulator does not.
            assert gaps.mean() == pytest.approx(1, abs=0.2)
        else:
            assert gaps.mean() == pytest.approx(1, abs=4 / np.sqrt(len(gaps)))
            assert stats.kstest(gaps, "expon").pvalue > 0.001


def test_a_fit_to_a_simulated_log_recovers_the_model_in_the_logs_own_terms():
    model = MixtureMDL(n_rounds=40).fit(messy_example_log())
    log = model.simulate("70d", random_state=1)
    assert log.equals(model.simulate(pd.Timedelta(weeks=10), random_state=1))
    assert (log["time"] == log["time"].dt.floor("s")).all()
    assert log["time"].dt.hour.between(8, 17).mean() == pytest.approx(0.84, abs=0.04)
    again = MixtureMDL(n_rounds=40).fit(log)
    edges = again.edges_.query("grade == 'strong'").set_index(["source", "target"])
    assert edges["kernel_norm"].to_dict() == pytest.approx({pair: e[0] for pair, e in MESSY_EDGES.items()}, rel=0.25)
    assert again.delays_[model.graph_] == pytest.approx(model.delays_[model.graph_], rel=0.3)


def test_cases_are_simulated_and_forecast_as_cases():
    events = procedure(np.random.default_rng(0), 4, 1.0, 8640, 500).events
    model = MixtureMDL(n_rounds=20).fit(events)
    log = model.simulate(8640, 0)
    assert log["group"].nunique() == pytest.approx(len(events.horizons), abs=10)
    assert log["type"].value_counts().sort_index().to_numpy() == pytest.approx(events.counts, rel=0.08)
    assert model.forecast(4320)["expected"].sum() == pytest.approx(len(events.times) / 2, rel=0.08)


def test_without_a_step_its_cases_end_as_in_the_generator():
    sample = procedure(np.random.default_rng(1), 6, 1.0, 8640, 1000)
    events, chances = sample.events, sample.graph
    first = np.eye(6)[events.types[0]] * len(events.horizons)
    # The likelier of two steps that compete, so that its cases could wrongly take the other.
    step = chances[:, np.count_nonzero(chances, axis=0).argmax()].argmax()
    assert np.count_nonzero(chances, axis=0).max() == 2
    is_kept = np.arange(6) != step
    true = np.linalg.solve(np.eye(6) - chances * is_kept[:, None], first) - np.linalg.solve(np.eye(6) - chances, first)
    found = MixtureMDL(n_rounds=20).fit(events).what_if([step], n_runs=80)
    assert found["change"].to_numpy() == pytest.approx(true, rel=0.1, abs=10)


def test_a_simulated_log_has_the_intensity_of_a_scheduled_response():
    events = events_of(arrays := trains(300), arrays[-1][-1])
    model = model_of(MixtureMDL(n_rounds=20).fit(events))
    kernel, hours = Kernel(np.array([0.0, 40, 200, 900]), np.array([0.004, 0.01, 0.002])), np.array([0.01, 3, 0.2, 1])
    term = ScheduledResponse(Rows(0, "until answered"), kernel, Profile((Factor("cycle", hours, step=70.0),)))
    equations = [model.equations[0], Equation([Profile(), term], np.array([1e-4, 1.0])), model.equations[2]]
    model = replace(model, equations=equations)
    log = model.read(simulated(model, events, 4e5, np.random.default_rng(0)))
    gaps = rescaled_gaps(model.intensity(log, 1), np.random.default_rng(0))
    assert len(gaps) > 1000 and stats.kstest(gaps, "expon").pvalue > 0.001


def test_a_forecast_starts_from_the_logs_end_and_tends_to_the_stationary_rates(chain):
    assert chain.forecast(500)["expected"].to_numpy() == pytest.approx(500 * PROCESS.stationary_rates(), rel=0.07)
    calm, storm = simulate(PROCESS, 4000, 0), 4000 - np.linspace(0, 0.02, 30)
    stormy = MixtureMDL(2.0, background="constant", n_rounds=20).fit([np.append(calm[0], storm), *calm[1:]], 4000)
    # Each of the storm's events brings 0.6 / (1 - 0.3) of the second type.
    extra = stormy.forecast(20)["expected"] - chain.forecast(20)["expected"]
    assert extra[1] == pytest.approx(30 * 0.6 / 0.7, rel=0.2)


@pytest.mark.parametrize("late_rate", [1.0, 1.3])
def test_a_forecast_follows_a_drift_that_the_model_lacks_and_invents_none(late_rate):
    rng = np.random.default_rng(0)
    sizes = rng.poisson([7000, 1000 * late_rate], (3, 2))
    arrays = [np.sort(np.append(rng.uniform(0, 7000, early), rng.uniform(7000, 8000, late))) for early, late in sizes]
    model = model_of(MixtureMDL(2.0, background="constant", n_rounds=20).fit(arrays, 8000))
    levels = coming_levels(model, model.read(events_of(arrays, 8000)), 100, 2000, rng)
    of_profiles = levels[:, levels.std(axis=0) > 0]
    wanted = 8 * sizes[:, 1] / sizes.sum(axis=1) if late_rate > 1 else np.ones(3)
    assert of_profiles.mean(axis=0) == pytest.approx(wanted, rel=0.06)


def test_a_forecast_carries_on_a_slope_that_the_model_lacks():
    rng, slopes = np.random.default_rng(0), np.array([0.4, -0.4, 0.2, -0.2])
    times = rng.uniform(0, 1, (4, 20_000))
    kept = rng.uniform(0, 2, times.shape) < 1 + slopes[:, None] * (times - 0.5)
    arrays = [np.sort(8000 * row[mask]) for row, mask in zip(times, kept, strict=True)]
    model = model_of(MixtureMDL(2.0, background="constant", n_rounds=20).fit(arrays, 8000))
    levels = coming_levels(model, model.read(events_of(arrays, 8000)), 4000, 2000, rng)
    assert levels[:, levels.std(axis=0) > 0].mean(axis=0) == pytest.approx(1 + 0.75 * slopes, abs=0.06)


@pytest.mark.slow
def test_forecast_intervals_hold_about_nine_outcomes_in_ten():
    hits = []
    for seed in range(30):
        arrays = simulate(PROCESS, 600, seed)
        model = MixtureMDL(2.0, background="constant", n_rounds=20).fit([times[times < 400] for times in arrays], 400)
        forecast, outcomes = model.forecast(200, n_runs=300), [np.count_nonzero(times >= 400) for times in arrays]
        hits += ((forecast["lower"] <= outcomes) & (outcomes <= forecast["upper"])).tolist()
    assert 0.83 < np.mean(hits) < 0.97


@pytest.mark.parametrize(("without", "baseline", "cut"), [([0], 0.0, np.s_[0]), ([(1, 2)], 0.4, np.s_[2, 1])])
def test_what_if_agrees_with_the_true_process(chain, without, baseline, cut):
    norms = PROCESS.kernel_norms.copy()
    norms[cut] = 0
    changed = (
        HawkesProcess([baseline, *PROCESS.baseline[1:]], norms, 2.0).stationary_rates() / PROCESS.stationary_rates()
    )
    found = chain.what_if(without, interval=0.99, n_runs=100)
    true = found["observed"] * (changed - 1)
    assert found["change"].to_numpy() == pytest.approx(true.to_numpy(), rel=0.1, abs=1e-6)
    assert ((found["lower"] - 1e-6 <= true) & (true <= found["upper"] + 1e-6)).all()


@pytest.mark.slow
def test_without_an_inhibiting_source_its_target_rises():
    found = MixtureMDL(inhibition=True, n_rounds=20).fit(a_excites_b_inhibits_c()).what_if([1])
    assert found["observed"][2] + found["change"][2] == pytest.approx(0.3 * 6000, rel=0.1)


def test_an_unstable_model_is_refused_before_it_fills_the_memory():
    with pytest.warns(TrustWarning, match="unstable"):
        model = MixtureMDL(0.05, background="constant").fit([np.log(np.arange(1, 1500)) * 100])
    for call in (model.simulate, model.forecast):
        with pytest.raises(InputError, match="unstable"):
            call(20_000)


def test_a_chain_within_one_time_step_is_simulated_with_as_many_effects_as_the_log_has():
    rng = np.random.default_rng(0)
    times = [np.floor(rng.uniform(0, 1e5, 1000))]
    for _ in range(3):
        times.append(times[-1][rng.random(len(times[-1])) < 0.9])
    log = pd.concat(pd.DataFrame({"time": own, "type": name}) for own, name in zip(times, "dbca", strict=True))
    log = log.sort_values("time", kind="stable", ignore_index=True)
    counts = MixtureMDL(n_rounds=20).fit(log).simulate(1e6, 0)["type"].value_counts()
    assert counts["a"] / counts["d"] == pytest.approx(len(times[3]) / 1000, rel=0.05)
