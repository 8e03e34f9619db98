"""Compiled kernels on disk, a file for each kernel, set of argument types and kind of processor.

numba's own cache looks only at the kernel's own source file, and raises an error if one of its
files is damaged or cannot be written. Here a file is used only if it is whole and its fingerprint
is the kernel's. Otherwise the kernel is compiled again.
"""

import getpass
import hashlib
import os
import pickle
import stat
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numba
from numba import types
from numba.core import caching, compiler, serialize, sigutils
from numba.misc.appdirs import AppDirs

from telemetry.jit.fingerprint import fingerprint

_DIGEST_BYTES = hashlib.sha256().digest_size


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """The cache of one kernel. numba calls two of its methods, before and after compiling.

    A file holds the kernel's fingerprint, a seal over all the rest, and then the compiled code.
    """

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        function = dispatcher.py_func
        self._label = f"{function.__module__.rpartition('.')[2]}.{function.__name__.strip('<>')}"

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        # Whatever goes wrong with the cache, compiling is the remedy.
        with suppress(Exception):
            name, source = self._identify(signature)
            for folder in self._folders():
                with suppress(OSError):
                    content = (folder / name).read_bytes()
                    payload = content[2 * _DIGEST_BYTES :]
                    if content.startswith(self._header(source, payload)):
                        fields = pickle.loads(payload)
                        return compiler.CompileResult._rebuild(target_context, *fields)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            if compiled.library.has_dynamic_globals:
                return  # The code holds addresses, such as that of a global array over 1 MB.
            name, source = self._identify(signature)
            payload = serialize.dumps(compiled._reduce())
            for folder in self._folders():
                with suppress(OSError):
                    _write_whole(folder / name, self._header(source, payload) + payload)
                    return

    def is_filled(self) -> bool:
        """Whether there is a file of the kernel as it now stands, for any types of argument."""
        for folder in self._folders():
            with suppress(OSError):
                for path in folder.glob(f"{self._label}-*.nbc"):
                    with path.open("rb") as file:
                        if file.read(_DIGEST_BYTES) == self._fingerprint:
                            return True
        return False

    @cached_property
    def _machine(self) -> str:
        processor = self._dispatcher.targetctx.codegen().magic_tuple()
        return repr((processor, sys.implementation.cache_tag))

    @cached_property
    def _fingerprint(self) -> bytes:
        return fingerprint((self._dispatcher, self._machine))

    def _identify(self, signature: Any) -> tuple[str, bytes]:
        """Return the file's name, and a fingerprint of the types that its code is compiled for."""
        arguments, _ = sigutils.normalize_signature(signature)
        variant = repr((arguments, self._machine))
        source = fingerprint((variant, list(_definitions_in(arguments))))
        return f"{self._label}-{_short_hash(variant)}.nbc", source

    def _header(self, source: bytes, payload: bytes) -> bytes:
        return self._fingerprint + hashlib.sha256(source + payload).digest()

    def _folders(self) -> Iterator[Path]:
        """Yield the places for the cache, from the best to the last resort."""
        source = Path(self._dispatcher.py_func.__code__.co_filename).absolute().parent
        subfolder = f"{source.name}-{_short_hash(str(source))}"
        if numba.config.CACHE_DIR:
            yield Path(numba.config.CACHE_DIR, subfolder)
        else:
            yield source / "__pycache__"
        users = Path(AppDirs(appname="numba", appauthor=False).user_cache_dir)
        if users.is_absolute():  # It starts with ~ if the user has no home.
            yield users / subfolder
        if temporary := _private_temporary_folder():
            yield temporary / subfolder


def _definitions_in(arguments: Any) -> Iterator[object]:
    """Yield what argument types depend on that their names do not show."""
    for argument in arguments:
        if isinstance(argument, types.BaseNamedTuple):
            yield argument.instance_class.__module__, argument.fields
        if isinstance(argument, types.BaseTuple):
            yield from _definitions_in(argument.types)
        elif isinstance(argument, types.EnumMember):
            yield argument.instance_class


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


def _write_whole(path: Path, content: bytes) -> None:
    """Write a file in one step, as other processes may be reading or writing it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _private_temporary_folder() -> Path | None:
    """Return a cache folder that only this user can write to, or None. The cache holds code."""
    try:
        owner = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
        folder = Path(tempfile.gettempdir()) / f"voyager-emulator-{owner}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    is_ours = not hasattr(os, "getuid") or (status.st_uid == owner and not status.st_mode & 0o077)
    return folder if is_ours and stat.S_ISDIR(status.st_mode) else None
