"""The updates for one page.

The page asks for each update when it is ready, and gets only what has changed since the last. So a
slow page skips moments, and nothing piles up for it.

An update is one binary message: the length of a JSON header in four little-endian bytes, the
header, the pixels and qualities of the lines that the header names, and then the six memories if
the header says so.
"""

import json

import numpy as np

from ground.assembly import ReceivedPicture
from telemetry.arrays import Bytes
from telemetry.formats import PICTURE_SIZE
from voyager_emulator.console.control_room import Snapshot
from voyager_emulator.console.logbook import Json

_ON_BOARD = ("aboard", "aboard_log")
"""Sections that only the view of the craft is sent."""


class Feed:
    def __init__(self) -> None:
        self._sections: Json = {}
        self._picture: ReceivedPicture | None = None
        self._memory: Bytes | None = None

    def update(self, snapshot: Snapshot, sees_craft: bool) -> bytes | None:
        """None if the page has it all already."""
        changed = {
            name: section
            for name, section in snapshot.sections.items()
            if (sees_craft or name not in _ON_BOARD)
            and (name not in self._sections or self._sections[name] != section)
        }
        self._sections |= changed
        header: Json = {"sections": changed}
        parts = []
        if not sees_craft and (picture := snapshot.picture) and (lines := self._new_lines(picture)):
            header["lines"] = [lines.start, lines.stop]
            parts += [
                layer[lines.start : lines.stop].tobytes()
                for layer in (picture.pixels, picture.quality)
            ]
        memory = snapshot.memory
        if (
            sees_craft
            and memory is not None
            and (self._memory is None or not np.array_equal(memory, self._memory))
        ):
            header["has_memory"], self._memory = True, memory
            parts.append(memory.tobytes())
        if not changed and not parts:
            return None
        text = json.dumps(header, separators=(",", ":"), allow_nan=False).encode()
        return b"".join([len(text).to_bytes(4, "little"), text, *parts])

    def _new_lines(self, picture: ReceivedPicture) -> range:
        old, self._picture = self._picture, picture
        if old is None:
            return range(PICTURE_SIZE)
        if old is picture:
            return range(0)
        rows = np.flatnonzero(
            ((old.pixels != picture.pixels) | (old.quality != picture.quality)).any(axis=1)
        )
        return range(int(rows[0]), int(rows[-1]) + 1) if len(rows) else range(0)
