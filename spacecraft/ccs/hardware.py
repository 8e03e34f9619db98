"""The hardware as a CCS program sees it. Every name in the enumerations is predefined in assembly."""

from enum import IntEnum

import numpy as np

from spacecraft.core.registers import integers
from spacecraft.memory import CCS_WORDS, Region
from telemetry.clock import INTERRUPT_TICKS, TICKS_PER_SECOND

INSTRUCTION_TICKS = 426
"""88 µs."""
CLOCK_TICKS = (4 * INTERRUPT_TICKS, TICKS_PER_SECOND, 3600 * TICKS_PER_SECOND)
ALARM_LEAD_TICKS = TICKS_PER_SECOND
"""The alarm rings this early, so that the program can have its output ready on time."""
OUTPUT_TICKS = 4 * INTERRUPT_TICKS
"""How long a coded command takes to reach its device."""
MAX_MESSAGE_WORDS = 72
DETECTOR_WORDS = 2048

SEQUENCE_WORDS = 2580
SEQUENCE = Region("stored sequence", CCS_WORDS - SEQUENCE_WORDS, SEQUENCE_WORDS)


class Interrupt(IntEnum):
    ERROR_LEVEL = 0
    POWER_ON_LEVEL = 1
    POWER_LOW_LEVEL = 2  # the margin is under 5 W, and has just become so or been acted on
    POWER_CODE_LEVEL = 3  # the AACS has sent a code
    INTERVAL_LEVEL = 4
    RF_LEVEL = 5  # rf_missing has changed
    ALARM_LEVEL = 6
    UPLINK_LEVEL = 7  # a frame has arrived
    HUNDREDTH_LEVEL = 16
    SECOND_LEVEL = 17
    HOUR_LEVEL = 18


class Input(IntEnum):
    """Ports for INP. The first eight are lines from the rest of the craft."""

    CRAFT_BIT = 0  # 1 on Voyager 1
    POWER_CODE = 1
    AACS_IN_USE = 2
    LOADS_ON = 3  # a bit for each load
    RADIO_STATE = 4  # a bit for each switch
    RF_MISSING = 5
    POWER_LOW = 6
    FRAME_WORDS = 8  # the length of the oldest frame in the command detector, or 0
    FRAME_WORD = 9  # its next word
    CLOCK_HIGH = 10  # 2.5 ms counts since the start, 16 bits a word; this one latches all three
    CLOCK_MIDDLE = 11
    CLOCK_LOW = 12


class Output(IntEnum):
    """Ports for OUT."""

    INTERVAL = 0  # interrupt after this many counts; 0 stops it
    ALARM_HIGH = 1
    ALARM_MIDDLE = 2
    ALARM_LOW = 3  # this one sets the alarm
    FRAME_PLACE = 4  # the word that frame_word reads next
    FRAME_DONE = 5
    DATA = 6  # adds a word to the coded command
    SEND = 7  # sends the coded command to a device
    HOLD = 8  # unless 0, what is sent from now on waits for the time that the alarm now has


class Device(IntEnum):
    """Where a coded command can go, and its words."""

    TO_MEMORY = 0  # the unit, the address, and the words to write
    TO_READOUT = 1  # the unit whose memory the FDS's coder will fetch from
    TO_CAMERA = 2  # the four words of take-picture
    TO_AACS = 3  # the order, and up to three words
    TO_AACS_POWER = 4  # the unit to start; the other goes off
    TO_RADIO = 5  # the switch, and its position
    TO_LOAD = 6  # the load, and 1 for on
    TO_TELEMETRY = 7  # the engineering channel, and its reading
    TO_LOG = 8  # the report, and its words


class Report(IntEnum):
    """What a program can enter in the log."""

    FROM_SEQUENCE = 0  # the opcode, the number of arguments, and the first four
    FROM_EARTH = 1  # the same
    DAMAGED_FRAME = 2
    OTHER_CRAFT = 3
    NO_SUCH_COMMAND = 4
    SEQUENCE_ERROR = 5
    SEQUENCE_FULL = 6
    LOST_COMMANDS = 7  # the receiver, and 1 if this is the last try
    BACKUP_BEGUN = 8
    LOST_RF = 9  # the transmitter
    LOAD_SHED = 10  # the load
    X_BAND_SHED = 11
    TRANSMITTER_SHED = 12
    ANTENNA_RESET = 13
    LOST_HEARTBEAT = 14  # the AACS that is started
    AACS_NEWS = 15  # the power code
    PROGRAM_ERROR = 16  # the address, and 1 if the computer stops


class Launch(IntEnum):
    """Words in which Earth leaves a scenario's settings, just below the stored sequence."""

    SEQUENCE_WORDS = SEQUENCE.address - 7  # how many are in use
    LOSS_MINUTES = SEQUENCE.address - 6  # two words
    RESET_TIME = SEQUENCE.address - 4  # three words
    RATE_FLAG = SEQUENCE.address - 1  # 0x8000 to bypass the convolutional coder
    SEQUENCE_START = SEQUENCE.address


PORTS = np.dtype(
    [
        *integers("clock alarm alarm_words release_tick frame frame_place buffered"),
        ("buffer", np.int64, MAX_MESSAGE_WORDS),
    ]
)
"""The registers of one CCS's clock, command detector and coded-command buffer."""

BUS = np.dtype(
    [
        *integers("tick detector_end messages settled"),
        ("lines", np.int64, Input.FRAME_WORDS),
    ]
)
"""What the CCS and AACS computers share."""

MESSAGE_HEAD = 5
"""A row of the outbox begins: the tick of sending, the unit, the tick of release, device, length."""
