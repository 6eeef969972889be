"""The paper's model as a `Model`, so that it is used, checked and shown like the wider one."""

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.hawkes.process import decay_matrix
from mdlh.model.fitted import Equation, Model
from mdlh.model.terms.exponentials import Exponential
from mdlh.model.terms.profile import Profile
from mdlh.model.time.order import TieOrder
from mdlh.model.time.timeline import fine_tick
from mdlh.selection.result import Estimate


def plain_model(events: Events, estimate: Estimate, decay: float | np.ndarray) -> Model:
    """Its time is continuous, whatever the log's clock."""
    assert estimate.graph is not None and estimate.baseline is not None
    decays, equations = decay_matrix(decay, events.n_types), []
    # A thousandth of an event keeps every type possible on another log.
    baselines = np.maximum(estimate.baseline, 1e-3 / events.duration)
    for target, norms in enumerate(estimate.kernel_norms):
        sources = np.flatnonzero(norms).tolist()
        terms = [Exponential(source, float(decays[target, source])) for source in sources]
        equations.append(Equation([Profile(), *terms], np.append(baselines[target], norms[sources])))
    return Model(events.labels, TieOrder.as_labelled(events.n_types), fine_tick(events), equations, estimate.graph)
