"""Where each picture comes from: a real frame, a file, or a scene to render."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from ground.files.text import resolve_path
from scenarios.planning.real_data import RealData
from scenarios.planning.shots import DATA_PREFIX, Shot, read_embedded, read_plane
from scenarios.planning.world import World
from scenarios.schema import actions
from scenarios.sky.scenes.view import View, apparent_diameter_pixels, body_of
from telemetry.arrays import Pixels
from telemetry.clock import INTERRUPT_TICKS
from telemetry.errors import VoyagerError

_SMALLEST_DISC_PIXELS = 4


class ShotMaker:
    def __init__(
        self,
        world: World,
        folder: Path | None,
        real_data: RealData,
        pictures: list[tuple[int, actions.TakePicture]],
    ) -> None:
        """`pictures` are all that are planned, as it is far quicker to work on them together."""
        self._world, self._folder, self._real_data = world, folder, real_data
        self._sources: dict[tuple[str, str | None], Path | Pixels] = {}
        timed = ((world.utc_s(tick), picture) for tick, picture in pictures)
        self._pointings = real_data.pointings(world.craft, timed)
        self._is_too_small: dict[tuple[str, int], bool] = {}
        ticks_of = defaultdict(list)
        for tick, picture in pictures:
            if picture.view == "auto" and picture.via == "sequence":
                ticks_of[picture.target or ""].append(tick)
        for target, ticks in ticks_of.items():
            self._measure(target, ticks)

    def shot(self, action: actions.TakePicture, tick: int) -> Shot:
        target, camera = action.target or "", action.camera
        if frame := self._real_data.frame(action.id):
            prediction = self._view(action, tick) if target else None
            return Shot(target, "archive", frame, camera, action.filter, prediction=prediction)
        if action.image is None:
            return Shot(target, "rendered", self._view(action, tick), camera, action.filter)
        source = self._read_image(action.image, action.plane)
        name = target or (source.stem if isinstance(source, Path) else "picture")
        return Shot(name, "file", source, camera, action.plane or action.filter, action.plane)

    def _view(self, action: actions.TakePicture, tick: int) -> View:
        target, craft, utc_s = action.target or "", self._world.craft, self._world.utc_s(tick)
        pointing = self._pointings.get(action.id or "")
        portrait = action.view == "portrait" and not pointing
        if action.view == "auto" and body_of(target) and not pointing:
            if (target, tick) not in self._is_too_small:
                self._measure(target, [tick])
            portrait = self._is_too_small[target, tick]
        return View(
            craft,
            utc_s,
            target,
            action.camera,
            action.filter,
            action.exposure,
            action.aim,
            portrait=portrait,
            # The camera's noise differs from picture to picture, except in a portrait.
            seed=0 if portrait else tick // INTERRUPT_TICKS,
            pointing=pointing,
            track=action.track,
            maps=self._real_data.maps_for(craft, target, utc_s),
        )

    def _measure(self, target: str, ticks: list[int]) -> None:
        if body_of(target):
            times_s = np.array([self._world.utc_s(tick) for tick in ticks])
            widths = apparent_diameter_pixels(self._world.craft, target, "narrow", times_s)
            for tick, width_pixels in zip(ticks, widths.tolist(), strict=True):
                self._is_too_small[target, tick] = width_pixels < _SMALLEST_DISC_PIXELS

    def _read_image(self, image: str, plane: str | None) -> Path | Pixels:
        if (image, plane) not in self._sources:
            if image.startswith(DATA_PREFIX):
                self._sources[image, plane] = read_embedded(image)
            elif self._folder is None:
                raise VoyagerError(
                    "This scenario cannot name a picture file. Give a target instead."
                )
            else:
                read_plane(path := resolve_path(image, self._folder), plane)
                self._sources[image, plane] = path
        return self._sources[image, plane]
