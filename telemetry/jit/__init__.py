"""Compilation of the hot loops, with a cache that never gives a stale kernel or stops a run."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from telemetry.jit.compiler import Kernel
from telemetry.jit.stack import stack_array

__all__ = ["inlined", "is_compiled", "kernel", "stack_array"]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, and keep the machine code for later runs.

    A kernel cannot allocate memory. It is given its arrays, or takes small ones from `stack_array`.
    """
    return cast(Function, Kernel(function, is_inlined=False))


def inlined(function: Function) -> Function:
    """Like `kernel`, for a small step that is pasted into the kernels that call it."""
    return cast(Function, Kernel(function, is_inlined=True))


def is_compiled(function: Callable[..., Any]) -> bool:
    """Whether a kernel has been compiled as it now stands, by this process or any other."""
    return cast(Kernel, function).is_compiled
