"""Three decaying generators, and the loads that they feed."""

import math
from dataclasses import dataclass

from spacecraft.body.radio import Radio
from telemetry.clock import NEVER, to_ticks

LAUNCH_POWER_W = 470.0
DECAY_TICKS = to_ticks(61 * 365.25 * 86_400)
MARGIN_W = 5.0
ESSENTIAL_W = 135.0
"""The computers, the receivers and attitude control, which have no switch."""
TRANSMITTER_W = {"x": 50.0, "s": 30.0}

LOADS_W = {
    "photopolarimeter": 2.5,
    "bay-heaters": 80.0,
    "platform-heaters": 60.0,
    "cameras": 42.0,
    "infrared": 12.0,
    "radio-astronomy": 7.0,
    "tape": 23.0,
    "ultraviolet": 2.5,
    "gyros": 14.0,
    "plasma": 8.0,
    "cosmic-rays": 5.5,
    "low-energy-particles": 4.0,
    "magnetometer": 2.0,
    "plasma-waves": 1.5,
    "thruster-heaters": 22.0,
    "fuel-line-heaters": 22.0,
}
"""Commands name a load by its place here. The watts are ours."""
_USUAL_LOADS = (1 << 14) - 1
"""All but the last two heaters, which are off until they are asked for."""
_PLACES = {name: place for place, name in enumerate(LOADS_W)}


@dataclass
class Power:
    """Each set of loads is a number, with a bit for each."""

    age_ticks: int
    """Since launch, at tick 0."""
    can_run_short: bool
    loads_on: int = _USUAL_LOADS
    unmetered: int = 0
    """History is not a gate. These loads work, and are not counted, until they are switched."""
    is_low: bool = False
    is_overloaded: bool = False

    @classmethod
    def at_start(cls, age_ticks: int, can_run_short: bool) -> "Power":
        """The state that the years before the start would have left."""
        power = cls(age_ticks, can_run_short)
        while power.loads_on and power._shortage_tick(Radio(), MARGIN_W) <= 0:
            power.loads_on &= power.loads_on - 1
        if not can_run_short:
            power.loads_on, power.unmetered = _USUAL_LOADS, _USUAL_LOADS & ~power.loads_on
        return power

    def supply_w(self, tick: int) -> float:
        return LAUNCH_POWER_W * math.exp(-(self.age_ticks + tick) / DECAY_TICKS)

    def demand_w(self, radio: Radio) -> float:
        metered = self.loads_on & ~self.unmetered
        loads_w = sum(watts for place, watts in enumerate(LOADS_W.values()) if metered >> place & 1)
        return ESSENTIAL_W + radio.is_on * TRANSMITTER_W[radio.band] + loads_w

    def feeds(self, load: str) -> bool:
        return bool(self.loads_on >> _PLACES[load] & 1) and not self.is_overloaded

    def switch(self, place: int, on: int) -> None:
        if place < len(LOADS_W):
            self.loads_on = self.loads_on & ~(1 << place) | (on & 1) << place
            self.unmetered &= ~(1 << place)

    def measure(self, tick: int, radio: Radio) -> None:
        if self.can_run_short:
            self.is_low = tick >= self._shortage_tick(radio, MARGIN_W)
            self.is_overloaded = tick >= self._shortage_tick(radio, 0)

    def change_due(self, radio: Radio) -> int:
        """When the fading supply will next become low, or less than the demand."""
        if not self.can_run_short or self.is_overloaded:
            return NEVER
        return self._shortage_tick(radio, 0 if self.is_low else MARGIN_W)

    def _shortage_tick(self, radio: Radio, margin_w: float) -> int:
        needed_w = self.demand_w(radio) + margin_w
        return round(DECAY_TICKS * math.log(LAUNCH_POWER_W / needed_w)) - self.age_ticks
