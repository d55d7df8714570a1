"""The machine code by which Python calls a kernel: `entry(arguments, references)`.

It checks that the arguments have the types that the kernel was compiled for, unpacks them, and
calls it. `references` is a tuple of the Python objects that it needs: what to return if the types
differ, a function that raises a kernel's exception, and then each argument's class, depth first,
with an array's dtype after its class.
"""

from __future__ import annotations

import ctypes
import itertools
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

_MISMATCH, _RAISE, _FIRST_CLASS = range(3)
_INT, _SIZE, _POINTER = ir.IntType(32), cgutils.intp_t, cgutils.voidptr_t
_HEAD_WORDS = object.__basicsize__ // ctypes.sizeof(ctypes.c_void_p)
# From the C interfaces of Python and numpy. An object's head ends with its class.
_HEAD = ir.ArrayType(_POINTER, _HEAD_WORDS)
_ARRAY_FIELDS = {
    "head": _HEAD,
    "data": _POINTER,
    "ndim": _INT,
    "shape": _SIZE.as_pointer(),
    "strides": _SIZE.as_pointer(),
    "base": _POINTER,
    "dtype": _POINTER,
    "flags": _INT,
}
_C_ORDER, _F_ORDER, _WRITEABLE = 0x1, 0x2, 0x400
_EQUAL = 2


class _Unpacker:
    """Writes the instructions that turn Python objects into numba's values."""

    def __init__(self, context: Any, builder: Any, references: Any) -> None:
        self._context, self._builder, self._references = context, builder, references
        self._python = context.get_python_api(builder)
        self._places = itertools.count(_FIRST_CLASS)

    def reference(self, place: int) -> Any:
        return self._python.tuple_getitem(self._references, place)

    def _require(self, value: Any, expected: Any) -> None:
        with self._builder.if_then(self._builder.icmp_unsigned("!=", value, expected), False):
            mismatch = self.reference(_MISMATCH)
            self._python.incref(mismatch)
            self._builder.ret(mismatch)

    def _require_class(self, item: Any) -> None:
        head = self._builder.bitcast(item, _HEAD.as_pointer())
        found = self._builder.load(cgutils.gep_inbounds(self._builder, head, 0, _HEAD_WORDS - 1))
        self._require(found, self.reference(next(self._places)))

    def members(self, kinds: Any, item: Any) -> list[Any]:
        self._require_class(item)
        self._require(self._python.tuple_size(item), _SIZE(len(kinds)))
        return [self._value(k, self._python.tuple_getitem(item, i)) for i, k in enumerate(kinds)]

    def _value(self, kind: Any, item: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return self._context.make_tuple(self._builder, kind, self.members(kind, item))
        self._require_class(item)
        if isinstance(kind, types.Array):
            return self._array(kind, item)
        native = self._python.to_native_value(kind, item)
        with self._builder.if_then(native.is_error, False):
            self._builder.ret(self._python.get_null_object())
        return native.value

    def _array(self, kind: Any, item: Any) -> Any:
        context, builder = self._context, self._builder
        layout = ir.LiteralStructType(_ARRAY_FIELDS.values())
        whole = builder.load(builder.bitcast(item, layout.as_pointer()))
        field = {name: builder.extract_value(whole, i) for i, name in enumerate(_ARRAY_FIELDS)}

        compare = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(_INT, [_POINTER, _POINTER, _INT]),
            "PyObject_RichCompareBool",
        )
        dtype = self.reference(next(self._places))
        self._require(builder.call(compare, [field["dtype"], dtype, _INT(_EQUAL)]), _INT(1))
        self._require(field["ndim"], _INT(kind.ndim))
        # An array that is contiguous in both orders counts as in C order.
        mask = _WRITEABLE | _C_ORDER | (0 if kind.layout == "C" else _F_ORDER)
        flags = _WRITEABLE * kind.mutable | {"C": _C_ORDER, "F": _F_ORDER, "A": 0}[kind.layout]
        self._require(builder.and_(field["flags"], _INT(mask)), _INT(flags))

        array = context.make_array(kind)(context, builder)
        shape, strides = (
            [builder.load(builder.gep(field[name], [_INT(axis)])) for axis in range(kind.ndim)]
            for name in ("shape", "strides")
        )
        context.populate_array(
            array,
            data=builder.bitcast(field["data"], array.data.type),
            shape=shape,
            strides=strides,
            itemsize=_SIZE(context.get_abi_sizeof(context.get_data_type(kind.dtype))),
            meminfo=None,
            parent=item,
        )
        return array._getvalue()


def write_entry(context: Any, module: Any, kernel: Any) -> str:
    """Add the entry of the function that `kernel` describes to an LLVM module. Returns its name."""
    signature = ir.FunctionType(_POINTER, [_POINTER, _POINTER])
    function = ir.Function(module, signature, f"entry.{kernel.llvm_func_name}")
    arguments, references = function.args
    builder = ir.IRBuilder(function.append_basic_block())
    python, unpacker = context.get_python_api(builder), _Unpacker(context, builder, references)
    values = unpacker.members(kernel.argtypes, arguments)

    calls = context.call_conv
    callee_type = calls.get_function_type(kernel.restype, kernel.argtypes)
    callee = ir.Function(module, callee_type, kernel.llvm_func_name)
    status, result = calls.call_function(builder, callee, kernel.restype, kernel.argtypes, values)
    with builder.if_then(status.is_error, False):
        with builder.if_then(status.is_user_exc):
            exception = builder.load(status.excinfoptr)
            start, size = (builder.extract_value(exception, place) for place in range(2))
            pickled = python.bytes_from_string_and_size(start, builder.sext(size, _SIZE))
            python.call_function_objargs(unpacker.reference(_RAISE), [pickled])
            python.decref(pickled)
        builder.ret(python.get_null_object())
    with builder.if_then(status.is_none):
        builder.ret(python.make_none())
    builder.ret(python.from_native_return(kernel.restype, result, env_manager=None))
    return function.name
