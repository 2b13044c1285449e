"""Numba's cache on disk, made so that losing it costs a compilation and nothing more."""

# mypy: disable-error-code="misc, no-untyped-call"

import contextlib
import logging
import pickle
import zlib
from collections.abc import Callable
from functools import cache
from typing import Any

from numba.core import caching, serialize

log = logging.getLogger(__name__)


def cache_for(function: Callable[..., Any]) -> Any:
    """Numba tries NUMBA_CACHE_DIR, the package's folder and the user's cache, and raises if it can write to none."""
    try:
        return _Cache(function)
    except RuntimeError:
        return _Nowhere()


@cache
def _warn_once() -> None:
    log.warning("The compiled physics cannot be saved, so every start compiles; set NUMBA_CACHE_DIR to a folder.")


class _Nowhere(caching.NullCache):
    def save_overload(self, sig: Any, cres: Any) -> None:
        _warn_once()


class _Checked(caching.CompileResultCacheImpl):
    """Machine code with one wrong byte would load, and then crash or give wrong numbers."""

    def reduce(self, cres: Any) -> tuple[int, bytes]:
        code = serialize.dumps(super().reduce(cres))
        return zlib.crc32(code), code

    def rebuild(self, target_context: Any, payload: tuple[int, bytes]) -> Any:
        checksum, code = payload
        return super().rebuild(target_context, pickle.loads(code)) if zlib.crc32(code) == checksum else None


class _Cache(caching.Cache):
    _impl_class = _Checked

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise anything
            with contextlib.suppress(OSError):
                self.flush()  # or saving would trip over the same index
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:  # a full disk, or a damaged index that could not be replaced
            _warn_once()
