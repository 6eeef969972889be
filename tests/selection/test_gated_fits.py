import numpy as np
import pytest
from scipy.optimize import minimize
from support import events_of

from mdlh.model.gates import Gate, Modulation
from mdlh.model.kernels import EXPONENTIAL, masses_of
from mdlh.model.lags import Lags
from mdlh.model.profile import Cells, Profile
from mdlh.model.terms import Response
from mdlh.model.timeline import Timeline
from mdlh.selection.structure.fits import Column, Fit


def test_a_term_that_joins_a_gated_fit_maximises_the_likelihood_over_all_ticks():
    rng, ticks = np.random.default_rng(0), np.arange(2001)
    parent, inhibitor = (np.flatnonzero(rng.random(2000) < 0.1) for _ in range(2))
    target = np.sort(np.append(rng.integers(2000, size=200), parent[parent < 1990][::2] + 2))
    lags = Lags.of(Timeline.of(events_of([target, parent, inhibitor], 2000)))
    gate = Gate(lags, [Modulation(2, np.array([1, 6]), np.log([0.4]))])
    constant = Profile.constant(Cells.of(lags.timeline))
    response = Response(lags, 1, masses_of(lags, EXPONENTIAL, np.array([2.0])))
    fit = Fit.of([Column.of(constant, 0)]).under(gate).changed(add=[Column.of(response, 0)], share=0.1)

    plain = np.array([np.ones(len(ticks)), response.at_ticks(ticks)])
    rates = plain * gate.at(ticks)
    best = minimize(
        lambda w: (w @ rates).sum() - np.log(w @ rates[:, target]).sum(), [0.1, 0.5], bounds=[(1e-6, 9)] * 2
    )
    assert fit.caused == pytest.approx(best.x * rates.sum(axis=1), rel=2e-3)
    assert fit.passing == pytest.approx((best.x @ rates).sum() / (best.x @ plain).sum(), rel=2e-3)
