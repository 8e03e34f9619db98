"""Compilation of the hot loops, with a cache that never gives a stale kernel or stops a run."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from telemetry.jit.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, and keep the machine code for later runs."""
    return _compile(function, inline="never")


def inlined(function: Function) -> Function:
    """Like `kernel`, for a small step that is pasted into the kernels that call it."""
    return _compile(function, inline="always")


def _compile(function: Function, inline: str) -> Function:
    dispatcher = numba.njit(nogil=True, error_model="numpy", inline=inline)(function)
    dispatcher._cache = KernelCache(dispatcher)  # numba has no public way to choose the cache.
    return cast(Function, dispatcher)
