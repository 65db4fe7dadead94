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


def _code(emit: Callable[..., Any]) -> Any:
    """A code generator that needs only the builder and the operands."""
    return lambda _context, builder, _signature, operands: emit(builder, *operands)


def _binary(emit: Callable[[Any, Any, Any], Any]) -> Any:
    code = _code(lambda builder, a, b: emit(builder, _vector(builder, a), _vector(builder, b)))
    return intrinsic(lambda _, a, b: (_lanes(_operand(a), _operand(b)), code))


plus = _binary(lambda builder, a, b: builder.add(a, b))
minus = _binary(lambda builder, a, b: builder.sub(a, b))
both = _binary(lambda builder, a, b: builder.and_(a, b))
either = _binary(lambda builder, a, b: builder.or_(a, b))
shifted = _binary(lambda builder, a, b: builder.ashr(a, b))
less = _binary(lambda builder, a, b: builder.sext(builder.icmp_signed("<", a, b), _VECTOR))
equal = _binary(lambda builder, a, b: builder.sext(builder.icmp_signed("==", a, b), _VECTOR))
least = _binary(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), a, b))
greatest = _binary(lambda builder, a, b: builder.select(builder.icmp_signed(">", a, b), a, b))


def _holds(builder: Any, mask: Any) -> Any:
    return builder.icmp_signed("<", mask, _VECTOR(None))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [builder.mul(args[1], _INT(LANES))]), _VECTOR.as_pointer())


def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_address(context, builder, signature, args), align=8)


def _store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(_vector(builder, args[2]), _address(context, builder, signature, args), align=8)
    return context.get_dummy_value()


_where = _code(lambda builder, on, a, b: builder.select(_holds(builder, on), _vector(builder, a), _vector(builder, b)))
_only = _code(lambda builder, index: builder.insert_element(_VECTOR(None), _INT(-1), index))
_bits = _code(lambda builder, mask: builder.zext(builder.bitcast(_holds(builder, mask), ir.IntType(LANES)), _INT))
_lane = _code(lambda builder, value, index: builder.extract_element(value, index))

where = intrinsic(lambda _, mask, a, b: (_lanes(mask, _operand(a), _operand(b)), _where))
splat = intrinsic(lambda _, value: (_lanes(types.int64), _code(_vector)))
only = intrinsic(lambda _, index: (_lanes(types.int64), _only))
"""`only(i)` is the mask in which lane i alone holds."""
bits = intrinsic(lambda _, mask: (types.int64(mask), _bits))
"""`bits(mask)` has bit i set if lane i holds."""
lane = intrinsic(lambda _, value, index: (types.int64(value, types.int64), _lane))
load = intrinsic(lambda _, array, row: (_lanes(array, types.int64), _load))
"""`load(array, row)` reads a row of a contiguous int64 array of shape (rows, LANES)."""
store = intrinsic(lambda _, array, row, value: (types.none(array, types.int64, _operand(value)), _store))
