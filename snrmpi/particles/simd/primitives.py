"""The operations that are written in LLVM's instructions.

Their modules import numba, so kernels name them by these stand-ins.
"""

from typing import Any

from ...jit import Intrinsic, cpu_features

# Two registers: a step is one long chain, and a second hides its latency. More would be spilled.
WIDTH = 32 if "+avx512f" in cpu_features() else 16
# Lanes are dealt into at most PILES piles, whose counts share one 64-bit word.
PILE_BITS = WIDTH.bit_length()
PILES, PILE_MASK = 64 // PILE_BITS, (1 << PILE_BITS) - 1

Vector = Any  # for annotations; vectors exist only inside kernels


def _in(module: str, name: str) -> Any:
    return Intrinsic(f"{__package__}.{module}", name)


any_lane = _in("vector", "any_lane")
as_bits = _in("vector", "as_bits")
as_float = _in("vector", "as_float")
bits = _in("vector", "bits")
floats = _in("vector", "floats")
lane_numbers = _in("vector", "lane_numbers")
sqrt = _in("vector", "sqrt")
to_float = _in("vector", "to_float")
to_index = _in("vector", "to_index")
where = _in("vector", "where")
copy_record = _in("memory", "copy_record")
scatter_words = _in("memory", "scatter_words")
load_words = _in("memory", "load_words")
look_up = _in("memory", "look_up")
prefetch = _in("memory", "prefetch")
store_floats = _in("memory", "store_floats")
philox = _in("philox_rounds", "philox")
