"""The two CCS and the two AACS computers, as the rest of the craft sees them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spacecraft import scheduler
from spacecraft.aacs import hardware as aacs
from spacecraft.aacs.ports import watch_limit
from spacecraft.body import attitude
from spacecraft.body.state import BODY
from spacecraft.ccs import hardware as ccs
from spacecraft.ccs.output_unit import Message
from spacecraft.core.processor import pending
from spacecraft.core.registers import (
    INSTRUCTIONS_ALLOWED,
    PROCESSOR,
    Record,
    State,
    fit_out,
    power_on,
)
from spacecraft.memory import CCS_WORDS, Memories
from spacecraft.scheduler import BEAT_MASK, CCS_UNITS, OUTBOX_ROWS
from telemetry.clock import NEVER, TICKS_PER_SECOND
from telemetry.commands import UNITS

PLATED_UNITS = UNITS[2:]
POWER_ON_TICK = -2 * ccs.ALARM_LEAD_TICKS
"""Early enough for the CCS to have the sequence's first commands ready at tick 0."""
_BUSY_TICKS = TICKS_PER_SECOND * 9 // 10 + 1
"""How soon to look again at a busy CCS. It is out of step with every clock that could keep it so."""


class Computers:
    def __init__(self, memories: Memories) -> None:
        self._memories = memories
        self.processor_registers = np.zeros(len(PLATED_UNITS), PROCESSOR)
        self._ports = np.zeros(CCS_UNITS, ccs.PORTS)
        self._buses, self._bodies = np.zeros(1, ccs.BUS), np.zeros(1, BODY)
        self._detector = np.zeros(ccs.DETECTOR_WORDS, np.int64)
        self._outbox = np.empty((OUTBOX_ROWS, ccs.MESSAGE_HEAD + ccs.MAX_MESSAGE_WORDS), np.int64)
        self.usage = np.zeros((len(PLATED_UNITS), 2, CCS_WORDS), np.int64)
        """Which words each unit has executed and written. The craft itself cannot see this."""
        self._cpus: list[Record] = list(self.processor_registers)
        self._bus: Record = self._buses[0]
        self._lines = self._bus["lines"]
        self.body: Record = self._bodies[0]

    @property
    def arrays(self) -> tuple[Any, ...]:
        """All their state but the memories, and the body that the AACS moves."""
        return self.processor_registers, self._ports, self._buses, self._detector, self._bodies

    @property
    def tick(self) -> int:
        return int(self._bus["tick"])

    @property
    def aacs_in_use(self) -> int:
        return int(self._lines[ccs.Input.AACS_IN_USE])

    def switch_on(self, craft: int) -> None:
        self._bus["tick"], self._lines[ccs.Input.CRAFT_BIT] = POWER_ON_TICK, craft == 1
        for cpu in self._cpus[:CCS_UNITS]:
            fit_out(cpu, ccs.INSTRUCTION_TICKS, ccs.CLOCK_TICKS, has_index=False)
            cpu["steady_levels"] = 1 << ccs.Interrupt.POWER_CODE_LEVEL
            power_on(cpu, POWER_ON_TICK)
        for cpu in self._cpus[CCS_UNITS:]:
            fit_out(cpu, aacs.INSTRUCTION_TICKS, aacs.CLOCK_TICKS, has_index=True)
            cpu["steady_levels"] = BEAT_MASK
        self.start_aacs(0)

    def run(self, until_tick: int) -> list[Message]:
        """Run to `until_tick`, or stop where the rest of the craft has to act.

        Returns the coded commands that were sent, in order.
        """
        scheduler.run_until(
            until_tick,
            self._buses,
            self.processor_registers,
            self._ports,
            self._bodies,
            self._memories.plated_wire,
            self.usage,
            self._detector,
            self._outbox,
        )
        if not (count := int(self._bus["messages"])):
            return []
        self._bus["messages"] = 0
        return [
            Message(max(release_tick, 0), unit, device, tuple(words[:length]))
            for _, unit, release_tick, device, length, *words in sorted(
                self._outbox[:count].tolist(), key=lambda row: row[:2]
            )
        ]

    def take_runaways(self) -> list[tuple[int, str]]:
        """The tick and the unit of each processor that has newly used up its allowance."""
        runaways = []
        for unit, cpu in zip(PLATED_UNITS, self._cpus, strict=True):
            if cpu["state"] == State.RAN_AWAY.value:
                cpu["state"] = State.HALTED
                runaways.append((int(cpu["stopped_tick"]), unit))
        return runaways

    def count_running_ccs(self) -> int:
        return sum(map(_is_live, self._cpus[:CCS_UNITS]))

    def next_tick(self) -> int:
        """When the CCS will next send anything, as far as that can be told without running it."""
        due_tick = NEVER
        for cpu in filter(_is_live, self._cpus[:CCS_UNITS]):
            if _is_busy(cpu):
                due_tick = min(due_tick, self.tick + _BUSY_TICKS)
            elif cpu["alarm_due"] != NEVER:
                due_tick = min(due_tick, int(cpu["alarm_due"]) + ccs.ALARM_LEAD_TICKS)
        return max(due_tick, self.tick + 1)

    def are_settled(self) -> bool:
        """Whether nothing is under way: no command, no turn, and no wait for a missing heartbeat."""
        live = [cpu for cpu in self._cpus if _is_live(cpu)]
        in_use = self._cpus[CCS_UNITS + self.aacs_in_use]
        if _is_live(in_use) and in_use["mask"] & BEAT_MASK:
            return bool(self._bus["settled"]) and not any(cpu["disturbed"] for cpu in live)
        return not any(_is_busy(cpu) or cpu["interval_due"] != NEVER for cpu in live)

    def disturb(self) -> None:
        """Say that a memory or a line has changed, so that the next heartbeat is not skipped."""
        self.processor_registers["disturbed"] = 1

    def set_line(self, line: ccs.Input, value: int) -> bool:
        """Returns whether it has changed."""
        if self._lines[line] == value:
            return False
        self._lines[line] = value
        self.disturb()
        return True

    def interrupt_ccs(self, level: ccs.Interrupt) -> None:
        self.processor_registers["requests"][:CCS_UNITS] |= 1 << level
        self.disturb()

    def detect(self, frame: Sequence[int]) -> None:
        """Put the words of a frame from Earth in the command detector, which both CCS can read."""
        end = int(self._bus["detector_end"])
        self._detector.put(range(end, end + len(frame) + 1), [len(frame), *frame], mode="wrap")
        self._bus["detector_end"] = end + len(frame) + 1
        allowances = self.processor_registers["allowance"]
        allowances[:] = allowances.clip(INSTRUCTIONS_ALLOWED)
        self.interrupt_ccs(ccs.Interrupt.UPLINK_LEVEL)

    def order_aacs(self, order: int, words: Sequence[int]) -> None:
        if order < len(aacs.Order):
            for port, word in zip(aacs.ORDER_PORTS[aacs.Order(order)], words, strict=False):
                self.body["orders"][port] = word
            cpu = self._cpus[CCS_UNITS + self.aacs_in_use]
            cpu["requests"] |= 1 << aacs.Interrupt.TURN_LEVEL + order
            cpu["disturbed"] = 1

    def start_aacs(self, side: int) -> None:
        """The two are never on together."""
        self._cpus[CCS_UNITS + 1 - side]["state"] = State.OFF
        power_on(self._cpus[CCS_UNITS + side], self.tick)
        self.set_line(ccs.Input.AACS_IN_USE, side)

    def jolt(self, rates_deg_s: Sequence[float]) -> None:
        """Add to the rates of pitch, yaw and roll."""
        for axis, rate_deg_s in enumerate(rates_deg_s):
            steps = round(rate_deg_s / attitude.RATE_STEPS_DEG_S[axis])
            attitude.change_rate(self.body, axis, self.tick, steps)
        cpu = self._cpus[CCS_UNITS + self.aacs_in_use]
        if cpu["alarm_due"] != NEVER:
            watch_limit(cpu, self.body, self.tick)
        self.disturb()


def _is_live(cpu: Record) -> bool:
    return int(cpu["state"]) in (State.RUNNING, State.WAITING)


def _is_busy(cpu: Record) -> bool:
    return int(cpu["state"]) == State.RUNNING or bool(cpu["requests"] and pending(cpu))
