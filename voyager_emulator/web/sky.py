"""All that a page's sky view needs: tables of where things are, and how they look.

Positions are in km on the axes of the J2000 ecliptic. They are measured from the planet during an
encounter, and from the Sun at other times. static/ephemeris.js reads them.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from scenarios.sky import trajectory
from scenarios.sky.approaches import nearest_pass
from scenarios.sky.bodies import BODIES, Flyby, body_axes, body_position_km, nearest_flyby
from scenarios.sky.occultation import occultations
from scenarios.sky.scenes.view import FIELD_DEG
from scenarios.sky.times import DAY_S
from scenarios.sky.vectors import length
from scenarios.workers import in_threads
from telemetry.arrays import Reals

ENCOUNTER_S = 150 * DAY_S
"""The sky is a planet's if the whole run lies within this time of the flyby."""
_MIN_PATH_S = 20 * DAY_S
_TOLERANCE = 2e-4
"""How far a table may stray, as a share of the distance from the centre or from the craft."""
_PATH_TOLERANCE = 2e-6
"""The craft's table is finer, as it may pass a moon far nearer than the centre is."""
_NEAREST_KM = 5000
_SUN_GM_KM3_S2 = 1.32712440018e11
_PLANET_GM_KM3_S2 = {
    "jupiter": 1.26687e8, "saturn": 3.79312e7, "uranus": 5.79394e6, "neptune": 6.83510e6,
}  # fmt: skip

Json = dict[str, Any]


def flyby_of(craft: int, from_s: float, until_s: float) -> Flyby | None:
    """The flyby that a span of time belongs to, if there is one."""
    flyby = nearest_flyby(craft, from_s)
    farthest_s = max(abs(utc_s - flyby.closest_utc_s) for utc_s in (from_s, until_s))
    return flyby if farthest_s <= ENCOUNTER_S else None


def sky_data(craft: int, from_s: float, until_s: float) -> Json:
    """The sky from `from_s` to `until_s`, as plain values for JSON."""
    # Painting is slow to import, and the console must not wait for it to start.
    from voyager_emulator.web import sky_looks

    flyby = flyby_of(craft, from_s, until_s)
    centre = flyby.planet if flyby else "sun"
    until_s = min(max(until_s, from_s + 3600), trajectory.END_S - 10)
    path_s = (trajectory.LAUNCH_S[craft] + 2, until_s)
    if flyby:
        closest_s = flyby.closest_utc_s
        path_s = (min(from_s, closest_s - _MIN_PATH_S), max(until_s, closest_s + _MIN_PATH_S))

    def craft_km(utc_s: Reals) -> Reals:
        return trajectory.craft_position_km(craft, utc_s) - body_position_km(centre, utc_s)

    def describe(name: str) -> Json:
        def body_km(utc_s: Reals) -> Reals:
            return body_position_km(name, utc_s) - body_position_km(centre, utc_s)

        body = BODIES[name]
        is_near = flyby is not None and centre in (name, body.parent)
        is_moon = is_near and name != centre
        nearest = nearest_pass(flyby, name) if flyby and is_near else None
        step_s = body.rotation_period_s / 6 if is_moon else 30 * DAY_S
        spin = {
            "epoch_s": from_s,
            "meridian": body_axes(name, from_s)[0].tolist(),
            "period_s": body.rotation_period_s,
        }
        return {
            "name": name,
            "label": name.capitalize(),
            "is_moon": is_moon,
            "radius_km": body.equatorial_radius_km,
            "polar_radius_km": body.polar_radius_km,
            "pole": body.pole.tolist(),
            "spin": None if body.orbit else spin,
            "nearest_s": nearest and round(nearest[0]),
            "track": None if name == centre else _track(body_km, from_s, until_s, step_s, craft_km),
        } | sky_looks.body_look(name, is_near, nearest and nearest[1])

    names = [name for name, body in BODIES.items() if centre in (name, body.parent)]
    return {
        "craft": craft,
        "centre": centre,
        "gm_km3_s2": _PLANET_GM_KM3_S2.get(centre, _SUN_GM_KM3_S2),
        "closest_s": flyby and flyby.closest_utc_s,
        "from_s": from_s,
        "until_s": until_s,
        "path": _track(craft_km, *path_s, 10 * DAY_S if flyby else 200 * DAY_S),
        "bodies": in_threads(describe, dict.fromkeys([*names, "earth", "sun"])),
        "rings": sky_looks.ring_look(centre) if flyby else None,
        "field_deg": FIELD_DEG,
        "occultations": [
            {"body": each.body, "from_s": each.start_s, "until_s": each.end_s}
            for each in occultations(craft, from_s, min(until_s, from_s + 2 * ENCOUNTER_S))
            if flyby or each.body == "sun"
        ],
    }


def _track(
    position_km: Callable[[Reals], Reals],
    from_s: float,
    until_s: float,
    step_s: float,
    craft_km: Callable[[Reals], Reals] | None = None,
) -> list[list[float]]:
    """Rows of time, position and velocity, so close that a cubic between two of them is right.

    Each step is halved until the cubic is within the tolerance at its middle.
    """

    def rows_at(utc_s: Reals) -> Reals:
        before, now, after = (position_km(utc_s + offset_s) for offset_s in (-0.25, 0, 0.25))
        return np.column_stack([utc_s, now.round(1), (2 * (after - before)).round(5)])

    # Half seconds keep clear of leap seconds, across which no velocity can be measured.
    count = math.ceil((until_s - from_s) / step_s) + 1
    rows = rows_at(np.linspace(from_s - 1, until_s + 1, count).round() + 0.5)
    found, before, after = [rows], rows[:-1], rows[1:]
    while len(before):
        half_s = (after[:, 0] - before[:, 0]) // 2
        middle = rows_at(before[:, 0] + half_s)
        scale_km = length(middle[:, 1:4])
        if craft_km:
            # The craft may come nearer between these three times, by half of a step between them.
            sights_km = np.array(
                [at[:, 1:4] - craft_km(at[:, 0]) for at in (before, middle, after)]
            )
            nearest_km = length(sights_km).min(0) - length(np.diff(sights_km, axis=0)).max(0) / 2
            scale_km = np.minimum(scale_km, np.maximum(nearest_km, _NEAREST_KM))
        error_km = length(_cubic(before, after, middle[:, 0]) - middle[:, 1:4])
        is_off = (error_km > (_TOLERANCE if craft_km else _PATH_TOLERANCE) * scale_km) & (
            half_s > 30
        )
        found.append(middle := middle[is_off])
        before, after = np.vstack([before[is_off], middle]), np.vstack([middle, after[is_off]])
    rows = np.vstack(found)
    return list(rows[rows[:, 0].argsort()].tolist())


def _cubic(before: Reals, after: Reals, utc_s: Reals) -> Reals:
    step_s = after[:, :1] - before[:, :1]
    x, rise = (utc_s[:, None] - before[:, :1]) / step_s, after[:, 1:4] - before[:, 1:4]
    first, last = step_s * before[:, 4:], step_s * after[:, 4:]
    square, cube = 3 * rise - 2 * first - last, first + last - 2 * rise
    return before[:, 1:4] + x * (first + x * (square + x * cube))
