"""The one way in which inner loops, called kernels, are compiled."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from ivdur.toolkit._notices import notify

_Function = TypeVar("_Function", bound=Callable[..., Any])

_compiled_modules: set[str] = set()


def kernel(function: _Function, fastmath: frozenset[str] = frozenset()) -> _Function:
    """Compile with numba, cached on disk and free of the GIL so that threads overlap.

    The cache lies beside the source, or in the user's cache folder if the source is read-only.
    """
    _compiled_modules.add(function.__module__)
    # numba misses edits to a callee in another file, unless they change the name under which it caches.
    function.__qualname__ += _callees_digest(function.__module__)
    compiler = partial(
        numba.njit, function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, fastmath=set(fastmath)
    )
    try:
        return cast(_Function, compiler(cache=True))
    except RuntimeError:
        # Neither folder can be written to, as in some containers. Each run then compiles afresh.
        return cast(_Function, compiler())


def summing_kernel(function: _Function) -> _Function:
    """A kernel that may add in any order, so that its sums vectorise.

    As with BLAS, the last digits then depend on the processor.
    """
    return kernel(function, frozenset({"reassoc", "contract", "nsz"}))


def callable_from_kernels(function: _Function) -> _Function:
    """Leave the function plain Python, but compile it into any kernel that calls it or passes it on."""
    _compiled_modules.add(function.__module__)
    return cast(_Function, register_jitable(error_model="numpy")(function))


@cache
def _callees_digest(module: str) -> str:
    """Of the modules with compiled code from which this one imports, directly or not."""
    homes = {getattr(value, "__module__", None) for value in vars(sys.modules[module]).values()}
    parts = [
        Path(str(sys.modules[home].__file__)).read_bytes() + _callees_digest(home).encode()
        for home in sorted(_compiled_modules & homes - {module})
    ]
    return f"_{hashlib.sha256(b''.join(parts)).hexdigest()[:8]}" if parts else ""


class _FirstCompilation(event.Listener):
    """numba raises the event only for a kernel that it did not find on disk."""

    said = False

    def on_start(self, event: event.Event) -> None:
        if not self.said and event.data["dispatcher"].py_func.__module__ in _compiled_modules:
            self.said = True
            notify("compiling inner loops. This takes some seconds, and later runs load them from disk.")

    def on_end(self, event: event.Event) -> None:
        pass


event.register("numba:compile", _FirstCompilation())
