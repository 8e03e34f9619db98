"""Where the camera looks, and which way up it is. Nothing here is slow to import.

A camera's axes are the rows of a matrix: right, down and ahead, in the ecliptic frame.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from scenarios.sky.bodies import BODIES, body_position_km, from_craft_km, seen_at_s
from scenarios.sky.scenes.view import FIELD_DEG, RING_TARGETS, SKY_DIRECTION, View, body_of
from scenarios.sky.times import Times
from scenarios.sky.vectors import cross, direction, to_equatorial, unit
from spacecraft.gimbal import GUIDE_STARS, azimuth_axis, platform_axes
from telemetry.arrays import Reals

Angles = tuple[float, float]


def line_of_sight(craft: int, target: str, utc_s: Times) -> Reals:
    """A vector from the craft toward the point that the camera aims at."""
    body = body_of(target)
    if body is None:
        return np.broadcast_to(SKY_DIRECTION, (*np.shape(utc_s), 3))
    seen_s = seen_at_s(craft, body, utc_s)
    sight = from_craft_km(craft, body, seen_s)
    if target not in RING_TARGETS:
        return sight
    _, aim_km, outer_km = RING_TARGETS[target]
    ansa = unit(cross(BODIES[body].pole, sight))
    is_sunward = np.sum(ansa * body_position_km(body, seen_s), axis=-1, keepdims=True) < 0
    # Rings that fit in the narrow-angle frame are taken whole, and larger ones at their sunward end.
    range_km = np.linalg.norm(sight, axis=-1, keepdims=True)
    fields = 2 * outer_km / range_km / math.radians(FIELD_DEG["narrow"])
    aside_km = aim_km * np.clip(1.4 - 1.3 / fields, 0, 1)
    return np.asarray(sight + ansa * np.where(is_sunward, aside_km, -aside_km))


def planned_sights(views: Sequence[View]) -> Reals:
    """The direction in which the scan platform is to be turned, a row for each view."""
    sights, places = np.zeros((len(views), 3)), defaultdict(list)
    for place, view in enumerate(views):
        if view.pointing:
            sights[place] = direction(*view.pointing[:2])
        else:
            places[view.craft, view.target].append(place)
    for (craft, target), chosen in places.items():
        times_s = np.array([views[place].utc_s for place in chosen])
        sights[chosen] = unit(line_of_sight(craft, target, times_s))
    return sights


def axes_of(view: View) -> Reals:
    """The camera's axes for a view that is no portrait."""
    if view.pointing:
        return turned(axes_from_angles(*view.pointing), view.pointing_error_deg)
    sight = unit(line_of_sight(view.craft, view.target, view.utc_s))
    if view.star is None:
        return turned(north_up_axes(sight), total_offset_deg(view))
    aimed = turned(twisted_axes(view.craft, view.utc_s, view.star, sight), total_offset_deg(view))
    return twisted_axes(view.craft, view.utc_s, view.star, aimed[2])


def total_offset_deg(view: View) -> Angles:
    aim, error = view.aim_deg, view.pointing_error_deg
    return aim[0] + error[0], aim[1] + error[1]


def twisted_axes(craft: int, utc_s: Times, star: str, sight: Reals) -> Reals:
    """The axes that the scan platform gives a camera, for unit vectors `sight`."""
    to_earth = unit(from_craft_km(craft, "earth", utc_s))
    return platform_axes(azimuth_axis(to_earth, direction(*GUIDE_STARS[star])), sight)


def north_up_axes(sight: Reals) -> Reals:
    """The axes of a camera whose top is toward the north of the ecliptic."""
    ahead = unit(sight)
    right = unit(np.array([ahead[1], -ahead[0], 0.0])) if abs(ahead[2]) < 1 else np.eye(3)[0]
    return np.array([right, cross(ahead, right), ahead])


def turned(axes: Reals, offset_deg: Angles) -> Reals:
    """The axes after a turn to the right and up, by the shortest way."""
    angle_deg = math.hypot(*offset_deg)
    if not angle_deg:
        return axes
    right, down, ahead = axes
    aside = (offset_deg[0] * right - offset_deg[1] * down) / angle_deg
    cosine, sine = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
    moved = np.outer(axes @ ahead, (cosine - 1) * ahead + sine * aside)
    return np.asarray(axes + moved + np.outer(axes @ aside, (cosine - 1) * aside - sine * ahead))


def axes_from_angles(ra_deg: float, dec_deg: float, north_deg: float) -> Reals:
    """The axes for a line of sight, with celestial north at `north_deg` clockwise from up."""
    ahead, north = direction(ra_deg, dec_deg), direction(ra_deg, dec_deg + 90)
    west, angle = cross(ahead, north), math.radians(north_deg)
    right = math.cos(angle) * west + math.sin(angle) * north
    return np.array([right, cross(ahead, right), ahead])


def angles_of(equatorial_axes: Reals) -> tuple[float, float, float]:
    """Right ascension, declination and the angle of north, for axes in the equatorial frame.

    >>> [round(angle, 6) for angle in angles_of(to_equatorial(axes_from_angles(101, 21, 169)))]
    [101.0, 21.0, 169.0]
    """
    right, down, (x, y, z) = equatorial_axes.tolist()
    return (
        math.degrees(math.atan2(y, x)) % 360,
        math.degrees(math.atan2(z, math.hypot(x, y))),
        math.degrees(math.atan2(right[2], -down[2])) % 360,
    )


def sky_angles(axes: Reals) -> tuple[float, float, float]:
    """The opposite of `axes_from_angles`."""
    return angles_of(to_equatorial(axes))
