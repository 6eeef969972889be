from .errors import (
    CommonCauseWarning as CommonCauseWarning,
    ConvergenceWarning as ConvergenceWarning,
    DecayWarning as DecayWarning,
    FitError as FitError,
    InhibitionWarning as InhibitionWarning,
    InputError as InputError,
    ModelWarning as ModelWarning,
    NotFittedError as NotFittedError,
    TrustWarning as TrustWarning,
)
from .estimators.fitted import compare as compare
from .estimators.loading import load as load
from .estimators.mdlh import MDLH as MDLH
from .estimators.mixture import MixtureMDL as MixtureMDL
from .hawkes.process import HawkesProcess as HawkesProcess
from .hawkes.sample import Sample as Sample
from .hawkes.simulation import simulate as simulate
from .io.batches import (
    load_estimates as load_estimates,
    load_events as load_events,
    load_graphs as load_graphs,
    load_processes as load_processes,
)
from .io.comp_tables import load_comp_table as load_comp_table
from .reading.frames import read_events as read_events
from .selection.result import Estimate as Estimate
