"""The registers of one 18-bit processor, and the interrupt levels that all four have."""

from enum import IntEnum
from typing import Any

import numpy as np

from telemetry.clock import NEVER, TICKS_PER_SECOND

OVERFLOW, MINUS, ODD, NONZERO = 1, 2, 4, 8
"""The bits of the flags."""
QUARTER_WORDS = 1024
FIRST_CLOCK_LEVEL, CLOCKS = 16, 3

INSTRUCTIONS_ALLOWED = 200_000_000
"""A processor that does this much work with no word from Earth is no longer simulated."""
INSTRUCTIONS_EARNED_A_SECOND = 20
"""What each second of flight adds to the allowance. The built-in programs need less than one."""


class Level(IntEnum):
    """Level 0 is the most urgent. The first two can be neither masked nor disabled."""

    ERROR = 0
    POWER_ON = 1
    INTERVAL = 4
    ALARM = 6


class State(IntEnum):
    OFF = 0
    RUNNING = 1
    WAITING = 2
    HALTED = 3
    RAN_AWAY = 4


def integers(names: str) -> list[tuple[str, type]]:
    return [(name, np.int64) for name in names.split()]


PROCESSOR = np.dtype(
    [
        *integers("state pc acc link index flags"),
        *integers("dump_pc dump_acc dump_link dump_index dump_flags"),
        *integers("requests mask enabled protected"),
        # Times here are ticks.
        *integers("time alarm_due interval_due clock_due"),
        *integers("instruction_ticks has_index"),
        ("clock_ticks", np.int64, CLOCKS),
        # The rest belong to the emulator. They limit its work, and let it skip steady heartbeats.
        *integers("executed allowance earned_until_s stopped_tick"),
        *integers("steady_levels disturbed rearmed signature executed_before"),
    ]
)


def fit_out(
    cpu: Any, instruction_ticks: int, clock_ticks: tuple[int, ...], has_index: bool
) -> None:
    """Make a processor's registers those of a CCS or an AACS that is switched off."""
    cpu["instruction_ticks"], cpu["clock_ticks"] = instruction_ticks, clock_ticks
    cpu["has_index"] = has_index


def power_on(cpu: Any, tick: int) -> None:
    """Start a processor afresh. Its memory, which is plated wire, is as it was left."""
    cpu["state"], cpu["time"], cpu["requests"] = State.WAITING, tick, 1 << Level.POWER_ON
    cpu["mask"] = cpu["enabled"] = cpu["protected"] = 0
    cpu["alarm_due"] = cpu["interval_due"] = cpu["clock_due"] = NEVER
    cpu["allowance"], cpu["earned_until_s"] = INSTRUCTIONS_ALLOWED, tick // TICKS_PER_SECOND
    cpu["disturbed"] = 1


Record = Any
"""A record of a structured array, whose fields are attributes. Type checkers cannot see them."""
