"""The engineering channels, in which the craft reports its own state. The list is ours.

Each frame carries four of the first sixteen. The later ones ride in the spare bits of three of those.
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
    Channel("hydrazine", "Thruster fuel that is left", "kg", 0.008, low=1),
    Channel("thruster_pulses", "Thruster pulses since the start, modulo 16,384"),
    Channel("aacs", "Attitude computer in use: 0 primary, 1 spare", high=0),
    Channel("ccs_running", "Command computers that are running", low=2),
    Channel("band", "Band of the transmitter: 0 X, 1 S", high=0),
    Channel("antenna", "Antenna for S band and commands: 0 high gain, 1 low gain", high=0),
    Channel("loads_on", "Power loads that are switched on"),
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

CYCLE_CHANNELS = 16
"""How many channels flight.asm sends in turn. In a label, this number means that there are none."""
FIRST_LATER_NUMBER = 240
"""The number by which a program selects and sends the first of the later channels."""

SHARED_FLAG = 0x8000
SHARED_WORDS = {
    CHANNEL_NUMBERS[carrier]: [(CHANNEL_NUMBERS[name], shift, bits) for name, shift, bits in riders]
    for carrier, riders in {
        "receiver": [
            ("aacs", 1, 1),
            ("band", 2, 1),
            ("antenna", 3, 1),
            ("ccs_running", 4, 2),
            ("loads_on", 6, 5),
        ],
        "transmitter": [("thruster_pulses", 1, 14)],
        "backup_load": [("hydrazine", 1, 14)],
    }.items()
}
"""For each channel that needs only bit 0: the others in its word, with their lowest bit and width.

The top bit of the word says that they are there.
"""


def share_words(readings: list[int]) -> list[int]:
    """Put the later channels' readings into the words that carry them."""
    words = list(readings)
    for carrier, riders in SHARED_WORDS.items():
        words[carrier] = SHARED_FLAG | words[carrier] & 1
        for number, shift, bits in riders:
            words[carrier] |= min(readings[number], (1 << bits) - 1) << shift
    return words


def channel_at(place: int) -> Channel:
    """The channel at a place in `CHANNELS`. Past its end are those that a program adds.

    >>> channel_at(0).name, channel_at(len(CHANNELS) + 20).name
    ('rtg_power', 'channel_20')
    """
    return (
        CHANNELS[place]
        if place < len(CHANNELS)
        else channel_named(f"channel_{place - len(CHANNELS)}")
    )


def channel_named(name: str) -> Channel:
    if name in CHANNEL_NUMBERS:
        return CHANNELS[CHANNEL_NUMBERS[name]]
    return Channel(name, f"Channel {name.removeprefix('channel_')}, which a flight program adds")
