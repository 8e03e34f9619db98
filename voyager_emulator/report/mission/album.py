"""The pictures of a run, read from their files and prepared for the page when they are needed."""

from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from scenarios.mission.display import white_level
from scenarios.planning.shots import PLANES
from scenarios.results.results import Results, TakenPicture
from scenarios.workers import in_threads
from telemetry.arrays import Pixels
from telemetry.formats import PICTURE_SIZE
from voyager_emulator.report.mission import (
    colour_overlay,
    images,
    picture_selection,
    viewer,
    wording,
)

_MAX_SMALL_ALBUM_PICTURES = 12


class PageImage(NamedTuple):
    """A picture ready for the page."""

    source: str
    """The picture as a data URI. It is empty if there is nothing to show."""
    provenance: str
    title: str
    caption: str
    file: str = ""
    inset: str = ""
    """The centre of the picture, magnified, as a data URI."""
    opens_as: str = ""
    """It is "colour" or "errors", if that is how the viewer should first show the file."""


class Album:
    def __init__(self, results: Results, out: Path) -> None:
        self.taken = pictures = results.pictures
        self.kept = [picture for picture in pictures if picture.score and picture.score.file]
        self.is_large = len(pictures) > _MAX_SMALL_ALBUM_PICTURES
        self._out = out
        notes = [(results.world.utc_s(note.tick), note.text) for note in results.plan.notes]
        self._ranker = picture_selection.PictureRanker(self._gaps_filled, notes)
        self._read = lru_cache(maxsize=16)(self._read_file)

    def received(self, picture: TakenPicture) -> Pixels:
        return self._read(file_of(picture))

    def as_received(
        self, picture: TakenPicture, caption: str, side: int = PICTURE_SIZE
    ) -> PageImage:
        """Prepare a picture as it arrived, with its errors and gaps."""
        source = (
            images.photograph(_brightened(self.received(picture), picture), side)
            if file_of(picture)
            else ""
        )
        return PageImage(
            source, wording.provenance(picture), wording.subject(picture), caption, file_of(picture)
        )

    def highlight(self, picture: TakenPicture) -> PageImage:
        taken = f"{wording.when(picture.shutter_s)} · {picture.shot.camera} angle"
        caption = wording.joined(taken, wording.camera_facts(picture), picture.id)
        return _highlight_image(self._gaps_filled(picture), [picture], caption)._replace(
            file=file_of(picture)
        )

    @cached_property
    def records(self) -> dict[str, viewer.Record]:
        """What the viewer is told of each picture that was kept, by id."""
        return viewer.records(self.kept, self.received)

    @cached_property
    def best(self) -> list[TakenPicture]:
        """The pictures most worth showing, the best first."""
        coloured = {frame.id for frames in self._colour_sets for frame in frames}
        others = [picture for picture in self.kept if picture.id not in coloured] or self.kept
        return self._ranker.best(others, _MAX_SMALL_ALBUM_PICTURES if self.is_large else 1)

    @cached_property
    def featured_real_frames(self) -> list[TakenPicture]:
        """The archive's frames that the page shows, in the order of their shutters."""
        shown = [*self.best, *(frames[1] for frames in self._colour_sets)]
        real = [picture for picture in self.kept if picture.shot.prediction]
        # A few real frames among many rendered ones are what the user brought, so all are shown.
        few = len(real) <= _MAX_SMALL_ALBUM_PICTURES
        chosen = real if few else [picture for picture in shown if picture.shot.prediction]
        return sorted(chosen or real[:1], key=lambda picture: picture.shutter_s)

    @cached_property
    def in_colour(self) -> list[PageImage]:
        """The best of the sets of three frames that make a colour picture."""
        return in_threads(self._colour_image, self._colour_sets)

    @cached_property
    def _colour_sets(self) -> list[list[TakenPicture]]:
        return self._ranker.best_colour_sets(self.kept)

    def _colour_image(self, frames: list[TakenPicture]) -> PageImage:
        planes = {frame.shot.filter: self._gaps_filled(frame) for frame in frames}
        if frames[0].shot.plane:
            colour, made_of = (
                np.dstack([planes[plane] for plane in PLANES]),
                "red, green and blue planes",
            )
        else:
            # This is slow to import, and many runs never need it.
            from scenarios.sky.scenes.colour import combine_colour

            colour, made_of = (
                combine_colour(planes, colour_overlay.gains(frames)),
                "{}, {} and {} filters".format(*planes),
            )
        first = frames[0]
        facts = wording.camera_facts(first, with_filter=False)
        caption = wording.joined(wording.when(first.shutter_s), made_of, facts, f"from {first.id}")
        image = _highlight_image(colour, frames, caption)
        return image._replace(file=file_of(frames[1]), opens_as="colour")

    def _gaps_filled(self, picture: TakenPicture) -> Pixels:
        pixels = self.received(picture)
        return images.filled_in(pixels) if picture.readout.mode.compressed else pixels

    def _read_file(self, name: str) -> Pixels:
        with Image.open(self._out / name) as image:
            return np.asarray(image)


def file_of(picture: TakenPicture) -> str:
    return picture.score.file if picture.score else ""


def _brightened(pixels: Pixels, picture: TakenPicture) -> Pixels:
    """Stretch a picture's contrast, unless it is the user's own file.

    A point of light is kept below saturation, where it would lose its colour.
    """
    if picture.shot.scene == "file":
        return pixels
    point = int(images.middle(pixels).max()) if picture_selection.is_a_point(picture) else 0
    return images.stretched(pixels, max(white_level(pixels), point))


def _highlight_image(pixels: Pixels, frames: list[TakenPicture], caption: str) -> PageImage:
    first, provenance = frames[0], " + ".join(dict.fromkeys(map(wording.provenance, frames)))
    caption += " · gaps filled" if any(frame.readout.mode.compressed for frame in frames) else ""
    if picture_selection.is_lost_in_frame(first) and first.shot.target != "sun":
        caption += f" · {wording.subject(first)} itself is too small to make out"
    inset = images.inset(pixels) if picture_selection.is_a_point(first) else ""
    return PageImage(
        images.photograph(_brightened(pixels, first)),
        provenance,
        wording.subject(first),
        caption,
        "",
        inset,
    )
