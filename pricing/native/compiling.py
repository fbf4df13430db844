"""How kernels are compiled, and how their loading fits into a time limit."""

import contextlib
import os
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.extending import intrinsic as _intrinsic

from pricing.basics.clock import Deadline
from pricing.native.cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])
intrinsic: Callable[[Callable[..., Any]], Any] = _intrinsic

# In checked mode every pointer knows its extent, and a stray index raises IndexError.
CHECKED = os.environ.get("HARDPRICE_CHECKED", "0") not in ("", "0")

_jit: Any = numba.jit
_overload: Any = numba.extending.overload
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_entry_points: list[Any] = []


def kernel(function: F) -> F:
    """Compile a function that only other kernels call. It cannot allocate."""
    return _callee(function, forceinline=False)


def inlined(function: F) -> F:
    """Compile a kernel into each caller, where a constant argument then unrolls its loops."""
    return _callee(function, forceinline=not CHECKED)


def _callee(function: F, *, forceinline: bool) -> F:
    """Every whole number arrives as 64 bits. Else each width, and each constant, would be compiled apart."""
    compiled = _jit(nopython=True, no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda kinds, named: resolve(
        tuple(types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind) for kind in kinds),
        named,
    )
    return cast(F, compiled)


def entry_point(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk, and runs without the interpreter lock."""
    compiled = _jit(nopython=True, nogil=True, **_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # There is no writable folder for the cache.
        compiled._cache = KernelCache(function, "checked" if CHECKED else "raw")
    _entry_points.append(compiled)
    return cast(F, compiled)


def operator_of(symbol: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Define an operator by a function from its operands' types to an implementation, or to None."""
    define: Callable[[Callable[..., Any]], Any] = _overload(
        symbol, jit_options={"forceinline": True, "_nrt": False}
    )
    return define


def load_kernels(warm_up: Callable[[], object], deadline: Deadline) -> str:
    """Call some entry points on a tiny input. If that compiles them, put off the deadline and return a note.

    Were compiling held to the time limit, a run with a short one would never fill the cache.
    """

    def misses() -> int:
        return sum(sum(function.stats.cache_misses.values()) for function in _entry_points)

    before, started = misses(), time.monotonic()
    warm_up()
    if misses() == before:
        return ""
    seconds = time.monotonic() - started
    deadline.excuse(seconds)
    return f"first use: compiling took {seconds:.0f} s beyond the time limit"
