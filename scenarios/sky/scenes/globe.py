"""Draws a planet or moon: its lit surface, with the shadows that fall on it and the air above its
limb.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from scenarios.sky.scenes.air import HAZE_HEIGHTS, Haze, draw_plumes
from scenarios.sky.scenes.global_maps import MapTexture
from scenarios.sky.scenes.looks import Look, look_of
from scenarios.sky.scenes.raster import Plane
from scenarios.sky.scenes.rings import ring_shadow
from scenarios.sky.scenes.shadows import Shadow, casters
from scenarios.sky.scenes.stage import Placed, Stage, Window
from scenarios.sky.scenes.surfaces.canvas import CHART_AXES
from scenarios.sky.scenes.texture import Texture
from scenarios.sky.scenes.tracing import Tracer
from telemetry.jit import kernel

_STRIP_PIXELS = 16_000
"""Few enough for a strip's planes to stay in the processor's cache."""
_ZERO, _TWILIGHT = np.float32(0), np.float32(0.05)


def draw_globe(image: Plane, stage: Stage, body: Placed, filter_name: str, gain: float) -> None:
    """`gain` is the signal from a white surface that faces the Sun at 1 AU."""
    look, radius_km = look_of(body.name), float(body.radii_km[0])
    gain *= body.sunlight
    draw_plumes(image, stage, body, filter_name, gain)
    window = stage.window(body.centre_km, radius_km + HAZE_HEIGHTS * look.haze_km)
    if window is None:
        return
    own_map = stage.maps.get(body.name)
    to_sphere = body.to_sphere if look.paint_clouds or own_map else CHART_AXES @ body.to_sphere
    tracer, sun = Tracer(body, to_sphere, stage.pixel_rad), to_sphere @ body.sun * radius_km
    footprint_rad = _footprint_rad(stage, body)
    texture = (
        MapTexture(own_map, filter_name, footprint_rad)
        if own_map
        else Texture(body.name, filter_name, footprint_rad)
    )
    shadows: list[Callable[[Plane], Plane | float]] = [
        Shadow(body, to_sphere, by) for by in casters(stage, body)
    ]
    shadows += filter(None, [ring_shadow(stage, body)])
    haze = Haze(stage, body, filter_name, gain) if look.haze_km else None
    margin_pixels = haze.top_pixels if haze else 0.5
    for strip in _strips(tracer, window, margin_pixels):
        rays = tracer.trace(strip)
        if rays[3].max() < -_TWILIGHT:
            light = np.zeros_like(rays[3])
        else:
            if isinstance(texture, MapTexture):
                light, sunward = texture.reflectance(rays), rays[3]
            elif look.paint_clouds:
                light, sunward = texture.clouds(rays), rays[3]
            else:
                light, rise = texture.ground(rays, sun)
                # Slopes that face the Sun stay lit a little way past the terminator.
                sunward = np.minimum(rays[3] - rise, 5 * rays[3] + 0.2)
            illuminate(light, look, sunward, rays[4], gain)
            for shadow in shadows:
                light *= shadow(rays)
        if rays[5].max() < -margin_pixels:
            image[strip] = light
        else:
            image[strip] += np.clip(0.5 - rays[5], 0, 1) * (light - image[strip])
            if haze:
                haze.add_glow(image[strip], rays)


def illuminate(
    reflectance: Plane, look: Look, sun: Plane, camera: Plane, gain: float = 1.0
) -> Plane:
    """Scales `reflectance` by the lighting, given the cosines of the Sun and of the camera from the
    vertical.

    The lighting is `gain` when both are overhead. Under clouds the limb is darker and the
    terminator softer.
    """
    softness, limb = (5, 0.48) if look.paint_clouds else (0, 0)
    law = np.array(
        [2.1 * look.flatness, 1 - look.flatness, softness, gain * limb, gain * (1 - limb)],
        np.float32,
    )
    _illuminate(reflectance.reshape(-1), sun.reshape(-1), camera.reshape(-1), law)
    return reflectance


@kernel
def _illuminate(light: Plane, suns: Plane, cameras: Plane, law: Plane) -> None:
    even, matt, softness, limb, base = law[0], law[1], law[2], law[3], law[4]
    for i in range(len(light)):
        dusk = _TWILIGHT - abs(suns[i])
        sun = (suns[i] if suns[i] > _ZERO else _ZERO) + (
            softness * dusk * dusk if dusk > _ZERO else _ZERO
        )
        light[i] *= (
            sun
            * (even / (sun + cameras[i] + np.float32(0.1)) + matt)
            * (base + limb * np.sqrt(cameras[i]))
        )


def _strips(tracer: Tracer, window: Window, margin_pixels: float) -> Iterator[Window]:
    """Bands of the window, each trimmed to the columns that a sparse trace finds near the body."""
    rows, columns = window
    step, gap = max(_STRIP_PIXELS // (columns.stop - columns.start), 2), 8
    middles = slice(rows.start + step // 2, rows.stop + step, step)
    heights = tracer.trace((middles, slice(columns.start, columns.stop + gap, gap)))[5]
    for start, row_heights in zip(range(rows.start, rows.stop, step), heights, strict=False):
        near = np.flatnonzero(row_heights < margin_pixels + 0.8 * step + gap)
        if len(near):
            first = columns.start + gap * int(near[0])
            last = columns.start + gap * int(near[-1]) + 1
            yield (
                slice(start, min(start + step, rows.stop)),
                slice(min(first, columns.stop - 1), min(last, columns.stop)),
            )


def _footprint_rad(stage: Stage, body: Placed) -> float:
    """The size of a pixel on the body, where the middle of the frame meets it or passes it."""
    radius_km, (x, y, z) = float(body.radii_km.mean()), body.centre_km.tolist()
    depth_km = math.sqrt(max(radius_km**2 - x * x - y * y, 0))
    return max(z - depth_km, body.range_km - radius_km, 1.0) * stage.pixel_rad / radius_km
