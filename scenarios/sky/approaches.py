"""When a craft came nearest to a planet's moons."""

from functools import cache

import numpy as np

from scenarios.sky.bodies import Flyby, from_craft_km
from scenarios.sky.times import DAY_S
from scenarios.sky.vectors import length
from telemetry.arrays import Reals

NEAR_S = 2 * DAY_S


def times_around(utc_s: float, from_s: float, until_s: float, count: int) -> Reals:
    """Times that span a window, and are densest within an hour of `utc_s`."""
    ends = np.arcsinh((np.array([from_s, until_s]) - utc_s) / 3600)
    return np.asarray(utc_s + 3600 * np.sinh(np.linspace(ends[0], ends[1], count)))


@cache
def nearest_pass(flyby: Flyby, body: str) -> tuple[float, float] | None:
    """The time and the distance in km. None if that was not within two days of the flyby."""
    closest_s = flyby.closest_utc_s
    if body == flyby.planet:
        return closest_s, flyby.closest_km
    times_s = times_around(closest_s, closest_s - NEAR_S, closest_s + NEAR_S, 400)
    nearest = int(length(from_craft_km(flyby.craft, body, times_s)).argmin())
    if not 0 < nearest < len(times_s) - 1:
        return None
    fine_s = np.linspace(times_s[nearest - 1], times_s[nearest + 1], 100)
    distances_km = length(from_craft_km(flyby.craft, body, fine_s))
    return float(fine_s[distances_km.argmin()]), float(distances_km.min())
