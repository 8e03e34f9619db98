"""What the cameras are pointed at, and the pixels that come of it."""

import base64
import binascii
import warnings
from collections.abc import Iterable, Mapping, MutableMapping
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Literal

import numpy as np

from ground.files.pictures import read_colour_planes, read_picture, read_picture_bytes
from scenarios.sky.scenes.geometry import Geometry
from scenarios.sky.scenes.view import FIELD_DEG, View
from spacecraft.camera import Exposure, Optics, Readout
from telemetry.arrays import Pixels
from telemetry.errors import VoyagerError, VoyagerWarning
from telemetry.formats import PICTURE_SIZE

DATA_PREFIX = "data:"
PLANES = ("red", "green", "blue")


@dataclass(frozen=True, slots=True)
class Shot:
    """A picture that was asked for. Its source is a scene to render, a file, or pixels."""

    target: str
    scene: Literal["file", "archive", "rendered"]
    source: View | Path | Pixels
    camera: str = "narrow"
    filter: str = "clear"
    plane: str | None = None
    prediction: View | None = None
    """For a real frame, what we would have rendered in its place."""
    is_sound: bool = False
    """Whether it is a plasma-wave frame. Its target is then the name of the sound."""

    @property
    def view(self) -> View | None:
        return self.source if isinstance(self.source, View) else self.prediction

    def view_at(self, exposure: Exposure) -> View | None:
        """The view as the craft really held it. No fault moves a real frame."""
        error_deg = (0.0, 0.0) if self.prediction else exposure.pointing_error_deg
        return self.view and replace(self.view, pointing_error_deg=error_deg, star=exposure.star)

    def geometry(self, exposure: Exposure) -> Geometry | None:
        if (view := self.view_at(exposure)) is None:
            return None
        from scenarios.sky.scenes.measure import measure

        geometry = measure(view)
        return geometry._replace(exposure_s=view.exposure_s) if self.prediction else geometry

    def rendered(self, exposure: Exposure) -> Pixels:
        # This is slow to import, and many runs never need it.
        from scenarios.sky.scenes.render import render

        view = self.view_at(exposure)
        assert view
        return render(view)

    def self_contained(self) -> "Shot":
        """A copy that holds its pixels, for a worker that cannot see our files."""
        return (
            replace(self, source=self._from_file(self.source))
            if isinstance(self.source, Path)
            else self
        )

    def stand_in(self) -> "Shot":
        """The rendered picture that takes the place of a real frame."""
        source = self.view or NOTHING.source
        return replace(self, scene="rendered", source=source, prediction=None)

    def pixels(self, exposure: Exposure) -> Pixels:
        if isinstance(self.source, View):
            return self.rendered(exposure)
        return self._from_file(self.source) if isinstance(self.source, Path) else self.source

    def is_on_target(self, exposure: Exposure) -> bool:
        """Whether the point that was aimed at is in the frame."""
        return (
            self.is_sound or max(map(abs, exposure.pointing_error_deg)) < FIELD_DEG[self.camera] / 2
        )

    def _from_file(self, path: Path) -> Pixels:
        with warnings.catch_warnings():
            if self.scene == "file":  # They were given when the scenario was checked.
                warnings.simplefilter("ignore", VoyagerWarning)
            return read_plane(path, self.plane)


NOTHING = Shot("dark", "rendered", np.zeros((PICTURE_SIZE, PICTURE_SIZE), np.uint8))


def read_plane(path: Path, plane: str | None) -> Pixels:
    if not plane:
        return read_picture(path)
    return _colour_planes(path, path.stat().st_mtime_ns if path.exists() else 0)[
        PLANES.index(plane)
    ]


@lru_cache(maxsize=1)
def _colour_planes(path: Path, _modified_ns: int) -> tuple[Pixels, Pixels, Pixels]:
    """The three planes of a file are asked for in turn, and a large one is slow to decode."""
    return read_colour_planes(path)


def embed_picture(png: bytes) -> str:
    """A value for `image` that holds the picture itself, so that a scenario can be one file."""
    return f"{DATA_PREFIX}image/png;base64,{base64.b64encode(png).decode()}"


def read_embedded(image: str) -> Pixels:
    try:
        data = base64.b64decode(image.partition(",")[2])
    except (binascii.Error, ValueError):
        raise VoyagerError(
            "The picture inside the scenario is damaged. Save it again, or name a file."
        ) from None
    return read_picture_bytes(data, "the picture inside the scenario")


def geometries(shots: Mapping[int, Shot], readouts: Iterable[Readout]) -> dict[str, Geometry]:
    """By id, for the pictures that have one."""
    return {
        readout.id: geometry
        for readout in readouts
        if (geometry := shots.get(readout.exposure.shot, NOTHING).geometry(readout.exposure))
    }


def load_shot(shots: MutableMapping[int, Shot], number: int) -> Shot:
    """Return a shot that needs no file. A real frame that cannot be read is replaced in `shots`.

    An archive may be gigabytes, so its frames are not checked before the run.
    """
    try:
        return shots[number].self_contained()
    except VoyagerError as error:
        if shots[number].scene != "archive":
            raise
        warnings.warn(f"{error} This picture is rendered instead.", VoyagerWarning, stacklevel=2)
        shots[number] = shots[number].stand_in()
        return shots[number]


def optics_for(shots: MutableMapping[int, Shot]) -> Optics:
    """What the cameras see. A shot that is not among `shots` is black."""

    @lru_cache(maxsize=16)  # Scoring asks again for a picture soon after the camera did.
    def look(exposure: Exposure) -> Pixels | None:
        return load_shot(shots, exposure.shot).pixels(exposure) if exposure.shot in shots else None

    return look
