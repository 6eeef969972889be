"""After an install, a second process compiles the kernels that a fit needs last, while the fit compiles the first."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from mdlh.discovery.options import DiscoverOptions
from mdlh.hawkes.columns import Columns
from mdlh.hawkes.jit import cache_directory
from mdlh.hawkes.likelihood import Design
from mdlh.model.correlograms import weights_by_lag
from mdlh.model.counting import area_before, nearest_to_peak
from mdlh.search.levels import best_blocks
from mdlh.selection.mixture.sampler import sample_posterior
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
    """By calls on three events. The sampler begins with the solver, so it waits until the fit has compiled that."""
    ticks, ones = np.arange(3), np.ones(3)
    best_blocks(ones, ones, 1.0)
    weights_by_lag(ticks, np.zeros(3, np.int32), 1, ticks, ones, ticks)
    area_before(ticks, ones, ones, ticks, np.ones(2), ticks)
    nearest_to_peak(ticks, ticks, ticks, ticks, ticks, np.ones(2))
    design = Design(np.ones(6), np.array([0, 6]), np.ones((1, 2)), Columns.plain(1), np.ones((1, 1)), 1.0)
    sample_posterior(design, ParentSpace(1, None, "free"), np.random.default_rng(0), n_rounds=2)


if __name__ == "__main__":
    compile_late_kernels()
