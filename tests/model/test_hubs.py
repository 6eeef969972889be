"""A hub's events are held once for all its quiet neighbours. That must give what a copy in each of them gives."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mdlh import MixtureMDL, read_events
from mdlh.hawkes.events import Events
from mdlh.inference.families.fixed_delays import FixedDelays
from mdlh.inference.roles.placebo import placebo_ratio
from mdlh.inference.search.candidates import CandidateSet, ModelOptions
from mdlh.inference.search.equations import EquationSearch
from mdlh.inference.search.prior import Hyperprior
from mdlh.inference.search.screen import Screen
from mdlh.inference.search.ties import precedence
from mdlh.model.drawing import Draws
from mdlh.model.lags.correlograms import sums_by_lag
from mdlh.model.terms.exponentials import Exponential
from mdlh.model.terms.gates import Gate, Modulation
from mdlh.model.terms.responses import Kernel, Response, counts_of
from mdlh.model.terms.triggers import Rows
from mdlh.model.time.log import Log
from mdlh.model.time.order import TieOrder
from mdlh.model.time.streams import Stream
from mdlh.selection.parents import ParentSpace

N_GROUPS, HUBS, SPAN = 140, (3, 70), 3000
KERNEL = Kernel(np.array([0.0, 1, 2, 5, 13]), np.array([0.3, 0.9, 0.5, 0.1]))
TERMS = [
    *(
        Response(Rows(1, lifetime, scope), KERNEL)
        for lifetime in ("lasting", "while open")
        for scope in ("linked groups", "own and linked groups")
    ),
    Exponential(1, 0.3),
]


def both_forms(seed, with_ends=True):
    """Two linked hubs with shared neighbours, which have two windows and a few links among them. Only the hubs have
    type 2. Type 0 follows a hub's type 1 in the same tick, in the next, or after 40."""
    rng = np.random.default_rng(seed)
    origins = np.where(np.arange(N_GROUPS) % 2, 0, 300) * ~np.isin(np.arange(N_GROUPS), HUBS)
    on_hubs, hub_types = rng.integers(SPAN, size=1400), rng.choice(3, 1400, p=[0.1, 0.2, 0.7])
    followers = rng.choice(on_hubs[hub_types == 1], 500) + rng.choice([0, 1, 40], 500)
    clock = np.r_[on_hubs, followers, rng.integers(SPAN, size=200)]
    types = np.r_[hub_types, np.zeros(500, int), np.ones(200, int)]
    groups = np.r_[np.repeat(HUBS, 700), rng.integers(N_GROUPS, size=700)]
    seen = (origins[groups] <= clock) & (clock < SPAN)
    durations = rng.integers(9, size=seen.sum()).astype(float) if with_ends else None
    times, horizons = (clock - origins[groups])[seen], SPAN - origins
    events = Events.from_columns(times, types[seen], groups[seen], horizons, range(3), durations=durations)
    links = [(hub, group) for hub in HUBS for group in range(N_GROUPS) if group != hub] + [(0, 1), (8, 9), (9, 11)]
    links = np.unique(np.sort(links), axis=0)
    log = Log.of(replace(events, origins=origins.astype(float), links=links), TieOrder(False, rng.permutation(3)))
    assert sum(stream.audience is not None for stream in log.timeline.streams) == 4
    return log, with_a_copy_in_each(log)


def with_a_copy_in_each(log):
    timeline, copies = log.timeline, []
    for sender, receiver in np.vstack([log.events.links, log.events.links[:, ::-1]]):
        rows = np.flatnonzero(log.rows.realizations == sender)
        elapsed = timeline.clock[rows] - timeline.origins[receiver]
        seen = (elapsed >= 0) & (elapsed < timeline.lengths[receiver])
        copies.append([timeline.starts[receiver] + elapsed[seen], rows[seen], np.full(seen.sum(), receiver)])
    ticks, rows, homes = np.hstack(copies)[:, np.argsort(np.hstack(copies)[0], kind="stable")].copy()
    streams = log.rows, Stream(ticks, log.rows.types[rows], homes, 3, rows)
    return Log(log.events, log.places, replace(timeline, streams=streams), log.order)


def some_ticks(log):
    return np.sort(Response(Rows(1, scope="linked groups"), KERNEL).on(log, 0).draw(3000, draws())[0])


def draws():
    return Draws(np.random.default_rng(0))


@pytest.mark.parametrize("term", TERMS)
@pytest.mark.parametrize(("seed", "target"), [(0, 0), (1, 0), (2, 1), (3, 2)])
def test_a_rate_is_the_same(term, seed, target):
    log, plain = both_forms(seed)
    rate, wanted, ticks = term.on(log, target), term.on(plain, target), np.sort(np.append(some_ticks(plain), log.ends))
    assert rate.exposure == pytest.approx(wanted.exposure)
    assert rate.at_events() == pytest.approx(wanted.at_events(), rel=1e-5)
    assert rate.at(ticks) == pytest.approx(wanted.at(ticks), abs=1e-9)
    assert rate.up_to(ticks) == pytest.approx(wanted.up_to(ticks))
    parents = wanted.likeliest_parents()
    assert rate.from_rows(parents) == pytest.approx(wanted.from_rows(parents))
    assert (wanted.from_rows(rate.likeliest_parents()) >= wanted.from_rows(parents) - 1e-9).all()
    due = np.diff(wanted.up_to(ticks[::20])) * 50_000 / wanted.exposure
    drawn = np.diff(np.searchsorted(np.sort(rate.draw(50_000, draws())[0]), ticks[::20]))
    assert (np.abs(drawn - due) <= 5 * np.sqrt(due) + 2).all()


def test_counts_gates_and_the_order_of_ties_are_the_same():
    log, plain = both_forms(4)
    edges, ticks = KERNEL.edges_on(log), some_ticks(plain)

    def measured(each):
        counts = counts_of(TERMS[1].trigger.impulses(each, 0), edges, slice(5, None, 3))[1]
        gate = Gate(each, [Modulation(1, Kernel(edges[1:], -KERNEL.heights[1:]))])
        return counts, sums_by_lag(each.timeline, ticks, np.cos(ticks) ** 2, edges), gate.at(ticks)

    for found, wanted in zip(measured(log), measured(plain), strict=True):
        assert found == pytest.approx(wanted)
    # A tick in which both hubs have the type counts twice for their audiences.
    assert precedence(log.timeline, False)[1, 0] == pytest.approx(precedence(plain.timeline, False)[1, 0], rel=0.3)
    assert precedence(log.timeline, False)[1, 0] > 5


@pytest.mark.parametrize("with_ends", [False, True])
def test_the_search_and_the_placebo_see_the_same(with_ends):
    log, plain = both_forms(5, with_ends)
    candidates = CandidateSet.of(plain, ParentSpace(3), ModelOptions())

    def measured(each):
        empty = EquationSearch.empty(each, 0, Hyperprior.of(each, candidates).before_the_data)

        def with_lags(first, end):
            term = Response(Rows(1, scope="linked groups"), Kernel(np.array([first, end]), np.ones(1)))
            return replace(empty, fit=empty.fit.changed(add=[empty.column(term)], share=0.1))

        gains = Screen.of_variants(each, candidates, 0).gains(empty.inverse())
        (zoomed,) = (candidate.columns[0] for candidate in FixedDelays().propose(with_lags(30.0, 50.0)))
        return gains, placebo_ratio(with_lags(1.0, 2.0), 1, 39, [1]), zoomed.term.kernel.edges, zoomed.density

    found = measured(log)
    assert found[1] > 0 and found[2].tolist() == [40, 41]
    for each, wanted in zip(found, measured(plain), strict=True):
        assert each == pytest.approx(wanted, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("from_a_file", [False, True])
def test_quiet_devices_share_the_window_of_their_hub(from_a_file, tmp_path, recwarn):
    """Each day has a hub and devices of its own. A device's own span would be its one event, after the cause."""
    rng, size = np.random.default_rng(1), 200
    days = np.arange(size) % 2
    faults = 1e5 * days + rng.uniform(0, 8e4, size)
    times, devices = np.r_[faults, faults + rng.exponential(5, size)], 2 + np.arange(size)
    table = pd.DataFrame({"time": times, "type": np.repeat(["fault", "alarm"], size), "group": np.r_[days, devices]})
    links = pd.DataFrame({"from": days, "to": devices})
    if from_a_file:
        table.to_csv(tmp_path / "log.csv", index=False)
        links.to_csv(tmp_path / "links.csv", index=False)
        table, links = read_events(tmp_path / "log.csv", group="group", links=tmp_path / "links.csv"), None
        assert "Groups that links join share one window." in table.attrs["mdlh"]["notes"]
    model = MixtureMDL().fit(table, group="group", links=links)
    [edge] = model.edges_.query("source != target").itertuples()
    assert (edge.source, edge.target, edge.kernel_norm) == ("fault", "alarm", pytest.approx(1, abs=0.15))
    assert not any("resolution" in str(warning.message) for warning in recwarn)
    assert sorted(set(model._result.log.starts)) == pytest.approx([faults[0::2].min(), faults[1::2].min()])


def test_an_effect_of_a_hubs_effect_has_its_true_delay_and_the_hub_does_not_inhibit_it():
    """Each alarm is reset at a constant rate. Under a kernel that falls, resets would seem rare just after a fault."""
    rng, size = np.random.default_rng(0), 1000
    faults = rng.uniform(0, 1e6, size)
    alarms, devices = faults + rng.exponential(5, size), 1 + np.arange(size)
    times, groups = np.r_[faults, alarms, alarms + rng.exponential(20, size)], np.r_[0 * devices, devices, devices]
    table = pd.DataFrame({"time": times, "type": np.repeat(["fault", "alarm", "reset"], size), "group": groups})
    model = MixtureMDL(inhibition=True).fit(table, group="group", links=[(0, device) for device in devices])
    delays = model.edges_.query("source != target").set_index(["source", "target"])["delay"].to_dict()
    assert delays == pytest.approx({("fault", "alarm"): 5 * np.log(2), ("alarm", "reset"): 20 * np.log(2)}, rel=0.15)


def test_a_hub_with_thousands_of_links_is_fitted_and_explained():
    rng, n_devices, size = np.random.default_rng(0), 3000, 3000
    faults, parents = rng.uniform(0, 1e6, size), rng.integers(size, size=size)
    table = pd.DataFrame(
        {
            "time": np.r_[faults, faults[parents] + rng.exponential(5, size)],
            "type": np.repeat(["fault", "alarm"], size),
            "group": np.r_[np.zeros(size, int), 1 + np.arange(n_devices)],
        }
    )
    links = [(0, device) for device in range(1, n_devices + 1)]
    model = MixtureMDL().fit(table, 1.001e6, start_time=0, group="group", links=links)
    assert model.edges_[["source", "target"]].to_numpy().tolist() == [["fault", "alarm"]]
    assert model.edges_["kernel_norm"].item() == pytest.approx(1, abs=0.05)
    assert sum(len(stream.ticks) for stream in model._result.on_its_clock().timeline.streams) == 2 * len(table)
    assert model._result.on_its_clock().timeline.types_of_hubs.tolist() == [False, True]
    assert (model.explain().sort_index()["cause"].to_numpy()[size:] == parents).mean() > 0.9
