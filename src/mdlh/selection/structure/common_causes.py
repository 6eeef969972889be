"""The chance that a pair's dependence is an edge, and not a common cause that the background missed.

An edge acts only after the source's events. A common cause raises the target before them too, and is continuous
through lag 0. So are two opposite edges of like strength, and the rest of the log must then decide.
Terms that look ahead are no code for the events, so they serve this comparison only.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import betaln, expit, gammaln

from mdlh.model.kernels import bells
from mdlh.model.load import Load, ScaledLoad
from mdlh.model.terms import Response
from mdlh.selection.mixture.prior import DENSITY_PRIORS
from mdlh.selection.structure.candidates import Candidates
from mdlh.selection.structure.delays import Belief, log_factor, log_sum
from mdlh.selection.structure.fits import Column, Fit
from mdlh.selection.structure.rows import SearchedRow
from mdlh.selection.threads import Workers

# The prior odds of a common cause for a pair, on the time scale of a load that is known to be there.
_UNDER_LOAD = 0.3
# A load that is allowed for leaves a dependence of about this many nats at most.
_LEFT_BY_LOAD = 30.0
# A delay that spans this many of the rarer type's events is what a load leaves, found or not. With
# fewer types than the second number, a load saves too few edges to be found, and a shorter delay is suspect.
_SLOW, _ENOUGH_TYPES = 4.5, 6
# The prior chance that hidden events drive some set of types of a given size, and the largest set.
_HIDDEN_EVENTS, _LARGEST_SET = 0.006, 40
# Each pair is read with the hump that suits it best, which flatters a cause that they would have to share.
_OWN_HUMP = 1.0
_FEWEST_ODDS = -3.0


class _Readings(NamedTuple):
    """Log Bayes factors against no dependence: an edge, two opposite edges, a common cause, and it beside an edge.

    ``delay`` is that of the edge.
    """

    edge: float
    two_edges: float
    common: float
    both: float
    delay: float


def edge_credences(candidates: Candidates, belief: Belief, rows: Sequence[SearchedRow], workers: Workers) -> np.ndarray:
    """``[target, source]``"""
    timeline, humps = candidates.lags.timeline, bells(candidates.lags)
    n_types = timeline.n_types

    def read_row(row: SearchedRow) -> dict[tuple[int, int], _Readings]:
        sources = [
            source
            for source, evidence in row.evidence.items()
            if source != row.target
            and candidates.optional[row.target, source]
            and (source in row.fit.parents or belief.worth(evidence.gains, False) > _FEWEST_ODDS)
        ]
        return {(row.target, source): _read(candidates, belief, row, source, humps) for source in sources}

    pairs = {pair: r for found in workers.map(read_row, rows, "Looking for common causes") for pair, r in found.items()}
    credences = np.ones((n_types, n_types))
    if not pairs:
        return credences
    targets, sources = np.array(list(pairs)).T
    edge, two_edges, common, both, delay = np.array(list(pairs.values())).T
    parents, loads = ~candidates.optional & np.eye(n_types, dtype=bool), np.full(n_types, np.inf)
    for row in rows:
        parents[row.target, row.fit.parents], loads[row.target] = True, _fastest_load(row.fit)
    # Loops bend the correlogram of two opposite edges, and humps come in steps, so a slightly better fit says little.
    mutual = parents[targets, sources] & parents[sources, targets]
    two_edges += mutual * np.clip(common - 1 - two_edges, -0.01 * np.abs(common), 3 + 0.05 * np.abs(common))
    # The faint side of such a pair may also be a common cause beside the opposite edge.
    beside = np.where(edge < np.minimum(two_edges / 4, _LEFT_BY_LOAD), two_edges - 0.5, -np.inf)

    # Pairs that look two-sided do not vouch for a dense graph.
    learned, n_two_sided = expit(belief.log_odds[0]), np.count_nonzero((edge > 1) & (common > edge + 2))
    density = np.log(max(learned - n_two_sided / (2 * n_types**2), learned / 3))
    only_edges = density + np.logaddexp(edge, density + two_edges)
    cause_alone, cause_and_edge = np.logaddexp(common, density + beside), density + both

    spanned = delay * np.minimum(timeline.counts[targets], timeline.counts[sources]) / timeline.duration
    spanned /= min(n_types / _ENOUGH_TYPES, 1)
    left = (delay > np.minimum(loads[targets], loads[sources]) / 5) / (1 + (edge.clip(0) / _LEFT_BY_LOAD) ** 4)
    log_odds = np.log(_UNDER_LOAD * np.maximum(left, 1 / (1 + (_SLOW / spanned) ** 6)) + 1e-12)
    by_load = expit(np.logaddexp(only_edges, log_odds + cause_and_edge) - log_odds - cause_alone)

    # A pair speaks through its stronger direction. One that was not read has no dependence, as a cause would leave.
    favour = np.logaddexp(cause_alone, cause_and_edge) - log_sum(
        np.array([only_edges, density + two_edges - edge.clip(0), 0 * edge]), 0
    )
    votes, strengths = np.full((n_types, n_types), -2.0), np.zeros((n_types, n_types))
    for pair in np.argsort(edge):
        ends = [targets[pair], sources[pair]]
        votes[ends, ends[::-1]], strengths[ends, ends[::-1]] = min(favour[pair] - _OWN_HUMP, 8), max(edge[pair], 0)
    driven = _chances_of_hidden_events(votes, strengths, parents, density)[targets, sources]
    credences[targets, sources] = (1 - driven) * by_load + driven * expit(cause_and_edge - cause_alone)
    return credences


def _chances_of_hidden_events(
    votes: np.ndarray, strengths: np.ndarray, parents: np.ndarray, log_density: float
) -> np.ndarray:
    """For each pair, the chance of the likeliest set of types that holds it and that hidden events drive.

    Such events tie all their types to each other, which edges in a sparse graph rarely do, and make each seem to
    excite itself. ``votes`` are the pairs' log Bayes factors for that. Sets grow greedily from each likely pair.
    """
    n_types, loops, chances = len(votes), parents.diagonal(), np.zeros(votes.shape)
    for seed in np.argwhere(np.triu(votes > 1, 1)):
        if chances[tuple(seed)] > 0.99:
            continue
        members, total = list(seed), votes[tuple(seed)]
        while True:
            size, n_loops = len(members), loops[members].sum()
            loop_share = (loops.sum() - n_loops + 1) / (n_types - size + 1.25)
            by_loops = -1.5 * n_loops * np.log(loop_share) - 0.7 * (size - n_loops)
            n_sets = gammaln(n_types + 1) - gammaln(size + 1) - gammaln(n_types - size + 1)
            inside = np.ix_(members, members)
            # As edges, the set's pairs would raise the density that they are judged by.
            n_inside, n_outside = size * (size - 1), n_types * (n_types - 1) - size * (size - 1)
            n_edges = parents.sum() - parents[inside].sum() - loops.sum() + n_loops
            dense, sparse = DENSITY_PRIORS[0] + [n_edges, n_outside - n_edges]
            by_density = min(n_inside * log_density - betaln(dense + n_inside, sparse) + betaln(dense, sparse), 0)
            # A cause does not account for a pair that is far stronger than the set's others.
            usual = np.median(strengths[inside][~np.eye(size, dtype=bool)])
            fitting = 1 / (1 + (strengths[inside] / (4 * usual + 15)) ** 4)
            chance = expit(total + _OWN_HUMP * (size == 2) + by_loops + by_density + np.log(_HIDDEN_EVENTS) - n_sets)
            chances[inside] = np.maximum(chances[inside], chance * fitting)
            offers = votes[members].sum(axis=0)
            offers[members] = -np.inf
            if offers.max() < 0 or size == _LARGEST_SET:
                break
            members, total = [*members, offers.argmax()], total + offers.max()
    return chances


def _read(
    candidates: Candidates, belief: Belief, row: SearchedRow, source: int, humps: tuple[np.ndarray, np.ndarray]
) -> _Readings:
    lags, target, fit, gains = candidates.lags, row.target, row.fit, row.evidence[source].gains
    edge = belief.worth(gains, False) - belief.log_odds[0]
    if source not in fit.parents:
        response = candidates.response(target, source, belief.best(gains, False), row.examined[source])
        fit = fit.changed(add=[Column.of(response, target)])
    own = fit.owners == source
    without = fit.changed(drop=own)

    def best_of(masses: np.ndarray, log_prior: np.ndarray, inverse: np.ndarray) -> tuple[Column, float, float]:
        """The best of these kernels, its share, and the price of having chosen it."""
        examined = candidates.examine(target, source, inverse, masses)
        best = int(np.argmax(log_prior + examined.gains))
        column = Column.of(Response(lags, source, np.outer(examined.scopes[best], masses[best])), target)
        return column, examined.shares[best], examined.gains[best] - log_sum(log_prior + examined.gains)

    def factor(gain: float) -> float:
        return float(log_factor(np.array(max(gain, 0.0))))

    widths, masses = humps
    # A hump is priced among those near the edge's own time scale: a wider one is no rival.
    delay = candidates.kernels.delays[
        belief.best(gains, False) if candidates.told is None else candidates.told[target, source]
    ]
    near = np.argsort(np.abs(np.log(widths / delay / 1.5)), kind="stable")[:32]
    hump, share, price = best_of(masses[near], np.full(len(near), -np.log(len(near))), fit.inverse(source))
    common, both = without.changed(add=[hump], share=share), fit.changed(add=[hump], share=share / 10)
    mirrored = candidates.masses(source, target)[:, ::-1]
    mirror, share, mirror_price = best_of(mirrored, belief.log_kernels[0], fit.inverse())
    two_edges = fit.changed(add=[mirror], share=share)
    # Beside the hump, the edge is left with the gain of its own that the hump does not explain.
    kernel_price = factor(without.nll - fit.nll) - edge
    alone = factor(without.nll - common.nll) - price
    return _Readings(
        edge,
        edge + factor(fit.nll - two_edges.nll) - mirror_price,
        alone,
        alone + factor(common.nll - both.nll) - max(kernel_price, 0),
        float(delay),
    )


def _fastest_load(fit: Fit) -> float:
    """The shortest time scale on which a load explains a fair part of the events."""
    terms = zip((column.term for column in fit.columns), fit.caused, strict=True)
    loads = sorted((term.scale, caused) for term, caused in terms if isinstance(term, Load | ScaledLoad))
    shares = np.cumsum([caused for _, caused in loads]) / len(fit.intensity)
    return next((scale for (scale, _), share in zip(loads, shares, strict=True) if share > 0.1), np.inf)
