"""The roles of dependences, from made-up evidence on three types."""

from dataclasses import replace

import numpy as np
import pytest

from mdlh.inference.mechanisms import Mechanisms
from mdlh.inference.roles.dependences import Dependence
from mdlh.inference.roles.probabilities import Context, roles_of

ONE_TICK = Mechanisms(off=frozenset({"common_cause"}))


def context(precedence):
    return Context(loops=np.zeros(3), precedence=precedence, is_plain=True)


def dependence(source, target, loss, tied):
    """It is sure and one-sided, and its target is no step of a procedure."""
    size = {"probability": 1.0, "loss": loss, "events": loss / 2, "share": 0.5, "delay": 1.0}
    sides = {"after": loss / 8, "before": 0.0, "error": 1.0, "tied": tied}
    return Dependence(
        target, source, **size, **sides, target_events=1000, single_offspring_loss=0.0, is_step=0.0, next_step=0.0
    )


@pytest.mark.parametrize(
    ("tied", "has_opposite", "is_edge"), [(0.6, True, True), (0.95, True, False), (0.6, False, False)]
)
def test_ties_without_a_lead_are_an_edge_only_if_later_ticks_show_edges_both_ways(tied, has_opposite, is_edge):
    found = [dependence(0, 1, 500, tied)] + [dependence(1, 0, 100, 0.0)] * has_opposite
    roles = roles_of(found, context(np.zeros((3, 3))), ONE_TICK)
    assert (roles.edge if is_edge else roles.together)[0] > 0.95
    assert sum(vars(roles).values()) == pytest.approx(1)


@pytest.mark.parametrize(
    ("loss", "delay", "is_plain", "is_edge"),
    [(20, 1.0, False, True), (20, 100.0, False, False), (20, 100.0, True, True), (1000, 100.0, False, True)],
    ids=["weak and like the others", "weak and slow", "the same under a constant background", "clear and slow"],
)
def test_only_a_weak_and_slow_dependence_beside_a_changing_background_is_a_misfit(loss, delay, is_plain, is_edge):
    doubted = replace(dependence(2, 0, loss, 0.0), delay=delay, overlap=delay / 100)
    roles = roles_of([dependence(0, 1, 2000, 0.0), doubted], replace(context(None), is_plain=is_plain), ONE_TICK)
    assert roles.edge[0] > 0.99
    assert roles.edge[1] > 0.9 if is_edge else roles.edge[1] < 0.1


@pytest.mark.parametrize(("other_loss", "is_edge"), [(2000, True), (15, False)])
def test_a_weak_and_smooth_dependence_is_an_edge_only_where_another_stands_out(other_loss, is_edge):
    found = [replace(dependence(*pair, loss, 0.0), overlap=0.5) for *pair, loss in [(0, 1, other_loss), (2, 0, 15)]]
    roles = roles_of(found, replace(context(None), is_plain=False), ONE_TICK)
    assert (roles.edge if is_edge else roles.artefact)[1] > 0.85


@pytest.mark.parametrize(
    ("loss", "delay", "before", "is_edge"),
    [(100, 0.1, 12, False), (100, 1.0, 12, True), (2000, 0.1, 250, True), (100, 0.1, 0, True)],
    ids=["a spill", "as slow", "as strong", "with a drop at lag 0"],
)
def test_only_a_weak_and_quick_tail_before_lag_0_is_the_spill_of_an_edge(loss, delay, before, is_edge):
    opposite = replace(dependence(1, 0, loss, 0.0), delay=delay, before=before)
    roles = roles_of([dependence(0, 1, 2000, 0.0), opposite], context(None), ONE_TICK)
    assert roles.edge[0] > 0.99
    assert (roles.edge if is_edge else roles.side_effect)[1] > 0.95


@pytest.mark.parametrize(("n_parents", "is_edge"), [(1, False), (8, True)])
def test_weak_dependences_that_are_quick_and_alike_are_edges_where_there_are_many(n_parents, is_edge):
    found = [
        replace(dependence((target + lag) % 12, target, 4, 0.0), target_events=2000)
        for target in range(12)
        for lag in range(1, n_parents + 1)
    ]
    roles = roles_of(found, Context(loops=np.zeros(12), precedence=None, is_plain=False), ONE_TICK)
    assert (roles.edge if is_edge else roles.artefact).min() > 0.8


@pytest.mark.parametrize("is_plain", [True, False])
def test_an_excess_before_lag_0_is_no_sign_of_a_common_cause_in_a_plain_and_dense_graph(is_plain):
    found = [
        replace(dependence((target + lag) % 10, target, 10, 0.0), after=20.0, before=30.0, error=10.0)
        for target in range(10)
        for lag in range(1, 7)
    ]
    roles = roles_of(found, Context(loops=np.zeros(10), precedence=None, is_plain=is_plain), Mechanisms())
    assert roles.common_cause.max() == 0 if is_plain else roles.common_cause.min() > 0.3
