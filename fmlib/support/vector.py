"""Vector arithmetic for the kernels: a numba type that holds one number for each of `WIDTH` channels.

`load` makes such a value from an array and `store` puts it back. In between it takes ``+ - * /``, ``abs``, ``min``,
``max`` and the functions below, with plain numbers mixed in. So a kernel reads like the equations of one channel,
and compiles to vector instructions whatever the optimiser makes of it. These names work in compiled code only.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model

from fmlib.support.compiler import inlined

_PARTS, REGISTER = 7, 8  # registers, enough to hide each other's latency, and the lanes of each
WIDTH = _PARTS * REGISTER  # twice this covers the 100 channels
Lanes = Any
_INTEGERS = ir.VectorType(ir.IntType(32), REGISTER)
_LN_2 = 0.6931471805599453


class _Type(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(_Type)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Type) -> None:
        part = ir.VectorType(manager.lookup(kind.dtype).get_value_type(), REGISTER)
        super().__init__(manager, kind, ir.ArrayType(part, _PARTS))


def _each_part(builder: Any, emit: Callable[..., Any], values: Any) -> Any:
    parts = zip(*(cgutils.unpack_tuple(builder, value) for value in values), strict=True)
    return cgutils.pack_array(builder, [emit(builder, *part) for part in parts])


@lower_cast(types.Number, _Type)
def _broadcast(context: Any, builder: Any, source: Any, kind: _Type, value: Any) -> Any:
    number = context.cast(builder, value, source, kind.dtype)
    first = builder.insert_element(context.get_value_type(kind).element(None), number, ir.IntType(32)(0))
    return cgutils.pack_array(builder, [builder.shuffle_vector(first, first, _INTEGERS(None))] * _PARTS)


@lower_cast(_Type, _Type)
def _convert(context: Any, builder: Any, source: _Type, kind: _Type, value: Any) -> Any:
    convert = builder.fpext if kind.dtype > source.dtype else builder.fptrunc
    return _each_part(builder, lambda _, part: convert(part, context.get_value_type(kind).element), [value])


def _lanewise(emit: Callable[..., Any], *functions: Any) -> Any:
    """Teach numba `functions`, or a new one, for lanes. `emit` takes LLVM's builder and a part of each argument."""
    count, functions = emit.__code__.co_argcount - 1, functions or (lambda *_: None,)

    def generic(_self: Any, given: Any, _keywords: Any) -> Any:
        kinds = [kind for kind in given if isinstance(kind, _Type)]
        return (widest := max(kinds, key=lambda kind: kind.dtype))(*[widest] * count) if kinds else None

    for function in functions:
        template = type("Lanewise", (AbstractTemplate,), {"key": function, "generic": generic})
        infer_global(function, types.Function(template))
        lower_builtin(function, *[_Type] * count)(lambda _c, builder, _s, values: _each_part(builder, emit, values))
    return functions[0]


def _llvm(builder: Any, name: str, x: Any) -> Any:
    name = f"llvm.{name}.v{REGISTER}{x.type.element.intrinsic_name}"
    return builder.call(cgutils.get_or_insert_function(builder.module, ir.FunctionType(x.type, [x.type]), name), [x])


_lanewise(lambda b, x, y: b.fadd(x, y, flags=["contract"]), operator.add, operator.iadd)
_lanewise(lambda b, x, y: b.fsub(x, y, flags=["contract"]), operator.sub, operator.isub)
_lanewise(lambda b, x, y: b.fmul(x, y, flags=["contract"]), operator.mul, operator.imul)
_lanewise(lambda b, x, y: b.fdiv(x, y), operator.truediv)
_lanewise(lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y), min)
_lanewise(lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y), max)
_lanewise(lambda b, x: _llvm(b, "fabs", x), abs)
sqrt = _lanewise(lambda b, x: _llvm(b, "sqrt", x))
floor = _lanewise(lambda b, x: _llvm(b, "floor", x))
if_negative = _lanewise(lambda b, x, then, otherwise: b.select(b.fcmp_ordered("<", x, x.type(None)), then, otherwise))
# In single precision only: 2^(x - 127) for a whole x, and floor(log2(x)) + 127
_from_exponent = _lanewise(lambda b, x: b.bitcast(b.shl(b.fptosi(x, _INTEGERS), _INTEGERS(23)), x.type))
_exponent = _lanewise(lambda b, x: b.sitofp(b.lshr(b.bitcast(x, _INTEGERS), _INTEGERS(23)), x.type))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.args[0]
    offset = builder.mul(values[1], values[1].type(WIDTH if kind.ndim == 2 else 1))
    first = builder.gep(context.make_array(kind)(context, builder, values[0]).data, [offset])
    return builder.bitcast(first, context.get_value_type(_Type(kind.dtype)).as_pointer())


def _load(_typing: Any, array: Any, at: Any) -> Any:
    """Row `at` of a contiguous array `WIDTH` wide, or the stretch of a flat one from `at`. No bounds are checked."""
    return _Type(array.dtype)(array, types.intp), lambda *call: call[1].load(_address(*call), align=4)


def _store(_typing: Any, array: Any, at: Any, value: Any) -> Any:
    """The reverse of `load`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return types.void(array, types.intp, _Type(array.dtype)), emit


def _abreast(_typing: Any, x: Any) -> Any:
    """x, but finished in all lanes before any goes on.

    Left alone, LLVM takes one register at a time through a long formula, and the processor waits for every result.
    """

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        slot = cgutils.alloca_once_value(builder, values[0])
        builder.asm(ir.FunctionType(ir.VoidType(), [slot.type]), "", "r,~{memory}", [slot], side_effect=True)
        return builder.load(slot)

    return x(x), emit


load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
abreast: Any = intrinsic(_abreast)


@inlined
def exp(x: Lanes) -> Lanes:
    """For |x| <= 10, to 1e-10 in double precision: a short Taylor series of x / 32, squared five times."""
    r = abreast(x * (1 / 32))
    r2 = r * r
    high = (1 / 24 + r * (1 / 120)) + r2 * ((1 / 720 + r * (1 / 5040)) + r2 * (1 / 40320))
    e = abreast((1 + r) + r2 * ((1 / 2 + r * (1 / 6)) + r2 * high))
    for _ in range(5):
        e *= e
    return abreast(e)


@inlined
def exp2(x: Lanes) -> Lanes:
    """2^x for |x| < 127, to 4e-6 in single precision: a power of two times a series in what is left."""
    whole = floor(x + 0.5)
    r = abreast((x - whole) * _LN_2)
    return abreast(
        (1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120)))))) * _from_exponent(whole + 127)
    )


@inlined
def log(x: Lanes, plus: float) -> Lanes:
    """ln(x + plus) in single precision, with no loss for a small x if `plus` is 1: a series of the area tangent."""
    exponent = _exponent((x + plus) * 2**0.5)
    power = _from_exponent(exponent)
    s = abreast((x + (plus - power)) / (x + (plus + power)))
    s2 = s * s
    return abreast((exponent - 127) * _LN_2 + s * (2 + s2 * (2 / 3 + s2 * (2 / 5 + s2 * (2 / 7)))))
