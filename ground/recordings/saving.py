"""Writing a recording under a name that the user gave, whole or not at all."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from telemetry.errors import VoyagerError


def check_replaceable(path: Path, is_ours: Callable[[Path], bool], what: str) -> None:
    """Raise VoyagerError if `path` exists and is not an earlier file of ours."""
    try:
        if os.path.lexists(path) and not (path.is_file() and is_ours(path)):
            raise VoyagerError(
                f"{path} exists, and is not {what} that we saved. Choose another name."
            )
    except OSError as error:
        raise VoyagerError(f"Cannot read {path}: {error.strerror}. Choose another name.") from None


@contextmanager
def whole_file(path: Path, flag: str) -> Iterator[IO[bytes]]:
    """Yield a file that takes the place of `path` when the block ends without an error."""
    unfinished = path.parent / f".{path.name}.{os.getpid()}.unfinished"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = unfinished.open("wb")
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise VoyagerError(f"Cannot write {path}: {reason}. Choose another {flag}.") from None
    try:
        with file:
            yield file
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
