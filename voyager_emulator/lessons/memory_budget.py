"""You have 70 KB and 160 bit/s: what fits, and how long does it take?"""

import re
import stat
from collections.abc import Mapping
from pathlib import Path

from ground.files.arguments import checks_arguments
from ground.files.values import format_duration, parse_number, parse_rate_bps, quoted
from spacecraft.memory import CAPACITY_BYTES
from telemetry.codes.classic.checks import real_number
from telemetry.errors import VoyagerError
from telemetry.formats import CRUISE_FORMATS, PICTURE_SIZE
from voyager_emulator.lessons.blocks import Prose, Table
from voyager_emulator.lessons.results import Sheet

CRUISE_RATE_BPS = 160
CODED_FORMATS = (CRUISE_FORMATS["rs"], CRUISE_FORMATS["golay"])
EVERYDAY_BYTES = {
    "text message": 160,
    "page of a book": 2_000,
    "Voyager picture": PICTURE_SIZE**2,
    "phone photo": 3_000_000,
    "film": 2_000_000_000,
}
"""These are round figures of our own. Only the size of Voyager's picture is exact."""
_MAX_SIZE_BYTES = 1e15
_UNITS = {"": 1} | {
    p + i: base**n for n, p in enumerate("kmgt", 1) for i, base in (("", 1000), ("i", 1024))
}


@checks_arguments
def what_fits(
    *things: str | Path | int,
    memory: str | int = CAPACITY_BYTES,
    rate_bps: str | float = CRUISE_RATE_BPS,
) -> Sheet:
    """Say which things fit in Voyager's memory, and how long each takes to send.

    Args:
        *things: Files, or sizes such as 5000 (bytes) or "3 MB". With none, some everyday things are
            used.
        memory: The size of the memory, in bytes or as text such as "70kB". The default is
            Voyager's.
        rate_bps: The telemetry rate, such as 160 or "115.2k".

    Returns:
        A table with a row for each thing, and a note on how to read it. It prints as text, and a
        notebook shows it.

    Examples:
        >>> "no (9.2×)" in str(what_fits("640 kB"))
        True
    """
    memory_bytes = _size_bytes(memory)
    rate_bps = real_number(parse_rate_bps(rate_bps), "The rate in bit/s", 0.001, 1e12)
    if not memory_bytes:
        raise VoyagerError(
            f"The memory must be a size of at least one byte, such as 70kB, not {quoted(memory)}."
        )
    sizes = {str(thing): _thing_bytes(thing) for thing in things} or EVERYDAY_BYTES
    question = f"You have {memory_bytes:,} bytes and {rate_bps:,g} bit/s. What fits, and how long does it take?"
    explanation = (
        "In brackets is the share of the memory needed. The bare time is the bits divided by the rate. The last two "
        "columns add what Voyager would add: frames, and the check bits of a code. What does not fit in memory can "
        "still be sent, a little at a time."
    )
    return Sheet(
        "What fits?", question, [fitting_table(sizes, memory_bytes, rate_bps), Prose(explanation)]
    )


def fitting_table(sizes_bytes: Mapping[str, int], memory_bytes: int, rate_bps: float) -> Table:
    rows = []
    for name, size in sizes_bytes.items():
        share = size / memory_bytes
        bits = [
            8 * size,
            *(-(-size // (2 * form.payload_words)) * form.frame_bits for form in CODED_FORMATS),
        ]
        fits = f"yes ({share:.1%})" if share <= 1 else f"no ({share:,.{int(share < 10)}f}×)"
        rows.append(
            [name, _size_text(size), fits, *(_duration(count / rate_bps) for count in bits)]
        )
    return Table(["What", "Size", "Fits?", "Bare time", "Reed-Solomon", "Golay"], rows)


def _size_text(size_bytes: int) -> str:
    thousands = min((len(str(size_bytes)) - 1) // 3, 4)
    return f"{size_bytes / 1000**thousands:.4g} {('B', 'kB', 'MB', 'GB', 'TB')[thousands]}"


def _duration(seconds: float) -> str:
    years = seconds / (365.25 * 86_400)
    return f"{years:,.1f} years" if years >= 1 else format_duration(seconds)


def _size_bytes(size: object) -> int | None:
    match = re.fullmatch(
        r"([-+]?[\d.,]+(?:e\d+)?)\s*((?:[kmgt]i?)?)(?:b|bytes?)?", str(size).strip().lower()
    )
    if not match:
        return None
    return round(
        real_number(
            parse_number(match[1], "size") * _UNITS[match[2]], "A size in bytes", 0, _MAX_SIZE_BYTES
        )
    )


def _thing_bytes(thing: str | Path | int) -> int:
    try:
        status = Path(str(thing)).stat()
    except (OSError, ValueError):
        status = None
    if status and stat.S_ISREG(status.st_mode) and not isinstance(thing, int):
        return status.st_size
    size = _size_bytes(thing)
    if size is None:
        raise VoyagerError(
            f"{quoted(thing)} is neither a file nor a size. Name a file, or a size such as 3MB."
        )
    return size
