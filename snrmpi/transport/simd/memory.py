"""Moving vectors to and from arrays. Rows are read whole and transposed, which beats gathers."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ...jit import numba_config
from .vector import BITS, FLOATS, WIDTH, shuffle

_WORDS = 8  # in a record
_INDEX = ir.IntType(64)


def _columns(builder: Any, vectors: list[Any]) -> list[Any]:
    """Vectors that hold rows one after another, to one vector for each column."""
    for _ in range(len(vectors).bit_length() - 1):
        pairs = list(zip(vectors[::2], vectors[1::2], strict=True))
        vectors = [
            shuffle(builder, *pair, range(odd, 2 * WIDTH, 2)) for odd in (0, 1) for pair in pairs
        ]
    return vectors


def _rows(builder: Any, vectors: list[Any]) -> list[Any]:
    """The inverse of _columns."""
    half = len(vectors) // 2
    for _ in range(len(vectors).bit_length() - 1):
        vectors = [
            shuffle(builder, even, odd, (start + i // 2 + WIDTH * (i % 2) for i in range(WIDTH)))
            for even, odd in zip(vectors[:half], vectors[half:], strict=True)
            for start in (0, WIDTH // 2)
        ]
    return vectors


def _data(context: Any, builder: Any, kind: Any, value: Any, last: Any) -> Any:
    """An array's first element. `last` is the highest index that will be used."""
    array = context.make_array(kind)(context, builder, value)
    if numba_config.BOUNDSCHECK:
        cgutils.do_boundscheck(context, builder, last, builder.extract_value(array.shape, 0))
    return array.data


def _block(context: Any, builder: Any, signature: Any, args: Any, vector: Any) -> Any:
    """A pointer to the WIDTH elements of args[0] that start at args[1]."""
    start = context.cast(builder, args[1], signature.args[1], types.int64)
    last = builder.add(start, _INDEX(WIDTH - 1))
    data = _data(context, builder, signature.args[0], args[0], last)
    return builder.bitcast(builder.gep(data, [start]), vector.llvm.as_pointer())


@intrinsic
def _load_words(typing: Any, records: Any, start: Any) -> Any:
    """WIDTH records of eight words, as eight vectors."""
    result = types.UniTuple(BITS, _WORDS)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        block = _block(context, builder, signature, args, BITS)
        rows = [builder.load(builder.gep(block, [_INDEX(i)]), align=1) for i in range(_WORDS)]
        return context.make_tuple(builder, result, _columns(builder, rows))

    return result(records, start), generate


@intrinsic
def _store_words(typing: Any, records: Any, start: Any, words: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        block = _block(context, builder, signature, args, BITS)
        for i, row in enumerate(_rows(builder, cgutils.unpack_tuple(builder, args[2]))):
            builder.store(row, builder.gep(block, [_INDEX(i)]), align=1)

    return types.void(records, start, words), generate


@intrinsic
def _store_floats(typing: Any, array: Any, start: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _block(context, builder, signature, args, FLOATS), align=4)

    return types.void(array, start, values), generate


@intrinsic
def _copy_record(typing: Any, target: Any, to: Any, source: Any, place: Any) -> Any:
    """target[to] = source[place] in one move. numba's own assignment goes byte by byte."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointer = ir.VectorType(ir.IntType(32), _WORDS).as_pointer()
        written, read = (
            builder.gep(builder.bitcast(_data(context, builder, kind, array, at), pointer), [at])
            for kind, array, at in ((target, *args[:2]), (source, *args[2:]))
        )
        builder.store(builder.load(read, align=1), written, align=1)

    return types.void(target, types.int64, source, types.int64), generate


@intrinsic
def _look_up(typing: Any, table: Any, index: Any) -> Any:
    """table[index] for a contiguous float32 table of four columns, as four vectors."""
    result = types.UniTuple(FLOATS, 4)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        row_pointer = ir.VectorType(ir.FloatType(), 4).as_pointer()
        # Scalar loads from the stack are cheaper than extracting lanes; atomic keeps them so.
        spilled = cgutils.alloca_once(builder, BITS.llvm)
        builder.store(args[1], spilled)
        lanes = builder.bitcast(spilled, ir.IntType(32).as_pointer())
        rows = []
        for lane in range(WIDTH):
            word = builder.load_atomic(builder.gep(lanes, [_INDEX(lane)]), "monotonic", 4)
            row = builder.zext(word, _INDEX)
            data = builder.bitcast(_data(context, builder, table, args[0], row), row_pointer)
            rows.append(builder.load(builder.gep(data, [row]), align=4))
        while len(rows) > 4:
            joined = range(2 * rows[0].type.count)
            rows = [shuffle(builder, rows[i], rows[i + 1], joined) for i in range(0, len(rows), 2)]
        return context.make_tuple(builder, result, _columns(builder, rows))

    return result(table, index), generate


copy_record: Any = _copy_record
load_words: Any = _load_words
store_words: Any = _store_words
store_floats: Any = _store_floats
look_up: Any = _look_up
