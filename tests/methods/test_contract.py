import numpy as np
import pytest
from support import paper_like

from mdlh.hawkes.process import ProcessPrior
from mdlh.hawkes.simulation import simulate_events
from mdlh.methods import mmlh
from mdlh.methods._contract import Method, Task, built_in_names
from mdlh.selection.comp import CompSpec, estimate_comp
from mdlh.selection.parents import ParentSpace
from mdlh.study.samples import scenarios
from mdlh.study.scoring.scores import graph_scores

PRIOR = ProcessPrior(4, kernel_norm=(0.2, 0.3))
PROCESS, DATA = paper_like(4, 5000.0, seed=1, decay=3.0, kernel_norm=PRIOR.kernel_norm)


@pytest.fixture(scope="module")
def task():
    space = ParentSpace(4, None, "forced")
    comp = estimate_comp(CompSpec(PRIOR, space, (5000.0,), 3.0, "uniform", 20, 0))
    return Task(DATA, 3.0, 0, space, comp, 7.4, (PRIOR, 3.0))


# The first three ignore the data. The others score pairs by measures of their own, and have their own tests.
WITHOUT_NORMS = {"random", "self_only", "every_edge", "follows", "correlogram", "pcmci", "thp"}


@pytest.mark.parametrize("name", sorted(set(built_in_names()) - WITHOUT_NORMS))
def test_every_method_gives_target_by_source_norms_and_repeats_itself(task, name):
    if name in ("ml", "nphc"):
        pytest.importorskip("tick")
    first, second = (next(Method.find(name).run(task, [{}])).kernel_norms for _ in range(2))
    assert not np.array_equal(PROCESS.graph, PROCESS.graph.T)
    # Third cumulants are far noisier than a likelihood.
    assert first == pytest.approx(PROCESS.kernel_norms, abs=0.19 if name == "nphc" else 0.06)
    assert np.array_equal(first, second)


def test_mmlh_finds_its_authors_cascade_and_only_our_variant_finds_an_empty_graph():
    space, rng = ParentSpace(7), np.random.default_rng(0)
    chain, noise = (scenario(rng, 7, 1.0) for scenario in (scenarios.cascade, scenarios.no_edges))
    graphs = [mmlh.fit(simulate_events(chain, [200.0], rng), 1.0, space).graph for _ in range(10)]
    assert graph_scores(np.array(graphs), chain.graph)["f1"].mean() > 95
    events = simulate_events(noise, [200.0], rng)
    assert mmlh.fit(events, 1.0, space).graph.sum(axis=1).tolist() == [1] * 7
    assert not mmlh.fit(events, 1.0, space, hessian="own", allow_empty=True).graph.any()


def test_the_rows_that_ignore_the_data(task):
    assert next(Method.find("random").run(task, [{}])).graph.sum() == 7
    assert np.array_equal(next(Method.find("self_only").run(task, [{}])).graph, np.eye(4))


@pytest.mark.parametrize(
    ("result", "message"),
    [("np.zeros((2, 2))", "shape (2, 2), not (4, 4)"), ("np.full((4, 4), np.nan)", "NaN"), ("1 / 0", "division")],
)
def test_a_bad_result_is_a_failed_fit(task, tmp_path, result, message):
    (tmp_path / "mine.py").write_text(f"import numpy as np\ndef fit(events):\n    return {result}\n")
    [failure] = Method.find(str(tmp_path / "mine.py")).run(task, [{}])
    assert isinstance(failure, Exception)
    assert message in str(failure)
