"""Carries out commands, whether they come from the stored sequence or from Earth."""

from spacecraft.attitude import Attitude
from spacecraft.camera import Camera, Optics
from spacecraft.ccs.link import LinkSettings
from spacecraft.ccs.protection import SIDES, Protection
from spacecraft.ccs.sequence import StoredSequence
from spacecraft.condition import Condition
from spacecraft.fds.hardware import Mailbox
from spacecraft.fds.subsystem import FlightDataSubsystem
from spacecraft.gimbal import star_name
from spacecraft.power import LOADS_W, Power
from spacecraft.variables import NEVER, Routine, Variable
from telemetry.clock import ticks_per_bit, to_ticks
from telemetry.commands import PLAY_EVERYTHING, STEPS_PER_DEGREE, UNITS, Command, Opcode
from telemetry.engineering import CHANNEL_NUMBERS, CHANNELS
from telemetry.formats import CRUISE_FORMATS, FORMATS, IMAGING_MODES
from telemetry.frames import Content

_CCS = Routine.maps["ccs-a"]


class Executive(Routine):
    commands_accepted = Variable(_CCS, "commands accepted")
    commands_rejected = Variable(_CCS, "commands rejected")

    def __init__(self, fds: FlightDataSubsystem, condition: Condition, optics: Optics) -> None:
        super().__init__(fds.memories)
        self._fds = fds
        self.sequence = StoredSequence(fds.memories)
        self.link = LinkSettings(fds)
        self.protection = Protection(fds.memories, condition)
        self.power = Power(fds.memories, condition)
        self.attitude = Attitude(fds.memories, condition)
        self.camera = Camera(fds, optics)

    def execute(self, tick: int, command: Command) -> str:
        """Returns what came of it, for the log. Empty is routine, and not worth a line."""
        given = command.arguments
        match command.opcode:
            case Opcode.NO_OP:
                return "nothing to do"
            case Opcode.SET_CODE:
                return self.link.change(format_place=given["format"])
            case Opcode.SET_RATE:
                return self.link.change(bit_ticks=given["ticks_per_bit"])
            case Opcode.SET_MODE:
                mode = list(IMAGING_MODES.values())[given["mode"] % len(IMAGING_MODES)]
                return self.link.change(FORMATS.index(mode.format), ticks_per_bit(mode.rate_bps))
            case Opcode.TAKE_PICTURE:
                return self._take_picture(tick, command)
            case Opcode.POINT:
                self.attitude.point(tick, **given)
                return ""
            case Opcode.PLAY_TAPE:
                return self._play_tape(given["pictures"])
            case Opcode.WRITE_MEMORY:
                unit = UNITS[given["unit"] % len(UNITS)]
                self.memories[unit].write(given["address"], given["words"])
                words = "1 word" if len(given["words"]) == 1 else f"{len(given['words'])} words"
                return f"{words} to {unit} at 0x{given['address']:04X}"
            case Opcode.READ_MEMORY:
                content, unit_place = (
                    Content.TEXT if given["is_text"] else Content.MEMORY,
                    given["unit"] & 1,
                )
                self._fds.order(
                    Mailbox.READOUT_CONTENT,
                    [content << 14, unit_place, given["address"], given["length"]],
                )
                return f"{given['length']:,} words of {UNITS[unit_place]} from 0x{given['address']:04X}"
            case Opcode.LOAD_SEQUENCE:
                return (
                    ""
                    if self.sequence.append(given["words"])
                    else "refused: the sequence memory is full"
                )
            case Opcode.TURN_ANTENNA:
                self.attitude.antenna_error_mdeg = given["millidegrees"]
                return f"the antenna points {given['millidegrees'] / 1000:g}° from Earth"
            case Opcode.SET_STAR:
                self.attitude.star = given["star"]
                return f"the craft rolls to hold {star_name(given['star']).title()}"
            case Opcode.WARM_PLATFORM:
                self.attitude.warmed = tick + to_ticks(60 * given["minutes"])
                return f"the azimuth drive is warmed and cooled for {given['minutes']} min"
            case Opcode.SELECT_RECEIVER:
                self.protection.receiver = given["spare"] & 1
                return f"the {SIDES[given['spare'] & 1]} receiver"
            case Opcode.SELECT_TRANSMITTER:
                self.protection.transmitter = given["spare"] & 1
                self.protection.watch_transmitter(tick)
                return f"the {SIDES[given['spare'] & 1]} transmitter"
            case Opcode.SWITCH_LOAD:
                place = given["load"] % len(LOADS_W)
                self.power.switch(place, given["on"])
                return f"{list(LOADS_W)[place]} {'on' if given['on'] else 'off'}"
            case Opcode.SET_COMMAND_LOSS:
                self.protection.command_loss_minutes = given["minutes"]
                self.protection.heard_from_earth(tick)
                return f"{given['minutes']:,} min" if given["minutes"] else "the timer is off"

    def start_backup_load(self, _tick: int) -> str:
        """Earth may never be heard again, so do what gives it the best chance of hearing us."""
        self.protection.backup_load, self.protection.backup_load_in_charge = NEVER, 1
        self.sequence.abandon()
        self.attitude.antenna_error_mdeg = 0
        self._play_tape(PLAY_EVERYTHING)
        link = self.link.change(FORMATS.index(CRUISE_FORMATS["rs"]), ticks_per_bit(160))
        return (
            f"the sequence is dropped, the antenna turned to Earth, and the tape played in {link}"
        )

    def sample_sensors(self, tick: int) -> None:
        """Latch the engineering values that the FDS does not measure itself."""
        azimuth, elevation = self.attitude.platform_at(tick)
        values = {
            "rtg_power": self.power.supply_w(tick),
            "power_margin": self.power.supply_w(tick) - self.power.demand_w(),
            "antenna_error": self.attitude.antenna_error_mdeg / 1000,
            "platform_azimuth": azimuth / STEPS_PER_DEGREE,
            "platform_elevation": elevation / STEPS_PER_DEGREE,
            "platform_error": abs(self.attitude.platform_lag(tick)) / STEPS_PER_DEGREE,
            "receiver": self.protection.receiver,
            "transmitter": self.protection.transmitter,
            "commands_accepted": self.commands_accepted,
            "commands_rejected": self.commands_rejected,
            "sequence_words": self.sequence.words,
            "command_losses": self.protection.command_losses,
            "backup_load": self.protection.backup_load_in_charge,
        }
        sensors = self._fds.board["sensors"]
        for name, value in values.items():
            sensors[CHANNEL_NUMBERS[name]] = CHANNELS[CHANNEL_NUMBERS[name]].to_reading(value)

    def _take_picture(self, tick: int, command: Command) -> str:
        given = command.arguments
        mode = list(IMAGING_MODES.values())[given["mode"] % len(IMAGING_MODES)]
        if not self.power.allows("cameras"):
            return "refused: the cameras have no power"
        if not self.power.allows("tape") and (
            given["to_tape"] or not self.link.keeps_up(mode, given["scan"])
        ):
            return "refused: the picture needs the tape, which has no power"
        exposed = self.camera.expose(
            tick, command, self.attitude.platform_error(tick), self.attitude.star
        )
        return "" if exposed else "refused: too many exposures are waiting to be read out"

    def _play_tape(self, pictures: int) -> str:
        self._fds.order(Mailbox.PLAY_COUNT, [pictures])
        words = {
            0: "hold after the picture in progress",
            PLAY_EVERYTHING: "every picture, from now on",
        }
        return words.get(pictures, f"the oldest {pictures} on the tape")
