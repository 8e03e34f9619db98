"""Telling a log's misspelt targets from those that are meant to show only the sky."""

import warnings
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from ground.archive.logs import LoggedPicture
from ground.files.values import folded, nearest, quoted
from scenarios.sky.scenes.view import TARGETS, target_from_log
from telemetry.errors import VoyagerWarning

_ARCHIVE_SKIES = (
    *("sky", "system", "star", "arcturus", "beta cma", "sigma sgr", "theta car", "vega"),
    *("orion", "pleiades", "scorpius", "taurus"),
    *("calypso", "helene", "larissa", "puck", "telesto", "thebe", "unk sat"),
)
"""The archive's names for stars, and for moons that are too small to be modelled."""
_MAX_LISTED = 5


def warn_of_unknown_targets(path: Path, rows: Iterable[LoggedPicture]) -> None:
    """Give one warning for all the targets that will be drawn as empty sky by mistake."""
    meant, lines = set(map(folded, _ARCHIVE_SKIES)), defaultdict(list)
    for row in rows:
        if row.target and target_from_log(row.target) == "sky" and folded(row.target) not in meant:
            lines[row.target].append(row.line)
    if not lines:
        return
    named = [_describe(target, sorted(lines[target])) for target in list(lines)[:_MAX_LISTED]]
    more = f"; and {len(lines) - _MAX_LISTED:,} more" if len(lines) > _MAX_LISTED else ""
    message = f"{path}: unknown targets are drawn as empty sky: {'; '.join(named)}{more}."
    warnings.warn(message, VoyagerWarning, stacklevel=2)


def _describe(target: str, lines: list[int]) -> str:
    listed = ", ".join(map(str, lines[:_MAX_LISTED])) + (", ..." if lines[_MAX_LISTED:] else "")
    guess = nearest(target, (*TARGETS, *_ARCHIVE_SKIES)) or nearest(target.split()[0], TARGETS)
    hint = f" (did you mean {guess.capitalize()}?)" if guess else ""
    return f"{quoted(target.capitalize())} on line{'s' * (len(lines) > 1)} {listed}{hint}"
