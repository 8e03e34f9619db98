"""Where both craft are at a moment, which dishes see them, and when a message would reach them."""

from functools import lru_cache

import numpy as np

from ground.stations import COMPLEXES, Station
from scenarios.planning.network import EarthView
from scenarios.sky import trajectory
from scenarios.sky.times import DAY_S, posix_s
from telemetry.arrays import Reals
from telemetry.errors import VoyagerError
from voyager_emulator.console.logbook import Json

_STEP_S = 60
_TRAIL_STEP_S = 90 * DAY_S


@lru_cache(maxsize=1)
def whereabouts(utc_s: float) -> Json:
    """A craft that has not been launched, or whose day would pass the end of 2049, is left out."""
    found = []
    for craft in (1, 2):
        try:
            found.append(_craft(craft, utc_s))
        except VoyagerError:
            continue
    return {"utc_s": utc_s, "craft": found}


def _craft(craft: int, utc_s: float) -> Json:
    trajectory.check_date(craft, utc_s)
    arrival_s = utc_s + float(trajectory.uplink_light_time_s(craft, utc_s))
    light_time_s = float(trajectory.light_time_s(craft, utc_s))
    # A dish points at the craft as it was when the arriving signal left it.
    next_day = EarthView(craft, utc_s - light_time_s + np.arange(0, DAY_S, _STEP_S))
    launch_s = posix_s(trajectory.LAUNCH_UTC[craft])
    trail_s = np.append(np.arange(launch_s + DAY_S, utc_s, _TRAIL_STEP_S), utc_s)
    return {
        "number": craft,
        "range_km": float(trajectory.range_km(craft, utc_s)),
        "arrival_s": arrival_s,
        "answer_s": arrival_s + float(trajectory.light_time_s(craft, arrival_s)),
        "trail_km": trajectory.craft_position_km(craft, trail_s).round().tolist(),
        "dishes": [
            _dish(name, station, next_day.elevation_deg(station.site))
            for name, station in COMPLEXES.items()
        ],
    }


def _dish(name: str, station: Station, elevations_deg: Reals) -> Json:
    """`changes_in_s` is the time until the craft rises or sets, or None if it does not in a day."""
    is_up = elevations_deg >= station.site.mask_deg
    changes = np.flatnonzero(is_up != is_up[0])
    return {
        "name": name.capitalize(),
        "elevation_deg": float(elevations_deg[0]),
        "is_up": bool(is_up[0]),
        "changes_in_s": int(changes[0]) * _STEP_S if changes.size else None,
    }
