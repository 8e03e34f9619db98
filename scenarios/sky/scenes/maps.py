"""Maps and detail tiles, painted when first needed and then kept.

All of them together take about 300 MB.
"""

from functools import cache

from scenarios.sky.scenes.looks import look_of
from scenarios.sky.scenes.packed import Packed, pack
from scenarios.sky.scenes.raster import Plane, halved
from scenarios.sky.scenes.surfaces.canvas import Canvas
from scenarios.sky.scenes.surfaces.craters import ground_tile
from scenarios.sky.scenes.surfaces.weather import cloud_tile

TILE_SIZE = 1024
ROUGHNESS, SLOPE_ACROSS, SLOPE_DOWN = 3, 4, 5
"""The channels of a map after red, green and blue. Clouds have no slopes."""
_SMALLEST = 24


def body_map(name: str, halvings: int) -> Packed:
    """Return a body's map, halved in size `halvings` times.

    To save time, a distant body's map is painted at a quarter or a sixteenth of the full size. It
    has the same features.
    """
    look = look_of(name)
    skipped = (2 if halvings >= 3 else 0) if look.paint_clouds else min(halvings // 2 * 2, 4)
    while look.map_size >> skipped < _SMALLEST * 2 and skipped:
        skipped -= 2
    levels = _levels(name, look.map_size >> skipped)
    return levels[min(halvings - skipped, len(levels) - 1)]


def detail_tile(kind: str, halvings: int) -> Packed:
    return _tile_levels(kind)[halvings]


@cache
def _levels(name: str, size: int) -> list[Packed]:
    look = look_of(name)
    if look.paint_clouds:
        return _pyramid(look.paint_clouds(size), (11, 11, 10, 16))
    canvas = Canvas(name, size, look.colour)
    if look.paint_ground:
        look.paint_ground(canvas)
    return _pyramid(canvas.planes(), (11, 11, 10, 8, 12, 12))


@cache
def _tile_levels(kind: str) -> list[Packed]:
    return _pyramid(
        cloud_tile(TILE_SIZE) if kind == "clouds" else ground_tile(kind, TILE_SIZE), (11, 11, 10)
    )


def _pyramid(planes: Plane, bits: tuple[int, ...]) -> list[Packed]:
    levels = [pack(planes, bits)]
    while planes.shape[1] > _SMALLEST:
        planes = halved(planes)
        levels.append(pack(planes, bits))
    return levels
