"""When a planet, a moon or the Sun stands between a Voyager and the Earth.

Rings and refraction are left out.
"""

from dataclasses import dataclass

import numpy as np

from scenarios.sky import bodies, trajectory
from scenarios.sky.spans import Names, grid_s, named_spans
from scenarios.sky.times import DAY_S, Times, flat, tdb_s
from scenarios.sky.vectors import dot, length, unit
from telemetry.arrays import Flags, Reals

NEAR_FLYBY_S = 2 * DAY_S
FLYBY_STEP_S = 60.0
SUN_STEP_S = 3600.0
OCCULTING_MOONS = {(1, "saturn"): ("titan",), (2, "neptune"): ("triton",)}
"""The two moons that a craft was steered behind."""


@dataclass(frozen=True)
class Occultation:
    """Signals that leave the craft from `start_s` until `end_s` do not reach the Earth."""

    body: str
    start_s: float
    end_s: float


def _blocks(body: bodies.Body, centre_km: Reals, path_km: Reals) -> Flags:
    """Whether a path from the origin meets the body.

    Stretching space along its pole makes the body a sphere.
    """
    stretch = (body.equatorial_radius_km / body.polar_radius_km - 1) * body.pole
    centre_km = centre_km + dot(centre_km, body.pole)[:, None] * stretch
    path_km = path_km + dot(path_km, body.pole)[:, None] * stretch
    ahead = unit(path_km)
    along_km = dot(centre_km, ahead)
    miss_km = length(centre_km - along_km[:, None] * ahead)
    return (along_km > 0) & (along_km < length(path_km)) & (miss_km < body.equatorial_radius_km)


def blockers(craft: int, utc_s: Reals, craft_km: Reals, path_km: Reals) -> Names:
    """Like `hidden_by`, for a row of times at which the position and signal path are known."""
    names = np.where(_blocks(bodies.BODIES["sun"], -craft_km, path_km), "sun", "").astype("U9")
    for flyby in bodies.FLYBYS:
        if flyby.craft != craft or not len(
            near := (abs(utc_s - flyby.closest_utc_s) < NEAR_FLYBY_S).nonzero()[0]
        ):
            continue
        times = tdb_s(utc_s[near])
        for name in (*OCCULTING_MOONS.get((craft, flyby.planet), ()), flyby.planet):
            centre_km = bodies.position_at_tdb_km(name, times) - craft_km[near]
            names[near[_blocks(bodies.BODIES[name], centre_km, path_km[near])]] = name
    return names


def hidden_by(craft: int, utc_s: Times) -> Names:
    """The name of the body that stops a signal leaving the craft at `utc_s`, or "".

    >>> print(hidden_by(2, bodies.FLYBYS[-1].closest_utc_s + 1800))
    neptune
    """
    utc_row_s = flat(utc_s)
    times = tdb_s(utc_row_s)
    craft_km = trajectory.position_at_tdb_km(craft, times)
    names = blockers(craft, utc_row_s, craft_km, trajectory.path_to_earth_km(craft_km, times))
    return names.reshape(np.shape(utc_s))[()]


def occultations(craft: int, from_s: float, until_s: float) -> list[Occultation]:
    """Find when a planet, a moon or the Sun hides the craft from the Earth.

    Args:
        craft: Voyager 1 or 2.
        from_s: The start of the window, in POSIX seconds at the craft.
        until_s: The end of the window.

    Returns:
        The occultations in order, timed to the second and cut to the window.

    Examples:
        >>> closest_s = bodies.FLYBYS[-1].closest_utc_s
        >>> [hidden.body for hidden in occultations(2, closest_s, closest_s + 86_400)]
        ['neptune', 'triton']
    """
    tdb_s(np.array([from_s, until_s]))  # refuses a window that is outside the ephemeris
    if until_s <= from_s:
        return []
    grids = [grid_s(from_s, until_s, SUN_STEP_S)]
    for flyby in bodies.FLYBYS:
        if flyby.craft == craft:
            first_s = max(from_s, flyby.closest_utc_s - NEAR_FLYBY_S)
            grids.append(
                grid_s(first_s, min(until_s, flyby.closest_utc_s + NEAR_FLYBY_S), FLYBY_STEP_S)
            )
    samples_s = np.unique(np.concatenate(grids))
    return [
        Occultation(*span)
        for span in named_spans(lambda s: hidden_by(craft, s), samples_s, from_s, until_s)
    ]
