"""Numba compilation, with a cache that is safe on shared and read-only file systems."""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba
import platformdirs
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise. Infinities and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz"}


@functools.cache
def cache_directory() -> Path | None:
    """A writable folder for this CPU and this version of the kernels, or None if there is none.

    Numba renames finished files into place, so jobs may share a folder. But its index is not safe
    when unlike CPUs write at once, and it misses a change to a callee in another file. A folder for
    each CPU and each state of the source avoids both.
    """
    digest = hashlib.sha256(f"{numba.__version__} {llvm.get_host_cpu_features().flatten()}".encode())
    digest.update(llvm.get_host_cpu_name().encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if b"@compiled" in source or path == Path(__file__):
            digest.update(source)
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("mdlh") / "numba"
    directory = Path(root) / digest.hexdigest()[:16]
    try:
        directory.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=directory).close()
    except OSError:
        return None
    return directory


def compiled(function: Kernel) -> Kernel:
    """Compile a kernel on first use. It releases the GIL, so that threads can run several at once."""
    return _compile(function)


def compiled_in_place(function: Kernel) -> Kernel:
    """The same for a kernel that creates no array, and so can skip reference counting."""
    return _compile(function, _nrt=False)


class _Cache(FunctionCache):
    """Numba's own first loads all that its compiler knows, and SciPy with it, which is a third of a short job."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)


def _compile(function: Kernel, **options: Any) -> Kernel:
    options |= {"fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True, "nogil": True}
    kernel, directory = numba.njit(**options)(function), cache_directory()
    if directory is not None:
        # A cache reads this global when it is made; other libraries get their value back.
        settings = vars(numba.config)
        before, settings["CACHE_DIR"] = settings["CACHE_DIR"], str(directory)
        try:
            kernel._cache = _Cache(function)
        finally:
            settings["CACHE_DIR"] = before
    return cast(Kernel, kernel)
