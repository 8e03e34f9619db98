"""numba's dispatcher, made quicker to compile.

numba takes each function that a kernel calls through the whole of LLVM, with a wrapper for Python,
and then does so again within each of its callers. Here only a kernel that Python calls gets a
wrapper and machine code. What it calls is translated once for each set of types, and is optimised
as a part of it. Counting references to arrays is most of the rest, so that is switched off.
"""

import gc
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from typing import Any

from numba.core import codegen, compiler, registry
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from telemetry.jit.cache import KernelCache

_OPTIONS = {"nopython": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_IDLE_PASSES = {"inline_closure_likes", "nopython_rewrites"}
"""These are slow, and are for closures and arithmetic on whole arrays, which no kernel has."""
_CALL_TYPES: dict[tuple[Any, ...], Any] = {}


class Kernel(registry.CPUDispatcher):  # type: ignore[misc]
    """A function that is compiled for the types of its arguments."""

    def __init__(self, function: Callable[..., Any], is_inlined: bool) -> None:
        options = _OPTIONS | {"nogil": True, "forceinline": is_inlined}
        super().__init__(function, targetoptions=options, pipeline_class=_Pipeline)
        self._cache = KernelCache(self)  # numba has no public way to choose the cache.

    @property
    def is_compiled(self) -> bool:
        """Whether it has been compiled before, by any process."""
        return bool(self.overloads) or self._cache.is_filled()

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, _no_garbage_collection(), _remembering_calls(self.typingctx):
            return super().compile(signature)

    @cached_property
    def _numba_type_(self) -> Any:
        """What this is to another kernel: an intrinsic that calls its subroutine."""
        typing, target = self.typingctx, self.targetctx
        options = self.targetoptions | {"no_cpython_wrapper": True}
        flags = self.targetdescr.options.parse_as_flags(compiler.Flags(), options)
        flags.no_compile = True

        @cache
        def translate(types: tuple[Any, ...]) -> Any:
            return compiler.compile_extra(
                typing, target, self.py_func, types, None, flags, {}, pipeline_class=_Pipeline
            )

        def typed(_: Any, *types: Any) -> Any:
            subroutine = translate(types)

            def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
                context.add_linking_libs([subroutine.library])
                return context.call_internal(builder, subroutine.fndesc, signature, values)

            return subroutine.signature, call

        first = inspect.Parameter("_", inspect.Parameter.POSITIONAL_ONLY)
        parameters = [first, *inspect.signature(self.py_func).parameters.values()]
        typed.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        typed.__name__ = self.py_func.__name__
        caller = intrinsic(typed)
        typing.refresh()
        return typing.resolve_value_type(caller)


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A kernel's code, which is optimised once, when all its subroutines are linked in."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Subroutine(_Library):
    """Code that is only ever linked into other code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Pipeline(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        kind = _Subroutine if self.state.flags.no_compile else _Library
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        [manager] = super().define_pipelines()
        manager.passes = [each for each in manager.passes if each[0].name() not in _IDLE_PASSES]
        manager.finalize()
        return [manager]


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and to search them takes a tenth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def _remembering_calls(typing: Any) -> Iterator[None]:
    """Type inference asks thousands of times what the same few operations return."""
    if "resolve_function_type" in vars(typing):  # One compilation has led to another.
        yield
        return
    resolve = typing.resolve_function_type

    def remembered(function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or isinstance(function, str):  # Such calls may hold values, and not just types.
            return resolve(function, arguments, keywords)
        key = (function, *arguments)
        if _CALL_TYPES.get(key) is None:
            _CALL_TYPES[key] = resolve(function, arguments, keywords)
        return _CALL_TYPES[key]

    typing.resolve_function_type = remembered
    try:
        yield
    finally:
        del typing.resolve_function_type
