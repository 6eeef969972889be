"""Search all rows, learn the prior and the profiles from them, and search again."""

from dataclasses import dataclass, replace

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.inference.background.profiles import with_profiles
from mdlh.inference.families.ages import Ages
from mdlh.inference.families.drivers import Drives, Switches
from mdlh.inference.families.ends import AfterEnds
from mdlh.inference.families.fixed_delays import FixedDelays
from mdlh.inference.families.loads import Loads
from mdlh.inference.families.profiles import Profiles
from mdlh.inference.families.recovery import Recovery
from mdlh.inference.families.repeats import Repeats
from mdlh.inference.families.responses import Responses
from mdlh.inference.families.schedules import Schedules
from mdlh.inference.families.starts import Starts
from mdlh.inference.families.timers import Timers
from mdlh.inference.families.transits import Transits
from mdlh.inference.search.candidates import Menu, ModelOptions
from mdlh.inference.search.equations import Family, RowSearch, search_row
from mdlh.inference.search.prior import Hyperprior, Prior
from mdlh.inference.search.shared_load import has_a_load, most_have_a_load, without_weak_edges
from mdlh.inference.search.ties import TieChoice, choose_order
from mdlh.inference.sources import bundles_of
from mdlh.model.terms.load import Load
from mdlh.model.time.log import Log
from mdlh.selection.parents import ParentSpace
from mdlh.selection.threads import Workers


@dataclass(frozen=True, eq=False)
class Survey:
    """``rows`` are those of the types that have events."""

    log: Log
    rows: list[RowSearch]
    prior: Prior


def search_with(row: RowSearch, options: ModelOptions, has_profiles: bool = True) -> RowSearch:
    """With all families that the user allows. The background comes first, or slow false edges would stand for it."""
    families: dict[str, type[Family]] = {"starts": Starts, "repeats": Repeats, "drivers": Drives, "switches": Switches}
    if options.background:
        families |= {"backgrounds": Profiles, "ages": Ages, "pauses": Recovery, "loads": Loads}
    families |= {"responses": Responses}
    if options.shapes:
        families |= {"transits": Transits, "schedules": Schedules, "fixed_delays": FixedDelays}
    # A timetable could take the place of any profile, and of an edge from a type that keeps one. So it comes last.
    if options.background and has_profiles:
        families |= {"timers": Timers}
    return search_row(row, families)


def survey(events: Events, space: ParentSpace, options: ModelOptions, ties: TieChoice, workers: Workers) -> Survey:
    log = Log.of(events, choose_order(events, ties, options.mechanisms))
    hyperprior = Hyperprior.of(log, Menu.of(log, space, options))
    prior = hyperprior.before_the_data

    def searched(row: RowSearch) -> RowSearch:
        return search_with(replace(row, prior=prior), options)

    def learned() -> Prior:
        return hyperprior.learned_from([pair for row in rows for pair in row.evidence.values()], prior)

    targets = np.flatnonzero(log.timeline.counts).tolist()
    rows = [RowSearch.empty(log, target, prior) for target in targets]
    rows = workers.map(lambda row: search_with(row, options, has_profiles=False), rows, "Searching for edges")
    if options.background:
        paid_entries = [Load.tag] if most_have_a_load(rows) and options.mechanisms.use("shared_load") else []
        rows = with_profiles([replace(row, paid_entries=paid_entries) for row in rows], workers)
    prior = learned()
    rows = workers.map(lambda row: searched(without_weak_edges(row)), rows, "Searching again")
    if Load.tag in rows[0].paid_entries and not most_have_a_load(rows):
        # The loads of the first search only stood for a profile, so each row that still has one pays for it.
        rows = [replace(row, paid_entries=()) for row in rows]
        rows = workers.map(lambda row: searched(row) if has_a_load(row) else row, rows)
    if events.durations is not None:
        rows = workers.map(lambda row: search_row(row, {"ends": AfterEnds}), rows, "Looking after the ends")
    prior = learned()
    return Survey(log, [replace(row, prior=prior) for row in rows], prior)


def typical_delay(found: Survey) -> float:
    """The median over the rows' parents, weighted by the roots of their gains; 0 without any."""
    parents = [b for row in found.rows for b in bundles_of(row, np.inf) if b.source in row.fit.parents]
    weights = [np.sqrt(1 + bundle.row.evidence[bundle.source].gains.max()) for bundle in parents]
    delays = [bundle.delay for bundle in parents]
    return float(np.quantile(delays, 0.5, weights=weights, method="inverted_cdf")) if parents else 0.0
