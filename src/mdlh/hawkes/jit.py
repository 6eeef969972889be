"""Numba compilation, with a cache that is safe on shared and read-only file systems."""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba
import platformdirs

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


def compiled_inside(function: Kernel) -> Kernel:
    """The same for one that only other kernels call. It gets no entry from Python, which takes long to compile."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def written_into_caller(function: Kernel) -> Kernel:
    """For a long part of one other kernel. Its code is compiled there, and not first on its own as well."""
    return cast(Kernel, numba.njit(inline="always", error_model="numpy", fastmath=_FAST_MATH)(function))


def compiled_into_caller(function: Kernel) -> Kernel:
    """For a long kernel with sums, which only another kernel calls.

    Otherwise a caller that was just compiled runs the callee itself, and one from the cache runs a copy that was
    optimised again. The two may add in different orders, so the first run after an install would differ in its bits.
    """
    return _compile(function, forceinline=True)


def _compile(function: Kernel, forceinline: bool = False, **private_options: bool) -> Kernel:
    directory = cache_directory()
    options: dict[str, Any] = {"fastmath": _FAST_MATH, "error_model": "numpy", "nogil": True}
    options |= {"forceinline": forceinline, "cache": directory is not None}
    with _caching_in(directory):
        with suppress(ImportError, AttributeError, TypeError):
            from mdlh.hawkes._numba_internals import known_options, use_quick_cache

            kernel = numba.njit(**options, **known_options(private_options | {"no_cfunc_wrapper": True}))(function)
            if directory is not None:
                use_quick_cache(kernel, function)
            return cast(Kernel, kernel)
        return cast(Kernel, numba.njit(**options)(function))


@contextmanager
def _caching_in(directory: Path | None) -> Iterator[None]:
    """A cache reads this setting when it is made. Other libraries get their value back."""
    settings = vars(numba.config)
    before, settings["CACHE_DIR"] = settings["CACHE_DIR"], str(directory or "")
    try:
        yield
    finally:
        settings["CACHE_DIR"] = before
