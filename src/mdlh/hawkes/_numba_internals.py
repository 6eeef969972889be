"""All that mdlh uses of Numba's private parts. It only saves time: where they have changed, `jit.py` does without."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys


class _Cache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Numba's own first loads all that its compiler knows, and SciPy with it, which is a third of a short job."""
        try:
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except (AttributeError, TypeError):
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        """On a full disk the kernel still runs, and is compiled again by the next process."""
        with suppress(OSError):
            super().save_overload(sig, data)


def use_quick_cache(kernel: Any, function: Callable[..., Any]) -> None:
    if not isinstance(kernel._cache, FunctionCache):
        raise AttributeError("Numba keeps a kernel's cache elsewhere.")
    kernel._cache = _Cache(function)


def known_options(options: dict[str, bool]) -> dict[str, Any]:
    """Numba refuses an unknown one only when it compiles."""
    return {name: value for name, value in options.items() if hasattr(cpu_target.options, name)}
