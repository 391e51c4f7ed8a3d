"""Kernels: functions that numba compiles once, and that later runs call without importing it.

Kernels never allocate: Python hands them their buffers. That spares them reference counting, and
leaves machine code that needs nothing from numba, whose import would be most of a small run.
"""

import hashlib
import os
import sys
import threading
from collections.abc import Callable
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

from ems.kernels import machine_code
from ems.kernels.arguments import Kind, describe, flatten

Function = TypeVar("Function", bound=Callable[..., Any])
Call = Callable[[tuple[Any, ...], list[Any]], Any]
"""Takes the arguments, and the same as `flatten` lists them."""

_preparing = threading.Lock()
os.register_at_fork(
    before=_preparing.acquire, after_in_parent=_preparing.release, after_in_child=_preparing.release
)


class Compiled:
    """Stands for a function until compiling puts numba's object in its place."""

    def __init__(self, function: Callable[..., Any], role: str) -> None:
        update_wrapper(self, function)
        self.function, self.role = function, role
        self._calls: dict[tuple[Any, ...], Call] = {}

    def __call__(self, *arguments: Any) -> Any:
        words, kinds = flatten(arguments)
        if (call := self._calls.get(kinds)) is None:
            with _preparing:
                call = self._calls[kinds] = self._prepare(tuple(map(describe, arguments)))
        return call(arguments, words)

    def _prepare(self, kinds: tuple[Kind, ...]) -> Call:
        function = self.function
        if self.role != "kernel":
            raise TypeError(f"only kernels can call {function.__name__}")
        key = repr((_fingerprint(function.__module__), function.__qualname__, kinds))
        digest = hashlib.sha256((key + machine_code.host()).encode()).hexdigest()
        name = f"{function.__name__}_{digest[:24]}"
        if (code := machine_code.stored(name)) is None:
            from ems.kernels import compiler

            if (code := compiler.standalone(self, kinds, name)) is None:
                usual = compiler.dispatcher(self)
                return lambda arguments, _: usual(*arguments)
            machine_code.store(name, code)
        run = machine_code.load(name, code)
        return lambda _, words: run(words)


def has_compiled() -> bool:
    """Whether this process had to, which spoils a measure of its time and memory."""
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


@cache
def _toolchain() -> bytes:
    names = ("arguments", "compiler", "lowering", "machine_code")
    return b"".join(Path(__file__).with_name(f"{name}.py").read_bytes() for name in names)


@cache
def _fingerprint(module_name: str) -> str:
    """A digest of a module, its constants, and the modules whose compiled code it imports."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(_toolchain() + Path(str(module.__file__)).read_bytes())
    values = vars(module).items()
    digest.update(repr([pair for pair in values if isinstance(pair[1], int | float)]).encode())
    homes = {value.function.__module__ for _, value in values if isinstance(value, Compiled)}
    for home in sorted(homes - {module_name}):
        digest.update(_fingerprint(home).encode())
    return digest.hexdigest()
