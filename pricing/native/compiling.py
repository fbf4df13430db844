"""How kernels are compiled and cached, and the raw pointers that they work on."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as _intrinsic

F = TypeVar("F", bound=Callable[..., Any])
# A pointer indexes like an array, without checks, and costs one register to pass.
Pointer = Any
intrinsic: Callable[[Callable[..., Any]], Any] = _intrinsic

# Numba renews a cached function when its own file changes, but not when a callee's does. So each entry
# point takes this array, whose type is named after all the sources.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.parent.rglob("*.py")))
STAMP = np.zeros(1, [(f"source_{hashlib.sha256(_SOURCES).hexdigest()[:16]}", np.uint8)])

_jit: Any = numba.jit
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: F) -> F:
    """Compile a function that only other kernels call. It cannot allocate."""
    return cast(F, _jit(nopython=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def entry_point(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk, and runs without the interpreter lock."""
    try:
        return cast(F, _jit(nopython=True, nogil=True, cache=True, **_OPTIONS)(function))
    except RuntimeError:  # There is no writable folder for the cache.
        return cast(F, _jit(nopython=True, nogil=True, **_OPTIONS)(function))


@intrinsic
def with_pointers(_: Any, record: Any) -> Any:
    """Return a named tuple with each of its arrays replaced by a pointer to the data."""
    kinds = [types.CPointer(kind.dtype) if isinstance(kind, types.Array) else kind for kind in record]
    result = types.NamedTuple(kinds, record.instance_class)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = [
            context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            for kind, value in zip(record, cgutils.unpack_tuple(builder, arguments[0]), strict=True)
        ]
        return context.make_tuple(builder, result, values)

    return result(record), build


@intrinsic
def shifted(_: Any, pointer: Any, offset: Any) -> Any:
    return pointer(pointer, types.intp), lambda context, builder, signature, a: builder.gep(a[0], [a[1]])


@intrinsic
def as_integers(_: Any, pointer: Any) -> Any:
    result = types.CPointer(types.int64)
    return result(pointer), lambda context, builder, _, a: builder.bitcast(
        a[0], context.get_value_type(result)
    )


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """Return the position of the lowest bit that is set."""
    return types.int64(types.int64), lambda context, builder, _, a: builder.cttz(a[0], cgutils.true_bit)


@kernel
def random_unit(state: Pointer) -> float:
    """Return a number in (0, 1) from SplitMix64, whose state is one unsigned word."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = state[0]
    z = (z ^ z >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return (float(np.int64((z ^ z >> np.uint64(31)) >> np.uint64(12))) + 0.5) * 2.0**-52


def random_state(seed: int, stream: int = 0) -> np.ndarray:
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)
