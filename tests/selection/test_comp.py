from dataclasses import replace

import numpy as np
import pytest
from scipy.special import gammaln, logsumexp, xlogy
from support import paper_like

from mdlh.errors import InputError
from mdlh.hawkes.likelihood import build_design
from mdlh.hawkes.process import ProcessPrior
from mdlh.hawkes.solver import fit_row
from mdlh.selection.comp import CompSpec, comp_shard, estimate_comp, merge_shards, select_by_mdl
from mdlh.selection.parents import ParentSpace

SPEC = CompSpec(ProcessPrior(3), ParentSpace(3, None, "forced"), (50.0,), 1.0, "uniform", 130, 0)


def test_poisson_complexity_has_its_known_value():
    """With v = exp(-μ), the fit to n events is n / (T + 1), so exp(COMP) = Σ (nT / (T + 1))ⁿ e⁻ⁿ / n!."""
    horizon, n = 0.5, np.arange(500)
    exact = logsumexp(xlogy(n, n * horizon / (horizon + 1)) - n - gammaln(n + 1))
    reference = ProcessPrior(1, baseline=(0.5, 4.0), kernel_norm=(0.0, 0.0))
    spec = CompSpec(reference, ParentSpace(1, None, "excluded"), (horizon,), 1.0, "exponential", 3000, 0)
    entries = estimate_comp(spec).entries()
    assert entries.standard_error[0] < 0.05
    assert entries.value[0] == pytest.approx(exact, abs=3 * entries.standard_error[0])
    assert 1 < entries.effective_size[0] < 3000


def test_shards_merge_to_the_same_bits():
    shards = [comp_shard(SPEC, chunks) for chunks in (range(1), range(1, 3))]
    assert np.array_equal(merge_shards(SPEC, shards).log_sums, estimate_comp(SPEC).log_sums)
    with pytest.raises(InputError, match="needs 3"):
        merge_shards(SPEC, shards[:1])


def test_pooling_averages_q_over_sets_of_one_size():
    table = estimate_comp(SPEC)
    single, pooled = table.entries().value, table.entries(pooled=True).value
    sizes = np.concatenate([sets.n_parents for sets in SPEC.space.rows])
    for size in (1, 2, 3):
        assert pooled[sizes == size] == pytest.approx(np.log(np.exp(single[sizes == size]).mean()))
    assert (np.diff(pooled[[0, 1, 3]]) > 0).all()


def test_a_free_self_loop_costs_a_few_nats_even_on_a_long_log():
    spec = CompSpec(ProcessPrior(1), ParentSpace(1), (20_000.0,), 1.0, "uniform", 50, 0)
    without, with_loop = estimate_comp(spec).entries().value
    assert 0 < with_loop - without < 5


def test_pooling_is_refused_when_decays_differ():
    table = estimate_comp(replace(SPEC, n_draws=2, decay=((1, 1, 1), (2, 2, 2), (1, 1, 1))))
    with pytest.raises(InputError, match="alike"):
        table.entries(pooled=True)


def test_algorithm_3_takes_the_shortest_code():
    table, design = estimate_comp(SPEC), build_design(paper_like(3, 50.0, seed=2)[1], 1.0)
    graph = select_by_mdl(design, table).graph
    for row, sets, comp in zip(design.rows, SPEC.space.rows, table.entries().value.reshape(3, 4), strict=True):
        lengths = [fit_row(row, np.append(0, sets.parents(s) + 1)).nll + comp[s] for s in range(4)]
        assert set(np.flatnonzero(graph[sets.target])) == set(sets.parents(np.argmin(lengths)))
