"""A fit's edges, pairs and other effects as tables."""

import functools
import re
from collections.abc import Callable, Hashable

import networkx as nx
import numpy as np
import pandas as pd

from mdlh.model.terms.base import Rate, Term
from mdlh.model.terms.drives import Drive, Switch
from mdlh.model.terms.responses import Response, ResponseRate
from mdlh.model.terms.triggers import Ends, Rows
from mdlh.results.result import Result


def strengths_of(result: Result) -> np.ndarray:
    return result.found.probabilities * np.minimum(result.found.shares, 1)


def delays_of(result: Result) -> np.ndarray:
    return np.where(result.found.graph, result.found.delays, np.nan)


def edge_table(result: Result) -> pd.DataFrame:
    estimate, trust, (sources, targets) = result.found.estimate, result.trust, np.nonzero(result.found.graph.T)
    pairs = list(zip(targets.tolist(), sources.tolist(), strict=True))
    return pd.DataFrame(
        {
            "source": [result.labels[index] for index in sources],
            "target": [result.labels[index] for index in targets],
            "kernel_norm": estimate.kernel_norms[targets, sources],
            "probability": np.nan if estimate.probabilities is None else estimate.probabilities[targets, sources],
            "delay": result.found.delays[targets, sources],
            "strength": strengths_of(result)[targets, sources],
            "grade": pd.Series([trust.grades[pair] for pair in pairs], dtype="str"),
            "events": np.rint(trust.events[targets, sources]).astype(int),
            "holds_in": np.array([trust.parts.holds(pair).sum() for pair in pairs], dtype=int),
        }
    )


def pair_table(result: Result) -> pd.DataFrame:
    found, sampled = result.found, result.found.sampled
    matrices = {"chosen": found.graph, "kernel_norm": found.estimate.kernel_norms, "delay": delays_of(result)}
    columns = ["chosen", "kernel_norm", "probability", "lower", "upper", "delay"]
    if sampled:
        lower, upper = np.moveaxis(sampled.intervals, -1, 0)
        matrices |= {"probability": found.probabilities, "lower": lower, "upper": upper}
    if sampled and result.options["inhibition"]:
        matrices["probability_excites"] = (found.probabilities - sampled.inhibitory).clip(0)
        matrices["probability_inhibits"] = sampled.inhibitory
        columns += list(matrices)[-2:]
    matrices["strength"] = strengths_of(result)
    index = pd.MultiIndex.from_product([pd.Index(result.labels, tupleize_cols=False)] * 2, names=["source", "target"])
    pairs = pd.DataFrame({name: matrix.T.ravel() for name, matrix in matrices.items()}, index=index)
    return pairs.reindex(columns=[*columns, "strength"]).reset_index()


def together_table(result: Result) -> pd.DataFrame:
    chances, labels = result.found.together, result.labels
    either_way = np.zeros((0, 0)) if chances is None else np.triu(np.maximum(chances, chances.T), 1)
    pairs = [(labels[a], labels[b], either_way[a, b]) for a, b in np.argwhere(either_way > 0.5)]
    return pd.DataFrame(pairs, columns=["type", "other_type", "probability"])


def driver_table(result: Result) -> pd.DataFrame:
    """A row for each driver and target. Where terms differ, the one with most events gives the effect and the delay."""
    rows = []
    for target, term, rate, events in _terms(result, lambda term: term.driver_name is not None):
        if isinstance(term, Drive):
            name, effect = term.excess.driver, "raises" if term.excess.sign > 0 else "lowers"
            delay = float(np.quantile(term.delays, 0.5, weights=term.shares, method="inverted_cdf"))
        else:
            assert isinstance(term, Response) and isinstance(term.trigger, Switch)
            name, effect = term.trigger.driver, f"follows each {'rise' if term.trigger.sign > 0 else 'fall'}"
            delay = _delay(rate)
        rows.append((name, result.labels[target], effect, delay, events / result.log.events.counts[target]))
    return _by_pair(pd.DataFrame(rows, columns=["driver", "target", "effect", "delay", "share"]))


def after_end_table(result: Result) -> pd.DataFrame:
    rows = []
    for target, term, rate, events in _terms(result, lambda term: term.kind == Ends.tag):
        assert isinstance(term, Response) and isinstance(term.trigger, Ends)
        share = events / result.log.events.counts[target]
        rows.append((result.labels[term.trigger.kind], result.labels[target], _delay(rate), share))
    return _by_pair(pd.DataFrame(rows, columns=["source", "target", "delay", "share"]))


def size_table(result: Result) -> pd.DataFrame:
    """For each edge that depends on the size: the ranges of size between its limits, with the kernel norm in each."""
    rows, graph = [], result.found.graph
    sized = {(t, term.source) for t, term in result.found.model.terms if _sizes_of(term) and graph[t, term.source]}
    terms, events = _terms(result, lambda term: any(term.source == source for _, source in sized)), result.log.events
    for target, source in sorted(sized):
        assert events.sizes is not None
        sizes = events.sizes[events.types == source]
        limits = [
            (_sizes_of(term) or (-np.inf, np.inf), n) for t, term, _, n in terms if (t, term.source) == (target, source)
        ]
        norms = np.zeros(len(sizes))
        for (low, high), n_effects in limits:
            acting = (low < sizes) & (sizes < high)
            norms += acting * n_effects / acting.sum()
        ranges = np.searchsorted(np.unique([limit for limit, _ in limits]), sizes)
        for members in (ranges == each for each in np.unique(ranges)):
            span = sizes[members].min(), sizes[members].max()
            rows.append((result.labels[source], result.labels[target], *span, int(members.sum()), norms[members][0]))
    return pd.DataFrame(rows, columns=["source", "target", "smallest", "largest", "events", "kernel_norm"])


def network_of(result: Result, name: Callable[[Hashable], Hashable] = lambda label: label) -> nx.DiGraph:
    network, baseline = nx.DiGraph(), result.found.estimate.baseline
    assert baseline is not None
    for label, rate in zip(result.labels, baseline, strict=True):
        network.add_node(name(label), baseline=float(rate))
    for edge in edge_table(result).dropna(axis=1, how="all").to_dict("records"):
        effect = "inhibits" if edge["kernel_norm"] < 0 else "excites"
        network.add_edge(name(edge.pop("source")), name(edge.pop("target")), **edge, effect=effect)
    return network


def xml_name(label: Hashable) -> str:
    """XML can't hold control characters, so they are spelled out."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", lambda found: ascii(found[0])[1:-1], str(label))


def _terms(result: Result, wanted: Callable[[Term], bool]) -> list[tuple[int, Term, Rate, float]]:
    """Each with its target, its rate and the events that it brings."""
    model, found, log = result.found.model, [], functools.cache(result.as_modelled)
    for target, equation in enumerate(model.equations):
        if any(map(wanted, equation.terms)):
            intensity = model.intensity(log(), target)
            each = zip(equation.terms, intensity.rates, intensity.caused.tolist(), strict=True)
            found += [(target, term, rate, events) for term, rate, events in each if wanted(term)]
    return found


def _sizes_of(term: Term) -> tuple[float, float] | None:
    return term.trigger.sizes if isinstance(term, Response) and isinstance(term.trigger, Rows) else None


def _delay(rate: Rate) -> float:
    assert isinstance(rate, ResponseRate)
    return rate.delay


def _by_pair(terms: pd.DataFrame) -> pd.DataFrame:
    """The first two columns name the pair."""
    largest_first = terms.sort_values("share", ascending=False, kind="stable")
    rules = dict.fromkeys(terms.columns[2:], "first") | {"share": "sum"}
    return largest_first.groupby(list(terms.columns[:2]), sort=False, as_index=False).agg(rules)
