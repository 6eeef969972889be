import numpy as np
import pytest
from hypothesis import given
from support import awkward_events

from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import build_design
from mdlh.hawkes.residuals import rescaled_gaps


@given(awkward_events(), awkward_events())
def test_gaps_equal_the_naive_integral_over_two_realizations(first, second):
    which = np.repeat([0, 1], [len(first.times), len(second.times)])
    times, types = np.append(first.times, second.times), np.append(first.types, second.types)
    events = Events.from_columns(times, types, which, np.array([10.0, 10.0]), range(3))
    weights, decay = np.array([0.4, 0.2, 0.5, 0.1]), np.array([1.0, 0.3, 4.0])

    def integral(part, t):
        lags = np.maximum(t - part.times, 0)
        return weights[0] * t + weights[1:][part.types] @ (1 - np.exp(-decay[part.types] * lags))

    expected = [integral(first, t) for t in first.by_type()[0]]
    expected += [integral(first, 10) + integral(second, t) for t in second.by_type()[0]]
    row = build_design(events, np.tile(decay, (3, 1))).rows[0]
    assert rescaled_gaps(events, 0, row, weights, decay).cumsum() == pytest.approx(expected, abs=1e-9)
