"""After an install, a second process compiles the kernels that a fit needs last, while the fit compiles the first."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from mdlh.estimators.discovery.options import DiscoverOptions
from mdlh.hawkes.columns import Columns
from mdlh.hawkes.jit import cache_directory
from mdlh.hawkes.likelihood import Design
from mdlh.inference.background.levels import best_blocks
from mdlh.inference.sampling.moves import DesignArrays, Partners, sweep
from mdlh.inference.sampling.prior import MixturePrior
from mdlh.memory import collect_garbage_less_often
from mdlh.model.lags.counting import area_before, nearest_to_peak
from mdlh.model.terms.exponentials import decayed_sums
from mdlh.selection.parents import ParentSpace
from mdlh.selection.threads import allowed_cores


@contextmanager
def compiling_ahead(options: DiscoverOptions) -> Iterator[None]:
    """The kernels reach this process through the cache. If they are not there in time, it compiles them itself."""
    cache, is_wanted = cache_directory(), options.method == "mixture" and (options.jobs or allowed_cores()) > 1
    with ExitStack() as stack:
        if is_wanted and cache and not any(cache.rglob("moves._sweep*")):
            with suppress(OSError):
                command, silence = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
                helper = stack.enter_context(subprocess.Popen(command, stdin=silence, stdout=silence, stderr=silence))
                stack.callback(helper.kill)
        yield


def compile_late_kernels() -> None:
    """By calls on three events, in the order in which a fit needs them. They take about as long as all others."""
    ticks, ones = np.arange(3), np.ones(3)
    best_blocks(ones, ones, 1.0)
    _compile_the_sampler()
    area_before(ticks, ones, ones, ticks, np.ones(2), ticks)
    nearest_to_peak(ticks, ticks, ticks, ticks, ticks, np.ones(2))
    decayed_sums(ticks, ticks, ticks, 1.0)


def _compile_the_sampler() -> None:
    """Its moves alone. Its start would compile the solver, which the fit is doing at the same time."""
    design = Design(np.ones(6), np.array([0, 6]), np.ones((1, 2)), Columns.plain(1), np.ones((1, 1)), 1.0)
    prior = MixturePrior.for_design(design, *ParentSpace(1, None, "free").masks(), None)
    rows = DesignArrays(design.buffer, design.starts, design.columns.widths, design.exposure, design.columns.is_edge)
    caused, rng = np.ones((1, 1, 2)), np.random.default_rng(0)
    partners = Partners(np.ones((1, 2)), np.ones((1, 2, 2)), np.ones((1, 2)))
    sweep(rows, prior.given(prior.draw(caused, rng, None)), partners, np.arange(1), caused, rng)


if __name__ == "__main__":
    collect_garbage_less_often()
    compile_late_kernels()
