"""All uses of numba's private API: lean options, and extracting a kernel's machine code."""

import ctypes
from functools import cache
from itertools import count
from typing import Any

import numba
from llvmlite import binding, ir
from numba import types

from ems.kernels import arguments
from ems.kernels.arguments import ArrayKind, Kind, TupleKind
from ems.kernels.machine_code import Code

_NUMBERS = {"?": types.boolean, "q": types.int64, "Q": types.uint64, "d": types.float64}
_WORD = ir.IntType(64)
_LEAN = {"_nrt": False, "no_cfunc_wrapper": True}


@cache
def _takes_lean_options() -> bool:
    try:
        numba.njit("int64(int64)", **_LEAN, no_cpython_wrapper=True)(lambda number: number)
    except Exception:
        return False
    return True


def lean_options(from_python: bool) -> dict[str, bool]:
    """Return the options that drop reference counts and needless wrappers, if numba has them."""
    return _LEAN | {"no_cpython_wrapper": not from_python} if _takes_lean_options() else {}


def target_context() -> Any:
    """Return numba's context for this processor, for use before any code is built."""
    from numba.core.registry import cpu_target

    return cpu_target.target_context


def has_feature(context: Any, feature: str) -> bool:
    """Return whether the target processor has a feature. If that is unknown, plain code serves."""
    try:
        return f"+{feature}" in context.codegen().magic_tuple()[2].split(",")
    except Exception:
        return False


def array_data(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    return context.make_array(kind)(context, builder, array).data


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
    """A builder of the entry point, which unpacks arguments, calls the kernel and packs results."""

    def __init__(self, context: Any, name: str) -> None:
        self._context, self.module = context, context.create_module(name)
        pointers = [_WORD.as_pointer()] * 2
        function = ir.Function(self.module, ir.FunctionType(ir.IntType(32), pointers), name)
        self._builder, self._slots = ir.IRBuilder(function.append_basic_block()), count()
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
        word = builder.load(builder.gep(self._given, [_WORD(next(self._slots))]), align=1)
        if isinstance(kind, types.Array):
            return self._array(kind, word)
        if kind == types.float64:
            return builder.bitcast(word, ir.DoubleType())
        return builder.trunc(word, ir.IntType(1)) if kind == types.boolean else word

    def _finish(self, status: Any) -> None:
        """Emit the return: 0, or 1 on failure, or 2 with a pickled exception's address and size."""
        builder, number = self._builder, ir.IntType(32)
        with builder.if_then(builder.and_(status.is_error, status.is_user_exc)):
            pickled = builder.load(status.excinfoptr)
            address, size = (builder.extract_value(pickled, field) for field in (0, 1))
            for slot, word in enumerate(
                (builder.ptrtoint(address, _WORD), builder.zext(size, _WORD))
            ):
                builder.store(word, builder.gep(self._written, [_WORD(slot)]), align=1)
            builder.ret(number(2))
        builder.ret(builder.zext(status.is_error, number))

    def call(self, result: Any) -> str:
        """Emit the call of the compiled kernel, and return the `struct` format of its results."""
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
            kinds, values = (
                signature.return_type,
                [builder.extract_value(returned, n) for n in range(len(signature.return_type))],
            )
        for slot, (kind, value) in enumerate(zip(kinds, values, strict=True)):
            if kind != types.none:
                letter = (
                    "d"
                    if isinstance(kind, types.Float)
                    else "q"
                    if getattr(kind, "signed", True)
                    else "Q"
                )
                word = builder.bitcast(context.cast(builder, value, kind, _NUMBERS[letter]), _WORD)
                builder.store(word, builder.gep(self._written, [_WORD(slot)]), align=1)
                letters += "?7x" if kind == types.boolean else letter
        self._finish(status)
        return letters


def object_file(jitted: Any, kinds: tuple[Kind, ...], name: str) -> Code:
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
