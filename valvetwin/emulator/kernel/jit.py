"""How the kernel is compiled.

There is no `fastmath`: plain IEEE arithmetic gives the same bits in vector and scalar code, which is why a
valve's trace does not depend on its place among its neighbours.
"""

import hashlib
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from valvetwin.emulator.kernel.cache import cache_for
from valvetwin.units import ATMOSPHERE

Function = TypeVar("Function", bound=Callable[..., Any])


def physics(function: Function) -> Function:
    """Mark a function that the kernel inlines. It stays callable from Python."""
    return cast(Function, register_jitable(forceinline=True, error_model="numpy", _nrt=False)(function))


def stage(function: Function) -> Function:
    """Mark a loop over one block's valves, which is compiled once however many callers it has."""
    return cast(Function, register_jitable(error_model="numpy", _nrt=False)(function))


def entry(function: Function) -> Function:
    """Compile a way into the kernel, which runs without the GIL and is cached on disk."""
    # Numba's cache notices edits only to the file that holds the entry, but it files code under its name.
    function.__qualname__ += "_" + _source_digest()
    compiled: Any = numba.njit(nogil=True, error_model="numpy", _nrt=False)(function)
    compiled._cache = cache_for(function)  # all that `cache=True` does, with Numba's own
    return cast(Function, compiled)


def _source_digest() -> str:
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(sources + repr(ATMOSPHERE).encode()).hexdigest()[:12]


def on_compile(notify: Callable[[], None]) -> AbstractContextManager[Any]:
    """Within this context, call `notify` once if the kernel has to be compiled rather than loaded."""
    pending = [notify]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            while pending:
                pending.pop()()

        def on_end(self, _: Any) -> None:
            pass

    return cast(AbstractContextManager[Any], event.install_listener("numba:compile", Listener()))
