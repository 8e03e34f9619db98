"""The list of files that a run wrote to an output folder, and the lock that allows one writer."""

import errno
import hashlib
import json
import sys
import weakref
from pathlib import Path
from typing import IO

_held_locks: "weakref.WeakValueDictionary[Path, IO[bytes]]" = weakref.WeakValueDictionary()


class Manifest:
    """An append-only list of files, each with its size and digest.

    An entry is added before its file appears, so every file that we wrote is listed even if the
    process is killed.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self.versions: dict[str, set[tuple[int, str]]] = {}
        if not path.is_file():
            return
        with path.open("rb") as lines:
            for line in lines:
                try:
                    name, size_bytes, digest = json.loads(line)
                    self.versions.setdefault(str(name), set()).add((int(size_bytes), str(digest)))
                except (ValueError, TypeError, OverflowError, RecursionError):
                    continue  # A line torn by a kill or a full disk. Its file never appeared.

    def record(self, name: str, content: Path) -> None:
        version = _version(content)
        with self._path.open("ab") as file:
            # The line end comes first, so that an entry never joins a torn one.
            file.write(b"\n" + json.dumps([name, *version]).encode())
        self.versions.setdefault(name, set()).add(version)

    def is_as_written(self, name: str, path: Path) -> bool:
        return _version(path) in self.versions.get(name, ())

    def clear(self) -> None:
        self._path.unlink(missing_ok=True)
        self.versions.clear()


def try_lock(path: Path) -> IO[bytes] | None:
    """Take the lock, or return None if it is taken.

    The returned file holds the lock until it is closed or its process dies.
    """
    path = path.resolve()
    held = _held_locks.get(path)
    # The system's locks do not stop a process from locking the same file twice.
    if held is not None and not held.closed:
        return None
    file = path.open("ab")
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            # Unlike flock, lockf is not inherited by workers, which may outlive a killed run.
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error means that the file system has no locks.
        if error.errno in (errno.EACCES, errno.EAGAIN):
            file.close()
            return None
    _held_locks[path] = file
    return file


def _version(path: Path) -> tuple[int, str]:
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:32]
        return file.tell(), digest
