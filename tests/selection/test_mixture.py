import itertools

import numpy as np
import pytest
from scipy.stats import beta, norm
from support import paper_like

from mdlh.hawkes.likelihood import build_design
from mdlh.hawkes.process import HawkesProcess, ProcessPrior
from mdlh.hawkes.simulation import simulate_events
from mdlh.inference.sampling import prior as model
from mdlh.inference.sampling.posterior import best_expected_f1
from mdlh.inference.sampling.prior import MixturePrior
from mdlh.inference.sampling.sampler import sample_posterior
from mdlh.methods import ceiling
from mdlh.selection.parents import ParentSpace


def likelihood_on_grid(row, columns, axes):
    """The row's likelihood, up to a constant, at every combination of the weights in ``axes``."""
    weights = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    log_p = np.log(weights @ row.features[columns]).sum(axis=-1) - weights @ row.exposure[columns]
    return np.exp(log_p - log_p.max())


@pytest.mark.parametrize(("sources", "required"), [((1, 2), ()), ((0, 1), ()), ((0, 1), ((0, 0),))])
def test_sampler_equals_the_exact_posterior_by_quadrature(sources, required):
    """Two candidate edges into type 0. Their strengths and all hyperparameters are integrated out."""
    process = HawkesProcess([0.5, 0.6, 0.3], [[0.25, 0.3, 0.2], [0, 0, 0], [0, 0.5, 0]], 2.0)
    design = build_design(simulate_events(process, [35.0], np.random.default_rng(1)), 2.0)
    forbidden = tuple(edge for edge in itertools.product(range(3), repeat=2) if edge[0] or edge[1] not in sources)
    space = ParentSpace(3, required=required, forbidden=forbidden)
    prior, row = MixturePrior.for_design(design, *space.masks()), design.rows[0]

    strength, step = np.linspace(-9, 2, 111, retstep=True)
    slabs = (1 - model.WIDE_SHARE) * norm.pdf(strength, prior.centres[:, None], prior.spreads[:, None])
    slabs = step * (slabs + model.WIDE_SHARE * norm.pdf(strength, model.WIDE_CENTRE, model.WIDE_SPREAD))
    chances = norm.pdf(prior.centres, model.CENTRE_MEAN, model.CENTRE_SPREAD)
    chances /= chances.sum()
    single, shared = chances @ slabs, (slabs.T * chances) @ slabs
    classes = prior.classes[0, row.columns_of(np.array(sources))]
    densities = [beta(*model.DENSITY_PRIORS[kind]) for kind in classes]
    present = [1.0 if required else densities[0].mean(), densities[1].mean()]
    both = densities[0].moment(2) if classes[0] == classes[1] else present[0] * present[1]
    if 0 in sources:
        shared = model.SHARED_SLAB * shared + (1 - model.SHARED_SLAB) * np.outer(single, single)
    # Index 0 on each edge's axis is its absence.
    mass = np.block(
        [
            [np.array([[1 - sum(present) + both]]), (present[1] - both) * single[None]],
            [(present[0] - both) * single[:, None], both * shared],
        ]
    )
    baseline = (np.arange(60) + 0.5) / 30
    norms = [np.append(0, np.exp(strength + prior.log_unit[0, j + 1]) / row.exposure[j + 1]) for j in sources]
    exact = likelihood_on_grid(row, [0, *np.add(sources, 1)], [baseline, *norms]) * mass
    exact *= np.exp(-baseline * 35 / row.n_events)[:, None, None]
    exact /= exact.sum()

    posterior = sample_posterior(design, space, np.random.default_rng(0), n_rounds=5000)
    assert 0.15 < exact[:, :, 1:].sum() < 0.85
    assert posterior.probabilities[0, sources] == pytest.approx([exact[:, 1:].sum(), exact[:, :, 1:].sum()], abs=0.015)
    means = [exact.sum(axis=(1, 2)) @ baseline, exact.sum(axis=(0, 2)) @ norms[0], exact.sum(axis=(0, 1)) @ norms[1]]
    assert posterior.draws[:, 0, [0, *np.add(sources, 1)]].mean(axis=0) == pytest.approx(means, abs=0.035)


@pytest.mark.parametrize("prior", [ProcessPrior(2, edge_probability=0.3), ProcessPrior(2, max_parents=1)])
def test_ceiling_equals_the_exact_posterior_by_quadrature(prior):
    _, events = paper_like(2, 120.0, seed=3, edge_probability=1.0)
    runs = [ceiling.fit(events, (prior, 1.0), np.random.default_rng(seed)).probabilities for seed in range(30)]
    middles, density = (np.arange(30) + 0.5) / 30, 0.3 if prior.max_parents is None else 0.5
    for target, row in enumerate(build_design(events, 1.0).rows):
        axes = [0.5 + 0.5 * middles, 0.1 + 0.1 * middles, np.append(0, 0.1 + 0.1 * middles)]
        grid = likelihood_on_grid(row, [0, 1 + target, 2 - target], axes)
        odds = density / (1 - density) * grid[:, :, 1:].mean() / grid[:, :, 0].mean()
        assert np.mean(runs, axis=0)[target, 1 - target] == pytest.approx(odds / (1 + odds), abs=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_the_f1_rule_equals_a_search_over_all_graphs(seed):
    rng = np.random.default_rng(seed)
    graphs = rng.random((4000, 6)) < rng.random(6) ** (1 + 2 * seed)

    def expected(chosen):
        sizes = graphs.sum(axis=1) + sum(chosen)
        return np.where(sizes, 2 * (graphs & chosen).sum(axis=1) / np.maximum(sizes, 1), 1).mean()

    best = max(itertools.product([False, True], repeat=6), key=expected)
    assert tuple(best_expected_f1(graphs.mean(axis=0), graphs)) == best
