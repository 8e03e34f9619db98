"""Jupiter as it was in 1979: belts and zones, stirred by jets, eddies and the long-lived ovals."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from scenarios.sky.scenes.raster import Plane, bell, enlarged, noise, smoothstep
from scenarios.sky.scenes.surfaces.weather import carried, drift

RED_SPOT_DEG = (-20.5, 0.0)

# Latitude; lightness; warmth (blue-grey below 0, orange above); turbulence.
_BANDS = np.array([
    (-90, 0.30, -0.3, 0.3), (-66, 0.36, -0.3, 0.8), (-56, 0.48, -0.2, 0.9), (-50, 0.42, -0.1, 0.9),
    (-46, 0.62, -0.1, 0.5), (-42, 0.44, 0.0, 0.9), (-38, 0.50, 0.0, 0.8), (-35, 0.76, 0.0, 0.5),
    (-32, 0.62, 0.0, 0.6), (-29.5, 0.34, 0.0, 0.8), (-27, 0.46, 0.1, 0.6), (-25, 0.84, 0.0, 0.25),
    (-20.5, 0.86, 0.1, 0.25), (-18, 0.30, 0.2, 0.7), (-14, 0.36, 0.5, 0.9), (-11, 0.52, 0.4, 0.8),
    (-8, 0.26, 0.1, 0.6), (-6, 0.58, -0.3, 0.45), (-3.5, 0.80, 0.3, 0.25), (0, 0.66, 0.6, 0.25),
    (3, 0.80, 0.3, 0.3), (6, 0.74, -0.2, 0.5), (8, 0.26, 0.1, 0.7), (11, 0.30, 0.6, 1.0),
    (15, 0.20, 0.6, 0.8), (17.5, 0.44, 0.4, 0.7), (19, 0.88, 0.0, 0.35), (21.5, 0.90, 0.1, 0.2),
    (23, 0.52, 0.8, 0.25), (25.5, 0.38, 0.5, 0.5), (28, 0.78, 0.1, 0.4), (31, 0.76, 0.0, 0.5),
    (34, 0.38, 0.2, 0.8), (37.5, 0.66, 0.0, 0.6), (41, 0.44, 0.1, 0.9), (45, 0.58, 0.0, 0.7),
    (50, 0.43, -0.1, 0.9), (56, 0.46, -0.2, 0.9), (66, 0.35, -0.3, 0.8), (90, 0.30, -0.3, 0.3),
]).T  # fmt: skip
# Latitude and eastward speed in m/s.
_JETS = np.array([
    (-90, 0), (-53, 30), (-48, 0), (-43, 35), (-39, 0), (-33, 35), (-29, -20), (-24.5, 45), (-17.5, -55),
    (-6.5, 130), (0, 90), (6.5, 105), (15.5, -25), (21, 140), (28, -30), (32, 35), (35.5, -15), (39, 25), (90, 0),
]).T  # fmt: skip
_LIGHTNESS = (0.0, 0.25, 0.5, 0.75, 1.0)
_PALETTE = (
    (0.27, 0.42, 0.54, 0.645, 0.72),
    (0.20, 0.335, 0.475, 0.605, 0.70),
    (0.16, 0.27, 0.40, 0.535, 0.66),
)
_WARMING = (0.12, -0.05, -0.165)
_TURNS = 4


class _Oval(NamedTuple):
    latitude_deg: float
    longitude_deg: float
    half_length_deg: float
    half_width_deg: float
    lightness: float
    warmth: float
    collar: float
    """The lightness of the ring around it."""


def paint_jupiter(height: int) -> Plane:
    """Red, green, blue and turbulence, by longitude and latitude."""
    random = np.random.default_rng(1979)
    shape, coarse, texel = (height, 2 * height), (height // 2, height), height / 1024
    ovals = _ovals(random)
    source = _undisturbed(np.random.default_rng(5), coarse)
    swirl, calm = np.zeros(coarse, np.float32), np.ones(coarse, np.float32)
    for oval in ovals:
        window, radius = _around(oval, coarse)
        swirl[window] += math.copysign(58 * oval.half_width_deg**2, oval.latitude_deg) * bell(
            radius / 1.1
        )
        calm[window] *= smoothstep(0.7, 1.7, radius)
    source[2] += (1 - calm) * (0.3 - source[2])
    latitude = _degrees(coarse)[0]
    jets = (
        np.interp(latitude, *_JETS).astype(np.float32)
        * 1.3e-4
        * calm
        * np.clip(2.6 - 2 * source[2], 0, 1)
    )
    # Read at half its width, noise is drawn out east and west, as the winds draw out the clouds.
    eddies = enlarged(
        noise(random, (height // 2, height * 5 // 8), 22 * texel, 5 * texel, slope=1.2)[None],
        *coarse,
    )[0]
    wisps = enlarged(
        noise(random, (height, height // 2), 26 * texel, 2.2, slope=0.35)[None], *shape
    )[0]
    stirring = 15 * source[2] ** 2 * smoothstep(88, 70, np.abs(latitude))
    fresh = enlarged(source, *shape)
    wisps *= 0.03 + 0.075 * fresh[2]
    dye, kept = fresh[:2].copy(), enlarged(1 - 0.27 * calm[None], *shape)
    renewed = dye * (1 - kept)
    for turn in range(_TURNS):
        for oval in ovals:
            _add_oval(dye, oval, 0.9 if turn == 0 else 0.55)
        if turn == _TURNS - 1:  # Any sooner, and the equatorial jet would smear them away.
            _add_plumes(dye, np.random.default_rng(7))
        dye[0] += np.roll(wisps, int(397 * turn * texel), 1)
        dye[1] += np.roll(wisps, int((397 * turn + 900) * texel), 1)
        step = drift(
            (stirring * np.roll(eddies, int(turn // 2 * 311 * texel), 1) + swirl) * texel**2, 2
        )
        step[0] -= jets * (1.0 if turn < _TURNS - 1 else 0.45)
        dye = carried(dye, step)
        if turn < _TURNS - 1:
            dye *= kept
            dye += renewed
    dye[0] += 0.22 * wisps
    return _coloured(dye, fresh[2])


def _undisturbed(random: np.random.Generator, shape: tuple[int, int]) -> Plane:
    """Lightness, warmth and turbulence before any stirring."""
    latitude, longitude = _degrees(shape)
    broad, patchy = enlarged(
        np.stack([noise(random, (128, 128), size, 4) for size in (14, 7)]), *shape
    )
    # The belts bend round the Red Spot.
    east, north = (longitude - RED_SPOT_DEG[1]) / 16, (latitude - RED_SPOT_DEG[0]) / 10
    bent = latitude - (7.5 * north + 1.5) * bell(east) * bell(north) + 0.35 * broad
    rows = np.linspace(-90, 90, 2048)
    profiles = np.array([np.interp(rows, _BANDS[0], column) for column in _BANDS[1:]], np.float32)
    profiles[0] += 0.045 * np.interp(rows, np.linspace(-90, 90, 170), random.normal(0, 1, 170))
    source: Plane = profiles.take(
        np.clip((bent + 90) * (2047 / 180), 0, 2047).astype(np.intp), axis=1
    )
    source[2] *= np.clip(0.8 + 0.24 * patchy, 0.35, 1.3)
    # White storms spread along the dark belts, and most of all in the wake of the Red Spot.
    wake = (
        bell((latitude + 14.5) / 4.4)
        * smoothstep(-7, -14, longitude)
        * smoothstep(-85, -30, longitude)
    )
    billows = enlarged(noise(random, (256, 384), 12, 5)[None], *shape)[0]
    storms = bell((latitude - 12) / 2.2) * smoothstep(0.2, 1.3, patchy) + 0.5 * smoothstep(
        0.85, 1.1, source[2]
    )
    source[0] += (
        wake * (0.24 + 0.26 * billows) + storms * 0.3 * smoothstep(0, 1.5, billows) + 0.025 * broad
    )
    source[1] -= 0.5 * wake + 0.2 * storms
    source[2] += wake * (1.25 - source[2])
    return source


def _coloured(dye: Plane, turbulence: Plane) -> Plane:
    ramps = np.array(
        [np.interp(np.linspace(0, 1, 1024), _LIGHTNESS, ramp) for ramp in _PALETTE], np.float32
    )
    planes = np.empty((4, *turbulence.shape), np.float32)
    for top in range(0, len(turbulence), 16):
        rows = slice(top, top + 16)
        lightness = np.clip(dye[0, rows], 0, 1)
        warmth = np.maximum(dye[1, rows], 1.4 * lightness - 1.45)  # Only the dark gaps are blue.
        shade = (lightness * 1023).astype(np.intp)
        for plane, ramp, warming in zip(planes, ramps, _WARMING, strict=False):
            plane[rows] = ramp.take(shade) * (1 + warming * warmth)
        planes[3, rows] = 0.5 + 0.5 * turbulence[rows]
    return planes


@cache
def _degrees(shape: tuple[int, int]) -> tuple[Plane, Plane]:
    rows, columns = (np.arange(count, dtype=np.float32) + 0.5 for count in shape)
    return (90 - rows * 180 / shape[0])[:, None], (columns * 360 / shape[1] - 180)[None, :]


def _ovals(random: np.random.Generator) -> list[_Oval]:
    ovals = [_Oval(*RED_SPOT_DEG, 10.5, 5.3, 0.42, 1.9, 0.92)]
    ovals += [_Oval(-30.5, longitude, 4.6, 2.5, 1.0, -0.1, 0.2) for longitude in (21, 96, -118)]
    ovals += [
        _Oval(-38.5, at + random.uniform(-7, 7), 2.1, 1.3, 1.0, 0, 0.25)
        for at in range(-160, 170, 29)
    ]
    ovals += [
        _Oval(14.5, longitude, 4.6, 1.2, 0.04, 1.0, 0.3) for longitude in (-28, 38, 120, -140)
    ]
    for _ in range(70):
        latitude, size = random.choice([-1, 1]) * random.uniform(34, 66), random.uniform(0.5, 1.1)
        length = 1.15 * size / np.cos(np.radians(latitude))
        lightness, collar = (0.9, 0.25) if random.random() < 0.7 else (0.15, 0.65)
        ovals.append(
            _Oval(latitude, random.uniform(-172, 172), float(length), size, lightness, 0, collar)
        )
    return ovals


def _around(oval: _Oval, shape: tuple[int, int]) -> tuple[tuple[slice, slice], Plane]:
    """The part of the map near an oval, and the distance from its centre there, which is 1 at its
    edge.
    """
    latitude, longitude = _degrees(shape)
    north = (latitude - float(oval.latitude_deg)) / oval.half_width_deg
    east = (longitude - oval.longitude_deg) / oval.half_length_deg
    rows = slice(*np.searchsorted(-north[:, 0], (-2.8, 2.8)))
    columns = slice(*np.searchsorted(east[0], (-2.8, 2.8)))
    return (rows, columns), np.hypot(north[rows], east[:, columns])


def _add_oval(dye: Plane, oval: _Oval, strength: float) -> None:
    window, radius = _around(oval, dye[0].shape)
    lightness, warmth = dye[0][window], dye[1][window]
    core, collar = smoothstep(1.02, 0.86, radius), bell((radius - 1.17) / 0.15)
    lightness += strength * collar * (oval.collar - lightness)
    rings = 0.07 * np.cos(9 * radius + 2.6) if oval.half_width_deg > 2 else 0
    lightness += strength * core * (oval.lightness + rings - lightness)
    warmth += strength * (core * (oval.warmth - warmth) - collar * warmth)


def _add_plumes(source: Plane, random: np.random.Generator) -> None:
    """The bright plumes that march round the north edge of the equatorial zone, with blue-grey gaps
    between.
    """
    latitude, longitude = _degrees(source[0].shape)
    rows = slice(*np.searchsorted(-latitude[:, 0], (-12, 3)))
    for head in np.arange(-180, 180, 30) + random.uniform(-6, 6, 12):
        behind = (float(head) - longitude + 180) % 360 - 180
        tail = smoothstep(-2, 1, behind) * smoothstep(26, 0, behind)
        plume = tail * bell((latitude[rows] - 7 + 0.13 * behind) / 1.7)
        gap = bell((behind + 8) / 5.5) * bell((latitude[rows] - 6.2 - 0.1 * (behind + 8)) / 1.4)
        festoon = (
            smoothstep(-9, -5, behind)
            * smoothstep(20, -5, behind)
            * bell(latitude[rows] - 3.6 + 0.17 * behind)
        )
        source[0, rows] += plume * (1.0 - source[0, rows]) - 0.42 * gap - 0.24 * festoon
        source[1, rows] -= 0.2 * plume + 1.2 * gap + 0.7 * festoon
