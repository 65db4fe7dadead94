"""Eight int64 values as one SIMD value inside kernels, so that a sweep serves eight sources at once.

Numba vectorises loops but not straight-line code, which is what a relaxation is. LLVM lowers these operations to the
widest instructions that the processor has. A comparison gives -1 in the lanes where it holds and 0 elsewhere.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

LANES = 8

_INT = ir.IntType(64)
_VECTOR = ir.VectorType(_INT, LANES)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


register_model(_LanesType)(_LanesModel)
_lanes = _LanesType("Lanes")


def _vector(builder: Any, value: Any) -> Any:
    """A scalar operand stands for the same value in every lane."""
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _operand(kind: Any) -> Any:
    return _lanes if kind == _lanes else types.int64


def _binary(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def typer(_: Any, a: Any, b: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            return emit(builder, _vector(builder, args[0]), _vector(builder, args[1]))

        return _lanes(_operand(a), _operand(b)), generate

    return intrinsic(typer)


plus = _binary(lambda builder, a, b: builder.add(a, b))
minus = _binary(lambda builder, a, b: builder.sub(a, b))
both = _binary(lambda builder, a, b: builder.and_(a, b))
either = _binary(lambda builder, a, b: builder.or_(a, b))
shifted = _binary(lambda builder, a, b: builder.ashr(a, b))
less = _binary(lambda builder, a, b: builder.sext(builder.icmp_signed("<", a, b), _VECTOR))
equal = _binary(lambda builder, a, b: builder.sext(builder.icmp_signed("==", a, b), _VECTOR))
least = _binary(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), a, b))
greatest = _binary(lambda builder, a, b: builder.select(builder.icmp_signed(">", a, b), a, b))


def _where(_: Any, mask: Any, a: Any, b: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        holds = builder.icmp_signed("<", args[0], _VECTOR(None))
        return builder.select(holds, _vector(builder, args[1]), _vector(builder, args[2]))

    return _lanes(mask, _operand(a), _operand(b)), generate


def _splat(_: Any, value: Any) -> Any:
    return _lanes(types.int64), lambda _context, builder, _signature, args: _vector(builder, args[0])


def _only(_: Any, index: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.insert_element(_VECTOR(None), _INT(-1), args[0])

    return _lanes(types.int64), generate


def _bits(_: Any, mask: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(builder.icmp_signed("<", args[0], _VECTOR(None)), ir.IntType(LANES)), _INT)

    return types.int64(mask), generate


def _lane(_: Any, value: Any, index: Any) -> Any:
    return types.int64(value, types.int64), lambda _context, builder, _signature, args: builder.extract_element(*args)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [builder.mul(args[1], _INT(LANES))]), _VECTOR.as_pointer())


def _load(_: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return _lanes(array, types.int64), generate


def _store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(_vector(builder, args[2]), _address(context, builder, signature, args), align=8)
        return context.get_dummy_value()

    return types.none(array, types.int64, _operand(value)), generate


where = intrinsic(_where)
splat = intrinsic(_splat)
only = intrinsic(_only)
"""`only(i)` is the mask in which lane i alone holds."""
bits = intrinsic(_bits)
"""`bits(mask)` has bit i set if lane i holds."""
lane = intrinsic(_lane)
load = intrinsic(_load)
"""`load(array, row)` reads a row of a contiguous int64 array of shape (rows, LANES)."""
store = intrinsic(_store)
