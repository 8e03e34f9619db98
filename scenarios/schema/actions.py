"""The [[at]] tables: commands for the craft, faults on board, and events on Earth."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, Union

from pydantic import BeforeValidator, Field, model_validator

from ground.archive.picture_ids import parse_picture_id
from ground.files import values
from ground.files.sounds import MAX_SOUND_FRAMES
from ground.stations import COMPLEXES
from scenarios.schema.fields import (
    Code,
    KeyMistakeError,
    Level,
    Mode,
    Moment,
    Rate,
    Seconds,
    Switch,
    Table,
    Text,
    Unit,
    choice,
    integer,
    number,
    one_or_more,
    reader,
    time_span,
)
from scenarios.sky.scenes.view import FIELD_DEG, FILTERS, MAX_EXPOSURE_S, TARGETS
from scenarios.sky.sounds import SOUNDS
from spacecraft.body.power import LOADS_W
from spacecraft.body.radio import ANTENNAS, BANDS, SIDES
from spacecraft.gimbal import GUIDE_STARS
from spacecraft.memory import FDS_WORDS, WORD_BITS
from telemetry.errors import VoyagerError

MAX_ACTIONS = 100_000
MAX_LISTEN_S = 30 * 86_400
SLEWS = ("fast", "medium", "slow")

Side = Annotated[str, *choice("side", SIDES)]
Star = Annotated[str, *choice("guide star", GUIDE_STARS)]
Bit = Annotated[int, *integer("bit", 0, 17)]
Address = Annotated[
    int | str, *reader(lambda x: x if type(x) is int else str(x), {"type": ["integer", "string"]})
]
"""A number, or a label of the program such as "measure + 2"."""
Offset = Annotated[float, *number("frequency offset", -1_000_000, 1_000_000)]
Angle = Annotated[float, *number("angle", -180, 180)]
Spin = Annotated[float, *number("rate of turning", -2, 2)]


class Timed(Table):
    do: str
    time: Moment = 0.0
    """From the start, or a UTC date and time."""
    note: Text = ""
    """A line of the story, for the report."""
    repeat: Annotated[int, *integer("repeat count", 1, MAX_ACTIONS)] = 1
    every: Seconds = 0.0
    """The time between repeats."""
    unplanned: Switch = False
    """Added during the run, as in the console. The rest of the scenario is planned without it."""


class Commanded(Timed):
    via: Annotated[str, *choice("way", ("sequence", "uplink"))] = "sequence"
    """From the sequence stored on board, or sent from Earth at this time."""
    power_kw: Annotated[float, *number("uplink power", 0.001, 1000)] = 18.0
    offset_hz: Offset = 0.0


class TakePicture(Commanded):
    do: Literal["take-picture"] = "take-picture"
    image: str | None = None
    """A picture file, relative to the scenario."""
    plane: Annotated[str, *choice("colour plane", ("red", "green", "blue"))] | None = None
    """Take only this colour of the file."""
    target: Annotated[str, *choice("target", TARGETS)] | None = None
    """Something to render, if there is no file."""
    view: Annotated[str, *choice("view", ("auto", "true", "portrait"))] = "auto"
    """The true view from the craft, or a staged portrait. Auto stages only what would be a dot."""
    camera: Annotated[str, *choice("camera", FIELD_DEG)] = "narrow"
    filter: Annotated[
        str, *choice("filter", dict.fromkeys(FILTERS["narrow"] + FILTERS["wide"]))
    ] = "clear"
    exposure: Annotated[float, *time_span(MAX_EXPOSURE_S)] | None = None
    track: Switch | None = None
    """Follow the target, so that it is not smeared. By default, only with an automatic exposure."""
    aim: tuple[Angle, Angle] = (0.0, 0.0)
    """Degrees right and up from the target's centre."""
    slew: Annotated[str, *choice("slew rate", SLEWS)] = "fast"
    mode: Mode | None = None
    """By default the link's imaging mode, or else a whole frame at 1:1."""
    scan: Annotated[int, *integer("scan rate", 1, 15)] | None = None
    tape: Switch = False
    """Record it even if the link could take it live."""
    id: Annotated[str, *reader(parse_picture_id, {"type": "string"})] | None = None

    @model_validator(mode="after")
    def _has_a_subject(self) -> Self:
        if self.image is None and self.target is None:
            raise ValueError('take-picture needs image = "FILE" or target = "jupiter". Add one.')
        if self.filter not in FILTERS[self.camera]:
            known = ", ".join(FILTERS[self.camera])
            raise KeyMistakeError(
                "filter", f"The {self.camera}-angle camera has no such filter. It has: {known}."
            )
        return self


class RecordWaves(Commanded):
    """48 s of plasma waves, or several such frames in a row from a long file."""

    do: Literal["record-waves"] = "record-waves"
    sound: Annotated[str, *choice("sound", SOUNDS)] | None = None
    """One of our synthetic sounds, if there is no file."""
    file: str | None = None
    """A sound file or a plasma-wave .DAT of the archive, relative to the scenario."""
    part: Annotated[int, *integer("part", 1, MAX_SOUND_FRAMES)] | None = None
    """Take only this frame of a long file."""
    tape: Switch = False
    """Record it even if the link could take it live."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.file is None) == (self.sound is None):
            raise ValueError('record-waves needs either file = "FILE" or sound = "whistlers".')
        return self


class SetCode(Commanded):
    do: Literal["set-code"] = "set-code"
    code: Code


class SetRate(Commanded):
    do: Literal["set-rate"] = "set-rate"
    rate: Rate


class SetMode(Commanded):
    do: Literal["set-mode"] = "set-mode"
    mode: Mode


class PlayTape(Commanded):
    do: Literal["play-tape"] = "play-tape"
    pictures: Annotated[int, *integer("number of pictures", 0, 65_000)] | None = None
    """How many pictures to play. 0 pauses the tape. By default it plays them all, from now on."""


class WriteMemory(Commanded):
    do: Literal["write-memory"] = "write-memory"
    unit: Unit = "fds-a"
    address: Address
    words: Annotated[
        tuple[Annotated[int, *integer("word", 0, 0x3FFFF)], ...], one_or_more, Field(min_length=1)
    ]

    @model_validator(mode="after")
    def _words_fit(self) -> Self:
        if max(self.words) >> WORD_BITS[self.unit]:
            raise KeyMistakeError(
                "words",
                f"The word {max(self.words):,} is out of range. {self.unit} has 16-bit words: "
                "give one from 0 to 65,535.",
            )
        return self


class Patch(Commanded):
    do: Literal["patch"] = "patch"
    unit: Unit = "fds-a"
    program: Text
    """Only the words in which it differs from what Earth believes is on board are sent."""


class ReadMemory(Commanded):
    do: Literal["read-memory"] = "read-memory"
    unit: Unit = "fds-a"
    address: Address = 0
    words: Annotated[int, *integer("number of words", 1, FDS_WORDS)] | None = None
    """How many words to read. By default, all up to the end of the memory."""


class SendText(Commanded):
    do: Literal["send-text"] = "send-text"
    text: Text


class TurnAntenna(Commanded):
    do: Literal["turn-antenna"] = "turn-antenna"
    degrees: Annotated[float, *number("angle", 0, 60)] = 0.0
    """How far from Earth to point the antenna."""


class SetStar(Commanded):
    do: Literal["set-star"] = "set-star"
    star: Star
    """The craft rolls until its tracker holds this star, which turns every later picture."""


class WarmPlatform(Commanded):
    do: Literal["warm-platform"] = "warm-platform"
    duration: Annotated[float, *time_span(40 * 86_400)] = 6 * 3600.0


class SelectReceiver(Commanded):
    do: Literal["select-receiver"] = "select-receiver"
    side: Side


class SelectTransmitter(Commanded):
    do: Literal["select-transmitter"] = "select-transmitter"
    side: Side


class SelectBand(Commanded):
    do: Literal["select-band"] = "select-band"
    band: Annotated[str, *choice("band", BANDS)]
    """It also switches on a transmitter that was shed."""


class SelectAntenna(Commanded):
    do: Literal["select-antenna"] = "select-antenna"
    antenna: Annotated[str, *choice("antenna", ANTENNAS)]
    """For commands, and for S band. X band has only the high-gain antenna."""


class SelectAacs(Commanded):
    do: Literal["select-aacs"] = "select-aacs"
    side: Side
    """The attitude computer to start afresh. The other goes off."""


class SwitchLoad(Commanded):
    do: Literal["switch-load"] = "switch-load"
    load: Annotated[str, *choice("load", LOADS_W)]
    on: Switch


class SetCommandLoss(Commanded):
    do: Literal["set-command-loss"] = "set-command-loss"
    after: Seconds
    """0 stops the timer."""


class NoOp(Commanded):
    do: Literal["no-op"] = "no-op"


class Fault(Timed):
    """Something that breaks on board, at this time."""


class MemoryFault(Fault):
    unit: Unit
    address: Address


class FlipBit(MemoryFault):
    do: Literal["flip-bit"] = "flip-bit"
    bit: Bit


class StickBit(MemoryFault):
    do: Literal["stick-bit"] = "stick-bit"
    bit: Bit
    value: Annotated[int, *integer("value", 0, 1)] = 1


class FailMemory(MemoryFault):
    do: Literal["fail-memory"] = "fail-memory"
    words: Annotated[int, *integer("number of words", 1, FDS_WORDS)]


class FailReceiver(Fault):
    do: Literal["fail-receiver"] = "fail-receiver"
    side: Side = "primary"


class DetuneReceiver(Fault):
    do: Literal["detune-receiver"] = "detune-receiver"
    side: Side = "spare"
    offset_hz: Offset
    """From now on the receiver hears only uplinks within 100 Hz of this offset."""


class FailTransmitter(Fault):
    do: Literal["fail-transmitter"] = "fail-transmitter"
    side: Side = "primary"


class JamPlatform(Fault):
    do: Literal["jam-platform"] = "jam-platform"
    warmings: Annotated[int, *integer("number of warmings", 1, 100)] = 1
    """How many warm-platform cycles it takes to free the platform."""


class Jolt(Fault):
    do: Literal["jolt"] = "jolt"
    pitch_deg_s: Spin = 0.0
    yaw_deg_s: Spin = 0.0
    roll_deg_s: Spin = 0.0
    """What is added to the craft's rate of turning about each axis."""


class Listen(Timed):
    """Simulate the telemetry that leaves the craft from this time on, even if nothing happens."""

    do: Literal["listen"] = "listen"
    duration: Annotated[float, *time_span(MAX_LISTEN_S)] = 0.0


class Rain(Timed):
    do: Literal["rain"] = "rain"
    mm_h: Annotated[float, *number("rain", 0, 300)]
    duration: Seconds
    complex: Annotated[str, *choice("complex", COMPLEXES)] | None = None
    """The complex at which it rains. By default, all of them."""


class SetNoise(Timed):
    do: Literal["set-noise"] = "set-noise"
    ebn0: Level | None = None
    """The level of all that reaches Earth from now on.

    Without it, the link budget applies again.
    """


class Note(Timed):
    do: Literal["note"] = "note"
    title: Text = ""
    """Names this chapter of the story, in the replay and the console."""
    target: Annotated[str, *choice("target", TARGETS)] | None = None
    """What the replay's sky turns to."""


def _kinds(base: type[Timed]) -> list[type[Timed]]:
    return [leaf for kind in base.__subclasses__() for leaf in _kinds(kind)] or [base]


ACTIONS: dict[str, type[Timed]] = {kind.model_fields["do"].default: kind for kind in _kinds(Timed)}


def _name_the_action(given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    key = (
        "do" if "do" in given else next((key for key in given if values.folded(key) == "do"), None)
    )
    if key is None:
        raise ValueError(
            'This action does not say what to do. Add a line such as do = "take-picture".'
        )
    try:
        name = values.choose(given[key], ACTIONS, "action")
    except VoyagerError as error:
        raise KeyMistakeError(key, str(error)) from None
    return {other: value for other, value in given.items() if other != key} | {"do": name}


if TYPE_CHECKING:
    Action = Timed
else:
    Action = Annotated[
        Union[*ACTIONS.values()], Field(discriminator="do"), BeforeValidator(_name_the_action)
    ]
