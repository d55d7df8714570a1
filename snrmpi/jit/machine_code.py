"""A kernel's machine code, and loading it with LLVM's linker alone."""

from __future__ import annotations

import ctypes
import functools
from collections.abc import Callable
from typing import Any, NamedTuple

# It keeps the GIL, and raises the exception that the entry has set.
_ENTRY_TYPE = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object, ctypes.py_object)


class MachineCode(NamedTuple):
    objects: tuple[bytes, ...]  # object files: the kernel's, and its entry's
    entry: str
    needs: tuple[str, ...]  # the functions and data that they take from outside
    is_portable: bool  # it holds no address within the process that compiled it


@functools.cache
def _llvm() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding


def cpu_features() -> list[str]:
    """Such as "+avx2" and "-avx512f". Virtual machines offer different ones under one name."""
    try:
        return _llvm().get_host_cpu_features().flatten().split(",")
    except RuntimeError:
        return []


def target() -> tuple[object, ...]:
    """What code is compiled for, and by which LLVM."""
    import llvmlite

    llvm = _llvm()
    return llvmlite.__version__, llvm.get_process_triple(), llvm.get_host_cpu_name(), cpu_features()


@functools.cache
def _is_in_process(symbol: str) -> bool:
    return hasattr(ctypes.pythonapi, symbol)


def load(code: MachineCode) -> Callable[..., Any]:
    """The entry, as a function of the arguments and the references (see entry.py)."""
    llvm = _llvm()
    # LLVM makes its own calls to the maths library, for which `pow` stands.
    if not all(map(_is_in_process, (*code.needs, "pow"))):
        from . import compiler

        compiler.provide_helpers()
    # An engine of its own, since numba's names for functions are unique only within a process.
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    for data in code.objects:
        engine.add_object_file(llvm.ObjectFileRef.from_data(data))
    engine.finalize_object()
    entry: Any = _ENTRY_TYPE(engine.get_function_address(code.entry))
    entry.engine = engine  # which owns the code
    return entry
