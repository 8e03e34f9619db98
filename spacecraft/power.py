"""Three decaying generators, and the loads that are switched off as they fade."""

import math

from spacecraft.condition import Condition
from spacecraft.memory import Memories
from spacecraft.variables import NEVER, Routine, Variable
from telemetry.clock import to_ticks

LAUNCH_POWER_W = 470.0
DECAY_TICKS = to_ticks(61 * 365.25 * 86_400)
MARGIN_W = 5.0
ESSENTIAL_W = 185.0
"""Computers, radio and attitude control, which are never shed."""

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
}
"""In the order in which they are shed. The order and the watts are ours."""

_CCS = Routine.maps["ccs-a"]


class Power(Routine):
    shedding = Variable(_CCS, "power check enabled")
    loads_off = Variable(_CCS, "loads switched off")

    def __init__(self, memories: Memories, condition: Condition) -> None:
        super().__init__(memories)
        self._condition = condition

    def supply_w(self, tick: int) -> float:
        return LAUNCH_POWER_W * math.exp(-(self._condition.age_ticks + tick) / DECAY_TICKS)

    def demand_w(self) -> float:
        return ESSENTIAL_W + sum(LOADS_W[name] for name in self._loads_on())

    def allows(self, load: str) -> bool:
        """History is not a gate: unless the scenario asks for shedding, everything works at any date."""
        return not self.shedding or load in self._loads_on()

    def switch(self, place: int, on: bool) -> None:
        if place < len(LOADS_W):
            self.loads_off = self.loads_off & ~(1 << place) | (not on) << place

    def start_within_supply(self) -> None:
        while self._shortage_tick() <= 0:
            self.shed(0)

    def shedding_due(self) -> int:
        return self._shortage_tick() if self.shedding else NEVER

    def shed(self, tick: int) -> str:
        name = self._loads_on()[0]
        self.switch(list(LOADS_W).index(name), on=False)
        return f"{name} switched off, as the generators give only {self.supply_w(tick):.1f} W"

    def _shortage_tick(self) -> int:
        if not self._loads_on():
            return NEVER
        return (
            round(DECAY_TICKS * math.log(LAUNCH_POWER_W / (self.demand_w() + MARGIN_W)))
            - self._condition.age_ticks
        )

    def _loads_on(self) -> list[str]:
        off = self.loads_off
        return [name for place, name in enumerate(LOADS_W) if not off >> place & 1]
