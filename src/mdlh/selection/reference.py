"""A reference distribution for COMP that suits a user's data."""

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.hawkes.process import ProcessPrior

# Other parents of the average type in the paper's dense graphs. Many more would risk unstable draws.
_DEGREE = 1.8


def reference_for(events: Events, max_parents: int | None, alike: bool) -> ProcessPrior:
    """The paper's generator, scaled so that each type has about the data's number of events.

    With ``alike``, every type has the mean number, which pooling needs.
    """
    others = max(events.n_types - 1, 1)
    bound = None if max_parents is None else min(int(max_parents), 3, others)
    paper = ProcessPrior(events.n_types, min(0.3, _DEGREE / others), bound)
    degree = paper.edge_probability * others if bound is None else bound / 2
    paper_rate = np.mean(paper.baseline) / (1 - np.mean(paper.kernel_norm) * (1 + degree))
    counts = np.full(events.n_types, events.counts.mean()) if alike else events.counts
    scales = np.maximum(counts, 1) / events.duration / paper_rate
    return ProcessPrior(events.n_types, paper.edge_probability, bound, scales=tuple(scales.tolist()))
