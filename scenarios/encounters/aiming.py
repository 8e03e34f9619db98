"""Where to point on a body that overflows the frame, so that some of its daylight shows."""

import math
from collections.abc import Sequence

import numpy as np

from scenarios.encounters.stars import StarSchedule
from scenarios.sky.bodies import BODIES, body_position_km
from scenarios.sky.scenes.pointing import line_of_sight, twisted_axes
from scenarios.sky.scenes.view import FIELD_DEG
from scenarios.sky.vectors import dot, length, unit
from telemetry.arrays import Reals

MOSAIC_STEP = 0.85
"""The step between a mosaic's frames, in fields of view. It is under 1 so that they overlap."""
# Multiples of these, less their whole parts, cover a square evenly however many are taken (Roberts,
# 2018).
_EVEN_STEPS = (0.7548776662466927, 0.5698402909980532)


def aims_deg(
    craft: int,
    target: str,
    utc_s: Reals,
    stars: StarSchedule,
    field_deg: float | Reals,
    aim: str = "daylight",
    turns: Sequence[int] = (),
) -> Reals:
    """Return the aim at each time, in degrees right and up from the target's centre.

    A body that fits the field is centred. Otherwise turn 0 looks at the middle of the daylight,
    limb or terminator, and later turns look at other parts of it.
    """
    if target not in BODIES or target == "sun" or aim == "centre":
        return np.zeros((len(utc_s), 2))
    sight_km, sun = line_of_sight(craft, target, utc_s), -unit(body_position_km(target, utc_s))
    ahead = unit(sight_km)
    held, axes = np.array([stars.at(at_s) for at_s in utc_s.tolist()]), np.empty((len(utc_s), 3, 3))
    for star in set(held.tolist()):
        axes[held == star] = twisted_axes(craft, utc_s[held == star], star, ahead[held == star])
    sunward = np.arctan2(-dot(sun, axes[:, 1]), dot(sun, axes[:, 0]))
    body = BODIES[target]
    nearness = np.minimum(
        (body.equatorial_radius_km + body.polar_radius_km) / 2 / length(sight_km), 0.999
    )
    radius_deg = np.degrees(np.arcsin(nearness))

    # In radii of the disc, toward the Sun: the lit limb is at 1, and the terminator from -1 (full)
    # to 1 (new).
    phase = np.arccos(np.clip(-dot(sun, ahead), -1, 1))
    from_below = np.clip(phase - math.pi / 2, -np.arccos(nearness), np.arccos(nearness))
    seen_at = np.arctan2(nearness * np.sin(from_below), 1 - nearness * np.cos(from_below))
    terminator, frame = np.degrees(seen_at) / radius_deg, field_deg / radius_deg

    turn = np.array(turns or [0])
    along, across = ((0.5 + turn * step) % 1 for step in _EVEN_STEPS)
    beside = (2 * across - 1) * 0.7 * np.clip(1 - frame / 2, 0, 1)
    chord = np.sqrt(1 - beside**2)
    toward = {
        "daylight": chord * (terminator + (1 - terminator) * (0.15 + 0.7 * along)),
        "limb": chord - 0.15 * frame,
        "terminator": np.minimum(chord * terminator + 0.25 * frame, chord - 0.15 * frame),
    }[aim]
    aims = radius_deg * (toward + 1j * beside) * np.exp(1j * sunward)
    # A body little wider than the field is moved only as far as it overflows.
    aims *= np.minimum(
        np.maximum(2 * radius_deg - 0.9 * field_deg, 0) / np.maximum(abs(aims), 1e-12), 1
    )
    return np.stack([aims.real, aims.imag], axis=1)


def mosaic_deg(mosaic: str, camera: str) -> list[tuple[float, float]]:
    """Each frame's place, right and up from the mosaic's middle, in reading order.

    >>> [(round(right, 2), round(up, 2)) for right, up in mosaic_deg("2x1", "narrow")]
    [(-0.18, 0.0), (0.18, 0.0)]
    """
    across, down = map(int, mosaic.split("x"))
    step_deg = MOSAIC_STEP * FIELD_DEG[camera]
    return [
        ((column - (across - 1) / 2) * step_deg, ((down - 1) / 2 - row) * step_deg)
        for row in range(down)
        for column in range(across)
    ]
