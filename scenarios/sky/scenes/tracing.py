"""The arithmetic that is done for every pixel of a globe, in loops simple enough to become vector
instructions.
"""

import numpy as np

from scenarios.sky.scenes.raster import Plane
from scenarios.sky.scenes.stage import Placed, Window, angles_rad
from scenarios.sky.scenes.surfaces.canvas import REACH
from telemetry.arrays import Reals
from telemetry.jit import inlined, kernel

_ZERO, _HALF, _ONE, _TINY = np.float32(0), np.float32(0.5), np.float32(1), np.float32(1e-12)
_QUARTER, _FAR = np.float32(0.25), np.float32(1e6)
_CHART_SCALE = np.float32(0.5 / REACH)
# Abramowitz and Stegun's polynomial 4.4.47 for the arc tangent, in turns.
_A1, _A3, _A5, _A7, _A9 = (
    np.float32(a / (2 * np.pi)) for a in (0.999866, -0.3302995, 0.180141, -0.085133, 0.0208351)
)


class Tracer:
    """Follows rays to a body. `to_sphere` makes it a unit sphere, on the axes of its chart."""

    def __init__(self, body: Placed, to_sphere: Reals, pixel_rad: float) -> None:
        self._pixel_rad = pixel_rad
        scaled = to_sphere * body.radii_km[0]
        rows = [*scaled, to_sphere @ body.centre_km, scaled @ body.sun]
        self._setting = np.array(rows, np.float32)

    def trace(self, window: Window) -> Plane:
        """Trace a ray for each pixel, and return six planes.

        They are x, y and z on the sphere; the cosines of the Sun and of the camera from the
        vertical there; and the ray's height above the limb, in pixels. A ray that misses the body
        is given the point below it.
        """
        down, across = (angles_rad(span, self._pixel_rad) for span in window)
        rays = np.empty((6, len(down), len(across)), np.float32)
        _trace(self._setting, across, down, np.float32(self._pixel_rad), rays)
        return rays


@kernel
def _trace(setting: Plane, across: Plane, down: Plane, pixel_rad: np.float32, rays: Plane) -> None:
    xx, xy, xz = setting[0, 0], setting[0, 1], setting[0, 2]
    yx, yy, yz = setting[1, 0], setting[1, 1], setting[1, 2]
    zx, zy, zz = setting[2, 0], setting[2, 1], setting[2, 2]
    cx, cy, cz = setting[3, 0], setting[3, 1], setting[3, 2]
    sx, sy, sz = setting[4, 0], setting[4, 1], setting[4, 2]
    for row in range(len(down)):
        v = down[row]
        xs, ys, zs, suns, cameras, heights = (
            rays[0, row], rays[1, row], rays[2, row], rays[3, row], rays[4, row], rays[5, row],
        )  # fmt: skip
        for i in range(len(across)):
            u = across[i]
            dx, dy, dz = xx * u + xy * v + xz, yx * u + yy * v + yz, zx * u + zy * v + zz
            scale = _ONE / np.sqrt(dx * dx + dy * dy + dz * dz)
            ux, uy, uz = dx * scale, dy * scale, dz * scale
            reach = cx * ux + cy * uy + cz * uz
            qx, qy, qz = reach * ux - cx, reach * uy - cy, reach * uz - cz
            miss = np.sqrt(qx * qx + qy * qy + qz * qz)
            inside = miss < _ONE
            depth = np.sqrt(_ONE - miss * miss if inside else _ZERO)
            shrink = _ONE / (_ONE if inside else miss)
            x, y, z = qx * shrink - depth * ux, qy * shrink - depth * uy, qz * shrink - depth * uz
            nx = xx * x + yx * y + zx * z
            ny = xy * x + yy * y + zy * z
            nz = xz * x + yz * y + zz * z
            normal = _ONE / np.sqrt(nx * nx + ny * ny + nz * nz)
            xs[i], ys[i], zs[i] = x, y, z
            suns[i] = (x * sx + y * sy + z * sz) * normal
            cameras[i] = depth * normal / scale
            heights[i] = (miss - _ONE) / (reach * pixel_rad) if reach > _ZERO else _FAR


def cylinder_chart(rays: Plane, chart: Plane) -> None:
    """Fills `chart` with the places across and down a map by longitude and latitude."""
    _cylinder(rays.reshape(len(rays), -1), chart.reshape(2, -1))


@kernel
def _cylinder(rays: Plane, chart: Plane) -> None:
    xs, ys, zs, across, down = rays[0], rays[1], rays[2], chart[0], chart[1]
    for i in range(len(xs)):
        x, y, z = xs[i], ys[i], zs[i]
        across[i] = _turns(y, x) + _HALF
        down[i] = _turns(np.sqrt(x * x + y * y), z) * np.float32(2)


@inlined
def _turns(up: np.float32, along: np.float32) -> np.float32:
    """Like `arctan2`, in turns."""
    x, y = abs(along), abs(up)
    steep = y > x
    ratio = (x if steep else y) / ((y if steep else x) + _TINY)
    square = ratio * ratio
    angle = ratio * (_A1 + square * (_A3 + square * (_A5 + square * (_A7 + square * _A9))))
    angle = _QUARTER - angle if steep else angle
    angle = _HALF - angle if along < _ZERO else angle
    return -angle if up < _ZERO else angle


def hemisphere_chart(rays: Plane, sun: Reals, chart: Plane) -> Plane:
    """Fills `chart` with the places on a `Canvas`, and gives the level part of the Sun's direction
    on its axes.
    """
    level = np.empty((2, *rays.shape[1:]), np.float32)
    _hemispheres(
        rays.reshape(6, -1), sun.astype(np.float32), chart.reshape(2, -1), level.reshape(2, -1)
    )
    return level


@kernel
def _hemispheres(rays: Plane, sun: Plane, chart: Plane, level: Plane) -> None:
    xs, ys, zs, sx, sy, sz = rays[0], rays[1], rays[2], sun[0], sun[1], sun[2]
    across, down, sun_across, sun_down = chart[0], chart[1], level[0], level[1]
    for i in range(len(xs)):
        x, y, z = xs[i], ys[i], zs[i]
        scale, up = _ONE / (_ONE + abs(z)), x * sx + y * sy + z * sz
        poleward = (sz - up * z) * (scale if z > _ZERO else -scale)
        across[i] = (x * scale * _CHART_SCALE + _HALF) * _HALF + (_ZERO if z > _ZERO else _HALF)
        down[i] = y * scale * _CHART_SCALE + _HALF
        sun_across[i] = sx - up * x - x * poleward
        sun_down[i] = sy - up * y - y * poleward
