"""How fast simulated time goes by."""

import math
from typing import Any, Literal

from scenarios.schema import actions
from telemetry.clock import to_seconds
from telemetry.errors import VoyagerError
from voyager_emulator.console.live import LiveRun

Speed = float | Literal["auto", "max"]
FASTEST = 1e8

_PICTURE_BITS = 5_600_000
_SLOW_PICTURE_S = 20
_QUICK_PICTURE_S = 0.4
_ALL_PICTURES_S, _ALL_WAITS_S = 400, 100
"""How long a run with many pictures may spend on them all, and on what lies between them."""
_MIN_AUTO_SPEED = 8
_CROSSING_S = 5
"""How long light takes to cross the page while nothing is arriving."""


def read_speed(given: Any) -> Speed:
    if given == "auto":
        return "auto"
    if given == "max":
        return "max"
    if type(given) not in (int, float) or not 1 <= given <= FASTEST:
        raise VoyagerError(f'A speed is "auto", "max", or from 1 (real time) to {FASTEST:,.0f}.')
    return float(given)


def times_real_time(speed: Speed, run: LiveRun) -> float:
    """Auto lingers over pictures and hurries through waits. The more pictures, the less it lingers.

    When nothing more is planned, auto and max both go at real time. So does auto until
    something has been asked of the craft, which keeps a run that starts now on the true clock.
    """
    if not isinstance(speed, str):
        return speed
    if not run.has_more():
        return 1.0
    if speed == "max":
        return math.inf
    if all(isinstance(action, actions.SetNoise | actions.Rain) for action in run.plan.scenario.at):
        return 1.0
    pictures = max(len(run.plan.shots), 1)
    picture_s = min(max(_ALL_PICTURES_S / pictures, _QUICK_PICTURE_S), _SLOW_PICTURE_S)
    waiting = float(_MIN_AUTO_SPEED)
    if picture_s < _SLOW_PICTURE_S:
        waiting = max(to_seconds(run.plan.last_action_tick) / _ALL_WAITS_S, waiting)
    crossing = max(run.world.light_time_s(run.tick) / _CROSSING_S, waiting)
    if not run.is_arriving:
        return max(crossing, 2 * to_seconds(run.next_moment() - run.tick))
    link = run.earth.downlink
    if link.state == "silent":
        return crossing
    watching = max(_PICTURE_BITS / (link.rate_bps or 160) / picture_s, _MIN_AUTO_SPEED)
    has_picture = run.earth.has_picture_arriving and link.state != "searching"
    return watching if has_picture or link.state == "acquiring" else max(3 * watching, waiting)
