"""Arithmetic on 16 gathers at once, for the kernels.

A kernel's arrays are rows × samples for one gather, or rows × samples × LANES for many. `load`, `store`
and the operators below take either, so one kernel serves both and gives the same bits in both. The
vector type is stated outright because the compiler's own vectoriser gives up on loops this short.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

LANES = 16
VECTOR = ir.VectorType(ir.FloatType(), LANES)
PLACE = ir.IntType(32)
PLACES = ir.VectorType(PLACE, LANES)


class Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(Lanes)
class LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, VECTOR)


def _element(array: Any) -> Any:
    return Lanes() if array.ndim == 3 else array.dtype


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    row, column = (context.cast(builder, arguments[n], signature.args[n], types.intp) for n in (1, 2))
    array = context.make_array(kind)(context, builder, arguments[0])
    place = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), column)
    start = builder.bitcast(array.data, context.get_value_type(_element(kind)).as_pointer())
    return builder.gep(start, [place], inbounds=True)


def _widen(context: Any, builder: Any, value: Any, kind: Any, target: Any) -> Any:
    if isinstance(kind, Lanes):
        return value
    if not isinstance(target, Lanes):
        return context.cast(builder, value, kind, target)
    value = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(VECTOR(ir.Undefined), value, PLACE(0))
    return builder.shuffle_vector(first, first, PLACES(None))


@intrinsic
def load(_: Any, array: Any, row: Any, column: Any) -> Any:
    """array[row, column] of a C-ordered array, unchecked."""
    return _element(array)(array, row, column), lambda *call: call[1].load(_address(*call), align=4)


@intrinsic
def store(_: Any, array: Any, row: Any, column: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        wide = _widen(context, builder, arguments[3], value, _element(array))
        builder.store(wide, _address(context, builder, signature, arguments), align=4)

    return types.void(array, row, column, value), build


@intrinsic
def zero(_: Any, array: Any) -> Any:
    return _element(array)(array), lambda context, *_: context.get_constant_null(_element(array))


def _operation(emit: Callable[..., Any]) -> Any:
    """An operation on two values, each a number or lanes."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        result = left if isinstance(left, Lanes) else right if isinstance(right, Lanes) else types.float32

        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = zip(arguments, signature.args, strict=True)
            return emit(builder, *(_widen(context, builder, value, kind, result) for value, kind in pairs))

        return result(left, right), build

    return apply


def call_llvm(builder: Any, name: str, *values: Any) -> Any:
    kind = values[0].type
    name = f"llvm.{name}." + (f"v{kind.count}f32" if isinstance(kind, ir.VectorType) else "f32")
    known = builder.module.globals.get(name)
    return builder.call(known or ir.Function(builder.module, ir.FunctionType(kind, [kind] * len(values)), name), values)


@intrinsic
def add_product(_: Any, total: Any, one: Any, other: Any) -> Any:
    """total + one·other, in one instruction where the processor has it."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = [_widen(context, builder, *pair, total) for pair in zip(arguments, signature.args, strict=True)]
        return call_llvm(builder, "fmuladd", *wide[1:], wide[0])

    return total(total, one, other), build


@intrinsic
def interpolate(_: Any, panel: Any, index: Any, fraction: Any, trace: Any, out: Any, shift: Any) -> Any:
    """A trace, `shift` samples on: at one output in every gather, or in a lone gather at the `out`th LANES outputs."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = context.get_value_type(types.intp)
        row, column, start = (context.cast(builder, arguments[n], signature.args[n], types.intp) for n in (3, 4, 5))
        column = column if panel.ndim == 3 else builder.mul(column, whole(LANES))
        samples, places, shares = (
            _address(context, builder, types.void(kind, types.intp, types.intp), (array, row, place))
            for kind, array, place in zip(signature.args, arguments, (start, column, column), strict=False)
        )

        def pair(lane: int, kind: Any) -> Any:
            place = builder.sext(builder.load(builder.gep(places, [whole(lane)])), whole)
            return builder.bitcast(builder.gep(samples, [place]), kind.as_pointer())

        if panel.ndim == 3:
            before, after = (builder.load(builder.gep(pair(0, VECTOR), [whole(n)]), align=4) for n in (0, 1))
            share = _widen(context, builder, builder.load(shares), types.float32, Lanes())
        else:
            # Neighbouring samples come in one load, as if they were one double.
            pairs = ir.VectorType(ir.DoubleType(), LANES)(ir.Undefined)
            for lane in range(LANES):
                pairs = builder.insert_element(pairs, builder.load(pair(lane, ir.DoubleType()), align=4), PLACE(lane))
            both = builder.bitcast(pairs, ir.VectorType(ir.FloatType(), 2 * LANES))
            before, after = (builder.shuffle_vector(both, both, PLACES([*range(n, 2 * LANES, 2)])) for n in (0, 1))
            share = builder.load(builder.bitcast(shares, VECTOR.as_pointer()), align=4)
        return call_llvm(builder, "fmuladd", builder.fsub(after, before), share, before)

    return Lanes()(panel, index, fraction, trace, out, shift), build


def _divide(builder: Any, top: Any, bottom: Any) -> Any:
    nothing = bottom.type(None)
    return builder.select(builder.fcmp_ordered(">", bottom, nothing), builder.fdiv(top, bottom), nothing)


# a/b and a/√b, which are 0 unless b is positive; a + |b|; the lesser and the greater.
ratio = _operation(_divide)
over_root = _operation(lambda builder, top, bottom: _divide(builder, top, call_llvm(builder, "sqrt", bottom)))
add_size = _operation(lambda builder, total, value: builder.fadd(total, call_llvm(builder, "fabs", value)))
least = _operation(lambda builder, one, other: builder.select(builder.fcmp_ordered("<", one, other), one, other))
most = _operation(lambda builder, one, other: builder.select(builder.fcmp_ordered(">", one, other), one, other))


def _overload(symbols: tuple[Any, ...], emit: Callable[..., Any]) -> None:
    apply = _operation(emit)

    def choose(left, right):  # type: ignore[no-untyped-def]  # numba wants the same signature as the lambda's
        is_ours = isinstance(left, Lanes) or isinstance(right, Lanes)
        return (lambda left, right: apply(left, right)) if is_ours else None

    for symbol in symbols:
        overload(symbol)(choose)


_overload((operator.add, operator.iadd), ir.IRBuilder.fadd)
_overload((operator.sub,), ir.IRBuilder.fsub)
_overload((operator.mul,), ir.IRBuilder.fmul)
