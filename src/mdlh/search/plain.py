"""The paper's model as a `Model`, so that it is checked and shown like the wider one."""

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.hawkes.process import decay_matrix
from mdlh.model.fitted import Equation, Model
from mdlh.model.log import Log
from mdlh.model.order import TieOrder
from mdlh.model.profile import Profile
from mdlh.model.responses import Response
from mdlh.model.triggers import Rows
from mdlh.search.shapes import EXPONENTIAL, Grid
from mdlh.selection.result import Estimate


def plain_model(events: Events, estimate: Estimate, decay: float | np.ndarray) -> Model:
    """The exponentials are in steps of a third of an octave. Events in one tick do not excite each other."""
    assert estimate.graph is not None and estimate.baseline is not None
    order, half_lives = TieOrder.as_labelled(events.n_types), np.log(2) / decay_matrix(decay, events.n_types)
    grid, equations = Grid.of(Log.of(events, order), including=half_lives), []
    for target, norms in enumerate(estimate.kernel_norms):
        sources = np.flatnonzero(norms)
        terms = [exponential(grid, int(source), half_lives[target, source]) for source in sources]
        equations.append(Equation([Profile(), *terms], np.append(estimate.baseline[target], norms[sources])))
    return Model(events.labels, order, equations, estimate.graph)


def exponential(grid: Grid, source: int, half_life: float) -> Response:
    """On the source's own group and the linked ones, from the next tick on."""
    heights = grid.heights(EXPONENTIAL, np.array([max(half_life, grid.tick / 8)]))[0]
    heights[1] += heights[0] * grid.rest_of_tick / (grid.edges[2] - 1)
    heights[0] = 0
    return Response(Rows(source, scope="own and linked groups"), grid.kernel(heights))
