"""The Sun, the planets and the giants' major moons: their shapes, places and orientations."""

import math
from dataclasses import dataclass, field

import numpy as np

from ground.files.values import choose
from scenarios.sky.conics import Conic, read_elements
from scenarios.sky.ephemeris import GALILEAN_MOONS, centre_position_km, galilean_position_km
from scenarios.sky.times import DAY_S, J2000_POSIX_S, Times, evaluate, flat, posix_s, tdb_s
from scenarios.sky.trajectory import LAUNCH_UTC, craft_position_km, legs
from scenarios.sky.vectors import cross, direction, length, to_ecliptic, unit
from telemetry.arrays import Reals
from telemetry.link.budget import LIGHT_KM_S


@dataclass(frozen=True)
class Body:
    name: str
    parent: str | None
    """What it orbits. The Sun has None."""
    equatorial_radius_km: float
    polar_radius_km: float
    pole: Reals = field(compare=False)
    """The unit vector about which the body turns anticlockwise.

    For Venus, Uranus, its moons and Triton, this is the pole that maps call south.
    """
    rotation_period_s: float
    meridian_deg: float = 0.0
    """The prime meridian at J2000, measured from the equator's ascending node on Earth's."""
    orbit: Conic | None = None
    """A moon's path about its planet. Jupiter's four large moons follow a theory instead."""


@dataclass(frozen=True)
class Flyby:
    """A craft's closest approach to a planet. `FLYBYS` lists them.

    Examples:
        >>> FLYBYS[-1].craft, FLYBYS[-1].planet
        (2, 'neptune')
    """

    craft: int
    planet: str
    closest_utc_s: float
    closest_km: float
    """The distance from the planet's centre."""


# Radii in km; then the pole's right ascension and declination, the meridian and degrees a day,
# after the IAU's models.
_IAU_MODELS = {
    "sun": (695_700.0, 695_700.0, 286.13, 63.87, 84.176, 14.1844),
    "venus": (6_051.8, 6_051.8, 92.76, -67.16, 19.80, 1.4813688),
    "earth": (6_378.137, 6_356.752, 0.0, 90.0, 190.147, 360.9856235),
    "mars": (3_396.19, 3_376.20, 317.681, 52.887, 176.630, 350.89198226),
    "jupiter": (71_492.0, 66_854.0, 268.057, 64.495, 284.95, 870.536),
    "saturn": (60_268.0, 54_364.0, 40.589, 83.537, 38.90, 810.7939024),
    "uranus": (25_559.0, 24_973.0, 77.311, 15.175, 336.19, 501.1600928),
    "neptune": (24_764.0, 24_341.0, 299.33, 42.95, 253.18, 536.3128492),
    "io": (1_824.4, 1_815.7, 268.05, 64.50, 200.39, 203.4889538),
    "europa": (1_561.5, 1_559.5, 268.08, 64.51, 36.022, 101.3747235),
    "ganymede": (2_631.2, 2_631.2, 268.20, 64.57, 44.064, 50.3176081),
    "callisto": (2_410.3, 2_410.3, 268.72, 64.83, 259.51, 21.5710715),
}

# Equatorial (the mean of the two axes) and polar radii in km.
_MOON_RADII_KM = {
    "amalthea": (99.0, 64.0),
    "mimas": (202.3, 190.6),
    "enceladus": (254.0, 248.3),
    "tethys": (533.4, 526.3),
    "dione": (562.4, 559.6),
    "rhea": (764.1, 762.4),
    "titan": (2_575.0, 2_574.5),
    "hyperion": (156.6, 102.7),
    "iapetus": (745.7, 712.1),
    "phoebe": (109.0, 101.8),
    "puck": (81.0, 81.0),
    "miranda": (237.3, 232.9),
    "ariel": (579.5, 577.7),
    "umbriel": (584.7, 584.7),
    "titania": (788.9, 788.9),
    "oberon": (761.4, 761.4),
    "proteus": (213.0, 201.0),
    "triton": (1_352.6, 1_352.6),
    "nereid": (170.0, 170.0),
}


def _modelled(name: str) -> Body:
    equatorial_km, polar_km, right_ascension, declination, meridian, spin_deg_day = _IAU_MODELS[
        name
    ]
    parent = None if name == "sun" else "jupiter" if name in GALILEAN_MOONS else "sun"
    pole = direction(right_ascension, declination)
    return Body(name, parent, equatorial_km, polar_km, pole, 360 / spin_deg_day * DAY_S, meridian)


def _moon(row: dict[str, str]) -> Body:
    orbit = Conic.from_row(row)
    period_s = 360 / orbit.mean_motion_deg_day * DAY_S
    return Body(
        row["moon"],
        row["planet"],
        *_MOON_RADII_KM[row["moon"]],
        orbit.axes[2],
        period_s,
        orbit=orbit,
    )


def _flybys() -> tuple[Flyby, ...]:
    found = []
    for craft in LAUNCH_UTC:
        for leg in legs(craft):
            closest_tdb_s = leg.conic.periapsis_tdb_s
            if (
                leg.centre not in ("sun", "barycentre", "earth")
                and leg.from_tdb_s < closest_tdb_s < leg.until_tdb_s
            ):
                rough_utc_s = closest_tdb_s + J2000_POSIX_S
                utc_s = rough_utc_s - (float(tdb_s(flat(rough_utc_s))[0]) - closest_tdb_s)
                found.append(Flyby(craft, leg.centre, utc_s, leg.conic.periapsis_km))
    return tuple(sorted(found, key=lambda flyby: flyby.closest_utc_s))


BODIES: dict[str, Body] = {
    body.name: body for body in (*map(_modelled, _IAU_MODELS), *map(_moon, read_elements("moons")))
}
FLYBYS = _flybys()
"""The six closest approaches, in order of date."""

# The ascending node of each body's equator on the Earth's equator.
_NODES = {
    name: to_ecliptic(
        np.array([-math.sin(math.radians(row[2])), math.cos(math.radians(row[2])), 0.0])
    )
    for name, row in _IAU_MODELS.items()
}


def nearest_flyby(craft: int, utc_s: float) -> Flyby:
    own = (flyby for flyby in FLYBYS if flyby.craft == craft)
    return min(own, key=lambda flyby: abs(flyby.closest_utc_s - utc_s))


def _body(name: str) -> Body:
    return BODIES.get(name) or BODIES[choose(name, list(BODIES), "body")]


def position_at_tdb_km(name: str, tdb_s: Reals) -> Reals:
    body = _body(name)
    if body.orbit and body.parent:
        return centre_position_km(body.parent, tdb_s) + body.orbit.position_km(tdb_s)
    if body.name in GALILEAN_MOONS:
        return centre_position_km("jupiter", tdb_s) + galilean_position_km(body.name, tdb_s)
    return centre_position_km(body.name, tdb_s)


def _axes(name: str, tdb_s: Reals) -> Reals:
    body = _body(name)
    if body.orbit:
        x = -unit(body.orbit.position_km(tdb_s))
    else:
        angle = (math.radians(body.meridian_deg) + tdb_s * (math.tau / body.rotation_period_s))[
            :, None
        ]
        node = _NODES[body.name]
        x = np.cos(angle) * node + np.sin(angle) * cross(body.pole, node)
    axes = np.empty((len(tdb_s), 3, 3))
    axes[:, 0], axes[:, 1], axes[:, 2] = x, cross(body.pole, x), body.pole
    return axes


def body_position_km(name: str, utc_s: Times) -> Reals:
    """The body's position from the Sun."""
    return evaluate(position_at_tdb_km, name, utc_s)


def from_craft_km(craft: int, name: str, utc_s: Times) -> Reals:
    """The vector from the craft to the body's centre, at one instant.

    Near a flyby the craft and the moons are both placed from the planet, so the planet's own error
    cancels.

    >>> neptune = FLYBYS[-1]
    >>> round(float(np.linalg.norm(from_craft_km(2, "neptune", neptune.closest_utc_s))), -3)
    29000.0
    """
    return body_position_km(name, utc_s) - craft_position_km(craft, utc_s)


def seen_at_s(craft: int, name: str, utc_s: Times) -> Times:
    """When the light that reaches the craft at `utc_s` left the body.

    The vector from the craft to the body at that earlier time is where the body appears. Taking
    the craft at that time too allows for the aberration of light.
    """
    left_s = utc_s - length(from_craft_km(craft, name, utc_s)) / LIGHT_KM_S
    return np.maximum(left_s, posix_s(LAUNCH_UTC[craft]))


def body_axes(name: str, utc_s: Times) -> Reals:
    """The body's own x, y and z axes, as the rows of a 3 x 3 matrix: `axes @ vector` is in the
    body's frame.

    z is the pole and x the prime meridian, which on a moon faces its planet.
    """
    return evaluate(_axes, name, utc_s)
