"""Compiled functions: the one policy for compiling them, and the cache of their machine code.

numba compiles a kernel when it is first called. From then on any process loads the machine code
from the cache without importing numba, which would cost it more than all the rest of its start.

A kernel takes scalars, arrays and nested tuples of them, named or not. It allocates nothing, and
returns nothing, a scalar or a tuple of scalars. It may call other kernels.
"""

from collections.abc import Callable
from typing import Any

from .cache import cache_folder
from .dispatch import Intrinsic, Kernel, require_compiler
from .fingerprint import numba_version
from .machine_code import cpu_features
from .waiting import clock, watched

__all__ = [
    "Intrinsic",
    "cache_folder",
    "clock",
    "cpu_features",
    "inline",
    "kernel",
    "numba_version",
    "require_compiler",
    "watched",
]


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls."""
    return Kernel(function, inline=False)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a function into each kernel that calls it."""
    return Kernel(function, inline=True)
