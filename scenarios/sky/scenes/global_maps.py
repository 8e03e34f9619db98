"""The reflectance under each pixel, from a user's global map. No detail is invented for it."""

import io
import math
from functools import lru_cache

import numpy as np
from PIL import Image

from scenarios.sky.scenes.filters import channel_weights
from scenarios.sky.scenes.looks import look_of
from scenarios.sky.scenes.packed import Lookup, Packed, pack
from scenarios.sky.scenes.raster import Plane
from scenarios.sky.scenes.texture import halvings_for
from scenarios.sky.scenes.tracing import cylinder_chart
from scenarios.sky.scenes.view import GlobalMap
from telemetry.arrays import Reals

_BLANK_LEVEL = 8
"""Darker parts of a map were never photographed, and do not count toward its mean."""
_MIN_WIDTH = 32


class MapTexture:
    """`footprint_rad` is the size of a pixel on the body, as an angle from its centre."""

    def __init__(self, source: GlobalMap, filter_name: str, footprint_rad: float) -> None:
        image = _decoded(source)
        level = _level(source, halvings_for(math.tau / image.width / footprint_rad))
        weights = np.multiply(channel_weights(filter_name, source.body), _scales(source))
        if len(level.fields) == 1:
            weights = weights.sum(keepdims=True)
        self._lookup = Lookup(level, [(k, by, 2) for k, by in enumerate(weights.tolist()) if by])
        # The chart has longitude 0 in the middle.
        self._across = np.float32(-0.5 - source.left_edge_deg / 360)
        self._half_row = np.float32(0.5 / (level.words.shape[1] - 1))

    def reflectance(self, rays: Plane) -> Plane:
        work = np.zeros((3, *rays.shape[1:]), np.float32)
        cylinder_chart(rays, work[:2])
        work[0] += self._across
        np.clip(work[1], self._half_row, 1 - self._half_row, out=work[1])
        self._lookup.add_to(work)
        reflectance: Plane = work[2]
        return reflectance


@lru_cache(maxsize=6)
def _decoded(source: GlobalMap) -> Image.Image:
    image = Image.open(io.BytesIO(source.content))
    image.load()
    return image


@lru_cache(maxsize=12)
def _level(source: GlobalMap, halvings: int) -> Packed:
    image = _decoded(source)
    width = min(max(image.width >> halvings, _MIN_WIDTH), image.width)
    size = width, max(round(image.height * width / image.width), 1)
    pixels = np.atleast_3d(np.asarray(image.resize(size, Image.Resampling.BOX)))
    return pack(np.moveaxis(pixels, 2, 0).astype(np.float32), (10, 10, 10))


@lru_cache(maxsize=32)
def _scales(source: GlobalMap) -> Reals:
    """The red, green and blue reflectance of one level. A map keeps its contrast and its colours,
    and is given the body's brightness. A grey one is given the body's tint too."""
    small = _decoded(source).resize((256, 128), Image.Resampling.NEAREST).convert("RGB")
    pixels = np.asarray(small, np.float64)
    area = np.sin((np.arange(128)[:, None] + 0.5) * (math.pi / 128))
    weight = area * (pixels.max(axis=2) >= _BLANK_LEVEL) + 1e-9
    means = np.maximum((pixels * weight[..., None]).sum(axis=(0, 1)) / weight.sum(), 1)
    colour = np.array(look_of(source.body).colour)
    is_grey = np.ptp(pixels, axis=2).mean() < 1
    return colour / means if is_grey else np.full(3, colour.mean() / means.mean())
