"""Saturn, Uranus and Neptune: red, green, blue and turbulence, by longitude and latitude."""

import numpy as np

from scenarios.sky.scenes.raster import Plane, bell, enlarged, grid, noise, smoothstep
from scenarios.sky.scenes.surfaces.weather import carried, drift

DARK_SPOT_DEG = (-20.0, 0.0)

# Latitude, lightness and warmth.
_SATURN_BANDS = np.array([
    (-90, 0.66, -1.0), (-72, 0.76, -0.7), (-60, 0.86, -0.2), (-50, 0.80, 0.0), (-42, 0.92, 0.0), (-33, 0.84, 0.4),
    (-24, 0.88, 0.6), (-17, 0.83, 0.8), (-11, 1.02, 0.4), (-2, 1.06, 0.3), (0, 0.98, 0.4), (3, 1.07, 0.3),
    (12, 1.03, 0.4), (17, 0.84, 0.9), (21, 0.92, 0.6), (26, 0.82, 0.7), (32, 0.93, 0.2), (37, 0.84, 0.2),
    (42, 0.96, -0.1), (47, 0.80, -0.2), (54, 0.89, -0.4), (61, 0.77, -0.5), (68, 0.82, -0.7), (76, 0.68, -1.0),
    (90, 0.62, -1.3),
]).T  # fmt: skip


def _degrees(height: int) -> tuple[Plane, Plane]:
    across, down = grid(height, 2 * height)
    return 90 - 180 * down, 360 * across - 180


def _streaks(random: np.random.Generator, height: int, size_deg: float) -> Plane:
    """Noise drawn out eight times as long as it is wide."""
    return np.asarray(
        enlarged(noise(random, (512, 128), size_deg * 2.8, 2.5, 0.6)[None], height, 2 * height)[0]
    )


def _planes(colour: tuple[float, float, float], lightness: Plane, turbulence: float) -> Plane:
    return np.stack([*(value * lightness for value in colour), np.full_like(lightness, turbulence)])


def paint_saturn(height: int) -> Plane:
    random = np.random.default_rng(1980)
    latitude, longitude = _degrees(height)
    stormy = smoothstep(24, 40, np.abs(latitude)) * smoothstep(85, 70, np.abs(latitude))
    # The ribbon at 42 degrees north, and the hexagon round the pole.
    wavy = latitude + 0.5 * np.sin(np.radians(longitude) * 38) * bell((latitude - 43) / 2)
    wavy += 0.9 * np.cos(np.radians(longitude) * 6) * bell((latitude - 76) / 4)
    lightness, warmth = (
        np.interp(wavy, _SATURN_BANDS[0], column).astype(np.float32) for column in _SATURN_BANDS[1:]
    )
    lightness += 0.016 * np.interp(wavy, np.linspace(-90, 90, 150), random.normal(0, 1, 150))
    lightness += (0.005 + 0.009 * stormy) * _streaks(random, height, 5)
    for north, east, size, change in (
        (36, 20, 1.6, -0.16),
        (37, 48, 1.2, -0.13),
        (33, -70, 1.3, 0.13),
        (-50, 9, 2, -0.1),
    ):
        lightness += change * bell(
            ((latitude - north) / size) ** 2 + ((longitude - east) / size / 1.7) ** 2
        )
    step = drift(5 * noise(random, (256, 512), 16, 6) * enlarged(stormy[None], 256, 512)[0] / 4)
    lightness, warmth = carried(np.stack([lightness, warmth]), step)
    planes = _planes((0.66, 0.575, 0.43), lightness, 0.5)
    planes[0] *= 1 + 0.035 * warmth
    planes[2] *= 1 - 0.11 * warmth
    planes[3] += 0.5 * stormy
    return planes


def paint_uranus(height: int) -> Plane:
    random = np.random.default_rng(1986)
    latitude, longitude = _degrees(height)
    hood = smoothstep(-35, -60, latitude) + 0.5 * bell((latitude + 48) / 5)
    lightness = (
        1
        + 0.02 * hood
        + 0.006 * np.interp(latitude, np.linspace(-90, 90, 40), random.normal(0, 1, 40))
    )
    for north, east in ((-33, 40), (-27, -100)):
        lightness += 0.05 * bell((latitude - north) / 1.2) * bell((longitude - east) / 7)
    planes = _planes((0.43, 0.585, 0.61), lightness.astype(np.float32), 0.5)
    planes[0] *= 1 + 0.05 * hood
    return planes


def paint_neptune(height: int) -> Plane:
    random = np.random.default_rng(1989)
    latitude, longitude = _degrees(height)
    streaks = _streaks(random, height, 4)
    bands = np.interp(
        latitude,
        (-90, -74, -66, -58, -48, -38, -20, 0, 14, 28, 90),
        (0, 4, -7, -16, -6, 4, 2, 0, -7, 1, -5),
    )
    lightness = (1 + bands / 100).astype(np.float32) + 0.009 * streaks
    lightness += 0.012 * np.interp(latitude, np.linspace(-90, 90, 70), random.normal(0, 1, 70))
    cirrus = np.zeros_like(lightness)

    def near(north: float, east: float, half_width: float, half_length: float) -> Plane:
        return np.asarray(
            np.hypot((latitude - north) / half_width, (longitude - east) / half_length)
        )

    spot = near(*DARK_SPOT_DEG, 7.5, 16) + 0.035 * streaks
    lightness -= 0.27 * smoothstep(1.15, 0.7, spot) + 0.2 * smoothstep(
        1.2, 0.6, near(-54, 42, 3.5, 11)
    )
    cirrus += bell((spot - 1.2) / 0.2) * bell(near(-29, 4, 6, 19)) * 1.2 + 0.45 * bell(
        near(-15, 21, 3, 8)
    )
    # The core of the second dark spot, the Scooter, and the long streaks of the north and the south
    # pole.
    for cloud in (
        (-54, 42, 1.2, 4),
        (-41, 22, 2, 5),
        (27, -20, 1.3, 24),
        (23, 70, 1, 20),
        (-70, -20, 1.6, 30),
    ):
        cirrus += 0.75 * bell(near(*cloud))
    cirrus += 0.5 * bell(near(26, 160, 2, 18)) + 0.5 * bell(near(-32, -130, 1.5, 22))
    for north, width in ((27, 3), (-27, 2), (-44, 2.5), (-68, 3), (8, 2), (48, 3), (66, 3)):
        cirrus += (
            0.4
            * bell((latitude - north) / width)
            * smoothstep(0.7, 2.2, np.roll(streaks, height // 3, 1))
        )
    cirrus *= np.clip(0.75 + 0.4 * _streaks(random, height, 1.5), 0, 2)
    lightness, cirrus = carried(
        np.stack([lightness, cirrus]), drift(1.6 * noise(random, (256, 512), 22, 8))
    )
    planes = _planes((0.25, 0.395, 0.61), lightness, 0.4)
    planes += np.minimum(cirrus, 1) * (
        np.array([0.70, 0.73, 0.76, 2.0], np.float32)[:, None, None] - planes
    )
    return planes
