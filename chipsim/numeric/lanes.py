"""A vector type for Numba kernels, in portable LLVM IR.

Each lane does exactly the scalar operation (no fused multiply-add, no reordering), so one kernel
gives the same bits on a 1-D array, where `load` yields numbers, and on [time, LANES] arrays.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16  # float64 lanes: two AVX-512 registers, so that one's recursion hides the other's latency

_I16, _I32, _I64 = ir.IntType(16), ir.IntType(32), ir.IntType(64)


class Lanes(types.Type):
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(name=f"Lanes({dtype}, {count})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def _pick(builder: Any, vector: Any, indices: Any) -> Any:
    indices = list(indices)
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_I32, len(indices)), indices))


def _splat(builder: Any, value: Any, count: int) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, count), ir.Undefined)
    return _pick(builder, builder.insert_element(empty, value, _I32(0)), [0] * count)


def _as(context: Any, builder: Any, value: Any, given: Any, wanted: Any) -> Any:
    """Convert `value` to the type `wanted`. A number goes to every lane, and narrower integers are extended."""
    if not isinstance(wanted, Lanes):
        return context.cast(builder, value, given, wanted)
    if isinstance(given, Lanes):
        return value if given == wanted else builder.sext(value, context.get_value_type(wanted))
    return _splat(builder, context.cast(builder, value, given, wanted.dtype), wanted.count)


def _define(function: Callable[..., Any], on_floats: str, on_integers: str) -> None:
    def result(a: Any, b: Any) -> Lanes | None:
        vectors = [kind for kind in (a, b) if isinstance(kind, Lanes)]
        return max(vectors, key=lambda kind: kind.dtype.bitwidth, default=None)

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = signature.return_type
        a, b = (_as(context, builder, *pair, kind) for pair in zip(args, signature.args, strict=True))
        return getattr(builder, on_floats if isinstance(kind.dtype, types.Float) else on_integers)(a, b)

    type_callable(function)(lambda context: result)
    for operands in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        lower_builtin(function, *operands)(lower)


_define(operator.add, "fadd", "add")
_define(operator.sub, "fsub", "sub")
_define(operator.mul, "fmul", "mul")
_define(operator.truediv, "fdiv", "sdiv")


def _pointer(context: Any, builder: Any, array_type: Any, array: Any, offset: Any, kind: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), context.get_value_type(kind).as_pointer())


def _row(array: Any) -> tuple[Any, int]:
    """Return the type of one instant of a signal, and the number of elements in it."""
    if array.layout != "C":
        raise TypeError("lanes need a contiguous array")
    return (array.dtype, 1) if array.ndim == 1 else (Lanes(array.dtype, LANES), LANES)


def _loader(array: Any, kind: Any, stride: int) -> Callable[..., Any]:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        offset = builder.mul(args[1], _I64(stride))
        return builder.load(_pointer(context, builder, array, args[0], offset, kind), align=1)

    return build


def _storer(array: Any, kind: Any, stride: int) -> Callable[..., Any]:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        offset = builder.mul(args[1], _I64(stride))
        builder.store(args[2], _pointer(context, builder, array, args[0], offset, kind), align=1)
        return context.get_dummy_value()

    return build


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """Return `array[index]`: a number from a 1-D array, or lanes from an array [time, LANES]."""
    kind, size = _row(array)
    return kind(array, types.int64), _loader(array, kind, size)


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    kind, size = _row(array)
    return types.none(array, types.int64, kind), _storer(array, kind, size)


@intrinsic(prefer_literal=True)
def load_block(typing: Any, array: Any, index: Any, count: Any) -> Any:
    """Return block number `index` of a contiguous array of any shape. A block has `count` elements, a constant."""
    if not isinstance(count, types.IntegerLiteral) or array.layout != "C":
        return None
    kind = Lanes(array.dtype, count.literal_value)
    return kind(array, types.int64, count), _loader(array, kind, kind.count)


@intrinsic(prefer_literal=True)
def load_from(typing: Any, array: Any, start: Any, count: Any) -> Any:
    """Return `count` elements of a contiguous array, from any `start`. The count is a constant."""
    if not isinstance(count, types.IntegerLiteral) or array.layout != "C":
        return None
    kind = Lanes(array.dtype, count.literal_value)
    return kind(array, types.int64, count), _loader(array, kind, 1)


@intrinsic
def store_block(typing: Any, array: Any, index: Any, value: Any) -> Any:
    if value.dtype != array.dtype or array.layout != "C":
        return None
    return types.none(array, types.int64, value), _storer(array, value, value.count)


@intrinsic
def like(typing: Any, model: Any, number: Any) -> Any:
    """Return `number` in the type of `model`."""
    return model(model, number), lambda context, builder, _, args: _as(context, builder, args[1], number, model)


@intrinsic
def magnitude(typing: Any, value: Any) -> Any:
    dtype = getattr(value, "dtype", value)

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        (x,) = args
        if isinstance(dtype, types.Integer):
            zero = ir.Constant(x.type, None)
            return builder.select(builder.icmp_signed("<", x, zero), builder.sub(zero, x), x)
        name = f"llvm.fabs.v{value.count}f64" if isinstance(value, Lanes) else "llvm.fabs.f64"
        fabs = cgutils.get_or_insert_function(builder.module, ir.FunctionType(x.type, [x.type]), name)
        return builder.call(fabs, [x])

    return value(value), build


@intrinsic
def if_less(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """Return `then if a < b else otherwise`, lane by lane."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        is_float = isinstance(getattr(a, "dtype", a), types.Float)
        compare = builder.fcmp_ordered if is_float else builder.icmp_signed
        less = compare("<", args[0], _as(context, builder, args[1], b, a))
        return builder.select(less, _as(context, builder, args[2], then, otherwise), args[3])

    return otherwise(a, b, then, otherwise), build


def _fold(join: Callable[[Any, Any, Any], Any]) -> Any:
    """Make a function that joins a vector's two halves, again and again until one number is left."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        (vector,) = args
        while half := vector.type.count // 2:
            vector = join(builder, _pick(builder, vector, range(half)), _pick(builder, vector, range(half, 2 * half)))
        return builder.extract_element(vector, _I32(0))

    return intrinsic(lambda typing, lanes: (lanes.dtype(lanes), build))


lane_sum = _fold(lambda builder, a, b: builder.fadd(a, b))
lane_least = _fold(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))


@intrinsic
def repeat_pair(typing: Any, pair: Any, model: Any) -> Any:
    """Repeat the two lanes of `pair` to fill a vector of the same type as `model`, whose values are not used."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        both = builder.bitcast(args[0], ir.IntType(2 * pair.dtype.bitwidth))
        return builder.bitcast(_splat(builder, both, model.count // 2), context.get_value_type(model))

    return model(pair, model), build


@intrinsic
def dot_pairs(typing: Any, a: Any, b: Any) -> Any:
    """Multiply at twice the width, and add neighbouring products. For int16 on x86 that is one instruction."""
    wide = types.Integer.from_bitwidth(2 * a.dtype.bitwidth)

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        products = builder.mul(*(_as(context, builder, arg, a, Lanes(wide, a.count)) for arg in args))
        return builder.add(*(_pick(builder, products, range(first, a.count, 2)) for first in (0, 1)))

    return Lanes(wide, a.count // 2)(a, b), build


def _constant(model: Any, element: Any, value: float) -> Any:
    """Return `value` as an `element`, in as many lanes as `model` has."""
    if isinstance(model.type, ir.VectorType):
        return ir.Constant(ir.VectorType(element, model.type.count), [value] * model.type.count)
    return element(value)


def _sum_of_fields(builder: Any, z: Any) -> Any:
    """Add up the four 16-bit fields of 64 bits, each with its two lowest bits cleared."""
    fields = builder.and_(z, _constant(z, _I64, 0xFFFCFFFCFFFCFFFC))
    if not isinstance(z.type, ir.VectorType):
        total = builder.lshr(builder.mul(builder.lshr(fields, _I64(2)), _I64(0x0001000100010001)), _I64(48))
        return builder.shl(total, _I64(2))
    # Vectors multiply 64 bits slowly, but add neighbours in one instruction if they are signed: less 2**15 each.
    count = 4 * z.type.count
    signed = builder.bitcast(builder.xor(fields, _constant(z, _I64, 0x8000800080008000)), ir.VectorType(_I16, count))
    wide = builder.sext(signed, ir.VectorType(_I32, count))
    pairs = builder.bitcast(builder.add(*(_pick(builder, wide, range(first, count, 2)) for first in (0, 1))), z.type)
    total = builder.add(pairs, builder.lshr(pairs, _constant(z, _I64, 32)))
    return builder.xor(builder.and_(total, _constant(z, _I64, 2**18 - 1)), _constant(z, _I64, 4 * 2**15))


@intrinsic
def unit_noise(typing: Any, key: Any, tick: Any) -> Any:
    """Return noise of mean 0 and variance 1 that depends on nothing but a 64-bit key and a tick.

    SplitMix64 (Steele, Lea and Flood 2014) gives four 14-bit uniforms, whose sum is nearly Gaussian and ends at ±3.46.
    It is all integer arithmetic, so every machine and every lane agree.
    """
    result = Lanes(types.float64, key.count) if isinstance(key, Lanes) else types.float64

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def word(value: int) -> Any:
            return _constant(args[0], _I64, value)

        step = builder.mul(args[1], _I64(0x9E3779B97F4A7C15))
        z = builder.add(args[0], _as(context, builder, step, types.uint64, key))
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            z = builder.mul(builder.xor(z, builder.lshr(z, word(shift))), word(factor))
        total = _sum_of_fields(builder, z)
        # Set into the mantissa of 2**50, an integer becomes a quarter of itself without a conversion.
        as_float = builder.bitcast(builder.or_(total, word(0x4310 << 48)), context.get_value_type(result))
        centred = builder.fsub(as_float, _constant(z, ir.DoubleType(), 2.0**50 + 2 * 0x3FFF))
        return builder.fmul(centred, _constant(z, ir.DoubleType(), 1.7320508075688772 / 0x4000))

    return result(key, types.int64), build
