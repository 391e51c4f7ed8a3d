"""The instructions of simd.py, as LLVM code. Only compiling imports this."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic as numba_intrinsic
from numba.extending import models, overload, register_model

from ems.kernels.internals import array_data, has_feature, target_context
from ems.kernels.widths import LANES, WIDE_WORDS, WORDS

intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = numba_intrinsic
_I32 = ir.IntType(32)
_USUAL_LANES = {types.int8: 2 * LANES, types.int64: WORDS, types.uint64: WIDE_WORDS}
_AVX2_BITS = 256
_AVX2_LANES = 8


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, lanes: int | None = None) -> None:
        self.dtype = dtype
        self.lanes = lanes or _USUAL_LANES.get(dtype, LANES)
        self.llvm = ir.VectorType(ir.IntType(dtype.bitwidth), self.lanes)
        super().__init__(f"Vector({dtype}, {self.lanes})")


def _native_vector(dtype: Any) -> _VectorType:
    """Return the type of a native vector. AVX-512 has the registers for a whole one."""
    is_wide = has_feature(target_context(), "avx512f")
    return _VectorType(dtype, LANES if is_wide else _AVX2_BITS // dtype.bitwidth)


register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.llvm))


def _lowered(signature: Any, build: Callable[..., Any]) -> Any:
    """Return an intrinsic's signature and code generator, from `build(builder, *arguments)`."""
    return signature, lambda context, builder, _, arguments: build(builder, *arguments)


def _declared(builder: Any, signature: Any, name: str) -> Any:
    return builder.module.globals.get(name) or ir.Function(builder.module, signature, name)


def _call(builder: Any, name: str, *arguments: Any) -> Any:
    """Call an LLVM intrinsic that returns the type of its first argument."""
    kind = arguments[0].type
    suffix = f"v{kind.count}{kind.element}" if isinstance(kind, ir.VectorType) else str(kind)
    signature = ir.FunctionType(kind, [argument.type for argument in arguments])
    function = _declared(builder, signature, f"llvm.{name}.{suffix}")
    return builder.call(function, arguments)


def _pick(builder: Any, low: Any, high: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(low, high, ir.Constant(ir.VectorType(_I32, len(lanes)), lanes))


def _permute(builder: Any, entries: Any, indices: Any, x86_name: str | None) -> Any:
    """Return entries[indices % len(entries)], lane by lane.

    `x86_name` names the single x86 instruction for this, which LLVM does not find by itself.
    """
    kind = entries.type
    if x86_name:
        signature = ir.FunctionType(kind, [kind, kind])
        function = _declared(builder, signature, f"llvm.x86.{x86_name}")
        return builder.call(function, [entries, indices])
    indices = builder.and_(indices, ir.Constant(kind, [kind.count - 1] * kind.count))
    result = ir.Constant(kind, None)
    for lane in map(_I32, range(kind.count)):
        entry = builder.extract_element(entries, builder.extract_element(indices, lane))
        result = builder.insert_element(result, entry, lane)
    return result


def _widest(
    context: Any, ways: tuple[tuple[str, int, str], ...], plain: int
) -> tuple[int, str | None]:
    """Return the lanes and instruction of the first of `ways` that the processor supports.

    Each way is (feature, lanes, instruction). If none is supported, return `plain` and None.
    """
    return next((way[1:] for way in ways if has_feature(context, way[0])), (plain, None))


def _end_to_end(builder: Any, parts: list[Any]) -> Any:
    while len(parts) > 1:
        lanes = list(range(2 * parts[0].type.count))
        parts = [_pick(builder, parts[i], parts[i + 1], lanes) for i in range(0, len(parts), 2)]
    return parts[0]


def _flat_data(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    if array_type.layout != "C":
        raise TypeError("vectors are read from and written to contiguous arrays only")
    return array_data(context, builder, array_type, array)


def _read(context: Any, builder: Any, array_type: Any, array: Any, at: Any, kind: Any) -> Any:
    data = _flat_data(context, builder, array_type, array)
    return builder.load(
        builder.bitcast(builder.gep(data, [at]), kind.as_pointer()), typ=kind, align=1
    )


def _spread(builder: Any, vector: _VectorType, value: Any) -> Any:
    if value.type.width > vector.dtype.bitwidth:
        value = builder.trunc(value, vector.llvm.element)
    first = builder.insert_element(ir.Constant(vector.llvm, None), value, _I32(0))
    return _pick(builder, first, first, [0] * vector.lanes)


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = _flat_data(context, builder, array_type, array)
    vector = _VectorType(array_type.dtype)
    return builder.bitcast(builder.gep(data, [index]), vector.llvm.as_pointer())


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, *arguments)
        return builder.load(address, typ=signature.return_type.llvm, align=1)

    return _VectorType(array.dtype)(array, types.int64), build


@intrinsic
def load_native(typing: Any, array: Any, index: Any) -> Any:
    vector = _native_vector(array.dtype)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _read(context, builder, array, arguments[0], arguments[1], vector.llvm)

    return vector(array, types.int64), build


@intrinsic
def fill_native(typing: Any, array: Any, number: Any) -> Any:
    vector = _native_vector(array.dtype)
    return _lowered(vector(array, types.int64), lambda builder, _, x: _spread(builder, vector, x))


@intrinsic
def widened(typing: Any, vector: Any) -> Any:
    wide = _VectorType(types.int32, vector.lanes)
    return _lowered(wide(vector), lambda builder, value: builder.sext(value, wide.llvm))


@intrinsic
def spread_bits(typing: Any, word: Any) -> Any:
    vector = _VectorType(types.int16)

    def build(builder: Any, value: Any) -> Any:
        bits = builder.trunc(value, ir.IntType(LANES))
        return builder.sext(builder.bitcast(bits, ir.VectorType(ir.IntType(1), LANES)), vector.llvm)

    return _lowered(vector(types.int64), build)


@intrinsic
def lane_count(typing: Any, vector: Any) -> Any:
    return _lowered(types.int64(vector), lambda builder, _: ir.IntType(64)(vector.lanes))


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, *arguments[:2])
        builder.store(arguments[2], builder.bitcast(address, vector.llvm.as_pointer()), align=1)

    return types.none(array, types.int64, vector), build


def _chosen_first_by_avx512(context: Any, builder: Any, part: Any, chosen: Any) -> Any:
    mask = builder.bitcast(chosen, ir.VectorType(ir.IntType(1), part.type.count))
    return _call(builder, "x86.avx512.mask.compress", part, ir.Constant(part.type, None), mask)


def _chosen_units(builder: Any, chosen: Any, units: int) -> Any:
    """Look up the permutation that puts the `chosen` of eight lanes first, `units` to a lane."""
    name, row = f"chosen_lanes_{units}", ir.VectorType(ir.IntType(8), 8 * units)
    if (table := builder.module.globals.get(name)) is None:
        lanes = ([i for i in range(row.count) if bits >> i // units & 1] for bits in range(256))
        rows = [ir.Constant(row, each + [0] * (row.count - len(each))) for each in lanes]
        table = ir.GlobalVariable(builder.module, ir.ArrayType(row, len(rows)), name)
        table.initializer = ir.Constant(table.value_type, rows)
        table.global_constant, table.linkage = True, "internal"
    return builder.load(builder.gep(table, [_I32(0), builder.zext(chosen, _I32)]), typ=row)


def _chosen_first_by_table(context: Any, builder: Any, part: Any, chosen: Any) -> Any:
    """Move the chosen lanes to the front, with a permutation from a table.

    x86 can permute lanes of 32 bits, but those of 16 only as pairs of bytes.
    """
    has_avx2 = has_feature(context, "avx2")
    if part.type.element.width == 32:
        lanes = builder.zext(_chosen_units(builder, chosen, 1), part.type)
        return _permute(builder, part, lanes, "avx2.permd" if has_avx2 else None)
    order = _chosen_units(builder, chosen, 2)
    in_bytes = builder.bitcast(part, order.type)
    moved = _permute(builder, in_bytes, order, "ssse3.pshuf.b.128" if has_avx2 else None)
    return builder.bitcast(moved, part.type)


@intrinsic
def store_lanes(typing: Any, array: Any, index: Any, vector: Any, chosen: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        width, chosen_first = 8, _chosen_first_by_table
        if has_feature(context, "avx512f" if vector.dtype == types.int32 else "avx512vbmi2"):
            width, chosen_first = 512 // vector.dtype.bitwidth, _chosen_first_by_avx512
        data = _flat_data(context, builder, array, arguments[0])
        _, at, lanes, bits = arguments
        for first in range(0, vector.lanes, width):
            part = _pick(builder, lanes, lanes, list(range(first, first + width)))
            own_bits = builder.trunc(builder.lshr(bits, bits.type(first)), ir.IntType(width))
            address = builder.bitcast(builder.gep(data, [at]), part.type.as_pointer())
            builder.store(chosen_first(context, builder, part, own_bits), address, align=1)
            at = builder.add(at, _call(builder, "ctpop", builder.zext(own_bits, at.type)))

    return types.none(array, types.int64, vector, types.int64), build


@intrinsic
def fill_block(typing: Any, word: Any) -> Any:
    vector = _VectorType(types.int64)
    return _lowered(vector(types.int64), lambda builder, value: _spread(builder, vector, value))


@intrinsic
def fill_lanes(typing: Any, number: Any) -> Any:
    vector = _VectorType(types.int32)
    return _lowered(vector(types.int64), lambda builder, value: _spread(builder, vector, value))


@intrinsic
def fill_like(typing: Any, array: Any, number: Any) -> Any:
    vector = _VectorType(array.dtype)
    return _lowered(vector(array, types.int64), lambda builder, _, x: _spread(builder, vector, x))


@intrinsic
def shift_up(typing: Any, block: Any, below: Any) -> Any:
    def build(builder: Any, words: Any, lower: Any) -> Any:
        carries = _pick(builder, lower, words, list(range(WORDS - 1, 2 * WORDS - 1)))
        return _call(builder, "fshl", words, carries, ir.Constant(block.llvm, [1] * WORDS))

    return _lowered(block(block, below), build)


@intrinsic
def shift_down(typing: Any, block: Any, above: Any) -> Any:
    def build(builder: Any, words: Any, upper: Any) -> Any:
        carries = _pick(builder, words, upper, list(range(1, WORDS + 1)))
        return _call(builder, "fshr", carries, words, ir.Constant(block.llvm, [1] * WORDS))

    return _lowered(block(block, above), build)


@intrinsic
def any_bit(typing: Any, vector: Any) -> Any:
    def build(builder: Any, value: Any) -> Any:
        whole = ir.IntType(vector.lanes * vector.dtype.bitwidth)
        return builder.icmp_unsigned("!=", builder.bitcast(value, whole), whole(0))

    return _lowered(types.boolean(vector), build)


@intrinsic
def minimum(typing: Any, left: Any, right: Any) -> Any:
    return _lowered(left(left, right), lambda builder, a, b: _call(builder, "smin", a, b))


@intrinsic
def maximum(typing: Any, left: Any, right: Any) -> Any:
    return _lowered(left(left, right), lambda builder, a, b: _call(builder, "smax", a, b))


def _folded(vector: Any, combine: Callable[..., Any]) -> Any:
    """Return an intrinsic that reduces all lanes to one number with `combine`."""

    def build(builder: Any, value: Any) -> Any:
        half = vector.lanes // 2
        while half:
            swapped = _pick(builder, value, value, [lane ^ half for lane in range(vector.lanes)])
            value, half = combine(builder, value, swapped), half // 2
        return builder.extract_element(value, _I32(0))

    return _lowered(vector.dtype(vector), build)


@intrinsic
def largest_lane(typing: Any, vector: Any) -> Any:
    return _folded(vector, lambda builder, a, b: _call(builder, "smax", a, b))


@intrinsic
def lane_sum(typing: Any, vector: Any) -> Any:
    return _folded(vector, lambda builder, a, b: builder.add(a, b))


@intrinsic
def if_equal(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def build(builder: Any, a: Any, b: Any, *choices: Any) -> Any:
        return builder.select(builder.icmp_signed("==", a, b), *choices)

    return _lowered(then(left, right, then, otherwise), build)


@intrinsic
def look_up(typing: Any, table: Any, index: Any, text: Any, position: Any) -> Any:
    vector = _VectorType(types.int32)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        ways = (("avx512f", 16, "avx512.permvar.si.512"), ("avx2", 8, "avx2.permd"))
        width, x86_name = _widest(context, ways, 8)
        entries = _read(context, builder, table, arguments[0], arguments[1], ir.VectorType(_I32, 8))
        entries = _pick(builder, entries, entries, [lane % 8 for lane in range(width)])
        letters, parts = ir.VectorType(ir.IntType(8), width), []
        for first in range(0, LANES, width):
            at = builder.add(arguments[3], arguments[3].type(first))
            codes = _read(context, builder, text, arguments[2], at, letters)
            parts.append(_permute(builder, entries, builder.zext(codes, entries.type), x86_name))
        return _end_to_end(builder, parts)

    return vector(table, types.int64, text, types.int64), build


@intrinsic
def look_up_bytes(typing: Any, table: Any, index: Any, numbers: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        ways = (("avx512bw", 64, "avx512.pshuf.b.512"), ("avx2", 32, "avx2.pshuf.b"))
        width, x86_name = _widest(context, ways, 16)
        entries = _read(
            context, builder, table, arguments[0], arguments[1], ir.VectorType(ir.IntType(8), 16)
        )
        entries = _pick(builder, entries, entries, [lane % 16 for lane in range(width)])
        parts = (
            _pick(builder, arguments[2], arguments[2], list(range(first, first + width)))
            for first in range(0, numbers.lanes, width)
        )
        return _end_to_end(builder, [_permute(builder, entries, part, x86_name) for part in parts])

    return numbers(table, types.int64, numbers), build


@intrinsic
def add_clipped(typing: Any, left: Any, right: Any) -> Any:
    return _lowered(left(left, right), lambda builder, a, b: _call(builder, "sadd.sat", a, b))


@intrinsic
def load_codes(typing: Any, text: Any, position: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, text, *arguments)
        codes = builder.load(address, typ=_VectorType(text.dtype).llvm, align=1)
        return builder.zext(codes, signature.return_type.llvm)

    return _VectorType(types.int32)(text, types.int64), build


@intrinsic
def lanes_reaching(typing: Any, vector: Any, least: Any) -> Any:
    def build(builder: Any, value: Any, number: Any) -> Any:
        reached = builder.icmp_signed(">=", value, _spread(builder, vector, number))
        return builder.zext(builder.bitcast(reached, ir.IntType(vector.lanes)), ir.IntType(64))

    return _lowered(types.int64(vector, types.int64), build)


def _summed_pairs(builder: Any, numbers: Any, x86_name: str) -> Any:
    """Add each two neighbouring lanes into one that is twice as wide."""
    narrow = numbers.type
    wide = ir.VectorType(ir.IntType(2 * narrow.element.width), narrow.count // 2)
    function = _declared(builder, ir.FunctionType(wide, [narrow, narrow]), f"llvm.x86.{x86_name}")
    return builder.call(function, [numbers, ir.Constant(narrow, [1] * narrow.count)])


def _count_bits_by_avx2(builder: Any, words: Any) -> Any:
    """Count the bits of each byte, and add them up in two steps. LLVM's own way takes five."""
    parts = []
    for first in range(0, words.type.count, _AVX2_LANES):
        part = _pick(builder, words, words, list(range(first, first + _AVX2_LANES)))
        in_bytes = builder.bitcast(part, ir.VectorType(ir.IntType(8), 4 * _AVX2_LANES))
        in_halves = _summed_pairs(builder, _call(builder, "ctpop", in_bytes), "avx2.pmadd.ub.sw")
        parts.append(_summed_pairs(builder, in_halves, "avx2.pmadd.wd"))
    return _end_to_end(builder, parts)


@intrinsic
def popcount(typing: Any, bits: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        only_avx2 = has_feature(context, "avx2") and not has_feature(context, "avx512f")
        if only_avx2 and isinstance(bits, _VectorType) and bits.dtype == types.int32:
            return _count_bits_by_avx2(builder, *arguments)
        return _call(builder, "ctpop", *arguments)

    return bits(bits), build


@intrinsic
def power_of_two(typing: Any, exponents: Any) -> Any:
    def build(builder: Any, value: Any) -> Any:
        zero, one, width = (
            ir.Constant(exponents.llvm, [number] * exponents.lanes)
            for number in (0, 1, exponents.dtype.bitwidth)
        )
        fits = builder.icmp_unsigned("<", value, width)
        return builder.select(fits, builder.shl(one, value), zero)

    return _lowered(exponents(exponents), build)


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    return _lowered(
        types.int64(word), lambda builder, value: _call(builder, "cttz", value, ir.IntType(1)(0))
    )


@intrinsic
def leading_zeros(typing: Any, word: Any) -> Any:
    return _lowered(
        types.int64(word), lambda builder, value: _call(builder, "ctlz", value, ir.IntType(1)(0))
    )


@intrinsic
def shift_right(typing: Any, word: Any, places: Any) -> Any:
    return _lowered(types.int64(types.int64, types.int64), lambda builder, a, b: builder.lshr(a, b))


@intrinsic
def load_word(typing: Any, array: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = array_data(context, builder, array, arguments[0])
        word = ir.IntType(64)
        address = builder.bitcast(builder.gep(data, [arguments[1]]), word.as_pointer())
        return builder.load(address, typ=word, align=1)

    return types.int64(array, types.int64), build


@intrinsic
def atomic_maximum(typing: Any, array: Any, index: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = array_data(context, builder, array, arguments[0])
        builder.atomic_rmw("max", builder.gep(data, [arguments[1]]), arguments[2], "monotonic")

    return types.none(array, types.int64, array.dtype), build


@intrinsic
def log_gamma(typing: Any, number: Any) -> Any:
    def build(builder: Any, value: Any) -> Any:
        signature = ir.FunctionType(value.type, [value.type])
        return builder.call(_declared(builder, signature, "lgamma"), [value])

    return _lowered(types.float64(types.float64), build)


def _define_operator(symbol: Any, instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        scalar = not isinstance(right, _VectorType)

        def build(builder: Any, a: Any, b: Any) -> Any:
            return getattr(builder, instruction)(a, _spread(builder, left, b) if scalar else b)

        return _lowered(left(left, types.int64 if scalar else right), build)

    overload(symbol)(lambda a, b: (lambda a, b: apply(a, b)) if type(a) is _VectorType else None)


for _name, _instruction in {
    "and": "and_",
    "or": "or_",
    "xor": "xor",
    "add": "add",
    "sub": "sub",
    "lshift": "shl",
    "rshift": "ashr",
}.items():
    _define_operator(getattr(operator, f"__{_name}__"), _instruction)
    _define_operator(getattr(operator, f"__i{_name}__"), _instruction)
overload(operator.invert)(lambda a: (lambda a: a ^ -1) if type(a) is _VectorType else None)
