"""Where each Voyager is, and how long its signals take.

A path is a chain of legs. Each is a conic about the Sun, a planet or the solar system's barycentre,
and fades into the next, so that position and velocity have no jumps.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from scenarios.sky.conics import Conic, read_elements
from scenarios.sky.ephemeris import centre_position_km
from scenarios.sky.times import Times, evaluate, posix_s
from scenarios.sky.vectors import length
from telemetry.arrays import Reals
from telemetry.errors import VoyagerError
from telemetry.link.budget import LIGHT_KM_S

LAUNCH_UTC = {1: "1977-09-05T12:56:01", 2: "1977-08-20T14:29:44"}
LAUNCH_S = {craft: posix_s(utc) for craft, utc in LAUNCH_UTC.items()}
END_S = posix_s("2050-01-01")
FADE_FRACTION = 0.15
"""How far a fade reaches to each side of a join, as a fraction of the shorter leg."""


@dataclass(frozen=True)
class Leg:
    centre: str
    from_tdb_s: float
    until_tdb_s: float
    conic: Conic

    def position_km(self, tdb_s: Reals) -> Reals:
        return centre_position_km(self.centre, tdb_s) + self.conic.position_km(tdb_s)


def _check_craft(craft: int) -> None:
    if craft not in LAUNCH_UTC:
        raise VoyagerError(f"There is no Voyager {craft!r}. The craft is 1 or 2.")


def check_date(craft: int, utc_s: Times) -> None:
    """Raise VoyagerError unless every time is between the craft's launch and the end of 2049."""
    _check_craft(craft)
    if isinstance(utc_s, float) and LAUNCH_S[craft] <= utc_s < END_S:
        return  # Each picture is checked, and numpy is slow for a single number.
    times_s = np.asarray(utc_s)
    if np.isnan(times_s).any():
        problem = "is not a number"
    elif (times_s < LAUNCH_S[craft]).any():
        problem = f"is before Voyager {craft} was launched"
    elif (times_s >= END_S).any():
        problem = f"is after the end of Voyager {craft}'s fitted trajectory"
    else:
        return
    raise VoyagerError(
        f"The date {problem}. Give one from {LAUNCH_UTC[craft]}Z to the end of 2049."
    )


@cache
def legs(craft: int) -> tuple[Leg, ...]:
    _check_craft(craft)
    return tuple(
        Leg(row["centre"], float(row["from_tdb_s"]), float(row["until_tdb_s"]), Conic.from_row(row))
        for row in read_elements("legs")
        if int(row["craft"]) == craft
    )


@cache
def _fade_edges_tdb_s(craft: int) -> Reals:
    """The times at which fades begin and end. Leg k fades into leg k + 1 from edge 2k to 2k + 1."""
    edges = []
    for before, after in pairwise(legs(craft)):
        reach_s = FADE_FRACTION * min(leg.until_tdb_s - leg.from_tdb_s for leg in (before, after))
        edges += [after.from_tdb_s - reach_s, after.from_tdb_s + reach_s]
    return np.array(edges)


def position_at_tdb_km(craft: int, tdb_s: Reals) -> Reals:
    chain, edges = legs(craft), _fade_edges_tdb_s(craft)
    zones = edges.searchsorted(tdb_s)
    position_km = np.empty((len(tdb_s), 3))
    for zone in np.bincount(zones).nonzero()[0].tolist():
        inside = zones == zone
        times = tdb_s[inside]
        here_km = chain[zone // 2].position_km(times)
        if zone % 2:
            progress = (times - edges[zone - 1]) / (edges[zone] - edges[zone - 1])
            weight = 0.5 - 0.5 * np.cos(math.pi * progress)
            here_km += weight[:, None] * (chain[zone // 2 + 1].position_km(times) - here_km)
        position_km[inside] = here_km
    return position_km


def path_to_earth_km(craft_km: Reals, tdb_s: Reals) -> Reals:
    """From the craft at `tdb_s` to where the Earth's centre will be when the signal gets there."""
    path_km = centre_position_km("earth", tdb_s) - craft_km
    # Each round gains a factor of v/c, one part in 10,000.
    for _ in range(2):
        path_km = centre_position_km("earth", tdb_s + length(path_km) / LIGHT_KM_S) - craft_km
    return path_km


def _range_km(craft: int, tdb_s: Reals) -> Reals:
    return length(position_at_tdb_km(craft, tdb_s) - centre_position_km("earth", tdb_s))


def _light_time_s(craft: int, tdb_s: Reals) -> Reals:
    return length(path_to_earth_km(position_at_tdb_km(craft, tdb_s), tdb_s)) / LIGHT_KM_S


def _uplink_light_time_s(craft: int, tdb_s: Reals) -> Reals:
    earth_km, delay_s = centre_position_km("earth", tdb_s), np.zeros(len(tdb_s))
    for _ in range(3):
        delay_s = length(position_at_tdb_km(craft, tdb_s + delay_s) - earth_km) / LIGHT_KM_S
    return delay_s


def craft_position_km(craft: int, utc_s: Times) -> Reals:
    """The craft's position from the Sun."""
    return evaluate(position_at_tdb_km, craft, utc_s)


def range_km(craft: int, utc_s: Times) -> Reals:
    """The distance between the craft and the Earth's centre at one instant.

    >>> print(f"{range_km(2, posix_s('1996-01-01')):.3e}")
    7.274e+09
    """
    return evaluate(_range_km, craft, utc_s)


def light_time_s(craft: int, utc_s: Times) -> Reals:
    """Find how long a signal from the craft takes to reach the Earth's centre.

    Args:
        craft: Voyager 1 or 2.
        utc_s: When the signal leaves the craft, in POSIX seconds: one time or an array of them.

    Returns:
        The light time in seconds, in the same shape as `utc_s`.

    Examples:
        >>> round(float(light_time_s(2, posix_s("1989-08-25"))) / 3600, 1)
        4.1
    """
    return evaluate(_light_time_s, craft, utc_s)


def uplink_light_time_s(craft: int, sent_utc_s: Times) -> Reals:
    """How long a signal that leaves the Earth at `sent_utc_s` takes to reach the craft."""
    return evaluate(_uplink_light_time_s, craft, sent_utc_s)
