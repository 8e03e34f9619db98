"""Compilation of the hot loops, with a cache that survives read-only installs."""

import getpass
import os
import stat
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, and keep the machine code for later runs."""
    return _compile(function, inline="never")


def inlined(function: Function) -> Function:
    """Like `kernel`, for a small step that is pasted into the kernels that call it."""
    return _compile(function, inline="always")


def _compile(function: Function, inline: str) -> Function:
    options = {"nogil": True, "error_model": "numpy", "inline": inline}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Neither the install folder nor the user's cache folder can be written.
        folder = _private_temporary_folder()
        if folder is not None:
            numba.config.CACHE_DIR = str(folder)
        return cast(Function, numba.njit(cache=folder is not None, **options)(function))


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
    return (
        folder if is_ours and stat.S_ISDIR(status.st_mode) and os.access(folder, os.W_OK) else None
    )
