"""Compile a kernel with numba, and cut its machine code loose. Only a first run imports this."""

import ctypes
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import count
from types import CodeType, FunctionType
from typing import Any

import numba
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils

from ems.kernels import arguments
from ems.kernels.arguments import ArrayKind, Kind, TupleKind
from ems.kernels.jit import Compiled
from ems.kernels.machine_code import Code

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_NUMBERS = {"?": types.boolean, "q": types.int64, "Q": types.uint64, "d": types.float64}
_WORD = ir.IntType(64)
_resolved: dict[Compiled, Any] = {}


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """NUMBA_DISABLE_JIT cannot apply: vectors have no meaning in Python."""
    disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = disabled


def _global_names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in (constant for constant in code.co_consts if isinstance(constant, CodeType)):
        yield from _global_names(inner)


def _jitted(compiled: Compiled, from_python: bool = False) -> Any:
    """numba's object for a function, in a copy of its module that has the same for its callees."""
    from ems.kernels import lowering

    function = compiled.function
    if compiled.role == "instruction":
        return getattr(lowering, function.__name__)
    if compiled in _resolved and not from_python:
        return _resolved[compiled]
    names = dict(function.__globals__)
    twin = FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)
    options = {"forceinline": compiled.role == "inline", "no_cpython_wrapper": not from_python}
    jitted = numba.njit(**options, **_OPTIONS)(twin)
    if not from_python:
        _resolved[compiled] = jitted
    for name in _global_names(function.__code__):
        if isinstance(names.get(name), Compiled):
            names[name] = _jitted(names[name])
    return jitted


@cache
def dispatcher(compiled: Compiled) -> Callable[..., Any]:
    """The usual way, which compiles on every run."""
    with _jit_enabled():
        usual: Callable[..., Any] = _jitted(compiled, from_python=True)
    return usual


def _numba_type(kind: Kind) -> Any:
    if isinstance(kind, ArrayKind):
        item, layout = numba.from_dtype(kind.dtype), "C" if kind.contiguous else "A"
        return types.Array(item, kind.dimensions, layout, readonly=not kind.writeable)
    if isinstance(kind, TupleKind):
        return types.BaseTuple.from_types(list(map(_numba_type, kind.items)), kind.cls)
    return _NUMBERS[kind]


def _format(kind: Kind) -> str:
    if isinstance(kind, TupleKind):
        return "".join(map(_format, kind.items))
    return "Q" if isinstance(kind, ArrayKind) else "?7x" if kind == "?" else kind


class _Entry:
    """Builds the function that unpacks the words, calls the kernel, and packs what it returns."""

    def __init__(self, context: Any, name: str) -> None:
        self._context, self.module = context, context.create_module(name)
        pointers = [_WORD.as_pointer()] * 2
        function = ir.Function(self.module, ir.FunctionType(ir.IntType(32), pointers), name)
        self._builder, self._places = ir.IRBuilder(function.append_basic_block()), count()
        self._given, self._written = function.args

    def _word_at(self, address: Any, offset: int) -> Any:
        builder = self._builder
        return builder.load(
            builder.inttoptr(builder.add(address, _WORD(offset)), _WORD.as_pointer())
        )

    def _array(self, kind: Any, address: Any) -> Any:
        context, builder = self._context, self._builder
        data, *lists = (
            self._word_at(address, at)
            for at in (arguments.DATA, arguments.SHAPE, arguments.STRIDES)
        )
        shape, strides = ([self._word_at(each, 8 * i) for i in range(kind.ndim)] for each in lists)
        array, item = context.make_array(kind)(context, builder), context.get_data_type(kind.dtype)
        data, size = builder.inttoptr(data, item.as_pointer()), _WORD(context.get_abi_sizeof(item))
        layout = {"shape": shape, "strides": strides, "itemsize": size}
        context.populate_array(array, data=data, meminfo=None, **layout)
        return array._getvalue()

    def _argument(self, kind: Any) -> Any:
        builder = self._builder
        if isinstance(kind, types.BaseTuple):
            return self._context.make_tuple(builder, kind, list(map(self._argument, kind)))
        word = builder.load(builder.gep(self._given, [_WORD(next(self._places))]), align=1)
        if isinstance(kind, types.Array):
            return self._array(kind, word)
        if kind == types.float64:
            return builder.bitcast(word, ir.DoubleType())
        return builder.trunc(word, ir.IntType(1)) if kind == types.boolean else word

    def call(self, result: Any) -> str:
        """Return the format of what is written."""
        context, builder, signature = self._context, self._builder, result.signature
        status, returned = context.call_conv.call_function(
            builder,
            context.declare_function(self.module, result.fndesc),
            signature.return_type,
            signature.args,
            list(map(self._argument, signature.args)),
        )
        kinds, values, letters = [signature.return_type], [returned], ""
        if isinstance(signature.return_type, types.BaseTuple):
            kinds, values = signature.return_type, cgutils.unpack_tuple(builder, returned)
        for place, (kind, value) in enumerate(zip(kinds, values, strict=True)):
            if kind != types.none:
                letter = (
                    "d"
                    if isinstance(kind, types.Float)
                    else "q"
                    if getattr(kind, "signed", True)
                    else "Q"
                )
                word = builder.bitcast(context.cast(builder, value, kind, _NUMBERS[letter]), _WORD)
                builder.store(word, builder.gep(self._written, [_WORD(place)]), align=1)
                letters += "?7x" if kind == types.boolean else letter
        builder.ret(builder.zext(status.is_error, ir.IntType(32)))
        return letters


def _object_file(jitted: Any, kinds: tuple[Kind, ...], name: str) -> Code:
    signature = tuple(map(_numba_type, kinds))
    jitted.compile(signature)
    result = jitted.overloads[signature]
    entry = _Entry(result.target_context, name)
    results = entry.call(result)
    module = binding.parse_assembly(jitted.inspect_llvm(signature))
    module.link_in(binding.parse_assembly(str(entry.module)))
    for symbol in (*module.functions, *module.global_variables):
        if symbol.is_declaration and not symbol.name.startswith("llvm."):
            getattr(ctypes.CDLL(None), symbol.name)  # Fails unless the C library has it.
        elif not symbol.is_declaration and symbol.name != name:
            symbol.linkage = "internal"
    triple, processor, features = result.target_context.codegen().magic_tuple()
    machine = binding.Target.from_triple(triple).create_target_machine(
        processor, features, opt=3, jit=True
    )
    return Code("<" + "".join(map(_format, kinds)), f"<{results}", machine.emit_object(module))


@cache
def _announce() -> None:
    logging.getLogger("ems").info("compiling for this machine; later runs skip this step")


def standalone(compiled: Compiled, kinds: tuple[Kind, ...], name: str) -> Code | None:
    """None if that cannot be done here. It rests on parts of numba that a release may change."""
    _announce()
    try:
        with _jit_enabled():
            usable = arguments.arrays_are_as_assumed()
            return _object_file(_jitted(compiled), kinds, name) if usable else None
    except Exception:
        logging.getLogger("ems.kernels").debug("no standalone code for %s", name, exc_info=True)
        return None
