"""What the decorators return: stand-ins that need numba only when there is something to compile."""

from __future__ import annotations

import functools
import importlib
import inspect
import os
import pickle
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np

from ..errors import InputError
from . import cache, fingerprint, machine_code, waiting

_SCALARS = (bool, int, float, np.bool_, np.integer, np.floating, type(None))


def require_compiler() -> None:
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        raise InputError("NUMBA_DISABLE_JIT is set, but the kernels only run compiled; unset it")


class Kernel:
    """A function that is compiled for each set of argument types with which it is called."""

    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        functools.update_wrapper(self, function)
        self.py_func, self.is_inline = function, inline
        self._variants: list[tuple[Callable[..., Any], tuple[Any, ...]]] = []
        self._loaded: dict[str, Callable[..., Any]] = {}
        self._dispatchers: dict[str, Any] = {}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if not named:
            for entry, references in self._variants:
                if (result := entry(arguments, references)) is not NotImplemented:
                    return result
        if named or len(arguments) != self.py_func.__code__.co_argcount:
            bound = inspect.signature(self.py_func).bind(*arguments, **named)
            bound.apply_defaults()
            arguments = bound.args
        return self._call_slowly(arguments)

    def _call_slowly(self, arguments: tuple[Any, ...]) -> Any:
        types = _describe(arguments)
        if types not in self._loaded:
            with waiting.counted():
                self._loaded[types] = machine_code.load(self._obtain(types, arguments))
        # Several classes, such as float and np.float64, share one type and its machine code.
        entry, references = self._loaded[types], (NotImplemented, _raise, *_classes(arguments))
        if not any(entry is known and references == theirs for known, theirs in self._variants):
            self._variants.append((entry, references))
        return entry(arguments, references)

    def _obtain(self, types: str, arguments: tuple[Any, ...]) -> machine_code.MachineCode:
        require_compiler()

        def build() -> machine_code.MachineCode:
            from . import compiler

            return compiler.build(self._dispatcher(), arguments)

        name = f"{self.py_func.__module__}.{self.py_func.__name__}".removeprefix("snrmpi.")
        return cache.obtain(name, fingerprint.key(self.py_func, types), build)

    def _dispatcher(self) -> Any:
        from . import compiler

        # numba freezes a function's globals. If one has been changed since, its old value must
        # not reach the cache under the new value's key.
        state = fingerprint.of_function(self.py_func)
        if state not in self._dispatchers:
            self._dispatchers[state] = compiler.dispatcher(self.py_func, self.is_inline)
        return self._dispatchers[state]

    @property
    def _numba_type_(self) -> Any:
        """numba asks for this when it meets the object in a function that it compiles."""
        from . import compiler

        return compiler.type_of(self._dispatcher())

    def __reduce__(self) -> str:
        return self.py_func.__qualname__


class Intrinsic:
    """Stands for one of numba's intrinsics, whose module is imported only for compiling.

    The cache is keyed on the sources in that module's folder, so it must use no others of ours.
    """

    def __init__(self, module: str, name: str) -> None:
        self.intrinsic_module, self.intrinsic_name = module, name

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"only a kernel can call {self.intrinsic_name}")

    @property
    def _numba_type_(self) -> Any:
        from . import compiler

        module = importlib.import_module(self.intrinsic_module)
        return compiler.type_of(getattr(module, self.intrinsic_name))


def _describe(value: Any) -> str:
    """All about a value that its machine code depends on."""
    if isinstance(value, tuple):
        kind = type(value)
        members = ", ".join(map(_describe, value))
        return f"{kind.__module__}.{kind.__qualname__}{getattr(kind, '_fields', '')}({members})"
    if isinstance(value, np.ndarray):
        layout = "C" if value.flags.c_contiguous else "F" if value.flags.f_contiguous else "A"
        return f"{_describe_dtype(value.dtype)}[{value.ndim} {layout} {value.flags.writeable}]"
    if isinstance(value, _SCALARS):
        if isinstance(value, np.generic):
            return value.dtype.str
        return np.dtype(next(scalar for scalar in _SCALARS if isinstance(value, scalar))).str
    raise TypeError(f"a kernel takes scalars, arrays and tuples of them, not {type(value)}")


def _describe_dtype(dtype: np.dtype) -> str:
    return repr(dtype) if dtype.names else dtype.str


def _classes(value: Any) -> Iterator[Any]:
    """What the entry compares the arguments with, in the order in which it meets them."""
    yield type(value)
    if isinstance(value, tuple):
        for member in value:
            yield from _classes(member)
    elif isinstance(value, np.ndarray):
        yield value.dtype


def _raise(pickled: bytes) -> NoReturn:
    """numba stores an exception that a kernel may raise as its class, arguments and place."""
    kind, arguments, _ = pickle.loads(pickled)
    raise kind(*arguments or ())
