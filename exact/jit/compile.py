"""Compilation of kernels by numba."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.core import event
from numba.extending import intrinsic

from exact.jit import clock
from exact.jit.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Lets sums be vectorised and fused, while infinities and NaN keep their meaning.
_REORDERING = {"reassoc", "contract", "nsz"}


def _compiler(*, from_python: bool, allocates: bool) -> Callable[[Function], Function]:
    options: dict[str, Any] = {
        "error_model": "numpy",
        "fastmath": _REORDERING,
        "_nrt": allocates,
        "no_cfunc_wrapper": True,
    }
    options |= {"nogil": True} if from_python else {"no_cpython_wrapper": True}

    def compile_lazily(function: Function) -> Function:
        compiled = numba.njit(**options)(function)
        if from_python:
            # The cache goes beside the source, or else in the user's cache folder. With neither writable, do without.
            with suppress(RuntimeError):
                compiled._cache = KernelCache(function)
        return cast(Function, compiled)

    return compile_lazily


# A kernel is compiled on first use and cached on disk, and releases the GIL. Only kernels can call a routine.
kernel, routine = _compiler(from_python=True, allocates=True), _compiler(from_python=False, allocates=True)
# Lean ones make no arrays, so they need not count references to the dozens of arrays in a tableau or graph.
lean_kernel, lean_routine = _compiler(from_python=True, allocates=False), _compiler(from_python=False, allocates=False)


class _Timer(event.Listener):
    def on_start(self, event: Any) -> None:
        clock.begin()

    def on_end(self, event: Any) -> None:
        clock.end()


event.register("numba:compile", _Timer())


def _count_ones(typing_context: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


def _count_trailing_zeros(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.uint64), generate


# Single instructions on a 64-bit word, for use inside kernels.
popcount: Any = intrinsic(_count_ones)
trailing_zeros: Any = intrinsic(_count_trailing_zeros)
# Inside kernels: mixing an unsigned index with an int would give a float.
signed = cast(Callable[[Any], int], np.int64)
