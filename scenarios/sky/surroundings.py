"""The fields and particles around the craft: a simple model of our own, and no measurement.

Its boundaries have their real dates, and its levels are of the right order. The rest is invented.
"""

import numpy as np
from numpy.typing import NDArray

from scenarios.sky.bodies import BODIES, FLYBYS, from_craft_km
from scenarios.sky.ephemeris import AU_KM
from scenarios.sky.times import DAY_S, posix_s
from scenarios.sky.trajectory import craft_position_km
from scenarios.sky.vectors import length
from telemetry.arrays import Reals
from telemetry.science import SCIENCE_CHANNELS, WAVE_CHANNELS_HZ

_TERMINATION_SHOCK_S = {1: posix_s("2004-12-16"), 2: posix_s("2007-08-30")}
_HELIOPAUSE_S = {1: posix_s("2012-08-25"), 2: posix_s("2018-11-05")}
_GLIMPSES = {1: (("2012-07-28", 5), ("2012-08-13", 8)), 2: ()}
"""Voyager 1 met the interstellar field twice before it crossed: from these dates, for so many days."""
_MAGNETOSPHERES = {
    "jupiter": (420_000, 70),
    "saturn": (21_000, 22),
    "uranus": (23_000, 18),
    "neptune": (14_000, 26),
}
"""The field at the equator in nT, and the reach of the magnetosphere in the planet's radii."""

# The field, three rates of slow particles, two of cosmic rays, and the plasma's three figures.
_HELIOSHEATH = (0.24, 40, 25, 8, 2.0, 0.4, 90, 0.002, 60_000)
_INTERSTELLAR = (0.44, 2, 1.2, 0.5, 2.2, 0.45, 25, 0.06, 30_000)
_UNREST = np.array([0.25, 0.3, 0.2, 0.3, 0.006, 0.03, 0.1, 0.4, 0.4])
"""How much each wanders from day to day, as a fraction."""
_PLASMA_FREQUENCY_HZ = 8980
"""For one electron in a cubic centimetre. It goes as the root of the density."""


def model_readings(craft: int, utc_s: Reals) -> Reals:
    """A row of every channel's value for each time. It depends on nothing but the time."""
    sun_au = length(craft_position_km(craft, utc_s)) / AU_KM
    solar_wind = (
        3.7 * np.sqrt(1 + sun_au**2) / sun_au**2,
        *(rate / np.sqrt(sun_au) for rate in (10, 3, 2)),
        0.3 + 0.011 * sun_au,
        0.05 + 0.002 * sun_au,
        np.full_like(sun_au, 420),
        6 / sun_au**2,
        100_000 / sun_au**0.5,
    )
    levels = np.log(np.column_stack(solar_wind))
    levels += _after(utc_s, _TERMINATION_SHOCK_S[craft]) * (np.log(_HELIOSHEATH) - levels)
    outside = _after(utc_s, _HELIOPAUSE_S[craft])
    for date, days in _GLIMPSES[craft]:
        outside += 0.6 * (
            _after(utc_s, posix_s(date)) - _after(utc_s, posix_s(date) + days * DAY_S)
        )
    levels += outside * (np.log(_INTERSTELLAR) - levels)
    unrest = (1 - 0.93 * outside) * _wander(utc_s / DAY_S, len(_UNREST))
    levels = np.exp(levels + _UNREST * (unrest + 0.25 * _wander(utc_s / 90, len(_UNREST))))
    _add_planets(craft, utc_s, levels)

    # The field is wound into a spiral, so that far from the Sun it lies nearly across the radius.
    lean = np.arctan(1 / sun_au)[:, None] + 0.25 + 0.15 * _wander(utc_s / 30_000, 2)
    radial, north = np.sin(lean[:, 0]), np.sin(lean[:, 1] - np.arctan(1 / sun_au))
    along = np.column_stack([radial, -np.sqrt(1 - radial**2), north])
    field_nt = levels[:, :1] * along / length(along)[:, None]
    readings = np.hstack([levels[:, :1], field_nt, levels[:, 1:], _waves(utc_s, levels[:, 7])])
    assert readings.shape[1] == len(SCIENCE_CHANNELS)
    return readings


def _add_planets(craft: int, utc_s: Reals, levels: Reals) -> None:
    """A dipole's field, and particles that are trapped in it."""
    for flyby in FLYBYS:
        near = (abs(utc_s - flyby.closest_utc_s) < 20 * DAY_S) & (flyby.craft == craft)
        if near.any():
            surface_nt, reach = _MAGNETOSPHERES[flyby.planet]
            range_km = length(from_craft_km(craft, flyby.planet, utc_s[near]))
            radii = range_km / BODIES[flyby.planet].equatorial_radius_km
            inside = 1 / (1 + (radii / reach) ** 40)
            levels[near, 0] += inside * (surface_nt / radii**3 + 3)
            trapped = inside * surface_nt / (1 + (radii / 8) ** 4)
            levels[near, 1:6] *= 1 + np.outer(trapped, (0.3, 0.1, 0.5, 0.001, 0.05))
            levels[near, 6] += inside * (np.minimum(12 * radii, 250) - levels[near, 6])
            levels[near, 7] += inside * surface_nt / 400 / (1 + (radii / 6) ** 5)


def _waves(utc_s: Reals, density: Reals) -> Reals:
    """Noise that falls with frequency, and bursts at the frequency at which the plasma rings."""
    hz = np.array(WAVE_CHANNELS_HZ)
    octaves = np.log2(hz / (_PLASMA_FREQUENCY_HZ * np.sqrt(density))[:, None])
    bursts = np.maximum(_wander(utc_s / 5000, 1), 0) ** 2 * np.exp(-((octaves / 0.5) ** 2))
    return np.asarray(8e-6 / hz**0.25 * np.exp(0.1 * _wander(utc_s / 70, len(hz))) + 2e-5 * bursts)


def _after(utc_s: Reals, boundary_s: float) -> Reals:
    """A column that goes from 0 to 1 within some hours of the boundary."""
    return (0.5 + 0.5 * np.tanh((utc_s - boundary_s) / 10_000))[:, None]


def _wander(steps: Reals, columns: int) -> Reals:
    """Smooth noise from -1 to 1, which forgets itself in one step."""
    whole, part = np.divmod(steps[:, None] + np.arange(columns) * 0.37, 1)
    keys = whole.astype(np.int64).astype(np.uint64) * np.uint64(64) + np.arange(
        columns, dtype=np.uint64
    )
    before, after = _hashed(keys), _hashed(keys + np.uint64(64))
    return np.asarray(before + (after - before) * part * part * (3 - 2 * part))


def _hashed(keys: NDArray[np.uint64]) -> Reals:
    for factor in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9):
        keys = keys * np.uint64(factor)
        keys ^= keys >> np.uint64(31)
    return np.asarray((keys >> np.uint64(11)) / 2.0**52 - 1)
