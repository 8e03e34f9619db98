"""The encoding of commands, on the 16 bit/s uplink and in the CCS's stored sequence.

The real command set is not public, so this one is ours.
"""

import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np
from construct import (
    Adapter,
    BitsInteger,
    BitStruct,
    BytesInteger,
    Checksum,
    Const,
    ConstructError,
    ExprAdapter,
    Flag,
    GreedyBytes,
    GreedyRange,
    IfThenElse,
    Int8ub,
    Int16sb,
    Int16ub,
    Int32ub,
    Prefixed,
    RawCopy,
    Struct,
    Terminated,
    this,
)

from telemetry.arrays import Bits
from telemetry.clock import INTERRUPT_TICKS

UPLINK_RATE_BPS = 16
MAX_ARGUMENT_WORDS = 255
UNITS = ("fds-a", "fds-b", "ccs-a", "ccs-b", "aacs-a", "aacs-b")
"""The six memories. Commands and readouts name one by its index here."""
PLAY_EVERYTHING = 0xFFFF
STEPS_PER_DEGREE = 65_536 / 360
"""The unit of the scan platform's angles."""
SLEW_RATES_DEG_S = (1.0, 0.33, 0.08)


class Opcode(IntEnum):
    NO_OP = 1
    SET_CODE = 2
    SET_RATE = 3
    SET_MODE = 4
    TAKE_PICTURE = 5
    POINT = 6
    PLAY_TAPE = 7
    WRITE_MEMORY = 8
    READ_MEMORY = 9
    LOAD_SEQUENCE = 10
    TURN_ANTENNA = 11
    WARM_PLATFORM = 12
    SELECT_RECEIVER = 13
    SELECT_TRANSMITTER = 14
    SWITCH_LOAD = 15
    SET_COMMAND_LOSS = 16
    SET_STAR = 17
    SELECT_BAND = 18
    SELECT_ANTENNA = 19
    SELECT_AACS = 20


class _BitFields(Adapter):  # type: ignore[misc]
    """Numbers of these widths, high bits first. One that is not given is 0.

    construct's own BitStruct is too slow for a sequence of 100,000 pictures.
    """

    def __init__(self, **widths: int) -> None:
        super().__init__(BytesInteger(sum(widths.values()) // 8))
        self._widths = widths

    def build(self, fields: dict[str, int]) -> bytes:
        return self._encode(fields).to_bytes(self.subcon.length)

    def _encode(self, fields: dict[str, int], *_: object) -> int:
        number = 0
        for name, width in self._widths.items():
            if (value := fields.get(name, 0)) >> width:
                raise ConstructError(f"{name} is {value}, which does not fit {width} bits")
            number = number << width | value
        return number

    def _decode(self, number: int, *_: object) -> dict[str, int]:
        fields = {}
        for name, width in reversed(self._widths.items()):
            number, fields[name] = divmod(number, 1 << width)
        return dict(reversed(fields.items()))


# An array of Int16ub, made in one step. Long sequences are mostly these.
_WORDS = ExprAdapter(
    GreedyBytes, lambda data, _: _to_words(data), lambda words, _: _to_bytes(words)
)
_WORD_COUNT = ExprAdapter(Int8ub, lambda words, _: 2 * words, lambda size, _: size // 2)

ARGUMENTS = {
    Opcode.NO_OP: Struct(),
    Opcode.SET_CODE: Struct("format" / Int16ub),
    Opcode.SET_RATE: Struct("ticks_per_bit" / Int32ub),
    Opcode.SET_MODE: Struct("mode" / Int16ub),
    Opcode.TAKE_PICTURE: _BitFields(
        # Stands for the target, camera, filter and exposure, which only the optics need to know.
        shot=18,
        mode=4,
        scan=4,
        to_tape=1,
        # The plasma-wave receiver takes the place of the camera.
        is_sound=1,
        _spare=13,
        # Without an identity, the picture is named after the clock at its readout.
        has_identity=1,
        mod60=6,
        count=16,
    ),
    Opcode.POINT: Struct("azimuth" / Int16ub, "elevation" / Int16sb, "slew_rate" / Int16ub),
    Opcode.PLAY_TAPE: Struct("pictures" / Int16ub),
    Opcode.WRITE_MEMORY: Struct(
        "unit" / Int16ub,
        "address" / Int16ub,
        # An 18-bit word goes up as two words.
        "words" / IfThenElse(this.unit < 2, GreedyRange(Int16ub), GreedyRange(Int32ub)),
    ),
    Opcode.READ_MEMORY: Struct(
        "unit" / Int8ub, "is_text" / Flag, "address" / Int16ub, "length" / Int16ub
    ),
    Opcode.LOAD_SEQUENCE: Struct("words" / _WORDS),
    Opcode.TURN_ANTENNA: Struct("millidegrees" / Int16ub),
    Opcode.WARM_PLATFORM: Struct("minutes" / Int16ub),
    Opcode.SELECT_RECEIVER: Struct("spare" / Int16ub),
    Opcode.SELECT_TRANSMITTER: Struct("spare" / Int16ub),
    Opcode.SWITCH_LOAD: Struct("load" / Int8ub, "on" / Flag),
    Opcode.SET_COMMAND_LOSS: Struct("minutes" / Int32ub),
    Opcode.SET_STAR: Struct("star" / Int16ub),
    Opcode.SELECT_BAND: Struct("band" / Int16ub),
    Opcode.SELECT_ANTENNA: Struct("antenna" / Int16ub),
    Opcode.SELECT_AACS: Struct("spare" / Int16ub),
}

UPLINK_FRAME = Struct(
    "sync" / Const(0xEB90, Int16ub),
    "checked"
    / RawCopy(
        Struct(
            "head" / BitStruct("is_voyager_1" / Flag, "opcode" / BitsInteger(7)),
            "words" / Prefixed(_WORD_COUNT, _WORDS),
        )
    ),
    "crc" / Checksum(Int32ub, zlib.crc32, lambda frame: frame.checked.data),
    Terminated,
)


class BadCommandError(Exception):
    """The bits or words are not a valid command."""


@dataclass(frozen=True, slots=True)
class Command:
    opcode: Opcode
    arguments: dict[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        if self.arguments.get("is_sound"):
            return "record-waves"
        return self.opcode.name.lower().replace("_", "-")

    def words(self) -> list[int]:
        return _to_words(ARGUMENTS[self.opcode].build(self.arguments))

    def uplink_bits(self, craft: int) -> Bits:
        """Encode this command for the uplink to one craft.

        >>> bits = Command(Opcode.SET_CODE, {"format": 2}).uplink_bits(craft=2)
        >>> len(bits), Command.from_uplink(bits, craft=2).arguments
        (80, {'format': 2})
        """
        body = {"head": {"is_voyager_1": craft == 1, "opcode": self.opcode}, "words": self.words()}
        return np.unpackbits(
            np.frombuffer(UPLINK_FRAME.build({"checked": {"value": body}}), np.uint8)
        )

    def sequence_words(self, tick: int) -> list[int]:
        """Encode this as a stored sequence entry, due at the last interrupt at or before `tick`.

        Its time comes first, as 48 bits of 2.5 ms interrupts. Then a byte each gives the opcode and
        the number of argument words.
        """
        words = self.words()
        head = (tick // INTERRUPT_TICKS).to_bytes(6) + bytes([self.opcode, len(words)])
        return _to_words(head) + words

    @classmethod
    def from_words(cls, opcode: int, words: Sequence[int]) -> "Command":
        try:
            parsed = ARGUMENTS[Opcode(opcode)].parse(_to_bytes(words))
        except (ValueError, ConstructError) as error:
            raise BadCommandError("no such command") from error
        return cls(
            Opcode(opcode),
            {name: value for name, value in parsed.items() if not name.startswith("_")},
        )

    @classmethod
    def from_uplink(cls, bits: Bits, craft: int) -> "Command":
        try:
            body = UPLINK_FRAME.parse(np.packbits(bits).tobytes()).checked.value
        except ConstructError as error:
            raise BadCommandError("damaged on the way") from error
        if body.head.is_voyager_1 != (craft == 1):
            raise BadCommandError("meant for the other craft")
        return cls.from_words(body.head.opcode, body.words)


def _to_words(data: bytes) -> list[int]:
    return list(struct.unpack(f">{len(data) // 2}H", data))


def _to_bytes(words: Sequence[int]) -> bytes:
    return np.array(words, ">u2").tobytes()
