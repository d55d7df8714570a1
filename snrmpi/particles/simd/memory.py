"""Moving vectors to and from arrays.

Each lane's data is read four words at a time, and transposed within 128 bits. That beats gathers
and wider shuffles, and every instruction set has it.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.extending import intrinsic

from .primitives import PILE_BITS, PILE_MASK, WIDTH
from .vector import BITS, FLOATS, joined, shuffle

_WORDS = 8  # in a record
_INDEX = ir.IntType(64)
_RECORD = ir.VectorType(ir.IntType(32), _WORDS).as_pointer()
_QUAD = ir.VectorType(ir.FloatType(), 4).as_pointer()


def _transposed(builder: Any, vectors: Sequence[Any]) -> list[Any]:
    """Four vectors, as 4 × 4 matrices side by side."""

    def mixed(first: Any, second: Any, pattern: tuple[int, ...]) -> Any:
        order = (at + i % 4 + WIDTH * (i // 4) for at in range(0, WIDTH, 4) for i in pattern)
        return shuffle(builder, first, second, order)

    a, b, c, d = vectors
    halves = [(mixed(a, b, half), mixed(c, d, half)) for half in ((0, 4, 1, 5), (2, 6, 3, 7))]
    return [mixed(*pair, part) for pair in halves for part in ((0, 1, 4, 5), (2, 3, 6, 7))]


def _read_quads(builder: Any, pointers: Sequence[Any]) -> list[Any]:
    """The four words at each lane's pointer, as four vectors."""
    quads = [builder.load(pointer, align=1) for pointer in pointers]
    return _transposed(builder, [joined(builder, quads[first::4]) for first in range(4)])


def _quad(builder: Any, data: Any, index: Any) -> Any:
    return builder.gep(builder.bitcast(data, _QUAD), [index])


def _data(context: Any, builder: Any, kind: Any, value: Any, last: Any) -> Any:
    """An array's first element. `last` is the highest index that will be used."""
    array = context.make_array(kind)(context, builder, value)
    if config.BOUNDSCHECK:  # type: ignore[attr-defined]
        cgutils.do_boundscheck(context, builder, last, builder.extract_value(array.shape, 0))
    return array.data


def _each_lane(builder: Any, indices: Any) -> Iterator[Any]:
    # Scalar loads from the stack are cheaper than extracting lanes. The empty instruction keeps
    # LLVM from turning the one into the other.
    spilled = cgutils.alloca_once(builder, BITS.llvm)
    builder.store(indices, spilled)
    builder.asm(ir.FunctionType(ir.VoidType(), [spilled.type]), "", "r,~{memory}", [spilled], True)
    lanes = builder.bitcast(spilled, ir.IntType(32).as_pointer())
    for lane in range(WIDTH):
        yield builder.zext(builder.load(builder.gep(lanes, [_INDEX(lane)])), _INDEX)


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
        quads = [_quad(builder, block, _INDEX(index)) for index in range(2 * WIDTH)]
        words = _read_quads(builder, quads[::2]) + _read_quads(builder, quads[1::2])
        return context.make_tuple(builder, result, [builder.bitcast(w, BITS.llvm) for w in words])

    return result(records, start), generate


@intrinsic
def _scatter_words(typing: Any, records: Any, ends: Any, piles: Any, words: Any) -> Any:
    """Write each lane's eight words to the next free record of its pile, from ends[pile] on.

    Returns the number for each pile, in fields of PILE_BITS. They are counted in a register: in
    memory, each lane would wait for the one before.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        columns = [builder.bitcast(w, FLOATS.llvm) for w in cgutils.unpack_tuple(builder, args[3])]
        halves = _transposed(builder, columns[:4]), _transposed(builder, columns[4:])
        counts = _INDEX(0)
        for lane, pile in enumerate(_each_lane(builder, args[2])):
            end = builder.load(builder.gep(_data(context, builder, ends, args[1], pile), [pile]))
            field = builder.mul(pile, _INDEX(PILE_BITS))
            place = builder.add(end, builder.and_(builder.lshr(counts, field), _INDEX(PILE_MASK)))
            counts = builder.add(counts, builder.shl(_INDEX(1), field))
            record = builder.gep(_data(context, builder, records, args[0], place), [place])
            first = lane - lane % 4
            for half, rows in enumerate(halves):
                quad = shuffle(builder, rows[lane % 4], rows[lane % 4], range(first, first + 4))
                builder.store(quad, _quad(builder, record, _INDEX(half)), align=1)
        return counts

    return types.int64(records, ends, piles, words), generate


@intrinsic
def _store_floats(typing: Any, array: Any, start: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _block(context, builder, signature, args, FLOATS), align=4)

    return types.void(array, start, values), generate


@intrinsic
def _copy_record(typing: Any, target: Any, to: Any, source: Any, place: Any) -> Any:
    """target[to] = source[place] in one move. numba's own assignment goes byte by byte."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        written, read = (
            builder.gep(builder.bitcast(_data(context, builder, kind, array, at), _RECORD), [at])
            for kind, array, at in ((target, *args[:2]), (source, *args[2:]))
        )
        builder.store(builder.load(read, align=1), written, align=1)

    return types.void(target, types.int64, source, types.int64), generate


@intrinsic
def _prefetch(typing: Any, records: Any, place: Any) -> Any:
    """Ask for the cache line of records[place], which need not exist."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = context.make_array(records)(context, builder, args[0]).data
        record = builder.gep(builder.bitcast(data, _RECORD), [args[1]])
        pointer, word = builder.bitcast(record, ir.IntType(8).as_pointer()), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        reading, second_cache, is_data = word(0), word(2), word(1)
        builder.call(function, [pointer, reading, second_cache, is_data])

    return types.void(records, types.int64), generate


@intrinsic
def _look_up(typing: Any, table: Any, index: Any) -> Any:
    """table[index] for a contiguous float32 table of four columns, as four vectors."""
    result = types.UniTuple(FLOATS, 4)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        rows = []
        # In half rows, since x86 scales an index by 8 bytes at most.
        for half in _each_lane(builder, builder.add(args[1], args[1])):
            data = _data(context, builder, table, args[0], builder.lshr(half, _INDEX(1)))
            row = builder.gep(builder.bitcast(data, _INDEX.as_pointer()), [half])
            rows.append(builder.bitcast(row, _QUAD))
        return context.make_tuple(builder, result, _read_quads(builder, rows))

    return result(table, index), generate


copy_record: Any = _copy_record
scatter_words: Any = _scatter_words
load_words: Any = _load_words
store_floats: Any = _store_floats
look_up: Any = _look_up
prefetch: Any = _prefetch
