"""A kernel's arguments as one row of 8-byte words, which is how machine code receives them.

    kernel(Texts(codes, bounds), 7, True)   ->   [id(codes), id(bounds), 7, 1]

An array is passed as its address. Its data, shape and strides are then read from numpy's C struct.
"""

import ctypes
from typing import Any, NamedTuple

import numpy as np

DATA, SHAPE, STRIDES = (object.__basicsize__ + 8 * field for field in (0, 2, 3))
"""The byte offsets of these fields in numpy's PyArrayObject."""
_CONTIGUOUS = 0x1
"""numpy's flag NPY_ARRAY_C_CONTIGUOUS."""
_WRITEABLE = 0x400
"""numpy's flag NPY_ARRAY_WRITEABLE."""


class ArrayKind(NamedTuple):
    dtype: np.dtype
    dimensions: int
    contiguous: bool
    writeable: bool


class TupleKind(NamedTuple):
    cls: type
    fields: tuple[str, ...]
    items: tuple["Kind", ...]


Kind = ArrayKind | TupleKind | str
"""The type of an argument. That of a number is its format character in `struct`."""


def describe(value: Any) -> Kind:
    if isinstance(value, np.ndarray):
        return ArrayKind(value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable)
    if isinstance(value, tuple):
        return TupleKind(type(value), getattr(value, "_fields", ()), tuple(map(describe, value)))
    for letter, kind in (
        ("?", bool | np.bool_),
        ("Q", np.uint64),
        ("q", int | np.integer),
        ("d", float | np.floating),
    ):
        if isinstance(value, kind):
            return letter
    raise TypeError(f"a kernel cannot take a {type(value).__name__}")


def _collect(values: tuple[Any, ...], words: list[Any], kinds: list[Any]) -> None:
    for value in values:
        if isinstance(value, np.ndarray):
            words.append(id(value))
            kinds.append((value.dtype, value.ndim, value.flags.num & (_CONTIGUOUS | _WRITEABLE)))
        elif isinstance(value, tuple):
            kinds.append((type(value), len(value)))
            _collect(value, words, kinds)
        else:
            words.append(value)
            kinds.append(type(value))


def flatten(arguments: tuple[Any, ...]) -> tuple[list[Any], tuple[Any, ...]]:
    """Return the words, and a key that differs whenever `describe` would. Every call runs this."""
    words: list[Any] = []
    kinds: list[Any] = []
    _collect(arguments, words, kinds)
    return words, tuple(kinds)


def arrays_are_as_assumed() -> bool:
    array = np.zeros((3, 5), np.int16)
    data, shape, strides = (
        ctypes.c_uint64.from_address(id(array) + at).value for at in (DATA, SHAPE, STRIDES)
    )
    return data == array.ctypes.data and [
        tuple((ctypes.c_int64 * 2).from_address(address)) for address in (shape, strides)
    ] == [array.shape, array.strides]
