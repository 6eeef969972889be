"""What a log has that the paper's model lacks. A fit of that model is only offered backgrounds and other kernels."""

from dataclasses import replace

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.inference.background.profiles import with_profiles
from mdlh.inference.descriptions import VARIED_DELAYS, parts_of
from mdlh.inference.families.loads import Loads
from mdlh.inference.families.recovery import Recovery
from mdlh.inference.families.repeats import Repeats
from mdlh.inference.search.candidates import Menu, ModelOptions
from mdlh.inference.search.equations import RowSearch, search_row
from mdlh.inference.search.gains import exact_gains
from mdlh.inference.search.prior import Hyperprior
from mdlh.model.fitted import Model
from mdlh.model.terms.triggers import Rows
from mdlh.model.time.log import Log
from mdlh.selection.parents import ParentSpace
from mdlh.selection.threads import Workers

# An edge has another kernel if that gains so many nats, and this share more, than the fit's exponential does.
_CLEAR_GAIN, _CLEAR_SHARE = 15.0, 0.05


def departures_from(model: Model, events: Events, workers: Workers) -> list[str]:
    """In words."""
    log = Log.of(events, model.order)
    prior = Hyperprior.of(log, Menu.of(log, ParentSpace(events.n_types), ModelOptions())).before_the_data

    def with_backgrounds(target: int) -> RowSearch:
        row = RowSearch.empty(log, target, prior)
        edges = [row.column(term) for term in model.equations[target].terms if term.source >= 0]
        row = replace(row, fit=row.fit.changed(None, edges, 0.3 * bool(edges)))
        return search_row(row, {"repeats": Repeats, "pauses": Recovery, "loads": Loads})

    rows = with_profiles(workers.map(with_backgrounds, np.flatnonzero(log.timeline.counts).tolist()), workers)
    parts = parts_of((column.term for row in rows for column in row.fit.columns), events.day)
    return parts + [VARIED_DELAYS] * any(workers.map(_has_another_kernel, rows))


def _has_another_kernel(row: RowSearch) -> bool:
    """For the parent that brings most events."""
    if not row.fit.parents:
        return False
    kernels, source = row.prior.menu.kernels, row.fit.sources[np.argmax(row.fit.caused * (row.fit.sources >= 0))]
    own, impulses = row.fit.sources == source, Rows(int(source)).impulses(row.log, row.target)
    gains = exact_gains(row.log, row.target, impulses, kernels.grid.edges, kernels.scaled, row.inverse(own))[0]
    present = row.fit.changed(own).nll - row.fit.nll
    return bool(gains.max() > (1 + _CLEAR_SHARE) * present + _CLEAR_GAIN)
