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
from pathlib import Path
from typing import Any

import numba
from numba import types
from numba.core import caching, compiler, serialize, sigutils
from numba.misc.appdirs import AppDirs

from telemetry.jit.fingerprint import fingerprint

_SEAL_BYTES = hashlib.sha256().digest_size


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """The cache of one kernel. numba calls its two methods before and after compiling."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        target_context.refresh()
        # Whatever goes wrong with the cache, compiling is the remedy.
        with suppress(Exception):
            name, source = self._identify(signature, target_context.codegen())
            for folder in self._folders():
                with suppress(OSError):
                    content = (folder / name).read_bytes()
                    seal, payload = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
                    if seal == _seal(source, payload):
                        fields = pickle.loads(payload)
                        return compiler.CompileResult._rebuild(target_context, *fields)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            if compiled.library.has_dynamic_globals:
                return  # The code holds addresses, such as that of a global array over 1 MB.
            name, source = self._identify(signature, compiled.codegen)
            payload = serialize.dumps(compiled._reduce())
            for folder in self._folders():
                with suppress(OSError):
                    _write_whole(folder / name, _seal(source, payload) + payload)
                    return

    def _identify(self, signature: Any, codegen: Any) -> tuple[str, bytes]:
        """Return the file's name, and the fingerprint of all that its code is compiled from."""
        function = self._dispatcher.py_func
        arguments, _ = sigutils.normalize_signature(signature)
        variant = repr((arguments, codegen.magic_tuple(), sys.implementation.cache_tag))
        label = f"{function.__module__.rpartition('.')[2]}.{function.__name__.strip('<>')}"
        source = fingerprint((self._dispatcher, variant, list(_definitions_in(arguments))))
        return f"{label}-{_short_hash(variant)}.nbc", source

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
        elif isinstance(argument, types.Dispatcher):
            yield argument.dispatcher


def _seal(source: bytes, payload: bytes) -> bytes:
    return hashlib.sha256(source + payload).digest()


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
