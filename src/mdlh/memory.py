"""How much memory this process may use, which in a cluster job or a container is less than the machine has."""

import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from mdlh.errors import InputError


def require_memory(needed: float, what: str, mend: str) -> None:
    """``needed`` is in bytes, beyond what the process already holds."""
    usage = psutil.Process().memory_info()
    limits = [(psutil.virtual_memory().total, usage.rss, "this machine has")]
    limits += [(limit, usage.rss, "this job may use") for limit in job_limits()]
    if address_space := _address_space():
        limits.append((address_space, usage.vms, "this process may use"))
    limit, held, whose = min(limits, key=lambda entry: entry[0] - entry[1])
    if held + needed > 0.9 * limit:
        raise InputError(
            f"{what} would need about {(held + needed) / 1e9:.1f} GB of memory, and {whose} {limit / 1e9:.1f} GB. "
            f"{mend}, or get more memory."
        )


def release_memory() -> None:
    """Arrow and glibc keep freed memory for their own later use, although the next stage needs it for other things."""
    import pyarrow

    pyarrow.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def collect_garbage_less_often() -> None:
    """For a process of our own. Imports and compilation make millions of objects that last, and by default Python
    spends a tenth of that time on looking through them."""
    gc.set_threshold(50_000, 20, 20)


def _address_space() -> int | None:
    """The limit that `ulimit -v` sets. Windows has none."""
    if sys.platform == "win32":
        return None
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if limit == resource.RLIM_INFINITY else limit


def job_limits(root: Path = Path("/")) -> Iterator[int]:
    """Those of the process's control groups and of all above them, and Slurm's, which may be enforced by polling."""
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            folder, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
            for group in (Path(path.lstrip("/")), *Path(path.lstrip("/")).parents):
                with suppress(OSError, ValueError):
                    yield int((root / "sys/fs/cgroup" / folder / group / name).read_text())
    with suppress(ValueError):
        for_cores = int(os.environ.get("SLURM_MEM_PER_CPU", 0)) * int(os.environ.get("SLURM_CPUS_ON_NODE", 1))
        if megabytes := int(os.environ.get("SLURM_MEM_PER_NODE", 0)) or for_cores:
            yield megabytes * 2**20
