"""Single instructions on 64-bit words."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from pricing.native.compiling import inlined, intrinsic


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """Return the position of the lowest bit that is set, or 64."""
    return types.int64(types.int64), lambda context, builder, _, a: builder.cttz(a[0], cgutils.false_bit)


@intrinsic
def highest_bit(_: Any, word: Any) -> Any:
    """Return the position of the highest bit that is set, or −1."""
    return types.int64(types.int64), lambda context, builder, _, a: builder.sub(
        a[0].type(63), builder.ctlz(a[0], cgutils.false_bit)
    )


@intrinsic
def bit_count(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, _, a: builder.ctpop(a[0])


def _packed_slowly(word: int, mask: int) -> int:
    packed, place = 0, 0
    while mask:
        packed |= (word >> lowest_bit(mask) & 1) << place
        mask, place = mask & mask - 1, place + 1
    return packed


@intrinsic
def packed_bits(_: Any, word: Any, mask: Any) -> Any:
    """Move the bits of a word that a mask selects to its low end, in their order."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if "+bmi2" not in context.codegen().magic_tuple()[2].split(","):
            return context.compile_internal(builder, _packed_slowly, signature, arguments)
        kind = ir.FunctionType(ir.IntType(64), [ir.IntType(64)] * 2)
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.bmi.pext.64"), arguments
        )

    return types.int64(types.int64, types.int64), build


@inlined
def low_bits(count: int) -> int:
    """Return a word with its lowest bits set: none for a count up to 0, and all from 64."""
    return -1 if count >= 64 else (1 << max(count, 0)) - 1
