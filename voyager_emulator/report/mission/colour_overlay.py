"""How a page is to lay three frames over each other to make a colour picture.

The target turns and drifts between frames. The page cannot look at the pixels, so it is given an
affine map from each frame to the second, in the order of a canvas's `transform`.
"""

import math
from collections.abc import Callable

import numpy as np
from PIL import Image

from scenarios.results.results import TakenPicture
from scenarios.sky.bodies import BODIES, body_axes
from scenarios.sky.scenes.colour import colour_shares
from scenarios.sky.scenes.filters import dn_per_second
from scenarios.sky.scenes.pointing import axes_from_angles
from scenarios.sky.scenes.view import RING_TARGETS, View, body_of, pixel_rad
from telemetry.arrays import Pixels, Reals
from telemetry.formats import PICTURE_SIZE
from voyager_emulator.report.mission.picture_selection import COLOUR_FILTERS

_MIDDLE = PICTURE_SIZE / 2
_WHOLE_DISC_PIXELS = 1000
_GRID = np.stack(np.meshgrid(*[np.linspace(40, 760, 7)] * 2), axis=-1).reshape(-1, 2)
_MIN_POINTS = 8
_REDUCTION = 4


def tints(frames: list[TakenPicture]) -> list[list[float]]:
    """The share of each frame in red, green and blue."""
    names = [frame.shot.filter for frame in frames]
    longest_first = sorted(names, key=COLOUR_FILTERS.index, reverse=True)
    shares = colour_shares(longest_first).astype(float).round(2)
    return [shares[longest_first.index(name)].tolist() for name in names]


def gains(frames: list[TakenPicture]) -> dict[str, float] | None:
    """Return each filter's gain, if all the frames are rendered."""
    found = {
        view.filter: frame.geometry.exposure_s * dn_per_second(view.camera, view.filter)
        for frame in frames
        if isinstance(view := frame.shot.source, View)
        and frame.geometry
        and frame.geometry.exposure_s
    }
    return found if len(found) == len(frames) else None


def overlay(
    frame: TakenPicture, fixed: TakenPicture, read: Callable[[TakenPicture], Pixels] | None
) -> list[float] | None:
    """The map from `frame`'s pixels to `fixed`'s, or None if they lie over each other as they are.

    Nobody knows just where a real frame was aimed, so those are compared, if they can be `read`.
    """
    if frame is fixed:
        return None
    if "archive" in (frame.shot.scene, fixed.shot.scene):
        return [1, 0, 0, 1, *_shift(read(frame), read(fixed))] if read else None
    first, second = _Camera.of(frame), _Camera.of(fixed)
    if first is None or second is None:
        return None
    pixels, points_km = first.surface_points_km()
    if len(pixels) < _MIN_POINTS:
        # A whole disc, or a limb: match the outline, and let the markings move within it.
        pixels = _GRID
        to_second = second.axes @ first.axes.T
        angle = math.atan2(to_second[1, 0], to_second[0, 0])
        turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
        places = second.centre + (pixels - first.centre) @ turn * first.range_km / second.range_km
    else:
        places = second.pixels_of(points_km)
    matrix = np.linalg.lstsq(np.column_stack([pixels, np.ones(len(pixels))]), places)[0]
    return [*matrix[:2].ravel().round(4).tolist(), *matrix[2].round(1).tolist()]


class _Camera:
    """Where a picture was taken from, on axes that turn with its target."""

    def __init__(self, picture: TakenPicture, name: str, measures: list[float]) -> None:
        *angles_deg, x, y, self.range_km = measures
        self.axes = axes_from_angles(*angles_deg)
        self.centre = np.array([x, y])
        self._body, self._is_rings = BODIES[name], picture.shot.target in RING_TARGETS
        self._pixel_rad = pixel_rad(picture.shot.camera)
        # Rings look the same however they turn.
        turned = body_axes(name, 6e8 if self._is_rings else picture.shutter_s)
        self._to_body = self.axes @ turned.T
        toward = self._rays(self.centre[None])[0]
        self._eye_km = -self.range_km * toward / np.linalg.norm(toward)

    @classmethod
    def of(cls, picture: TakenPicture) -> "_Camera | None":
        at, name = picture.geometry, body_of(picture.shot.target)
        if at is None or name is None:
            return None
        wanted = at.ra_deg, at.dec_deg, at.north_deg, at.target_x, at.target_y, at.range_km
        known = [value for value in wanted if value is not None]
        return cls(picture, name, known) if len(known) == len(wanted) else None

    def surface_points_km(self) -> tuple[Reals, Reals]:
        """A grid of pixels that see the ground or the rings' plane, and the points that they see."""
        body, rays, eye_km = self._body, self._rays(_GRID), self._eye_km
        radii_km = np.array([body.equatorial_radius_km] * 2 + [body.polar_radius_km])
        if 2 * radii_km[0] / self.range_km / self._pixel_rad < _WHOLE_DISC_PIXELS:
            return _GRID[:0], rays[:0]
        if self._is_rings:
            depths = -eye_km[2] / rays[:, 2]
            is_seen = (depths > 0) & (depths < 2 * self.range_km)
        else:
            eye, ways = eye_km / radii_km, rays / radii_km
            squares = (ways * ways).sum(axis=1)
            nearest = -(ways @ eye) / squares
            clearance = 1 - ((eye + nearest[:, None] * ways) ** 2).sum(axis=1)
            depths, is_seen = nearest - np.sqrt(abs(clearance) / squares), clearance > 0.1
        return _GRID[is_seen], (eye_km + depths[:, None] * rays)[is_seen]

    def pixels_of(self, points_km: Reals) -> Reals:
        seen = (points_km - self._eye_km) @ self._to_body.T
        return np.asarray(_MIDDLE + seen[:, :2] / seen[:, 2:] / self._pixel_rad)

    def _rays(self, pixels: Reals) -> Reals:
        aside = (pixels - _MIDDLE) * self._pixel_rad
        return np.asarray(np.column_stack([aside, np.ones(len(pixels))]) @ self._to_body)


def _shift(pixels: Pixels, fixed: Pixels) -> list[int]:
    """How far right and down to move a frame, so that its edges best match another's."""
    side = 2 * PICTURE_SIZE // _REDUCTION

    def edges(frame: Pixels) -> Reals:
        small = np.asarray(Image.fromarray(frame).reduce(_REDUCTION), np.float64)
        strength = np.hypot(*np.gradient(small))[8:-8, 8:-8]
        return np.asarray(strength - strength.mean())

    first, second = (np.fft.rfft2(edges(frame), (side, side)) for frame in (fixed, pixels))
    match = np.fft.irfft2(first * second.conj(), (side, side))
    best = np.unravel_index(match.argmax(), match.shape)[::-1]
    return [_REDUCTION * ((int(at) + side // 2) % side - side // 2) for at in best]
