"""Compile a kernel, to stand alone or in numba's usual way. Only a first run imports this."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from types import FunctionType
from typing import Any

import numba
import numpy as np

from ems.kernels import arguments, internals, lowering, machine_code
from ems.kernels.arguments import Kind
from ems.kernels.definition import Definition

_resolved: dict[Definition, Any] = {}


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """Override NUMBA_DISABLE_JIT within the block, since vectors have no meaning in Python."""
    disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = disabled


def _jitted(definition: Definition, from_python: bool = False) -> Any:
    """Return numba's object for a function, with its callees resolved in a copy of its globals."""
    function = definition.function
    if definition.role == "instruction":
        return getattr(lowering, function.__name__)
    if definition in _resolved and not from_python:
        return _resolved[definition]
    names = dict(function.__globals__)
    twin = FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)
    options = {"nogil": True, "error_model": "numpy", "forceinline": definition.role == "inline"}
    jitted = numba.njit(**options, **internals.lean_options(from_python))(twin)
    if not from_python:
        _resolved[definition] = jitted
    for name in definition.names:
        if isinstance(names.get(name), Definition):
            names[name] = _jitted(names[name])
    return jitted


@cache
def dispatcher(definition: Definition) -> Callable[..., Any]:
    """Return a kernel compiled in numba's usual way, which is done again on every run."""
    with _jit_enabled():
        usual: Callable[..., Any] = _jitted(definition, from_python=True)
    return usual


def _probe(table: Any, pair: tuple[float, bool], row: int) -> tuple[float, int]:
    table[row, 0] = table.shape[1]
    return table[row, 1] * pair[0] + pair[1], row - 7


@cache
def _short_cut_works() -> bool:
    """Return whether a small standalone kernel reads its arguments and writes the right results."""
    logging.getLogger("ems").info("compiling for this machine; later runs skip this step")
    if not arguments.arrays_are_as_assumed():
        return False
    ours, theirs = ((np.arange(24, dtype=np.int16).reshape(4, 6).T, (0.5, True), 2) for _ in "ab")
    kinds = tuple(map(arguments.describe, ours))
    code = internals.object_file(_jitted(Definition(_probe, "kernel")), kinds, "probe")
    answer = machine_code.load("probe", code)(arguments.flatten(ours)[0])
    return bool(answer == _probe(*theirs) and (ours[0] == theirs[0]).all())


def standalone(definition: Definition, kinds: tuple[Kind, ...], name: str) -> machine_code.Code:
    """Compile a kernel to code that needs no numba.

    It rests on parts of numba that a release may change, and then raises any exception.
    """
    with _jit_enabled():
        if not _short_cut_works():
            raise RuntimeError("a standalone kernel gave a wrong answer")
        return internals.object_file(_jitted(definition), kinds, name)
