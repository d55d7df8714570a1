"""Explicit vectors for numba, so that a step reads like scalar code and always vectorises.

LLVM maps a vector onto whatever registers the CPU has. Every lane gets the same IEEE operations,
so a particle's result depends neither on its place in a block nor on the instruction set.
"""

from .functions import clip, copy_records, deal_words, exp, log, maximum, minimum, quarter_sine
from .primitives import (
    WIDTH,
    Vector,
    any_lane,
    as_bits,
    as_float,
    bits,
    copy_record,
    floats,
    lane_numbers,
    load_words,
    look_up,
    philox,
    prefetch,
    sqrt,
    store_floats,
    to_float,
    to_index,
    where,
)

__all__ = [
    "WIDTH",
    "Vector",
    "any_lane",
    "as_bits",
    "as_float",
    "bits",
    "clip",
    "copy_record",
    "copy_records",
    "deal_words",
    "exp",
    "floats",
    "lane_numbers",
    "load_words",
    "log",
    "look_up",
    "maximum",
    "minimum",
    "philox",
    "prefetch",
    "quarter_sine",
    "sqrt",
    "store_floats",
    "to_float",
    "to_index",
    "where",
]
