"""What rises above a limb: haze, and the plumes of Io."""

import math

import numpy as np

from scenarios.sky.scenes.filters import through_filter
from scenarios.sky.scenes.looks import look_of
from scenarios.sky.scenes.raster import Plane, bell, smoothstep
from scenarios.sky.scenes.stage import Placed, Stage
from scenarios.sky.scenes.surfaces.canvas import direction

HAZE_HEIGHTS = 7
"""How many scale heights of haze are drawn."""


class Haze:
    """The glow of the air at the limb, which is brightest with the Sun behind it."""

    def __init__(self, stage: Stage, body: Placed, filter_name: str, gain: float) -> None:
        look = look_of(body.name)
        pixel_km = math.sqrt(max(body.range_km**2 - body.radii_km[0] ** 2, 1e6)) * stage.pixel_rad
        self._scale_pixels = math.hypot(look.haze_km / pixel_km, 0.45)
        self.top_pixels = HAZE_HEIGHTS * self._scale_pixels
        self._layer = look.haze_layer_km / pixel_km / self._scale_pixels
        backlight = (body.phase_rad / math.pi) ** 4
        # Titan's air is deep enough to carry the light right round the disc.
        self._twilight = 0.1 + (0.9 if look.haze_layer_km else 0.25) * backlight
        # Air that is thinner than a pixel is diluted. A preview meters it as the frame will show it.
        depth_pixels = look.haze_km / pixel_km * stage.shrink
        strength = gain * look.white * min(look.haze_km / 30, 1)
        strength *= depth_pixels / math.hypot(depth_pixels, 0.45)
        own_colour = through_filter(look.colour, filter_name) / max(look.colour)
        blue = through_filter((0.55, 0.8, 1.25), filter_name)
        self._low = strength * (0.2 + 0.45 * backlight) * own_colour
        self._top = strength * (0.26 + 0.15 * backlight) * blue
        # Titan's smog is orange all the way up to its detached layer.
        self._high = self._top * (own_colour / blue if look.haze_layer_km else 1)

    def add_glow(self, light: Plane, rays: Plane) -> None:
        near = np.abs(rays[5]) < self.top_pixels
        height, sun = rays[5][near] / self._scale_pixels, rays[3][near]
        glow = self._low * np.where(height > 0, bell(height / 1.5), np.exp(0.7 * height))
        glow += self._high * 0.6 * bell((height - 1.4) / 1.5)
        if self._layer:
            glow += self._top * 0.42 * bell((height - self._layer) / 0.6)
        light[near] += glow * smoothstep(-self._twilight, 0.3 - self._twilight / 2, sun)


def draw_plumes(image: Plane, stage: Stage, body: Placed, filter_name: str, gain: float) -> None:
    """Umbrellas of dust, drawn before the globe so that only what rises above the limb shows."""
    radius_km = float(body.radii_km[0])
    gain *= through_filter((0.8, 0.95, 1.2), filter_name) * (
        0.2 + 0.5 * (body.phase_rad / math.pi) ** 2
    )
    for latitude, longitude, height_km in look_of(body.name).plumes:
        up = direction(latitude, longitude) @ body.axes
        vent_km, level = body.centre_km + up * radius_km, math.hypot(up[0], up[1])
        window = stage.window(vent_km, 2.4 * height_km)
        if window is None or level < 0.8 or up @ body.sun < -math.sqrt(2 * height_km / radius_km):
            continue
        column, row = stage.pixel_of(vent_km)
        scale = float(vent_km[2]) * stage.pixel_rad / height_km
        down, across = (np.arange(span.start, span.stop, dtype=np.float32) for span in window)
        x, y = (across - column) * scale, (down[:, None] - row) * scale
        a, b = float(up[0] / level), float(up[1] / level)
        high, aside = a * x + b * y, a * y - b * x
        dome = high + (aside / 1.6) ** 2
        jets = 1 + 0.15 * np.sin(17 * np.arctan2(aside, high + 0.5))
        canopy = 0.5 * bell((dome - 0.85) / 0.2) + smoothstep(1, 0.5, dome) * (
            0.5 * jets + 0.6 * bell(aside / 0.15)
        )
        image[window] += (
            gain * canopy * smoothstep(2.2, 1.2, np.abs(aside)) * smoothstep(-0.8, -0.3, high)
        )
