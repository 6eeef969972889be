import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.special import digamma
from support import awkward_events, paper_like

from mdlh.errors import InputError
from mdlh.hawkes.likelihood import build_design
from mdlh.hawkes.solver import fit_row
from mdlh.selection.criteria import select_by_criterion
from mdlh.selection.message_length import message_penalty
from mdlh.selection.parents import ParentSpace
from mdlh.selection.priors import prior_lengths
from mdlh.selection.search import fit_sets

SELF_LOOPS = st.sampled_from(["forced", "free", "excluded"])


@given(st.integers(1, 6), st.none() | st.integers(0, 6), SELF_LOOPS)
def test_a_space_lists_exactly_the_allowed_sets(n_types, bound, self_loops):
    space = ParentSpace(n_types, bound, self_loops)
    for target, sets in enumerate(space.rows):
        expected = [
            chosen
            for size in range(n_types + 1)
            for chosen in itertools.combinations(range(n_types), size)
            if (bound is None or len(set(chosen) - {target}) <= bound)
            and self_loops != ("excluded" if target in chosen else "forced")
        ]
        listed = [tuple(sorted(sets.parents(index))) for index in range(len(sets))]
        assert sorted(listed) == sorted(expected)
        assert sets.has_self.tolist() == [target in chosen for chosen in listed]
    assert space.size == sum(map(len, space.rows))


def test_required_edges_count_towards_the_bound():
    sets = ParentSpace(4, 2, "excluded", required=((0, 1),), forbidden=((0, 2),)).rows[0]
    assert [sets.parents(index).tolist() for index in range(len(sets))] == [[1], [1, 3]]
    with pytest.raises(InputError, match="2 required parents"):
        ParentSpace(4, 1, required=((0, 1), (0, 2)))


def test_a_huge_search_is_refused_with_its_size_and_a_bound_that_fits():
    with pytest.raises(InputError, match=r"10,485,760 parent sets.*max_parents to 3"):
        ParentSpace(20, None, "forced").require_searchable(20_000, 1000)
    ParentSpace(20, 3, "forced").require_searchable(20_000, 1000)


@given(awkward_events(4), SELF_LOOPS, st.sampled_from(["uniform", "exponential"]), st.none() | st.just(1))
def test_warm_starts_and_skips_change_no_fit(events, self_loops, luckiness, bound):
    for fits in fit_sets(build_design(events, 2.0), ParentSpace(4, bound, self_loops), luckiness):
        # With v = exp(-μ - Σα), a baseline costs 1 more and a norm costs its decay more.
        row = replace(fits.row, exposure=fits.row.exposure + (luckiness == "exponential") * np.array([1, 2, 2, 2, 2]))
        for index in range(len(fits.sets)):
            columns = np.append(0, fits.sets.parents(index) + 1)
            weights = np.zeros(5)
            weights[columns] = fits.weights[index, : len(columns)]
            assert fits.losses[index] == pytest.approx(fit_row(row, columns).nll, abs=1e-6)
            assert fits.losses[index] == pytest.approx(row.nll(weights), abs=1e-9)


def test_priors_equal_their_formulas():
    sets = ParentSpace(5, self_loops="forced").rows[0]
    k = sets.n_parents - 1
    assert np.exp(-prior_lengths(sets, "uniform", 0.3)) == pytest.approx(1 / 16)
    assert np.exp(-prior_lengths(sets, "bernoulli", 0.2)) == pytest.approx(0.2**k * 0.8 ** (4 - k))
    assert np.exp(-prior_lengths(sets, "size_uniform", 0.3)) == pytest.approx([0.2 / math.comb(4, n) for n in k])


@pytest.mark.parametrize(("name", "price"), [("aic", 1), ("bic", np.log(200) / 2), ("hq", np.log(np.log(200)))])
def test_criteria_equal_a_brute_force_search(name, price):
    design = build_design(paper_like(seed=4)[1], 1.0)
    graph = select_by_criterion(design, ParentSpace(4), name, 200).graph
    for row, chosen in zip(design.rows, graph, strict=True):
        lengths = {
            mask: fit_row(row, np.flatnonzero([1, *mask])).nll + price * sum(mask)
            for mask in itertools.product([False, True], repeat=4)
        }
        assert tuple(chosen) == min(lengths, key=lengths.get)


@pytest.mark.parametrize("prior", ["uniform", "exponential"])
@pytest.mark.parametrize("hessian", ["full", "own"])
def test_message_length_equals_its_formula(prior, hessian):
    design = build_design(paper_like(decay=2.0)[1], 2.0)
    fits = next(iter(fit_sets(design, ParentSpace(4, self_loops="forced"))))
    for index, penalty in enumerate(message_penalty(fits, design.decay[0], prior, 1e5, hessian)):
        columns = np.append(0, fits.sets.parents(index) + 1)
        k, to_alpha = len(columns) - 1, np.where(columns > 0, 2.0, 1.0)
        theta = fits.weights[index, : k + 1] * to_alpha
        features = fits.row.features[columns] / to_alpha[:, None]
        varied = fits.row.features / np.array([[1], [2], [2], [2], [2]]) if hessian == "full" else features
        scaled = varied / (theta @ features)
        expected = (k + 1) * np.log(1e5) + (prior == "exponential") * 1e-5 * theta.sum()
        expected += np.linalg.slogdet(scaled @ scaled.T)[1] / 2 - k / 2 * np.log(2 * np.pi)
        expected += np.log(k * np.pi) / 2 + digamma(1) + np.log(math.comb(4, k)) + np.log(5)
        assert penalty == pytest.approx(expected, abs=1e-8)
