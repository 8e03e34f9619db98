"""The latest pictures that Earth has received, as PNG files in memory."""

import itertools
from collections import deque
from dataclasses import dataclass

import numpy as np

from ground.assembly import Quality, ReceivedPicture, describe_errors
from ground.files.pictures import png_bytes
from scenarios.mission.display import error_overlay, white_level
from telemetry.formats import PICTURE_SIZE
from voyager_emulator.console.logbook import Json

MAX_PICTURES = 60
_THUMBNAIL_STEP = 5
_numbers = itertools.count(1)
"""Shared by all runs, so that a page never shows one run's picture for another's."""


@dataclass(frozen=True)
class StoredPicture:
    facts: Json
    files: dict[str, bytes]
    """PNG files: "pixels", "quality", "thumbnail", and "errors" if Earth knows of any."""


class Gallery:
    def __init__(self) -> None:
        self.received = 0
        self.stored: deque[StoredPicture] = deque(maxlen=MAX_PICTURES)

    def add(self, picture: ReceivedPicture, facts: Json) -> None:
        side = PICTURE_SIZE // _THUMBNAIL_STEP
        small = picture.pixels.reshape(side, _THUMBNAIL_STEP, -1).sum(axis=1, dtype=np.uint16)
        small = small.reshape(side, side, _THUMBNAIL_STEP).sum(axis=2) // _THUMBNAIL_STEP**2
        layers = {
            "pixels": picture.pixels,
            "quality": picture.quality,
            "thumbnail": small.astype(np.uint8),
        }
        self.received += 1
        files = {name: png_bytes(layer) for name, layer in layers.items()}
        number, errors = next(_numbers), error_overlay(picture.quality)
        files |= {"errors": errors} if errors else {}
        lost = f", {facts['lost_lines']} lines lost" if facts["lost_lines"] else ""
        for_viewer = {
            "number": number,
            "file": f"/api/pictures/{number}/pixels.png",
            "errors": errors and f"/api/pictures/{number}/errors.png",
            "white": 255 if facts["scene"] == "file" else white_level(picture.pixels),
            "outcome": facts["doubt"] + lost,
        }
        self.stored.append(StoredPicture(facts | for_viewer, files))

    def amend(self, picture_id: str, more: Json) -> None:
        for place, stored in enumerate(list(self.stored)):
            if stored.facts["id"] == picture_id:
                self.stored[place] = StoredPicture(stored.facts | more, stored.files)

    def view(self) -> Json:
        return {"received": self.received, "pictures": [picture.facts for picture in self.stored]}


def picture_facts(picture: ReceivedPicture, is_complete: bool) -> Json:
    """What the ground can say of a picture. Lines that are still to come do not count as lost."""
    is_lost = picture.quality == Quality.LOST.value
    heard = np.flatnonzero(is_lost.sum(axis=1) < len(picture.window))
    lines = PICTURE_SIZE if is_complete else int(heard[-1]) if len(heard) else 0
    return {
        "id": picture.id,
        "code": picture.code,
        "compressed": picture.compressed,
        "from_tape": picture.from_tape,
        "is_complete": is_complete,
        "lines": lines,
        "lost_lines": int(is_lost[:lines].any(axis=1).sum()),
        "corrected_pixels": picture.corrected_pixels,
        "damaged_pixels": picture.damaged_pixels,
        "doubt": describe_errors(picture.code, picture.damaged_pixels),
    }
