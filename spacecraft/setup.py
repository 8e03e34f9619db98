"""How a craft stands when a scenario starts."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from spacecraft.aacs.hardware import Input as AacsInput
from spacecraft.assembler.library import STANDARD_PROGRAMS, built_in_program
from spacecraft.assembler.program import Program
from spacecraft.body import attitude
from spacecraft.body.platform import FULL_TURN, WEAR_TURNS
from spacecraft.body.power import Power
from spacecraft.ccs.hardware import Launch
from spacecraft.computers import POWER_ON_TICK
from spacecraft.fds.hardware import NO_CONVOLUTION_FLAG, Input, Mailbox
from spacecraft.fds.instructions import INSTRUCTIONS
from spacecraft.gimbal import GUIDE_STARS, USUAL_STAR
from spacecraft.wiring import Latches, Parts, Signal
from telemetry.clock import INTERRUPT_TICKS, NEVER, clock_ticks, to_seconds
from telemetry.commands import PLAY_EVERYTHING
from telemetry.engineering import CHANNEL_NUMBERS

_LAUNCH_HYDRAZINE_KG = 100.0
_HYDRAZINE_KG_A_YEAR = 1.3
_READ_SENSOR = INSTRUCTIONS["SWI"].code | Input.SENSOR


def standard_programs() -> dict[str, Program]:
    return {unit: built_in_program(name) for unit, name in STANDARD_PROGRAMS.items()}


@dataclass(frozen=True)
class Setup:
    craft: int
    start: datetime
    age_ticks: int
    format_place: int
    bit_ticks: int
    convolutional: bool = True
    programs: dict[str, Program] = field(default_factory=standard_programs)
    sequence_words: tuple[int, ...] = ()
    platform: tuple[int, int] = (0, 0)
    star: str = USUAL_STAR
    play_count: int = PLAY_EVERYTHING
    command_loss_minutes: int = 0
    antenna_reset_tick: int = NEVER
    power_shedding: bool = False
    platform_wear: bool = False
    has_own_primary: bool = False
    """Whether fds-a will run a user's code, for which quiet time may not be skipped."""

    def latches(self) -> Latches:
        # A program that looks at the readings itself must find them plain.
        usual, own = built_in_program(STANDARD_PROGRAMS["fds-a"]), self.programs["fds-a"]
        return Latches(
            Power.at_start(self.age_ticks, self.power_shedding),
            Signal(self.bit_ticks),
            readings={CHANNEL_NUMBERS["sequence_words"]: len(self.sequence_words)},
            shares_words=_uses_of_readings(own) <= _uses_of_readings(usual),
        )

    def prepare(self, parts: Parts) -> None:
        """Load the memories, set the body, and switch on."""
        rate_flag = 0 if self.convolutional else NO_CONVOLUTION_FLAG
        for unit, program in self.programs.items():
            memory = parts.memories[unit]
            if program.computer == "ccs":
                memory.write(Launch.SEQUENCE_WORDS, self._ccs_settings(rate_flag))
            memory.write(0, np.where(program.loaded, program.words, memory.read(0, len(memory))))
        parts.fds.switch_on(self.craft, clock_ticks(self.craft, self.start), self.bit_ticks)
        parts.fds.board["follows_primary"] = self.has_own_primary
        link = [self.format_place, rate_flag | self.bit_ticks >> 16, self.bit_ticks & 0xFFFF]
        parts.fds.order(Mailbox.LINK_FORMAT, [*link, self.play_count])

        body, years = parts.body, to_seconds(self.age_ticks) / (365.25 * 86_400)
        body["origin"] = body["orders"][AacsInput.ORDERED_AZIMUTH : AacsInput.ORDERED_RATE] = [
            steps % FULL_TURN for steps in self.platform
        ]
        body["star"] = list(GUIDE_STARS).index(self.star)
        body["burn_left"] = (_LAUNCH_HYDRAZINE_KG - _HYDRAZINE_KG_A_YEAR * years) / attitude.STEP_KG
        body["fast_steps_left"] = WEAR_TURNS * FULL_TURN if self.platform_wear else NEVER
        body["stray_due"] = attitude.crossing_tick(body, POWER_ON_TICK, attitude.DEAD_BAND_DEG)
        parts.computers.switch_on(self.craft)
        parts.update_lines(0)

    def _ccs_settings(self, rate_flag: int) -> list[int]:
        """The words of `Launch`, and the sequence that follows them."""
        is_set = self.antenna_reset_tick != NEVER
        reset_count = self.antenna_reset_tick // INTERRUPT_TICKS if is_set else -1
        return [
            len(self.sequence_words),
            *divmod(self.command_loss_minutes, 0x10000),
            *(reset_count >> shift & 0xFFFF for shift in (32, 16, 0)),
            rate_flag,
            *self.sequence_words,
        ]


def _uses_of_readings(program: Program) -> set[int]:
    """The instructions that follow a read of a sensor."""
    return set(program.words[1:][program.words[:-1] == _READ_SENSOR].tolist())
