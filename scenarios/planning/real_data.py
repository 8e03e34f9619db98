"""The real data that a user may bring to a run: frames, pointing kernels and global maps."""

import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ground.archive.kernels import PointingKernels
from ground.archive.picture_ids import ArchiveFolder
from ground.files.text import StrPath
from scenarios.planning.map_folder import MapFolder
from scenarios.schema.actions import TakePicture
from scenarios.sky.bodies import nearest_flyby
from scenarios.sky.scenes.pointing import angles_of
from scenarios.sky.scenes.view import GlobalMap, system_of
from scenarios.sky.times import tdb_s
from telemetry.errors import VoyagerWarning

Pointing = tuple[float, float, float]


class RealData:
    """Each argument is a folder, or None."""

    def __init__(
        self,
        archive: StrPath | None = None,
        pointing: StrPath | None = None,
        maps: StrPath | None = None,
    ) -> None:
        self._archive = None if archive is None else ArchiveFolder(Path(archive))
        self._pointing = pointing
        self._maps = None if maps is None else MapFolder(maps)

    def frame(self, picture_id: str | None) -> Path | None:
        return self._archive.find(picture_id) if self._archive and picture_id else None

    def maps_for(self, craft: int, target: str, utc_s: float) -> tuple[GlobalMap, ...]:
        """The maps of the bodies that may be in a picture."""
        if self._maps is None or target == "dark":
            return ()
        system = nearest_flyby(craft, utc_s).planet if target == "sky" else system_of(target)
        bodies = [body for body in self._maps.bodies if system_of(body) == system]
        return tuple(map(self._maps.map_of, bodies))

    def pointings(
        self, craft: int, pictures: Iterable[tuple[float, TakePicture]]
    ) -> dict[str, Pointing]:
        """The real pointing of the pictures that are taken at these times, by id."""
        if self._pointing is None:
            return {}
        logged = [(utc_s, picture) for utc_s, picture in pictures if picture.id]
        if not logged:
            _warn(f"{self._pointing} is not used, as kernels point only real pictures. Give --log.")
            return {}
        kernels = PointingKernels(self._pointing, craft, nearest_flyby(craft, logged[0][0]).planet)
        times_s = tdb_s(np.array([utc_s for utc_s, _ in logged]))
        found = kernels.camera_axes(times_s.tolist(), [picture.camera for _, picture in logged])
        pointings = {
            str(picture.id): angles_of(axes)
            for (_, picture), axes in zip(logged, found, strict=True)
            if axes is not None
        }
        if not pointings:
            _warn(f"{self._pointing} has no entry for these pictures, so they keep our pointing.")
        return pointings

    def warn_if_unused(self, has_real_frames: bool, has_maps: bool) -> None:
        if self._archive is not None and not has_real_frames:
            _warn(
                f"{self._archive.path} has none of this run's pictures. Frames are found by their ids "
                f"in the --log, so the window must include some of these: {self._archive.some_ids()}."
            )
        if self._maps is not None and not has_maps:
            _warn(
                f"{self._maps.path} has maps of {', '.join(self._maps.bodies)}, which this run "
                "does not draw."
            )


def _warn(message: str) -> None:
    warnings.warn(message, VoyagerWarning, stacklevel=4)
