"""The words for what the CCS enters in the log. Nothing here changes the craft."""

from collections.abc import Sequence
from typing import NamedTuple

from spacecraft.aacs.hardware import PowerCode
from spacecraft.body.power import LOADS_W
from spacecraft.body.radio import ANTENNAS, BANDS, SIDES
from spacecraft.ccs.hardware import Report
from spacecraft.gimbal import star_name
from telemetry.commands import PLAY_EVERYTHING, UNITS, BadCommandError, Command, Opcode

ROUTINE_OPCODES = (Opcode.POINT, Opcode.TAKE_PICTURE, Opcode.LOAD_SEQUENCE)
"""The FDS does not see these, and in the sequence they are not worth a line."""
_REJECTIONS: dict[int, str] = {
    Report.DAMAGED_FRAME: "damaged on the way",
    Report.OTHER_CRAFT: "meant for the other craft",
    Report.NO_SUCH_COMMAND: "no such command",
}
_AACS_NEWS: dict[int, tuple[str, str]] = {
    PowerCode.TURN_COMPLETE: ("turn complete", "the craft is steady in its dead band"),
    PowerCode.OMEN: ("omen", "the AACS has no remedy left, and stops its heartbeat"),
}


class Circumstances(NamedTuple):
    """What a line of the log may need to know besides the report."""

    unit: str
    link: str
    supply_w: float


def is_routine(words: Sequence[int]) -> bool:
    return len(words) > 1 and words[0] <= Report.FROM_EARTH and words[1] in ROUTINE_OPCODES


def describe(words: Sequence[int], now: Circumstances) -> tuple[str, str, str]:
    """Where a report comes from, its name and its detail."""
    report, first, second, *arguments = [*words, *[0] * 7][:7]
    side, short = SIDES[first & 1], f"as the generators give only {now.supply_w:.1f} W"
    match report:
        case Report.FROM_SEQUENCE | Report.FROM_EARTH:
            name = "command received" if report == Report.FROM_EARTH else "sequence"
            return "ccs", name, _command(first, second, arguments, now.link)
        case Report.DAMAGED_FRAME | Report.OTHER_CRAFT | Report.NO_SUCH_COMMAND:
            return "ccs", "command rejected", _REJECTIONS[report]
        case Report.SEQUENCE_ERROR:
            return "ccs", "sequence", f"stopped by an error in {now.unit}: an entry is no command"
        case Report.SEQUENCE_FULL:
            return "ccs", "command received", "load-sequence: refused: the sequence memory is full"
        case Report.LOST_COMMANDS:
            tried = f"no command has come, so the {side} receiver is tried"
            return "ccs", "command loss", tried + ", for good" * (second & 1)
        case Report.BACKUP_BEGUN:
            steps = "the sequence is dropped, the antenna turned to Earth, and the tape played"
            return "ccs", "backup mission load", f"{steps} in {now.link}"
        case Report.LOST_RF:
            return "ccs", "RF loss", f"the transmitter gives no power, so the {side} one is chosen"
        case Report.LOAD_SHED:
            return "ccs", "power check", f"{_load(first)} switched off, {short}"
        case Report.X_BAND_SHED:
            return "ccs", "power check", f"X band switched off and S band on, {short}"
        case Report.TRANSMITTER_SHED:
            return "ccs", "power check", f"transmitter switched off, {short}"
        case Report.ANTENNA_RESET:
            return "aacs", "antenna reset", "the antenna turns back to Earth, by the stored table"
        case Report.LOST_HEARTBEAT:
            return "ccs", "heartbeat lost", f"the AACS is silent, so the {side} one is started"
        case Report.AACS_NEWS:
            return "aacs", *_AACS_NEWS.get(first, ("power code", f"{first:o}, in octal"))
        case Report.PROGRAM_ERROR:
            outcome = "stops" if second else "drops its sequence"
            place = f"0x{first - 1 & 0xFFF:04X}"
            return "ccs", "program error", f"{now.unit} goes wrong at {place}, and {outcome}"
    return "ccs", "report", f"{now.unit} says " + " ".join(f"0x{word:X}" for word in words)


def _load(place: int) -> str:
    return list(LOADS_W)[place] if place < len(LOADS_W) else f"load {place}"


def _command(opcode: int, length: int, arguments: list[int], link: str) -> str:
    try:
        command = Command.from_words(opcode, [word & 0xFFFF for word in arguments])
    except BadCommandError:
        return f"opcode {opcode}: done"
    return f"{command.name}: {_outcome(command, length, link)}"


def _outcome(command: Command, length: int, link: str) -> str:
    given = command.arguments
    match command.opcode:
        case Opcode.NO_OP:
            return "nothing to do"
        case Opcode.SET_CODE | Opcode.SET_RATE | Opcode.SET_MODE:
            return link
        case Opcode.PLAY_TAPE:
            return {
                0: "hold after the picture in progress",
                PLAY_EVERYTHING: "every picture, from now on",
            }.get(given["pictures"], f"the oldest {given['pictures']} on the tape")
        case Opcode.WRITE_MEMORY:
            count = (length - 2) // (1 if given["unit"] < 2 else 2)
            unit = UNITS[given["unit"] % len(UNITS)]
            return f"{count} word{'s' * (count != 1)} to {unit} at 0x{given['address']:04X}"
        case Opcode.READ_MEMORY:
            unit = UNITS[given["unit"] % len(UNITS)]
            return f"{given['length']:,} words of {unit} from 0x{given['address']:04X}"
        case Opcode.TURN_ANTENNA:
            return f"the antenna turns to {given['millidegrees'] / 1000:g}° from Earth"
        case Opcode.SET_STAR:
            return f"the craft rolls to hold {star_name(given['star']).title()}"
        case Opcode.WARM_PLATFORM:
            return f"the azimuth drive is warmed and cooled for {given['minutes']} min"
        case Opcode.SELECT_RECEIVER:
            return f"the {SIDES[given['spare'] & 1]} receiver"
        case Opcode.SELECT_TRANSMITTER:
            return f"the {SIDES[given['spare'] & 1]} transmitter"
        case Opcode.SELECT_AACS:
            return f"the {SIDES[given['spare'] & 1]} AACS is started"
        case Opcode.SELECT_BAND:
            return f"the transmitter is on, in {BANDS[given['band'] & 1].upper()} band"
        case Opcode.SELECT_ANTENNA:
            return f"the {ANTENNAS[given['antenna'] & 1]} antenna"
        case Opcode.SWITCH_LOAD:
            return f"{_load(given['load'])} {'on' if given['on'] else 'off'}"
        case Opcode.SET_COMMAND_LOSS:
            return f"{given['minutes']:,} min" if given["minutes"] else "the timer is off"
    return "done"
