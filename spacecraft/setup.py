"""How a craft stands when a scenario starts."""

from dataclasses import dataclass, field
from datetime import datetime

from spacecraft.assembler.library import STANDARD_PROGRAMS, built_in_program
from spacecraft.assembler.program import Program
from spacecraft.gimbal import USUAL_STAR
from spacecraft.variables import NEVER
from telemetry.commands import PLAY_EVERYTHING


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
