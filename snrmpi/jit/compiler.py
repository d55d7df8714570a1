"""From a function to machine code, by numba. Only a process that compiles imports this."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from .entry import write_entry
from .machine_code import MachineCode

_numba: Any = numba


def dispatcher(function: Callable[..., Any], inline: bool) -> Any:
    """No fast-math: every CPU must round alike."""
    return _numba.njit(
        function,
        error_model="numpy",
        # Without numba's runtime a kernel cannot allocate, and spends no time counting references.
        _nrt=False,
        forceinline=inline,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
    )


def provide_helpers() -> None:
    """Make numba's own C functions, such as the one behind math.gamma, known to LLVM."""
    cpu_target.target_context.refresh()


def type_of(callee: Any) -> Any:
    # Importing an intrinsic's module may just have defined types and operators.
    cpu_target.typing_context.refresh()
    cpu_target.target_context.refresh()
    return cpu_target.typing_context.resolve_value_type(callee)


def build(function: Any, arguments: tuple[Any, ...]) -> MachineCode:
    """Compile a dispatcher's function for the types of these arguments."""
    types = tuple(map(_numba.typeof, arguments))
    with global_compiler_lock:
        function.compile(types)
        compiled = function.overloads[types]
        context, name = compiled.target_context, compiled.fndesc.llvm_func_name
        wrapper = context.codegen().create_library(f"entry of {name}")
        wrapper.enable_object_caching()
        module = wrapper.create_ir_module("entry")
        entry = write_entry(context, module, compiled.fndesc)
        wrapper.add_ir_module(module)
        libraries = compiled.library, wrapper
        objects = tuple(library.serialize_using_object_code()[2][0] for library in libraries)
        needs = {symbol for library in libraries for symbol in _undefined(library)} - {name}
        is_portable = not any(library.has_dynamic_globals for library in libraries)
    return MachineCode(objects, entry, tuple(sorted(needs)), is_portable)


def _undefined(library: Any) -> list[str]:
    module = library._final_module
    symbols = *module.functions, *module.global_variables
    return [s.name for s in symbols if s.is_declaration and not s.name.startswith("llvm.")]
