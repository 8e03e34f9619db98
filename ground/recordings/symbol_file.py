"""--save-symbols: what the station received, noise and all, as float32."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ground.files.text import StrPath
from telemetry.arrays import SoftSymbols
from telemetry.codes.trellis import SOFT_LIMIT
from telemetry.errors import VoyagerError
from telemetry.link.channel import to_float32


@contextmanager
def symbol_file(name: StrPath) -> Iterator[Callable[[SoftSymbols], None]]:
    """Yield a function that appends symbols.

    The file appears whole when the block ends, or not at all.
    """
    path = Path(name)
    unfinished = path.parent / f".{path.name}.{os.getpid()}.unfinished"
    try:
        if path.exists() and not _is_saved_symbols(path):
            raise VoyagerError(
                f"{path} exists, and is not a file of symbols that we saved. Choose another name."
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        file = unfinished.open("wb")
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise VoyagerError(
            f"Cannot write {path}: {reason}. Choose another --save-symbols."
        ) from None
    try:
        with file:
            yield lambda soft: to_float32(soft).astype("<f4", copy=False).tofile(file)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def _is_saved_symbols(path: Path) -> bool:
    """Whether a file holds symbols that we saved, and so may be replaced.

    Unlike a real recording, such a file has only the values of our quantiser's levels.
    """
    if not path.is_file() or path.stat().st_size % 4:
        return False
    levels = to_float32(np.arange(-SOFT_LIMIT, SOFT_LIMIT + 1, dtype=np.int8))
    return bool(np.isin(np.fromfile(path, "<f4", count=100_000), levels[levels != 0]).all())
