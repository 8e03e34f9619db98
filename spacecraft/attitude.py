"""The AACS, by its behaviour: where the antenna points, and the scan platform that carries the cameras."""

import math

from spacecraft.condition import Condition
from spacecraft.memory import Memories
from spacecraft.variables import NEVER, Routine, Timer, Variable
from telemetry.clock import to_seconds
from telemetry.commands import SLEW_RATES_DEG_S, STEPS_PER_DEGREE

_AACS = Routine.maps["aacs-a"]
_FULL_TURN = 0x10000


class Attitude(Routine):
    """Platform angles are in steps of 1/65,536 turn, as ecliptic longitude and latitude."""

    antenna_error_mdeg = Variable(_AACS, "antenna pointing")
    antenna_reset = Timer(_AACS, "antenna reset timer")
    azimuth = Variable(_AACS, "azimuth at start of slew")
    elevation = Variable(_AACS, "elevation at start of slew", signed=True)
    wanted_azimuth = Variable(_AACS, "commanded azimuth")
    wanted_elevation = Variable(_AACS, "commanded elevation", signed=True)
    slew_rate = Variable(_AACS, "slew rate")
    slew_start = Variable(_AACS, "start of slew", words=4)
    warmed = Timer(_AACS, "platform heater timer")
    star = Variable(_AACS, "guide star")

    def __init__(self, memories: Memories, condition: Condition) -> None:
        super().__init__(memories)
        self._condition = condition

    def platform_at(self, tick: int) -> tuple[int, int]:
        """Azimuth and elevation. Both axes move at once, each at the slew rate."""
        azimuth_steps, elevation_steps = self._slewed_by(tick)
        return (
            self.azimuth + azimuth_steps - self.platform_lag(tick)
        ) % _FULL_TURN, self.elevation + elevation_steps

    def platform_lag(self, tick: int) -> int:
        """How far the azimuth is behind that of a sound platform, which is 0 in the middle of a slew too."""
        return self._slewed_by(tick)[0] if self._condition.warmings_to_free_platform else 0

    def platform_error(self, tick: int) -> tuple[int, int]:
        """How far right of and above its commanded direction the platform points."""
        azimuth, elevation = self.platform_at(tick)
        right = _shorter_way(self.wanted_azimuth - azimuth) * math.cos(
            math.radians(elevation / STEPS_PER_DEGREE)
        )
        return round(right), _shorter_way(elevation - self.wanted_elevation)

    def park(self, azimuth: int, elevation: int) -> None:
        self.azimuth = self.wanted_azimuth = azimuth
        self.elevation = self.wanted_elevation = elevation

    def point(self, tick: int, azimuth: int, elevation: int, slew_rate: int) -> None:
        self._restart_slew(tick)
        self.wanted_azimuth, self.wanted_elevation, self.slew_rate = azimuth, elevation, slew_rate

    def jam(self, tick: int, warmings: int) -> None:
        self._restart_slew(tick)
        self._condition.warmings_to_free_platform = warmings

    def finish_warming(self, tick: int) -> str:
        self.warmed = NEVER
        if not self._condition.warmings_to_free_platform:
            return "the azimuth drive was free already"
        self.jam(tick, self._condition.warmings_to_free_platform - 1)
        return (
            "the azimuth drive is still stuck"
            if self._condition.warmings_to_free_platform
            else "the drive is free"
        )

    def reset_antenna(self, _tick: int) -> str:
        self.antenna_error_mdeg, self.antenna_reset = 0, NEVER
        return "the antenna is turned back to Earth, by the stored table"

    def _slewed_by(self, tick: int) -> tuple[int, int]:
        rate_deg_s = SLEW_RATES_DEG_S[self.slew_rate % len(SLEW_RATES_DEG_S)]
        reach = int(to_seconds(max(tick - self.slew_start, 0)) * rate_deg_s * STEPS_PER_DEGREE)
        to_go = (
            _shorter_way(self.wanted_azimuth - self.azimuth),
            self.wanted_elevation - self.elevation,
        )
        return min(max(to_go[0], -reach), reach), min(max(to_go[1], -reach), reach)

    def _restart_slew(self, tick: int) -> None:
        self.azimuth, self.elevation = self.platform_at(tick)
        self.slew_start = tick


def _shorter_way(steps: int) -> int:
    return (steps + _FULL_TURN // 2) % _FULL_TURN - _FULL_TURN // 2
