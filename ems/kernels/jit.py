"""Kernels: functions that numba compiles once, and that later runs call without importing it.

Kernels never allocate: Python hands them their buffers. That spares them reference counting, and
leaves machine code that needs nothing from numba, whose import would be most of a small run.
"""

import hashlib
import logging
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar, cast

from ems.kernels import machine_code
from ems.kernels.arguments import Kind, describe, flatten
from ems.kernels.definition import Definition

Function = TypeVar("Function", bound=Callable[..., Any])
Call = Callable[[tuple[Any, ...], list[Any]], Any]
"""A prepared kernel, which takes the arguments both as given and as `flatten` lists them."""

_LOG = logging.getLogger("ems.kernels")
_preparing = threading.Lock()
os.register_at_fork(
    before=_preparing.acquire, after_in_parent=_preparing.release, after_in_child=_preparing.release
)


def _toolchain() -> str:
    """Return a digest of the files, as now on disk, that turn a definition into machine code."""
    names = ("arguments", "compiler", "internals", "lowering", "machine_code", "widths")
    files = [Path(__file__).with_name(f"{name}.py") for name in names]
    if numba := find_spec("numba"):
        files.append(Path(str(numba.origin)).with_name("_version.py"))
    digest = hashlib.sha256()
    for file in files:
        with suppress(OSError):
            digest.update(file.read_bytes())
    return digest.hexdigest()


_TOOLCHAIN = _toolchain()


@cache
def _warn_of_fallback() -> None:
    _LOG.warning(
        "warning: compiled code cannot be kept with these versions of numba and llvmlite, so every "
        "run compiles anew; the results are the same, and upgrading ems should cure it"
    )


class Compiled(Definition):
    """A stand-in for a function, until compiling replaces it with numba's object."""

    def __init__(self, function: Callable[..., Any], role: str) -> None:
        super().__init__(function, role)
        update_wrapper(self, function)
        self._calls: dict[tuple[Any, ...], Call] = {}

    def __call__(self, *arguments: Any) -> Any:
        words, kinds = flatten(arguments)
        if (call := self._calls.get(kinds)) is None:
            with _preparing:
                call = self._calls[kinds] = self._prepare(tuple(map(describe, arguments)))
        return call(arguments, words)

    def _standalone(self, kinds: tuple[Kind, ...]) -> Callable[[list[Any]], Any]:
        key = repr((_TOOLCHAIN, self.digest, kinds, machine_code.host()))
        name = f"{self.function.__name__}_{hashlib.sha256(key.encode()).hexdigest()[:24]}"
        if (code := machine_code.stored(name)) is None:
            from ems.kernels import compiler

            code = compiler.standalone(self, kinds, name)
            # The compiler is imported late. After an upgrade, it is not the one in the key.
            if _toolchain() == _TOOLCHAIN:
                machine_code.store(name, code)
        return machine_code.load(name, code)

    def _prepare(self, kinds: tuple[Kind, ...]) -> Call:
        if self.role != "kernel":
            raise TypeError(f"only kernels can call {self.function.__name__}")
        try:
            run = self._standalone(kinds)
        except Exception:
            _LOG.debug("no standalone code for %s", self.function.__name__, exc_info=True)
            _warn_of_fallback()
            from ems.kernels import compiler

            usual = compiler.dispatcher(self)
            return lambda arguments, _: usual(*arguments)
        return lambda _, words: run(words)


def has_compiled() -> bool:
    """Return whether this process has compiled, which spoils a measure of its time and memory."""
    return "ems.kernels.compiler" in sys.modules


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    return cast(Function, Compiled(function, "kernel"))


def inline(function: Function) -> Function:
    """Compile a function that only kernels call, into its callers."""
    return cast(Function, Compiled(function, "inline"))


def instruction(function: Function) -> Function:
    """Declare a function whose code is the one of the same name in lowering.py."""
    return cast(Function, Compiled(function, "instruction"))
