import numpy as np
import pytest
from scipy.optimize import minimize
from support import events_of

from mdlh.inference.search.candidates import ModelOptions
from mdlh.inference.search.equations import EquationSearch
from mdlh.inference.search.prior import PairEvidence
from mdlh.inference.search.survey import first_survey
from mdlh.inference.sources import terms_by_source
from mdlh.model.terms.gates import Gate, Modulation
from mdlh.model.terms.responses import Kernel, Response
from mdlh.model.terms.triggers import Rows
from mdlh.model.time.log import Log
from mdlh.model.time.order import TieOrder
from mdlh.selection.parents import ParentSpace
from mdlh.selection.threads import Workers


def test_a_source_that_the_fit_lacks_counts_with_its_exact_gain_whatever_the_screen_said():
    events = events_of(np.sort(np.random.default_rng(0).uniform(0, 1000, (3, 500))), 1000)
    options = ModelOptions(True, True, None, None, False)
    equation = first_survey(
        Log.of(events, TieOrder.as_labelled(3)), ParentSpace(3, None, "free"), options, Workers()
    ).equations[0]
    equation.evidence[1] = PairEvidence(0, 1, equation.evidence[1].gains + 500)
    [source_terms] = [each for each in terms_by_source(equation, -np.inf) if each.source == 1]
    assert source_terms.gain == pytest.approx(
        equation.fit.nll - equation.fit.changed(add=source_terms.columns, share=0.05).nll, abs=0.1
    )


def test_a_term_that_joins_a_gated_fit_maximises_the_likelihood_over_all_ticks():
    rng, ticks = np.random.default_rng(0), np.arange(2001)
    parent, inhibitor = (np.flatnonzero(rng.random(2000) < 0.1) for _ in range(2))
    target = np.sort(np.append(rng.integers(2000, size=200), parent[parent < 1990][::2] + 2))
    log = Log.of(events_of([target, parent, inhibitor], 2000), TieOrder.as_labelled(3))
    gate = Gate(log, [Modulation(2, Kernel(np.array([1, 6]), np.log([0.4])))])
    equation = EquationSearch.empty(log, 0, prior=None).under(gate)
    fit = equation.fit.changed(
        add=[equation.column(Response(Rows(1), Kernel(np.array([1, 4]), np.ones(1))))], share=0.1
    )

    def within(sources, last):
        return sum(np.isin(ticks - lag, sources) for lag in range(1, last + 1))

    rates = np.array([np.ones(len(ticks)), within(parent, 3)]) * 0.4 ** within(inhibitor, 5)
    best = minimize(
        lambda w: (w @ rates).sum() - np.log(w @ rates[:, target]).sum(), [0.1, 0.5], bounds=[(1e-6, 9)] * 2
    )
    assert fit.caused == pytest.approx(best.x * rates.sum(axis=1), rel=2e-3)
