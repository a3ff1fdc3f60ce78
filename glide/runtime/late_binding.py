"""Lets a kernel call the methods of a value whose class it does not know, as Python can.

Numba copies a callee into each caller and optimises it again. A search that called its score directly would be compiled
once for each score, with the score again at each of its ten levels of calls. Through an address, each is compiled once.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, cast

import numba
import numpy as np
from numba.core import cgutils, types
from numba.extending import intrinsic

from glide.runtime.compiling import compile_with

_WORDS = 512  # room for a value: an array takes about ten


class BoundMethod(NamedTuple):
    """Addresses. `method` is 0 if the class has no such kernel."""

    value: int
    method: int
    forwarder: int


def stored(value: Any) -> np.ndarray:
    """The NamedTuple as kernels read it. This points into its arrays, so the caller must keep both alive."""
    memory = np.zeros(_WORDS, dtype=np.uint64)
    _for_class(_store, value.__class__, has_entry=True)(value, memory.ctypes.data)
    return memory


def bind(value: Any, memory: np.ndarray, name: str, result: Any, arguments: tuple[Any, ...]) -> BoundMethod:
    """`result` and `arguments` are numba's types. The method is compiled now if it has not been."""
    method = getattr(type(value), name, None)
    if method is None:
        return BoundMethod(0, 0, 0)
    kind = numba.typeof(value)
    forwarded = (types.TypeRef(kind), types.TypeRef(result), types.int64, types.int64, types.Tuple(arguments))
    addresses = (
        _address(method, (kind, *arguments), result),
        _address(_for_class(_forward, value.__class__), forwarded, result),
    )
    return BoundMethod(memory.ctypes.data, *addresses)


def _address(kernel: Any, arguments: tuple[Any, ...], result: Any) -> int:
    kernel.compile(arguments)
    compiled = kernel.overloads[arguments]
    if compiled.signature.return_type != result:
        raise TypeError(f"{kernel.py_func.__qualname__} must return {result}, not {compiled.signature.return_type}.")
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


@cache
def _for_class(function: Callable[..., Any], kind: type, has_entry: bool = False) -> Any:
    """Kept with the class's source, since a cache that named a class which is gone could not be read."""
    return compile_with(function, (__name__, kind.__module__), no_cpython_wrapper=not has_entry)


def _store(value: Any, address: int) -> None:
    _write(value, address)  # type: ignore[call-arg]


def _forward(kind: Any, result: Any, method: int, address: int, arguments: Any) -> Any:
    """Its machine code is called in the same way for every class, since a type takes up one unused word."""
    return _call(method, result, (_read(kind, address),) + arguments)  # type: ignore[call-arg]


@intrinsic
def _write(_typing_context: Any, value: Any, address: Any) -> Any:
    def borrowed(context: Any, builder: Any, kind: Any, part: Any) -> Any:
        """Arrays without an owner, so that no kernel counts references to them."""
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder, part)
            array.meminfo, array.parent = array.meminfo.type(None), array.parent.type(None)
            return array._getvalue()
        if isinstance(kind, types.BaseTuple):
            members = zip(cast(Any, kind), cgutils.unpack_tuple(builder, part), strict=True)
            return context.make_tuple(builder, kind, [borrowed(context, builder, *member) for member in members])
        return part

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        whole = borrowed(context, builder, value, arguments[0])
        if context.get_abi_sizeof(whole.type) > 8 * _WORDS:
            raise TypeError(f"{value.instance_class.__name__} holds too many arrays.")
        builder.store(whole, builder.inttoptr(arguments[1], whole.type.as_pointer()))

    return types.void(value, address), generate


@intrinsic
def _read(_typing_context: Any, kind: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(builder.inttoptr(arguments[1], context.get_value_type(signature.return_type).as_pointer()))

    return kind.instance_type(kind, address), generate


@intrinsic
def _call(_typing_context: Any, address: Any, result: Any, arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        convention, kinds = context.call_conv, tuple(arguments)
        function = builder.inttoptr(given[0], convention.get_function_type(signature.return_type, kinds).as_pointer())
        values = cgutils.unpack_tuple(builder, given[2])
        status, returned = convention.call_function(builder, function, signature.return_type, kinds, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return returned

    return result.instance_type(address, result, arguments), generate


@numba.extending.register_jitable(inline="always")
def _call_bound(bound: BoundMethod, result: Any, arguments: Any) -> Any:
    return _call(bound.forwarder, result, (result, result, bound.method, bound.value, arguments))  # type: ignore[call-arg]


# For kernels: `call(bound, the type of the result, a tuple of the arguments)`.
call = cast(Callable[[BoundMethod, Any, tuple[Any, ...]], Any], _call_bound)
