"""A digest of everything that goes into a kernel's machine code.

numba pastes into a kernel the functions that it calls and the constants and tables that it reads,
from whatever file. So the digest follows the kernel's global names, and theirs in turn. Comments,
docstrings, line numbers and paths are left out, as they do not change the machine code.
"""

import hashlib
import pickle
import sys
from collections.abc import Iterator
from enum import Enum, EnumMeta
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic

_LIBRARIES = {library.__name__: library.__version__ for library in (llvmlite, numba, np)}


def fingerprint(value: object) -> bytes:
    """Return a digest that changes when `value`, or anything that it uses, changes."""
    digest = _Digest()
    digest.add((sys.version, _LIBRARIES, numba.config.BOUNDSCHECK, value))
    return digest.hash.digest()


class _Digest:
    def __init__(self) -> None:
        self.hash = hashlib.sha256()
        self._visited: dict[Any, int] = {}

    def add(self, value: Any) -> None:
        self._write(type(value).__qualname__.encode())
        if isinstance(value, Enum):
            self.add((value.name, value.value))
        elif isinstance(value, np.ndarray | np.generic):
            self.add((str(value.dtype), value.shape, value.strides))
            self._write(value.tobytes())
        elif value is None or isinstance(value, int | float | complex | str | bytes):
            self._write(repr(value).encode())
        elif isinstance(value, tuple | list):
            self._write(repr((len(value), getattr(value, "_fields", None))).encode())
            for item in value:
                self.add(item)
        elif isinstance(value, set | frozenset):
            self.add(sorted(map(fingerprint, value)))
        elif isinstance(value, dict):
            self.add(list(value.items()))
        elif isinstance(value, Dispatcher):
            self.add((value.py_func, sorted(value.targetoptions.items())))
        elif isinstance(value, _Intrinsic):
            self.add(value._defn)
        elif isinstance(value, property):
            self.add(value.fget)
        elif isinstance(value, staticmethod | classmethod):
            self.add(value.__func__)
        elif isinstance(value, ModuleType):
            self.add(value.__name__)
        elif isinstance(value, FunctionType | type):
            self._add_definition(value)
        elif hasattr(value, "__wrapped__"):  # Such as a function under functools.cache.
            self.add(value.__wrapped__)
        elif not _is_library(type(value).__module__) and hasattr(value, "__dict__"):
            self.add((type(value), vars(value)))
        else:
            self._write(pickle.dumps(value))

    def _write(self, data: bytes) -> None:
        self.hash.update(len(data).to_bytes(8) + data)

    def _add_definition(self, definition: FunctionType | type) -> None:
        self.add((definition.__module__, definition.__qualname__, self._visited.get(definition)))
        if definition in self._visited or _is_library(definition.__module__):
            return
        self._visited[definition] = len(self._visited)
        if isinstance(definition, EnumMeta):
            self.add(dict(definition.__members__))
        elif isinstance(definition, type):
            self.add((definition.__bases__, dict(_class_members(definition))))
        else:
            self._add_function(definition)

    def _add_function(self, function: FunctionType) -> None:
        names: dict[str, None] = {}
        for code in _code_objects(function.__code__):
            constants = [
                None if isinstance(constant, CodeType) or constant is function.__doc__ else constant
                for constant in code.co_consts
            ]
            self.add((code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames))
            self.add((code.co_argcount, code.co_kwonlyargcount, code.co_flags, constants))
            names |= dict.fromkeys(code.co_names)
        self.add((function.__defaults__, function.__kwdefaults__))
        self.add([cell.cell_contents for cell in function.__closure__ or ()])
        self.add(list(_look_up(list(names), function.__globals__, set())))


def _is_library(module_name: str | None) -> bool:
    """Whether a module's content is settled by the versions that are in the digest."""
    package = (module_name or "").partition(".")[0]
    return package in _LIBRARIES or package in sys.stdlib_module_names


def _code_objects(code: CodeType) -> Iterator[CodeType]:
    """Yield `code`, and that of the functions and comprehensions within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_objects(constant)


def _look_up(
    names: list[str], namespace: dict[str, Any], searched: set[str]
) -> Iterator[tuple[str, object]]:
    """Yield what the names mean in a namespace, and in the modules that they name there."""
    for name in names:
        if name not in namespace:
            continue
        value = namespace[name]
        yield name, value
        is_own_module = isinstance(value, ModuleType) and not _is_library(value.__name__)
        if is_own_module and value.__name__ not in searched:
            searched.add(value.__name__)
            yield from _look_up(names, vars(value), searched)


def _class_members(cls: type) -> Iterator[tuple[str, object]]:
    """Yield the methods and constants of a class, without Python's own bookkeeping."""
    for name, member in vars(cls).items():
        if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_")):
            yield name, member
