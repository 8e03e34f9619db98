"""From the actions of a scenario to the commands that the craft understands."""

from pathlib import Path

from ground.commanding import Image, patch_commands, write_commands
from ground.files.values import parse_integer
from ground.housekeeping import text_words
from scenarios.planning.expected_memory import ExpectedMemory
from scenarios.planning.programs import load_program
from scenarios.schema import actions
from scenarios.schema.scenario import Link
from spacecraft.assembler.expressions import evaluate
from spacecraft.body.power import LOADS_W
from spacecraft.body.radio import ANTENNAS, BANDS, SIDES
from spacecraft.gimbal import GUIDE_STARS
from spacecraft.memory import WORDS
from telemetry.clock import ticks_per_bit
from telemetry.commands import PLAY_EVERYTHING, UNITS, Command, Opcode
from telemetry.errors import VoyagerError
from telemetry.formats import CRUISE_FORMATS, FORMATS, IMAGING_MODES

MESSAGE_LABEL = "message"
MESSAGE_WORDS = 128
WHOLE_FRAME_MODE = "IM-3"


class CommandBuilder:
    """Give it actions in the order of their times. It keeps `expected` up to date with them."""

    def __init__(self, link: Link, expected: ExpectedMemory, folder: Path | None) -> None:
        self.expected = expected
        self._folder = folder
        self._mode = link.mode or WHOLE_FRAME_MODE
        self._code_overrides_mode = bool(link.mode and link.code)

    def address(self, unit: str, address: int | str, words: int = 1) -> int:
        """The address that a number or a label gives. There must be room for `words` words."""
        try:
            number = parse_integer(address, "address")
        except VoyagerError:
            number = evaluate(str(address).lower(), self.expected.programs[unit].labels)
        if number < 0 or number + words > WORDS[unit]:
            span = (
                f"The address {address}"
                if words == 1
                else f"A run of {words:,} words from {address}"
            )
            fault = "is negative" if number < 0 else "goes past the end"
            raise VoyagerError(
                f"{span} {fault}. {unit} has words 0 to {WORDS[unit] - 1} (0x{WORDS[unit] - 1:X})."
            )
        return number

    def picture(self, action: actions.TakePicture, shot: int) -> Command:
        name, identity = action.mode or self._mode, action.id or "C0000000"
        return Command(
            Opcode.TAKE_PICTURE,
            {
                "shot": shot,
                "mode": list(IMAGING_MODES).index(name),
                "scan": action.scan or IMAGING_MODES[name].scan,
                "to_tape": action.tape or action.mode == "IM-2",
                "has_identity": action.id is not None,
                "count": int(identity[1:6]),
                "mod60": int(identity[6:]),
            },
        )

    def sound(self, action: actions.RecordWaves, shot: int) -> Command:
        """A sound cannot be read out slowly or compressed, so it goes as a whole frame at 1:1."""
        frame = actions.TakePicture(target="dark", mode=WHOLE_FRAME_MODE, tape=action.tape)
        return Command(
            Opcode.TAKE_PICTURE, self.picture(frame, shot).arguments | {"is_sound": True}
        )

    def commands(self, action: actions.Commanded) -> list[Command]:
        match action:
            case actions.WriteMemory(unit=unit, words=words):
                address = self.address(unit, action.address, len(words))
                self.expected.images[unit] = self.expected.images[unit].after_writing(
                    address, words
                )
                return write_commands(unit, address, words)
            case actions.Patch():
                return self._patch(action)
            case actions.ReadMemory(unit=unit):
                address = self.address(unit, action.address, action.words or 1)
                return [_read(unit, address, action.words or WORDS[unit] - address, is_text=False)]
            case actions.SendText():
                return self._send_text(action.text)
            case actions.SetMode(mode=mode):
                self._mode = mode
                if self._code_overrides_mode:
                    return [
                        Command(
                            Opcode.SET_RATE,
                            {"ticks_per_bit": ticks_per_bit(IMAGING_MODES[mode].rate_bps)},
                        )
                    ]
                return [Command(Opcode.SET_MODE, {"mode": list(IMAGING_MODES).index(mode)})]
        return [_plain_command(action)]

    def _patch(self, action: actions.Patch) -> list[Command]:
        program = load_program(
            action.program, self._folder, action.unit, self.expected.programs[action.unit]
        )
        old, new = self.expected.images[action.unit], Image(program.words, program.loaded)
        self.expected.programs[action.unit], self.expected.images[action.unit] = program, new
        commands = patch_commands(action.unit, old, new)
        if not commands:
            raise VoyagerError(
                f"{action.program} is what {action.unit} holds already. To mend a word, use write-memory."
            )
        return commands

    def _send_text(self, text: str) -> list[Command]:
        words = text_words(text)
        if not 0 < len(words) <= MESSAGE_WORDS:
            raise VoyagerError(
                f"The FDS has room for 1 to {2 * MESSAGE_WORDS} bytes of text. Change the message."
            )
        address = self.address("fds-a", MESSAGE_LABEL, len(words))
        return [
            *write_commands("fds-a", address, words),
            _read("fds-a", address, len(words), is_text=True),
        ]


def _read(unit: str, address: int, length: int, is_text: bool) -> Command:
    return Command(
        Opcode.READ_MEMORY,
        {"unit": UNITS.index(unit), "is_text": is_text, "address": address, "length": length},
    )


def _plain_command(action: actions.Commanded) -> Command:
    match action:
        case actions.SetCode(code=code):
            return Command(Opcode.SET_CODE, {"format": FORMATS.index(CRUISE_FORMATS[code])})
        case actions.SetRate(rate=rate_bps):
            return Command(Opcode.SET_RATE, {"ticks_per_bit": ticks_per_bit(rate_bps)})
        case actions.PlayTape(pictures=pictures):
            return Command(
                Opcode.PLAY_TAPE, {"pictures": PLAY_EVERYTHING if pictures is None else pictures}
            )
        case actions.TurnAntenna(degrees=degrees):
            return Command(Opcode.TURN_ANTENNA, {"millidegrees": round(degrees * 1000)})
        case actions.SetStar(star=star):
            return Command(Opcode.SET_STAR, {"star": list(GUIDE_STARS).index(star)})
        case actions.WarmPlatform(duration=seconds):
            return Command(Opcode.WARM_PLATFORM, {"minutes": whole_minutes(seconds)})
        case actions.SelectReceiver(side=side):
            return Command(Opcode.SELECT_RECEIVER, {"spare": SIDES.index(side)})
        case actions.SelectTransmitter(side=side):
            return Command(Opcode.SELECT_TRANSMITTER, {"spare": SIDES.index(side)})
        case actions.SelectBand(band=band):
            return Command(Opcode.SELECT_BAND, {"band": BANDS.index(band)})
        case actions.SelectAntenna(antenna=antenna):
            return Command(Opcode.SELECT_ANTENNA, {"antenna": ANTENNAS.index(antenna)})
        case actions.SelectAacs(side=side):
            return Command(Opcode.SELECT_AACS, {"spare": SIDES.index(side)})
        case actions.SwitchLoad(load=load, on=on):
            return Command(Opcode.SWITCH_LOAD, {"load": list(LOADS_W).index(load), "on": on})
        case actions.SetCommandLoss(after=seconds):
            return Command(Opcode.SET_COMMAND_LOSS, {"minutes": whole_minutes(seconds)})
        case actions.NoOp():
            return Command(Opcode.NO_OP)
    raise NotImplementedError(action.do)


def whole_minutes(seconds: float) -> int:
    """Rounded up, as 0 would mean never."""
    return int(-(-seconds // 60))
