"""The key of a kernel's machine code: a hash of everything that shapes it.

numba's own cache goes by one file's time, and misses a change in a callee or a constant in
another. Here the bytecode is hashed as it is in memory, with every global that it names.
"""

from __future__ import annotations

import functools
import hashlib
import importlib.util
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import EnumMeta
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from . import machine_code

# Their versions are part of the key.
_LIBRARIES = frozenset({"numpy", "numba", "llvmlite", *sys.stdlib_module_names})
_HARMLESS_VARIABLES = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "NUMBA_THREADING_LAYER")
_PLAIN = (int, float, complex, str, bytes, type(None), np.generic, np.dtype)


def key(function: Callable[..., Any], types: str) -> str:
    return _hash(_setting(), of_function(function), types)


def of_function(function: Callable[..., Any]) -> str:
    return _hash(*_function(function, set()))


def _hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def _source_of(module: str) -> Path:
    """Found without importing the module."""
    spec = importlib.util.find_spec(module)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"No module named {module!r}", name=module)
    return Path(spec.origin)


@functools.cache
def numba_version() -> str:
    with suppress(OSError):
        text = _source_of("numba").with_name("_version.py").read_text()
        if found := re.search(r'"version": "(\d.*)"', text):
            return found[1]
    return importlib.import_module("numba").__version__


@functools.cache
def _folder(folder: Path) -> str:
    return _hash(*(path.read_bytes() for path in sorted(folder.glob("*.py"))))


@functools.cache
def _setting() -> str:
    variables = sorted(
        (name, value)
        for name, value in os.environ.items()
        if name.startswith("NUMBA_") and name not in _HARMLESS_VARIABLES
    )
    numba_file = Path(".numba_config.yaml")
    here = Path(__file__)
    return _hash(
        sys.version,
        np.__version__,
        numba_version(),
        machine_code.target(),
        variables,
        os.path.isfile(numba_file) and numba_file.read_bytes(),
        *(here.with_name(name).read_bytes() for name in ("compiler.py", "entry.py")),
    )


def _names(code: CodeType) -> Iterator[str]:
    """Of globals and of attributes: to tell them apart would take longer than to hash both."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _function(function: Any, seen: set[int]) -> Iterator[object]:
    yield function.__module__, function.__qualname__
    if id(function) in seen:
        return
    seen.add(id(function))
    names = tuple(_names(function.__code__))
    cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
    yield from _value((function.__code__, function.__defaults__, cells), names, seen)
    yield from _members(function.__globals__, names, seen)


def _members(namespace: dict[str, Any], names: tuple[str, ...], seen: set[int]) -> Iterator[object]:
    for name in names:
        if name in namespace:
            yield name
            yield from _value(namespace[name], names, seen)


def _value(value: Any, names: tuple[str, ...], seen: set[int]) -> Iterator[object]:
    """`names` are those that the function at hand may look up in a module."""
    if isinstance(value, _PLAIN):
        # numpy's repr follows the user's print options.
        yield (value.dtype.str, value.tobytes()) if isinstance(value, np.generic) else value
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", None)
        for member in value:
            yield from _value(member, names, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames, value.co_argcount
        yield from _value(value.co_consts, names, seen)
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, ModuleType):
        yield value.__name__
        mark = hash((value, names))
        if not _is_library(value.__name__) and mark not in seen:
            seen.add(mark)
            yield from _members(vars(value), names, seen)
    elif hasattr(value, "py_func"):
        yield getattr(value, "is_inline", None), getattr(value, "targetoptions", None)
        yield from _function(value.py_func, seen)
    elif hasattr(value, "intrinsic_module"):
        yield value.intrinsic_module, value.intrinsic_name, _sources_beside(value.intrinsic_module)
    elif isinstance(value, EnumMeta):
        yield repr(dict(value.__members__))
    elif isinstance(value, type) and hasattr(value, "_fields"):
        yield value.__qualname__, getattr(value, "_fields", None)
        yield from _value(value.__new__.__defaults__, names, seen)
    else:
        yield from _other(value, seen)


def _other(value: Any, seen: set[int]) -> Iterator[object]:
    """A library's function, or one that was given to numba directly, as by its `overload`."""
    module = getattr(value, "__module__", None) or type(value).__module__
    yield module, getattr(value, "__name__", type(value).__name__)
    if not _is_library(module):
        if file := getattr(sys.modules.get(module), "__file__", None):
            yield _folder(Path(file).parent)
        if isinstance(value, FunctionType):
            yield from _function(value, seen)


@functools.cache
def _sources_beside(module: str) -> str:
    return _folder(_source_of(module).parent)


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
