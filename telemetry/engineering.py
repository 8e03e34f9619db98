"""The engineering channels, in which the craft reports its own state. The list is ours.

Each frame carries four of them.
"""

from dataclasses import dataclass

from telemetry.commands import STEPS_PER_DEGREE


@dataclass(frozen=True)
class Channel:
    """A channel of 16-bit readings.

    Its value in `unit` is the reading times `step`, and is healthy from `low` to `high`.
    """

    name: str
    meaning: str
    unit: str = ""
    step: float = 1.0
    signed: bool = False
    low: float | None = None
    high: float | None = None

    def to_reading(self, value: float) -> int:
        lowest, highest = (-0x8000, 0x7FFF) if self.signed else (0, 0xFFFF)
        return min(max(round(value / self.step), lowest), highest) & 0xFFFF

    def to_value(self, reading: int) -> float:
        steps = reading - 0x10000 if self.signed and reading & 0x8000 else reading
        return round(steps * self.step, 4)

    def within_limits(self, value: float) -> bool:
        return (self.low is None or value >= self.low) and (self.high is None or value <= self.high)


CHANNELS = (
    Channel("rtg_power", "Output of the three generators", "W", 0.1, low=200),
    Channel("power_margin", "Output less the loads", "W", 0.1, signed=True, low=0),
    Channel("antenna_error", "Angle from the antenna's axis to Earth", "deg", 0.001, high=0.2),
    Channel("platform_azimuth", "Scan platform azimuth", "deg", 1 / STEPS_PER_DEGREE),
    Channel(
        "platform_elevation", "Scan platform elevation", "deg", 1 / STEPS_PER_DEGREE, signed=True
    ),
    Channel(
        "platform_error", "How far the platform's azimuth is behind its slew", "deg", 0.01, high=0.1
    ),
    Channel("receiver", "Command receiver in use: 0 primary, 1 spare", high=0),
    Channel("transmitter", "Transmitter tube in use: 0 primary, 1 spare", high=0),
    Channel("commands_accepted", "Commands from Earth carried out"),
    Channel("commands_rejected", "Commands from Earth that failed their check", high=0),
    Channel("sequence_words", "Words of stored sequence still to run", "words"),
    Channel(
        "command_losses", "Times the command-loss timer has run out since the last command", high=0
    ),
    Channel("backup_load", "1 while the backup mission load is in charge", high=0),
    Channel("tape_used", "Share of the tape that waits to be played", "%", 0.1, high=99),
    Channel("lines_lost", "Camera lines for which the FDS had no buffer", "lines", high=0),
    Channel("overruns", "Interrupts that found the primary FDS still busy", high=0),
)

CHANNEL_NUMBERS = {channel.name: number for number, channel in enumerate(CHANNELS)}
PROGRAM_CHANNELS = (
    "commands_accepted",
    "commands_rejected",
    "sequence_words",
    "command_losses",
    "backup_load",
)
"""The channels whose readings come from the CCS's program. The rest are measured."""
