"""The reflectance and slope under each pixel: a body's map, and as many layers of detail as the
range calls for.
"""

import math

import numpy as np

from scenarios.sky.scenes.filters import channel_weights
from scenarios.sky.scenes.looks import look_of
from scenarios.sky.scenes.maps import (
    ROUGHNESS,
    SLOPE_ACROSS,
    SLOPE_DOWN,
    TILE_SIZE,
    body_map,
    detail_tile,
)
from scenarios.sky.scenes.packed import Lookup
from scenarios.sky.scenes.raster import Plane, smoothstep
from scenarios.sky.scenes.tracing import cylinder_chart, hemisphere_chart
from telemetry.arrays import Reals

_ZOOM = 8
"""How many times finer each layer is than the last."""
_MAX_LAYERS = 4
_FINEST_TEXEL_PIXELS = 0.62
_CLOUD_CONTRAST = {"uv": 1.3, "violet": 1.25, "blue": 1.2, "orange": 0.82, "methane-jst": 0.82}
# The rows of the work array. Those from _TONE on are sums.
_ACROSS, _DOWN, _TONE, _REFLECTANCE, _ROUGH, _EAST, _SOUTH, _FINE_EAST, _FINE_SOUTH = range(9)


class Texture:
    """`footprint_rad` is the size of a pixel on the body, as an angle from its centre."""

    def __init__(self, name: str, filter_name: str, footprint_rad: float) -> None:
        self._look = look = look_of(name)
        texel_pixels = math.pi / look.map_size / footprint_rad
        body = body_map(name, halvings_for(texel_pixels))
        self._layers: list[Lookup] = []
        self._repeats = look.map_size / TILE_SIZE
        while look.tile and texel_pixels > 1.3 and len(self._layers) < _MAX_LAYERS:
            weight = float(smoothstep(1.3, 2.4, texel_pixels))
            texel_pixels, self._repeats = texel_pixels / _ZOOM, self._repeats * _ZOOM
            tile = detail_tile(look.tile, halvings_for(texel_pixels))
            depth = len(self._layers)
            down = self._repeats
            if look.paint_clouds:
                # A whole number of tiles, and few enough to draw the eddies out along the winds.
                across = round(down * 1.3)
                # Streaks gain contrast as they grow, so that the large swirls stand out from the
                # small.
                tone = (
                    weight
                    * look.mottle
                    * _CLOUD_CONTRAST.get(filter_name, 1)
                    * min(0.25 + 0.55 * texel_pixels, 1.7)
                )
                fold = 0.45 * weight * min(look.mottle / 0.09, 1)
                terms = [(0, fold / across, _ACROSS), (1, fold / down, _DOWN), (2, tone, _TONE)]
                self._layers.insert(0, Lookup(tile, terms, (across, down)))
            else:
                relief = weight * look.relief
                terms = [
                    (0, relief, _FINE_EAST),
                    (1, relief, _FINE_SOUTH),
                    (2, weight * 0.7**depth, _TONE),
                ]
                self._layers.append(Lookup(tile, terms, (2 * down, down)))
        terms = [
            (channel, by, _REFLECTANCE)
            for channel, by in enumerate(channel_weights(filter_name, name))
            if by
        ]
        terms += [(ROUGHNESS, 1, _ROUGH)] if self._layers else []
        terms += [] if look.paint_clouds else [(SLOPE_ACROSS, 1, _EAST), (SLOPE_DOWN, 1, _SOUTH)]
        self._map = Lookup(body, terms)

    def clouds(self, rays: Plane) -> Plane:
        """Return the reflectance. Each layer's eddies distort the coarser layers and the map."""
        work = np.zeros((_ROUGH + 1, *rays.shape[1:]), np.float32)
        cylinder_chart(rays, work[:2])
        for lookup in (*self._layers, self._map):
            lookup.add_to(work)
        reflectance: Plane = work[_REFLECTANCE]
        if self._layers:
            reflectance *= 1 + work[_TONE] * work[_ROUGH]
        return reflectance

    def ground(self, rays: Plane, sun: Reals) -> tuple[Plane, Plane]:
        """The reflectance, and how steeply the ground rises toward the Sun."""
        work = np.zeros((_FINE_SOUTH + 1, *rays.shape[1:]), np.float32)
        sun_east, sun_south = hemisphere_chart(rays, sun, work[:2])
        across, down, tone, reflectance, rough, east, south, fine_east, fine_south = work
        if self._layers:
            for lookup in self._layers:
                lookup.add_to(work)
            # Nudging the map by the detail gives its magnified edges a coastline in place of a
            # blur.
            across += tone * (0.2 / self._look.map_size)
            down -= tone * (0.4 / self._look.map_size)
        self._map.add_to(work)
        if self._layers:
            # The tiles do not match at the seam between the hemispheres, so they fade out just
            # short of it.
            rough *= np.minimum(np.abs(rays[2]) * (self._repeats * 80), 1)
            reflectance *= 1 + self._look.mottle * rough * tone
            east += rough * fine_east
            south += rough * fine_south
        return reflectance, east * sun_east + south * sun_south


def halvings_for(texel_pixels: float) -> int:
    return max(0, math.ceil(math.log2(_FINEST_TEXEL_PIXELS / texel_pixels)))
