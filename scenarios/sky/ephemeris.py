"""Heliocentric positions of the planets and the solar system's barycentre, from ERFA.

Times in this module are in TDB (Barycentric Dynamical Time).
"""

from functools import cache

import erfa
import numpy as np

from scenarios.sky.conics import read_elements
from scenarios.sky.times import DAY_S, EARLIEST_S, J2000_JULIAN_DAY, J2000_POSIX_S, LATEST_S
from scenarios.sky.vectors import to_ecliptic
from telemetry.arrays import Integers, Reals

AU_KM = 149_597_870.7
PLANET_NUMBERS = {"venus": 2, "mars": 4, "jupiter": 5, "saturn": 6, "uranus": 7, "neptune": 8}


class _EarthTable:
    """The Earth's position, interpolated from a table because ERFA's series is slow.

    The series is evaluated for every second day, when first needed. The cubic through two positions
    and velocities stays within 2 km of it.
    """

    STEP_DAYS = 2
    STEP_S = STEP_DAYS * DAY_S
    FIRST_STEP = int((EARLIEST_S - J2000_POSIX_S) // STEP_S) - 2
    STEPS = int((LATEST_S - EARLIEST_S) // STEP_S) + 6

    def __init__(self) -> None:
        self._known = np.zeros(self.STEPS, dtype=bool)
        self._cubics = {name: np.zeros((self.STEPS, 4, 3)) for name in ("earth", "barycentre")}

    def position_km(self, name: str, tdb_s: Reals) -> Reals:
        steps, into_s = np.divmod(tdb_s, self.STEP_S)
        rows = steps.astype(np.int64) - self.FIRST_STEP
        if not self._known[rows].all():
            self._fill(np.unique(rows[~self._known[rows]]))
        cubic, x = self._cubics[name][rows], (into_s / self.STEP_S)[:, None]
        position_km: Reals = cubic[:, 0] + x * (cubic[:, 1] + x * (cubic[:, 2] + x * cubic[:, 3]))
        return position_km

    def _fill(self, rows: Integers) -> None:
        days = (rows + self.FIRST_STEP + np.array([[0], [1]])) * float(self.STEP_DAYS)
        from_sun, from_barycentre = erfa.epv00(J2000_JULIAN_DAY, days)
        states = {
            "earth": (from_sun["p"], from_sun["v"]),
            "barycentre": (
                from_sun["p"] - from_barycentre["p"],
                from_sun["v"] - from_barycentre["v"],
            ),
        }
        for name, (position_au, velocity_au_day) in states.items():
            p0, p1 = to_ecliptic(position_au * AU_KM)
            v0, v1 = to_ecliptic(velocity_au_day * (AU_KM * self.STEP_DAYS))
            self._cubics[name][rows] = np.stack(
                [p0, v0, 3 * (p1 - p0) - 2 * v0 - v1, 2 * (p0 - p1) + v0 + v1], axis=1
            )
        self._known[rows] = True


_EARTH = _EarthTable()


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
        return _EARTH.position_km(name, tdb_s)
    position_km = series_position_km(name, tdb_s)
    flybys_tdb_s, *corrections_km = _corrections(name)
    if len(flybys_tdb_s):
        for axis, correction_km in enumerate(corrections_km):
            position_km[:, axis] += np.interp(tdb_s, flybys_tdb_s, correction_km)
    return position_km
