"""Philox4x32-7 on every lane. Seven rounds pass BigCrush (Salmon et al. 2011)."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .primitives import WIDTH
from .vector import BITS, joined, shuffle

_ROUNDS = 7
_FACTORS = 0xD2511F53, 0xCD9E8D57
_KEY_STEPS = 0x9E3779B9, 0xBB67AE85
# So many lanes go through all rounds together; more would not fit AVX2's registers.
_PIECE = 16
# A word is the low half of a 64-bit lane, as the widening multiply takes it. The rest is ignored.
_WIDE = ir.VectorType(ir.IntType(64), _PIECE // 2)
_NARROW = ir.VectorType(ir.IntType(32), _PIECE)


def _constant(value: int) -> Any:
    return _WIDE([value] * _WIDE.count)


def _rounds(builder: Any, counter: list[Any], keys: list[list[Any]]) -> list[Any]:
    a, b, c, d = counter
    for key_low, key_high in keys:
        from_a, from_c = (
            builder.mul(builder.and_(word, _constant(0xFFFFFFFF)), _constant(factor))
            for word, factor in zip((a, c), _FACTORS, strict=True)
        )
        a = builder.xor(builder.lshr(from_c, _constant(32)), builder.xor(b, key_low))
        c = builder.xor(builder.lshr(from_a, _constant(32)), builder.xor(d, key_high))
        b, d = from_c, from_a
    return [builder.bitcast(word, _NARROW) for word in (a, b, c, d)]


def _piece(builder: Any, counter: list[Any], keys: list[list[Any]], start: int) -> list[Any]:
    lanes = range(start, start + _PIECE)
    pairs = [builder.bitcast(shuffle(builder, word, word, lanes), _WIDE) for word in counter]
    even = _rounds(builder, pairs, keys)
    odd = _rounds(builder, [builder.lshr(pair, _constant(32)) for pair in pairs], keys)
    order = [lane - lane % 2 + _PIECE * (lane % 2) for lane in range(_PIECE)]
    return [shuffle(builder, *both, order) for both in zip(even, odd, strict=True)]


@intrinsic
def _philox(typing: Any, counter: Any, key_low: Any, key_high: Any) -> Any:
    """Four vectors of random words, from four of counters."""
    words = types.UniTuple(BITS, 4)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        firsts = [builder.insert_element(_constant(0), key, ir.IntType(32)(0)) for key in args[1:]]
        key = [shuffle(builder, first, first, [0] * _WIDE.count) for first in firsts]
        keys = [
            [builder.add(k, _constant(n * step)) for k, step in zip(key, _KEY_STEPS, strict=True)]
            for n in range(_ROUNDS)
        ]
        given = cgutils.unpack_tuple(builder, args[0])
        pieces = [_piece(builder, given, keys, start) for start in range(0, WIDTH, _PIECE)]
        whole = [joined(builder, parts) for parts in zip(*pieces, strict=True)]
        return context.make_tuple(builder, words, whole)

    return words(words, types.int64, types.int64), generate


philox: Any = _philox
