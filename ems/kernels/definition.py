"""A function that is to be compiled, and a digest of all that its machine code depends on."""

import hashlib
from collections.abc import Callable, Iterator
from functools import cached_property
from types import CodeType, ModuleType
from typing import Any

import numpy as np


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for inner in (constant for constant in code.co_consts if isinstance(constant, CodeType)):
        yield from _codes(inner)


class Definition:
    def __init__(self, function: Callable[..., Any], role: str) -> None:
        self.function, self.role = function, role

    @property
    def names(self) -> list[str]:
        """The names of the globals and attributes that the function uses."""
        return sorted({name for code in _codes(self.function.__code__) for name in code.co_names})

    def _spelled(self, value: Any, within: frozenset["Definition"]) -> object:
        """Return what numba sees of a value, in a form whose repr is the same in every process."""
        if isinstance(value, Definition):
            return value.function.__qualname__ if value in within else value._digest(within)
        if isinstance(value, ModuleType):
            own = vars(value) if value.__name__.startswith("ems.") else {}
            used = (own[name] for name in self.names if name in own and own[name] is not value)
            return value.__name__, [self._spelled(each, within) for each in used]
        if isinstance(value, np.ndarray):
            return value.dtype.str, value.shape, value.tobytes()
        if isinstance(value, tuple):
            return getattr(value, "_fields", ()), [self._spelled(each, within) for each in value]
        if isinstance(value, CodeType) or callable(value):
            return getattr(value, "__name__", ""), getattr(value, "_fields", ())
        return value

    def _digest(self, within: frozenset["Definition"]) -> str:
        function, within = self.function, within | {self}
        parts = (
            *((code.co_code, code.co_names, code.co_consts) for code in _codes(function.__code__)),
            *(function.__globals__[name] for name in self.names if name in function.__globals__),
            *(cell.cell_contents for cell in function.__closure__ or ()),
            *(self.role, function.__qualname__, function.__defaults__),
        )
        return hashlib.sha256(repr(self._spelled(parts, within)).encode()).hexdigest()

    @cached_property
    def digest(self) -> str:
        """The SHA-256 digest of the function's code and constants, and those of its callees.

        It is taken from memory and never from files, which an upgrade may replace.
        """
        return self._digest(frozenset())
