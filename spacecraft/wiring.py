"""The craft's parts, and the wires between them: coded commands out, and lines and sensors back."""

from dataclasses import dataclass, field

from spacecraft.aacs.hardware import Input as AacsInput
from spacecraft.body import attitude, platform
from spacecraft.body.instruments import Instruments
from spacecraft.body.power import Power
from spacecraft.body.radio import Radio, Switch
from spacecraft.body.state import AZIMUTH, ELEVATION
from spacecraft.camera import Camera, Exposure, Exposures, Optics
from spacecraft.ccs.hardware import Device, Input, Interrupt
from spacecraft.ccs.output_unit import Message, OutputUnit
from spacecraft.computers import Computers
from spacecraft.fds.hardware import Mailbox
from spacecraft.fds.subsystem import FlightDataSubsystem
from spacecraft.gimbal import pointing_error_deg, star_name
from spacecraft.memory import Memories
from telemetry.arrays import Words
from telemetry.clock import NEVER
from telemetry.commands import STEPS_PER_DEGREE, UNITS, Command, Opcode
from telemetry.engineering import CHANNEL_NUMBERS, CHANNELS, PROGRAM_CHANNELS, share_words

_PROGRAM_NUMBERS = [CHANNEL_NUMBERS[name] for name in PROGRAM_CHANNELS]


@dataclass
class Signal:
    """How the downlink leaves the craft, and since when it has had its rate and its band."""

    bit_ticks: int
    antenna_error_deg: float = 0.0
    rate_since_tick: int = -NEVER
    band_since_tick: int = -NEVER
    sample_tick: int = 0
    """When to look at the pointing again, if the craft is adrift."""


@dataclass
class Latches:
    """All the state that is in neither a memory nor an array of registers."""

    power: Power
    signal: Signal
    radio: Radio = field(default_factory=Radio)
    output: OutputUnit = field(default_factory=OutputUnit)
    exposures: Exposures = field(default_factory=Exposures)
    readings: dict[int, int] = field(default_factory=dict)
    """What the CCS has last given for each of its engineering channels."""
    shares_words: bool = True
    """Whether the later engineering channels ride in the spare bits of three others."""


class Parts:
    def __init__(self, latches: Latches, optics: Optics, tape: Words) -> None:
        self.latches, self.power, self.radio = latches, latches.power, latches.radio
        self.memories = Memories()
        self.instruments = Instruments(self.power)
        self.fds = FlightDataSubsystem(self.memories, tape, self.instruments.read)
        self.computers = Computers(self.memories)
        self.body = self.computers.body
        self.camera = Camera(self.fds, optics, latches.exposures)

    @property
    def sequence_words(self) -> int:
        """How many words of the stored sequence are still to run, by the CCS's own account."""
        return self.latches.readings.get(CHANNEL_NUMBERS["sequence_words"], 0)

    def deliver(self, message: Message, tick: int) -> str:
        """Hand a coded command to its device. Returns why the camera refused it, if it did."""
        first, second = (*message.words, 0, 0)[:2]
        match message.device:
            case Device.TO_MEMORY if first < len(UNITS):
                self._load_memory(UNITS[first], second, message.words[2:])
            case Device.TO_READOUT:
                self.fds.show(self.memories[UNITS[first]] if 2 <= first < len(UNITS) else None)
            case Device.TO_CAMERA if len(message.words) == 4:
                return self._expose(tick, [word & 0xFFFF for word in message.words])
            case Device.TO_AACS:
                self.computers.order_aacs(first, message.words[1:])
            case Device.TO_AACS_POWER:
                self.computers.start_aacs(first & 1)
            case Device.TO_RADIO:
                band = self.radio.band
                self.radio.throw(first, second)
                if self.radio.band != band:
                    self.latches.signal.band_since_tick = tick
                self.update_lines(tick)
            case Device.TO_LOAD:
                self.power.switch(first, second)
                self.update_lines(tick)
            case Device.TO_TELEMETRY if first in _PROGRAM_NUMBERS:
                self.latches.readings[first] = min(second, 0xFFFF)
        return ""

    def update_lines(self, tick: int) -> None:
        """Carry a change of the radio or of the power to all that depends on it."""
        power, radio, computers = self.power, self.radio, self.computers
        power.measure(tick, radio)
        changes = [
            computers.set_line(Input.LOADS_ON, power.loads_on),
            computers.set_line(Input.RADIO_STATE, radio.switches),
            computers.set_line(Input.POWER_LOW, power.is_low),
        ]
        if power.is_low and any(changes):
            computers.interrupt_ccs(Interrupt.POWER_LOW_LEVEL)
        if computers.set_line(Input.RF_MISSING, radio.rf_missing):
            computers.interrupt_ccs(Interrupt.RF_LEVEL)
        self.body["gyros_on"] = power.feeds("gyros")
        self.body["heater_works"] = power.feeds("platform-heaters")
        self.fds.power_tape(power.feeds("tape"))
        self.fds.board["readings_tick"] = NEVER

    def sample_sensors(self, tick: int) -> None:
        """Latch the pointing, and the engineering values that the FDS does not measure itself."""
        body, radio, signal = self.body, self.radio, self.latches.signal
        attitude.notice_return(body, tick)
        signal.antenna_error_deg = attitude.antenna_error_deg(body, tick)
        azimuth, elevation = self._platform_steps(tick)
        lag = platform.driven_steps(body, AZIMUTH, tick) if body["warmings_to_free"] else 0
        supply_w = self.power.supply_w(tick)
        values = {
            "rtg_power": supply_w,
            "power_margin": supply_w - self.power.demand_w(radio),
            "antenna_error": signal.antenna_error_deg,
            "platform_azimuth": azimuth / STEPS_PER_DEGREE,
            "platform_elevation": platform.shorter_way(elevation) / STEPS_PER_DEGREE,
            "platform_error": abs(lag) / STEPS_PER_DEGREE,
            "receiver": radio[Switch.RECEIVER_SWITCH],
            "transmitter": radio[Switch.TRANSMITTER_SWITCH],
            "hydrazine": int(body["burn_left"]) * attitude.STEP_KG,
            "thruster_pulses": int(body["pulses"]) % (1 << 14),
            "aacs": self.computers.aacs_in_use,
            "ccs_running": self.computers.count_running_ccs(),
            "band": radio[Switch.BAND_SWITCH],
            "antenna": radio[Switch.ANTENNA_SWITCH],
            "loads_on": self.power.loads_on.bit_count(),
        }
        readings = [self.latches.readings.get(number, 0) for number in range(len(CHANNELS))]
        for name, value in values.items():
            readings[CHANNEL_NUMBERS[name]] = CHANNELS[CHANNEL_NUMBERS[name]].to_reading(value)
        self.fds.board["sensors"] = share_words(readings) if self.latches.shares_words else readings

    def _load_memory(self, unit: str, address: int, words: tuple[int, ...]) -> None:
        memory = self.memories[unit]
        fitted = [word & memory.word_mask for word in words]
        if unit == "fds-a" and Mailbox.LINK_FORMAT <= address <= Mailbox.READOUT_WORDS:
            self.fds.order(Mailbox(address), fitted)
        else:
            memory.write(address, fitted)
            self.computers.disturb()

    def _platform_steps(self, tick: int) -> tuple[int, int]:
        body = self.body
        return platform.position(body, AZIMUTH, tick), platform.position(body, ELEVATION, tick)

    def _expose(self, tick: int, words: list[int]) -> str:
        order = Command.from_words(Opcode.TAKE_PICTURE, words).arguments
        if order["is_sound"] and not self.power.feeds("plasma-waves"):
            return "the plasma-wave receiver has no power"
        if not order["is_sound"] and not self.power.feeds("cameras"):
            return "the cameras have no power"
        if not self.power.feeds("tape") and self.camera.needs_tape(order):
            return f"the {'sound' if order['is_sound'] else 'picture'} needs the tape, which has no power"
        ordered = self.body["orders"][AacsInput.ORDERED_AZIMUTH : AacsInput.ORDERED_RATE].tolist()
        error_deg = pointing_error_deg(
            [steps % platform.FULL_TURN / STEPS_PER_DEGREE for steps in ordered],
            [steps / STEPS_PER_DEGREE for steps in self._platform_steps(tick)],
            attitude.felt_by_cameras_deg(self.body, tick),
        )
        exposure = Exposure(order["shot"], tick, error_deg, star_name(int(self.body["star"])))
        is_queued = self.camera.expose(exposure, order)
        return "" if is_queued else "too many exposures are waiting to be read out"
