"""numba's options, set once, and where compiled kernels are kept.

Kernels never allocate: Python hands them their buffers. That lets them run without reference
counting, which otherwise costs an atomic operation for each array view in an inner loop.
"""

import hashlib
import logging
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from ems import __version__

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    """Explains the pause of a first run."""

    announced = False

    def on_start(self, _: object) -> None:
        if not self.announced:
            self.announced = True
            logging.getLogger("ems").info("compiling for this machine; later runs skip this step")

    def on_end(self, _: object) -> None:
        """Required by numba."""


event.register("numba:compile", _FirstCompilation())


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    compiled = numba.njit(**_OPTIONS)(function)
    configured = numba.config.CACHE_DIR
    root = Path(configured) if configured else _user_cache() / "ems"
    numba.config.CACHE_DIR = str(root / _fingerprint(function.__module__))
    try:
        compiled.enable_caching()
    except RuntimeError:
        pass  # No folder is writable: compile on every run.
    finally:
        numba.config.CACHE_DIR = configured
    _load_without_compiler(compiled._cache)
    _save_if_possible(compiled._cache)
    return cast(Function, compiled)


def _load_without_compiler(store: Any) -> None:
    """Spare a warm start the import of numba's implementations, a quarter of a small run.

    numba imports them before it looks in its cache, though only compiling needs them. This uses
    a private method; where that is missing or fails, the usual way applies.
    """
    usual = store.load_overload

    def load(signature: Any, context: Any) -> Any:
        try:
            return store._load_overload(signature, context)
        except Exception:
            return usual(signature, context)

    store.load_overload = load


def _save_if_possible(store: Any) -> None:
    """A full cache disk should cost the next run some seconds, and not end this one."""
    usual = store.save_overload

    def save(signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            usual(signature, compiled)

    store.save_overload = save


def inline(function: Function) -> Function:
    """Compile a function that only kernels call, into its callers."""
    compiled = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    return cast(Function, compiled)


def _user_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111


@cache
def _fingerprint(module_name: str) -> str:
    """A digest of a module and of the modules whose compiled code it imports.

    numba notices changes to a kernel's own file only, and would keep stale inlined code.
    """
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    digest.update(repr((__version__, _OPTIONS)).encode())
    compiled = [value for value in vars(module).values() if numba.extending.is_jitted(value)]
    intrinsics = [value for value in vars(module).values() if hasattr(value, "_defn")]
    homes = {value.__module__ for value in compiled + intrinsics}
    for home in sorted(homes - {module_name}):
        digest.update(_fingerprint(home).encode())
    return digest.hexdigest()[:16]
