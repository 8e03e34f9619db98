"""The sky as a station sees it.

Refraction is left out, and so are aberration and nutation, which come to 0.01°.
"""

import math
from functools import cache

import erfa
import numpy as np

from ground.stations import Site
from scenarios.sky.times import DAY_S, J2000_POSIX_S
from scenarios.sky.vectors import dot, to_equatorial
from telemetry.arrays import Reals

PRECESSION_RAD_DAY = math.radians(2004.19 / 3600) / 36_525
"""How fast the Earth's pole moves toward the equinox of J2000."""
WGS84 = 1


def earth_fixed_km(vector_km: Reals, utc_s: Reals) -> Reals:
    """Turn ecliptic vectors into the frame that turns with the Earth: x to longitude 0, z to the
    north pole.
    """
    days = (utc_s - J2000_POSIX_S) / DAY_S
    x, y, z = to_equatorial(vector_km).T
    tilt = PRECESSION_RAD_DAY * days
    x, z = x - tilt * z, z + tilt * x
    rotation = math.tau * (0.7790572732640 + 1.00273781191135448 * days)
    cosine, sine = np.cos(rotation), np.sin(rotation)
    fixed_km = np.empty_like(vector_km)
    fixed_km[:, 0], fixed_km[:, 1], fixed_km[:, 2] = cosine * x + sine * y, cosine * y - sine * x, z
    return fixed_km


@cache
def site_position_km(site: Site) -> Reals:
    longitude, latitude = math.radians(site.longitude_deg), math.radians(site.latitude_deg)
    position_m: Reals = erfa.gd2gc(WGS84, longitude, latitude, site.height_m)
    return position_m / 1000


@cache
def _east_north_up(site: Site) -> Reals:
    longitude, latitude = math.radians(site.longitude_deg), math.radians(site.latitude_deg)
    east = np.array([-math.sin(longitude), math.cos(longitude), 0.0])
    up = np.array([math.cos(latitude) * east[1], -math.cos(latitude) * east[0], math.sin(latitude)])
    return np.array([east, np.cross(up, east), up])


def azimuth_elevation_deg(site: Site, fixed_km: Reals) -> tuple[Reals, Reals]:
    """Where to point at Earth-fixed positions. Azimuth runs from north through east."""
    east, north, up = dot(_east_north_up(site)[:, None], fixed_km - site_position_km(site))
    return np.degrees(np.arctan2(east, north)) % 360, np.degrees(
        np.arctan2(up, np.hypot(east, north))
    )
