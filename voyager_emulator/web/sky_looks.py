"""How bodies and rings look in a page's sky view. They are the renderer's own painted ones."""

import base64
import io
import math
from functools import cache
from typing import Any

import numpy as np
from PIL import Image

from scenarios.sky.bodies import BODIES
from scenarios.sky.scenes.looks import look_of
from scenarios.sky.scenes.ring_profiles import profile_of
from scenarios.sky.scenes.surfaces.canvas import CHART_AXES, direction
from scenarios.sky.scenes.texture import Texture
from scenarios.sky.scenes.view import system_of

_PLANET_MAP_WIDTH, _NEAR_MOON_MAP_WIDTH, _FAR_MOON_MAP_WIDTH = 1024, 512, 256
_NEAR_RADII = 100
_RING_BINS = 512
_RELIEF = 0.5


def body_look(name: str, has_map: bool, nearest_km: float | None) -> dict[str, Any]:
    look, body = look_of(name), BODIES[name]
    colour = np.array(look.colour) / max(look.colour)
    is_near = nearest_km is not None and nearest_km < _NEAR_RADII * body.equatorial_radius_km
    moon_width = _NEAR_MOON_MAP_WIDTH if is_near else _FAR_MOON_MAP_WIDTH
    return {
        "colour": (225 * colour).round().astype(int).tolist(),
        "flatness": look.flatness,
        "haze_km": look.haze_km,
        "haze_colour": (255 * (0.45 + 0.55 * colour)).round().astype(int).tolist(),
        "map": _map(name, _PLANET_MAP_WIDTH if look.paint_clouds else moon_width)
        if has_map
        else None,
    }


@cache
def _map(name: str, width: int) -> str:
    """A JPEG file in base64, by latitude and longitude on the body's axes, with 0° in the middle."""
    look, places = look_of(name), (np.arange(width) + 0.5) / width
    points = direction(
        *np.meshgrid(90 - 360 * places[: width // 2], 360 * places - 180, indexing="ij")
    )
    if name == "triton" or system_of(name) == "uranus":  # Their maps have the other pole on top.
        points[1:] *= -1
    rays = np.zeros((6, *points.shape[1:]), np.float32)
    rays[:3] = points if look.paint_clouds else np.tensordot(CHART_AXES, points, 1)
    planes = []
    for filter_name in ("orange", "green", "blue"):
        texture = Texture(name, filter_name, math.tau / width)
        if look.paint_clouds:
            planes.append(texture.clouds(rays))
        else:
            # The page lights a smooth sphere, so some shading of slopes is painted in.
            reflectance, rise = texture.ground(rays, CHART_AXES[:, 2])
            planes.append(reflectance * (1 - _RELIEF * np.clip(rise, -1, 1)))
    pixels = np.clip(np.stack(planes, axis=-1) * (250 / look.white), 0, 255).astype(np.uint8)
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "jpeg", quality=85)
    return base64.b64encode(file.getvalue()).decode()


def ring_look(planet: str) -> dict[str, Any]:
    """Opacity and colour by radius. All but Saturn's are drawn far brighter than they are."""
    profile = profile_of(planet)
    assert profile
    depth = (profile.depth + profile.dust).reshape(_RING_BINS, -1)
    colour = np.broadcast_to(profile.colour, (3, depth.size)).reshape(3, _RING_BINS, -1).mean(2)
    is_dust = planet != "saturn"
    if is_dust:
        faintness = depth.max(axis=1) / depth.max()
        opacity = 0.4 * faintness if planet == "jupiter" else 0.9 * faintness**0.3
        colour = 0.8 * colour / colour.max()
    else:
        opacity, colour = (1 - np.exp(-2.2 * depth)).mean(axis=1), 1.38 * colour
    return {
        "inner_km": float(profile.inner_km),
        "outer_km": float(profile.outer_km),
        "is_dust": is_dust,
        "opacity": opacity.round(3).tolist(),
        "colour": np.minimum(255 * colour.T, 255).round().astype(int).tolist(),
    }
