"""The hardware as a flight program sees it, and the hardware's registers.

The registers are the only flight state outside the memories and the tape. Every name in the
enumerations here is predefined in assembly.
"""

from enum import IntEnum
from typing import Any

import numpy as np

from telemetry.engineering import CHANNELS
from telemetry.science import SCIENCE_CHANNELS

INSTRUCTIONS_PER_INTERRUPT = 200
PRIMARY, SECOND = 0, 1


class Input(IntEnum):
    """Ports for SWI."""

    CRAFT_BIT = 0  # 1 on Voyager 1
    CLOCK_COUNT = 1  # the mod-65536 count
    CLOCK_LINE = 2  # the mod-60 count above the line count, as in a frame's header
    FRAME_COUNT = 3  # the same two, as they will be when the next frame starts
    FRAME_LINE = 4
    NEXT_FRAME = 5  # the descriptor that the modulator will take next
    CAMERA_BUSY = 6  # 1 until a picture's last line has been delivered
    TAPE_ROOM = 7  # in units of 1,024 words
    SENSOR = 8  # the engineering channel chosen with SELECT_SENSOR
    RAW_LINE = 9  # second FDS: the descriptor that the camera has just filled; reading it clears it
    PACKED_LINE = 10  # second FDS: the descriptor that the cross-link will take next
    PACKER_ROOM = 11  # bits


class Output(IntEnum):
    """Ports for SWO."""

    DIVIDER = 0  # let only every nth interrupt through
    SELECT_SENSOR = 1
    PACKER_WIDTH = 2
    PACKER_BITS = 3


class Device(IntEnum):
    """Ports for PWD, which hands a device the address of a descriptor."""

    MODULATOR = 0
    TAPE_RECORD = 1
    TAPE_PLAY = 2
    CAMERA = 3
    CROSS_LINK = 4
    CODER = 5
    PACKER = 6


class Discrete(IntEnum):
    """Lines for OUT."""

    JUMP_LOWER = 0
    JUMP_UPPER = 1
    DATA_LOWER = 2
    DATA_UPPER = 3
    TAPE_GO = 4  # look at the tape's descriptors again
    BUSY = 5  # there is more to send
    TAPE_FULL = 6  # tell the CCS that a picture is being thrown away


class Descriptor(IntEnum):
    """The words of a DMA descriptor."""

    D_STATE = 0
    D_ADDRESS = 1
    D_WORDS = 2
    D_NEXT = 3
    # Stamped by the camera. The first three are as in a record's label; flag 0x1000 asks for the
    # tape.
    D_FLAGS = 4
    D_COUNT = 5
    D_WINDOW = 6
    D_LINE = 7


class FrameDescriptor(IntEnum):
    """The last two words of a modulator descriptor, which give the ticks per bit.

    Their top bit bypasses the convolutional coder.
    """

    D_RATE_HIGH = 4
    D_RATE_LOW = 5


class State(IntEnum):
    """Who owns a descriptor.

    A channel leaves it FULL after writing to its buffer, and FREE after reading from it.
    """

    FREE = 0
    FULL = 1
    FOR_CAMERA = 2
    FOR_RECORD = 3
    FOR_PLAY = 4
    FOR_MODULATOR = 5


class Job(IntEnum):
    """What the coder does.

    Its descriptor is four words: the job, a source address, a length and a target address.
    """

    COPY = 1
    CLEAR = 2
    GOLAY = 3  # encode and interleave
    PARITY = 4  # append Reed-Solomon parity to the words at the target
    CRC = 5  # append a CRC-32 to the words at the target
    FETCH = 6  # copy from the second FDS


class Mailbox(IntEnum):
    """Registers of the primary FDS in which the CCS leaves its orders."""

    LINK_FORMAT = 0xFF8
    LINK_RATE_HIGH = 0xFF9
    LINK_RATE_LOW = 0xFFA
    PLAY_COUNT = 0xFFB  # pictures that may be played; 0xFFFF is all, always
    READOUT_CONTENT = 0xFFC  # the first two words of the readout's label
    READOUT_UNIT = 0xFFD
    READOUT_ADDRESS = 0xFFE
    READOUT_WORDS = 0xFFF


INSTRUMENT_INPUT, SELECT_INSTRUMENT_OUTPUT = 12, 4
"""Ports for SWI and SWO. Their names are not predefined, as a user's program may have taken them."""

COMPRESSED_FLAG = 0x2000
TAPE_FLAG = 0x1000
NO_CONVOLUTION_FLAG = 0x8000

SYMBOLS = {
    member.name.lower(): member.value
    for names in (Input, Output, Device, Discrete, Descriptor, FrameDescriptor, State, Job, Mailbox)
    for member in names
}


def _integers(names: str, kind: type = np.int64) -> list[tuple[str, type]]:
    return [(name, kind) for name in names.split()]


PROCESSOR = np.dtype(
    [
        *_integers("pc ra rb carry jump_bank data_bank"),
        # Times here count instructions since the scenario's start.
        *_integers("time stalled_until waiting divider next_interrupt attention overruns executed"),
        *_integers("packer_bit packer_end packer_width sensor instrument"),
    ]
)
"""The registers of one processor."""

BOARD = np.dtype(
    [
        *_integers("tick clock_offset"),
        *_integers("craft_bit convolutional encoder_state", np.int32),
        *_integers("modulator next_frame frame_words", np.int32),
        *_integers("frame_start frame_end bit_ticks"),
        *_integers("record play tape_job tape_off", np.int32),
        *_integers("tape_due recorded_words played_words pictures_refused refused_tick"),
        *_integers("camera line stamp_flags stamp_count stamp_window", np.int32),
        *_integers("second_camera raw_line cross_link", np.int32),
        *_integers("link_flags link_count link_window link_line", np.int32),
        *_integers("line_due line_ticks lines_lost link_due"),
        # These belong to the emulator, not the craft. They decide when quiet time begins.
        *_integers("awake awake_until frames_to_go frames_allowed instructions_allowed"),
        *_integers("follows_primary quiet_allowance"),
        # The instruments' readings are of one 48 s count. The emulator renews them when they are due.
        *_integers("readings_tick readings_due"),
        ("readings", np.uint16, len(SCIENCE_CHANNELS)),
        ("sensors", np.uint16, len(CHANNELS)),
    ],
    align=True,
)
"""The registers of the clock, the DMA channels and the devices behind them."""

Registers = Any
"""A record of PROCESSOR or BOARD, whose fields are attributes. Type checkers cannot see them."""
