"""The vector types (float32, uint32, mask) and their arithmetic. Scalars are broadcast."""

import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .primitives import WIDTH


class VectorType(types.Type):
    def __init__(self, scalar: Any) -> None:
        self.scalar = scalar
        super().__init__(f"Vector({scalar})")

    @property
    def llvm(self) -> Any:
        element = ir.FloatType() if self.scalar == types.float32 else None
        return ir.VectorType(element or ir.IntType(getattr(self.scalar, "bitwidth", 1)), WIDTH)


FLOATS = VectorType(types.float32)
BITS = VectorType(types.uint32)
MASK = VectorType(types.boolean)


@register_model(VectorType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: VectorType) -> None:
        super().__init__(manager, vector, vector.llvm)


def shuffle(builder: Any, first: Any, second: Any, order: Iterable[int]) -> Any:
    indices = list(order)
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(indices)), indices)
    return builder.shuffle_vector(first, second, mask)


def joined(builder: Any, parts: Sequence[Any]) -> Any:
    """Equal vectors, end to end. Their number is a power of two."""
    if len(parts) == 1:
        return parts[0]
    half = len(parts) // 2
    first, second = joined(builder, parts[:half]), joined(builder, parts[half:])
    return shuffle(builder, first, second, range(2 * first.type.count))


def _broadcast(context: Any, builder: Any, value: Any, given: Any, wanted: VectorType) -> Any:
    if isinstance(given, VectorType):
        return value
    scalar = context.cast(builder, value, given, wanted.scalar)
    first = builder.insert_element(wanted.llvm(ir.Undefined), scalar, ir.IntType(32)(0))
    return shuffle(builder, first, first, [0] * WIDTH)


def _common_type(*given: Any) -> VectorType | None:
    vectors = {each for each in given if isinstance(each, VectorType)}
    return vectors.pop() if len(vectors) == 1 else None


def _define(function: Any, emit: Callable[..., Any], result: VectorType | None = None) -> None:
    """Give vectors a binary operator. `emit` takes the builder, is_float and the two operands."""

    @type_callable(function)
    def _type(context: Any) -> Any:
        def typer(left: Any, right: Any) -> Any:
            common = _common_type(left, right)
            return common and (result or common)

        return typer

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        common = _common_type(*signature.args)
        assert common is not None
        pairs = zip(values, signature.args, strict=True)
        operands = [_broadcast(context, builder, *pair, common) for pair in pairs]
        return emit(builder, common == FLOATS, *operands)

    for pair in ((VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType)):
        lower_builtin(function, *pair)(lower)


def _instruction(name: str) -> Callable[..., Any]:
    return lambda builder, is_float, a, b: getattr(builder, "f" * is_float + name)(a, b)


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, is_float, a, b: (
        builder.fcmp_ordered if is_float else builder.icmp_unsigned
    )(symbol, a, b)


_INSTRUCTIONS = {"add": "add", "sub": "sub", "mul": "mul", "truediv": "div", "xor": "xor"}
_INSTRUCTIONS |= {"and_": "and_", "or_": "or_", "lshift": "shl", "rshift": "lshr"}
for _name, _llvm_name in _INSTRUCTIONS.items():
    _define(getattr(operator, _name), _instruction(_llvm_name))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), _comparison(_symbol), MASK)


def _call(builder: Any, name: str, value: Any) -> Any:
    kind = ir.FunctionType(value.type, [value.type])
    name = f"llvm.{name}.v{WIDTH}f32"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value])


def _define_unary(function: Any, emit: Callable[[Any, Any], Any]) -> None:
    type_callable(function)(lambda context: lambda value: _common_type(value))
    lower_builtin(function, VectorType)(lambda context, builder, _, args: emit(builder, args[0]))


_define_unary(operator.neg, lambda builder, value: builder.fneg(value))
_define_unary(operator.invert, lambda builder, value: builder.not_(value))
_define_unary(abs, lambda builder, value: _call(builder, "fabs", value))


def _conversion(source: VectorType, target: Any, emit: Callable[[Any, Any], Any]) -> Any:
    @intrinsic
    def convert(typing: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return emit(builder, _broadcast(context, builder, args[0], value, source))

        return (target(value), generate) if _common_type(value, source) else None

    return convert


floats = _conversion(FLOATS, FLOATS, lambda builder, value: value)
bits = _conversion(BITS, BITS, lambda builder, value: value)
as_bits = _conversion(FLOATS, BITS, lambda builder, value: builder.bitcast(value, BITS.llvm))
as_float = _conversion(BITS, FLOATS, lambda builder, value: builder.bitcast(value, FLOATS.llvm))
# These two read the bits as signed, which every instruction set converts quickly.
to_index = _conversion(FLOATS, BITS, lambda builder, value: builder.fptosi(value, BITS.llvm))
to_float = _conversion(BITS, FLOATS, lambda builder, value: builder.sitofp(value, FLOATS.llvm))
sqrt = _conversion(FLOATS, FLOATS, lambda builder, value: _call(builder, "sqrt", value))


def _any(builder: Any, mask: Any) -> Any:
    one_bit_a_lane = builder.bitcast(mask, ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", one_bit_a_lane, one_bit_a_lane.type(0))


any_lane = _conversion(MASK, types.boolean, _any)


@intrinsic
def _lane_numbers(typing: Any) -> Any:
    return BITS(), lambda *_: BITS.llvm(list(range(WIDTH)))


@intrinsic
def _where(typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    result = _common_type(chosen, otherwise) or FLOATS

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = zip(args[1:], signature.args[1:], strict=True)
        return builder.select(args[0], *(_broadcast(context, builder, *p, result) for p in pairs))

    return result(mask, chosen, otherwise), generate


lane_numbers: Any = _lane_numbers
where: Any = _where
