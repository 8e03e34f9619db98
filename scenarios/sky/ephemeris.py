"""Positions from published theories: the planets from ERFA, Jupiter's moons from Astronomy Engine.

Times in this module are in TDB (Barycentric Dynamical Time).
"""

from functools import cache

import erfa
import numpy as np

from scenarios.sky.conics import read_elements
from scenarios.sky.interpolation import PositionTable, State
from scenarios.sky.times import DAY_S, J2000_JULIAN_DAY
from scenarios.sky.vectors import to_ecliptic
from telemetry.arrays import Reals

AU_KM = 149_597_870.7
PLANET_NUMBERS = {"venus": 2, "mars": 4, "jupiter": 5, "saturn": 6, "uranus": 7, "neptune": 8}
GALILEAN_MOONS = ("io", "europa", "ganymede", "callisto")


def _earth_state(tdb_s: float) -> State:
    from_sun, from_barycentre = erfa.epv00(J2000_JULIAN_DAY, tdb_s / DAY_S)
    position_au, velocity_au_day = (
        np.array([from_sun[part], from_sun[part] - from_barycentre[part]]) for part in "pv"
    )
    return to_ecliptic(position_au * AU_KM), to_ecliptic(velocity_au_day * (AU_KM / DAY_S))


def _galilean_state(tdb_s: float) -> State:
    import astronomy

    days = tdb_s / DAY_S
    found = astronomy.JupiterMoons(astronomy.Time(days, tt=days))
    moons = [getattr(found, name) for name in GALILEAN_MOONS]
    position_au = np.array([(moon.x, moon.y, moon.z) for moon in moons])
    velocity_au_day = np.array([(moon.vx, moon.vy, moon.vz) for moon in moons])
    return to_ecliptic(position_au * AU_KM), to_ecliptic(velocity_au_day * (AU_KM / DAY_S))


# These steps keep the Earth within 2 km of its series, and the moons within 10 km of theirs.
_EARTH = PositionTable(2 * DAY_S, _earth_state)
_GALILEAN = PositionTable(DAY_S / 16, _galilean_state)


def galilean_position_km(moon: str, tdb_s: Reals) -> Reals:
    """From Jupiter's centre, by the L1.2 theory of Lainey, Duriez and Vienne."""
    return _GALILEAN.position_km(GALILEAN_MOONS.index(moon), tdb_s)


def series_position_km(planet: str, tdb_s: Reals) -> Reals:
    """ERFA's short series (Simon and others, 1994), which can be a million km out at Uranus."""
    state, _ = erfa.ufunc.plan94(J2000_JULIAN_DAY, tdb_s / DAY_S, PLANET_NUMBERS[planet])
    return to_ecliptic(state["p"] * AU_KM)


@cache
def _corrections(planet: str) -> Reals:
    """Corrections to add to the series: rows of time, x, y and z, and a column for each flyby."""
    rows = [row for row in read_elements("planets") if row["planet"] == planet]
    return np.array(
        [[float(row[key]) for row in rows] for key in ("tdb_s", "x_km", "y_km", "z_km")]
    )


def centre_position_km(name: str, tdb_s: Reals) -> Reals:
    """The position of the centre of an orbit: "sun", "barycentre" or a planet."""
    if name == "sun":
        return np.zeros((len(tdb_s), 3))
    if name in ("earth", "barycentre"):
        return _EARTH.position_km(int(name == "barycentre"), tdb_s)
    position_km = series_position_km(name, tdb_s)
    flybys_tdb_s, *corrections_km = _corrections(name)
    if len(flybys_tdb_s):
        for axis, correction_km in enumerate(corrections_km):
            position_km[:, axis] += np.interp(tdb_s, flybys_tdb_s, correction_km)
    return position_km
