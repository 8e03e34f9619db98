"""The shadows that bodies cast on each other."""

import math

import numpy as np

from scenarios.sky.scenes.raster import Plane, smoothstep
from scenarios.sky.scenes.stage import Placed, Stage
from scenarios.sky.scenes.view import system_of
from telemetry.arrays import Reals


def casters(stage: Stage, body: Placed) -> list[Placed]:
    """The bodies whose shadows touch this one."""
    found = []
    for other in stage.bodies.values():
        if other is not body and system_of(other.name) == system_of(body.name):
            offset_km = other.centre_km - body.centre_km
            sunward_km = float(offset_km @ body.sun)
            reach_km = other.radii_km[0] + body.radii_km[0] + sunward_km * body.sun_radius_rad
            if sunward_km > 0 and offset_km @ offset_km - sunward_km**2 < reach_km**2:
                found.append(other)
    return found


class Shadow:
    """The part of the Sun that `caster` leaves uncovered, for rays traced to `body` on the axes of
    `to_sphere`.
    """

    def __init__(self, body: Placed, to_sphere: Reals, caster: Placed) -> None:
        offset_km = body.centre_km - caster.centre_km
        # Two axes across the shadow, on which its edge is the unit circle.
        across = np.linalg.svd((caster.to_sphere @ body.sun)[None])[2][1:] @ caster.to_sphere
        self._rows = np.column_stack(
            [across @ np.linalg.inv(to_sphere), across @ offset_km]
        ).tolist()
        self._blur = math.hypot(*offset_km) * body.sun_radius_rad / float(caster.radii_km.mean())

    def __call__(self, rays: Plane) -> Plane | float:
        offsets = []
        for a, b, c, d in self._rows:
            offsets.append(a * rays[0] + b * rays[1] + c * rays[2] + d)
            if offsets[-1].min() > 1 + self._blur or offsets[-1].max() < -1 - self._blur:
                return 1.0
        radius = np.sqrt(offsets[0] ** 2 + offsets[1] ** 2)
        return np.asarray(
            1
            - smoothstep(1 + self._blur, abs(1 - self._blur) - 1e-3, radius) / max(self._blur**2, 1)
        )
