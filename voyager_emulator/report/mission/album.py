"""The run's pictures, and their pixels when a section asks for them."""

from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from scenarios.planning.shots import PLANES
from scenarios.results.results import Results, TakenPicture
from scenarios.sky.scenes.filters import dn_per_second
from scenarios.sky.scenes.view import View
from telemetry.arrays import Pixels
from telemetry.formats import PICTURE_SIZE
from voyager_emulator.report.mission import choosing, display, wording

_MOST_IN_A_SMALL_ALBUM = 12


class Print(NamedTuple):
    """A picture ready for the page."""

    source: str
    """Empty if there is nothing to show."""
    provenance: str
    title: str
    caption: str
    file: str = ""
    inset: str = ""
    """The middle, magnified."""


class Album:
    def __init__(self, results: Results, out: Path) -> None:
        self.taken = pictures = results.pictures
        self.kept = [picture for picture in pictures if picture.score and picture.score.file]
        self.is_large = len(pictures) > _MOST_IN_A_SMALL_ALBUM
        self._out = out
        notes = [(results.world.utc_s(note.tick), note.text) for note in results.plan.notes]
        self._judge = choosing.Judge(self._whole, notes)
        self._read = lru_cache(maxsize=16)(self._read_file)

    def received(self, picture: TakenPicture) -> Pixels:
        return self._read(file_of(picture))

    def print(self, picture: TakenPicture, caption: str, side: int = PICTURE_SIZE) -> Print:
        """As it arrived, flaws and all."""
        source = (
            display.photograph(_brightened(self.received(picture), picture), side)
            if file_of(picture)
            else ""
        )
        return Print(
            source, wording.provenance(picture), wording.subject(picture), caption, file_of(picture)
        )

    def highlight(self, picture: TakenPicture) -> Print:
        caption = f"{wording.when(picture.shutter_s)} · {picture.shot.camera} angle · {picture.id}"
        return _for_show(self._whole(picture), [picture], caption)._replace(file=file_of(picture))

    @cached_property
    def finest(self) -> list[TakenPicture]:
        """The pictures most worth showing, the best first."""
        coloured = {frame.id for frames in self._colour_sets for frame in frames}
        others = [picture for picture in self.kept if picture.id not in coloured] or self.kept
        return self._judge.finest(others, _MOST_IN_A_SMALL_ALBUM if self.is_large else 1)

    @cached_property
    def in_colour(self) -> list[Print]:
        """The best of the sets of three frames that make a colour picture."""
        return choosing.on_all_cores(self._colour_print, self._colour_sets)

    @cached_property
    def _colour_sets(self) -> list[list[TakenPicture]]:
        return self._judge.finest_colour_sets(self.kept)

    def _colour_print(self, frames: list[TakenPicture]) -> Print:
        planes = {frame.shot.filter: self._whole(frame) for frame in frames}
        if frames[0].shot.plane:
            colour, made_of = (
                np.dstack([planes[plane] for plane in PLANES]),
                "red, green and blue planes",
            )
        else:
            from scenarios.sky.scenes.colour import (
                combine_colour,  # Slow to import, and many runs never need it.
            )

            colour, made_of = (
                combine_colour(planes, _gains(frames)),
                "{}, {} and {} filters".format(*planes),
            )
        return _for_show(
            colour, frames, f"{wording.when(frames[0].shutter_s)} · {made_of} · from {frames[0].id}"
        )

    def _whole(self, picture: TakenPicture) -> Pixels:
        pixels = self.received(picture)
        return display.filled_in(pixels) if picture.readout.mode.compressed else pixels

    def _read_file(self, name: str) -> Pixels:
        with Image.open(self._out / name) as image:
            return np.asarray(image)


def file_of(picture: TakenPicture) -> str:
    return picture.score.file if picture.score else ""


def _gains(frames: list[TakenPicture]) -> dict[str, float] | None:
    """Known for rendered frames with exposures of their own. Automatic exposure treats the colours alike."""
    gains = {
        view.filter: view.exposure_s * dn_per_second(view.camera, view.filter)
        for view in (frame.shot.source for frame in frames)
        if isinstance(view, View) and view.exposure_s
    }
    return gains if len(gains) == len(frames) else None


def _brightened(pixels: Pixels, picture: TakenPicture) -> Pixels:
    """A user's own file is shown as it is. A point of light is not burnt out, which would take its colour."""
    if picture.shot.scene == "file":
        return pixels
    point = int(display.middle(pixels).max()) if choosing.is_a_point(picture) else 0
    return display.stretched(pixels, max(display.white_level(pixels), point))


def _for_show(pixels: Pixels, frames: list[TakenPicture], caption: str) -> Print:
    first, provenance = frames[0], " + ".join(dict.fromkeys(map(wording.provenance, frames)))
    caption += " · gaps filled" if any(frame.readout.mode.compressed for frame in frames) else ""
    if choosing.is_lost_in_frame(first) and first.shot.target != "sun":
        caption += f" · {wording.subject(first)} itself is too small to make out"
    inset = display.inset(pixels) if choosing.is_a_point(first) else ""
    return Print(
        display.photograph(_brightened(pixels, first)),
        provenance,
        wording.subject(first),
        caption,
        "",
        inset,
    )
