"""Which way the craft faces, and the thrusters that change it.

Pitch and yaw take the antenna off Earth, and roll turns the craft about it. The axes are taken one
by one, nothing but a thruster or a jolt acts on them, and a pulse is over at once. So between
pulses each angle is a straight line in time, and a year of drifting costs nothing.
"""

import math

import numpy as np

from spacecraft.body.state import AXES, PITCH, YAW
from spacecraft.core.registers import Record
from telemetry.clock import TICKS_PER_SECOND
from telemetry.jit import kernel

DEAD_BAND_DEG = 0.05
RATE_STEPS_DEG_S = (3.1e-5, 2.8e-5, 3.6e-5)
"""What the shortest pulse, of 4 ms, adds to the rate of each axis.

A rate is half a step more than a whole number of steps, so the craft is never quite still.
"""
MAX_PULSE_STEPS = 60
STEP_KG = 3.6e-6
"""The hydrazine that a pair of 0.89 N thrusters burns in 4 ms."""
_SENSOR_RANGE_DEG = 20.0


@kernel
def rate_deg_s(body: Record, axis: int) -> float:
    return float((body.rate[axis] + 0.5) * RATE_STEPS_DEG_S[axis])


@kernel
def off_zero_deg(body: Record, axis: int, tick: int) -> float:
    """How far an axis is from its sensor's zero, the shorter way round."""
    turned_deg = rate_deg_s(body, axis) * (tick - body.angle_tick[axis]) / TICKS_PER_SECOND
    return float(
        (body.angle_deg[axis] + turned_deg - body.bias_mdeg[axis] / 1000 + 180) % 360 - 180
    )


@kernel
def sensor_mdeg(body: Record, axis: int, tick: int) -> int:
    """Beyond its range, a sensor tells only which way to turn."""
    seen_deg = min(max(off_zero_deg(body, axis, tick), -_SENSOR_RANGE_DEG), _SENSOR_RANGE_DEG)
    return math.floor(seen_deg * 1000 + 0.5)


@kernel
def crossing_tick(body: Record, tick: int, limit_deg: float) -> int:
    """The first tick from `tick` on at which an axis is past the limit, and moving outwards."""
    wait_s = np.inf
    for axis in range(AXES):
        rate = rate_deg_s(body, axis)
        edge_deg = limit_deg if rate > 0 else -limit_deg
        wait_s = min(wait_s, (edge_deg - off_zero_deg(body, axis, tick)) / rate)
    return tick + math.ceil(max(wait_s, 0.0) * TICKS_PER_SECOND)


@kernel
def change_rate(body: Record, axis: int, tick: int, steps: int) -> None:
    body.angle_deg[axis] = off_zero_deg(body, axis, tick) + body.bias_mdeg[axis] / 1000
    body.angle_tick[axis] = tick
    body.rate[axis] += steps
    if not body.adrift and body.stray_due > tick:
        body.stray_due = crossing_tick(body, tick, DEAD_BAND_DEG)


@kernel
def fire(body: Record, axis: int, tick: int, steps: int) -> None:
    burn = min(abs(steps), MAX_PULSE_STEPS, body.burn_left)
    if burn:
        body.burn_left -= burn
        body.pulses += 1
        change_rate(body, axis, tick, burn if steps > 0 else -burn)


def angles_deg(body: Record, tick: int) -> list[float]:
    """Pitch, yaw and roll, as the link and the cameras feel them.

    The link budget has a fixed loss for the dead band. So within it, an axis counts as being at its
    sensor's zero.
    """
    angles = [bias / 1000 for bias in body["bias_mdeg"].tolist()]
    if body["adrift"]:
        for axis in range(AXES):
            off_deg = off_zero_deg(body, axis, tick)
            angles[axis] += off_deg if abs(off_deg) > DEAD_BAND_DEG else 0
    return angles


def felt_by_cameras_deg(body: Record, tick: int) -> list[float]:
    return [angle if abs(angle) > DEAD_BAND_DEG else 0.0 for angle in angles_deg(body, tick)]


def antenna_error_deg(body: Record, tick: int) -> float:
    angles = angles_deg(body, tick)
    if not angles[PITCH] and abs(angles[YAW]) <= 180:
        return abs(angles[YAW])
    pitch, yaw = math.radians(angles[PITCH]), math.radians(angles[YAW])
    return math.degrees(math.acos(math.cos(pitch) * math.cos(yaw)))


def notice_return(body: Record, tick: int) -> None:
    """If a craft that was adrift is back in its dead band, work out when it would next leave it."""
    if body["adrift"] and all(
        abs(off_zero_deg(body, axis, tick)) < DEAD_BAND_DEG for axis in range(AXES)
    ):
        body["adrift"], body["stray_due"] = 0, crossing_tick(body, tick, DEAD_BAND_DEG)
