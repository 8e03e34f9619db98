"""--save-symbols: what the station received, noise and all, as float32."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ground.files.text import StrPath
from ground.recordings.saving import check_replaceable, whole_file
from telemetry.arrays import SoftSymbols
from telemetry.codes.trellis import SOFT_LIMIT
from telemetry.link.channel import to_float32


@contextmanager
def symbol_file(name: StrPath) -> Iterator[Callable[[SoftSymbols], None]]:
    """Yield a function that appends symbols.

    The file appears whole when the block ends, or not at all.
    """
    path = Path(name)
    check_replaceable(path, _is_saved_symbols, "a file of symbols")
    with whole_file(path, "--save-symbols") as file:
        yield lambda soft: to_float32(soft).astype("<f4", copy=False).tofile(file)


def _is_saved_symbols(path: Path) -> bool:
    """Whether a file holds symbols that we saved, and so may be replaced.

    Unlike a real recording, such a file has only the values of our quantiser's levels.
    """
    if path.stat().st_size % 4:
        return False
    levels = to_float32(np.arange(-SOFT_LIMIT, SOFT_LIMIT + 1, dtype=np.int8))
    return bool(np.isin(np.fromfile(path, "<f4", count=100_000), levels[levels != 0]).all())
