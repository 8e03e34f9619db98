"""A whole scenario."""

import re
from datetime import UTC, datetime
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from ground.files.values import choose, folded, parse_integer, parse_number, quoted
from scenarios.schema.actions import MAX_ACTIONS, Action, Star
from scenarios.schema.encounter import Encounter
from scenarios.schema.expectations import Expectations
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
    Utc,
    choice,
    integer,
    number,
    one_or_more,
    reader,
)
from scenarios.schema.origin import Origin
from spacecraft.assembler.library import STANDARD_PROGRAMS
from spacecraft.gimbal import USUAL_STAR
from telemetry.commands import UNITS
from telemetry.errors import VoyagerError
from telemetry.link.budget import LOW_POWER_W

FORMAT = 1
UPSETS_A_DAY = {"none": 0.0, "cruise": 1 / 365.25, "jupiter": 42.0}
"""The presets are ours. How often the real memories are upset is not known."""
_MOST_UPSETS_A_DAY = 10_000_000


def _read_format(x: Any) -> int:
    if parse_integer(x, "format") != FORMAT:
        raise VoyagerError(
            f"This version reads format {FORMAT}. Write format = {FORMAT}, or upgrade voyager-emulator."
        )
    return FORMAT


def _read_craft(x: Any) -> int:
    number = folded(x).removeprefix("voyager").removesuffix(".0")
    if number not in ("1", "2"):
        raise VoyagerError(f"There is no Voyager {quoted(x)}. The craft is 1 or 2.")
    return int(number)


_as_names = BeforeValidator(lambda x: x.split(",") if isinstance(x, str) else x)


class Link(Table):
    rate: Rate | None = None
    """160 bit/s by default, or the mode's."""
    code: Code | None = None
    """The outer code: "rs" by default. With `mode`, it replaces the coding that was flown."""
    mode: Mode | None = None
    antenna: Text | None = None
    """One dish that is always in view: "34m" by default."""
    stations: Annotated[tuple[Text, ...], _as_names, Field(max_length=50)] = ()
    """Real stations, complexes or arrays, which rise and set."""
    ebn0: Level | None = None
    """dB for each telemetry bit. Overrides the link budget."""
    transmitter_w: Annotated[float, *number("transmitter power", 0.001, 10_000)] = LOW_POWER_W
    convolutional: Switch = True

    @model_validator(mode="after")
    def _one_kind_of_ground(self) -> Self:
        if self.antenna and self.stations:
            raise KeyMistakeError("stations", "Give an antenna or stations, not both. Remove one.")
        return self


class Tape(Table):
    playback: Annotated[str, *choice("playback rule", ("always", "commanded"))] = "always"
    """Whether the tape plays whenever the link is free, or only after play-tape."""


class Programs(Table):
    """Assembly or .hex files, relative to the scenario, or the names of built-in ones."""

    fds_a: Text = Field(STANDARD_PROGRAMS["fds-a"], alias="fds-a")
    fds_b: Text = Field(STANDARD_PROGRAMS["fds-b"], alias="fds-b")
    ccs_a: Text = Field(STANDARD_PROGRAMS["ccs-a"], alias="ccs-a")
    ccs_b: Text = Field(STANDARD_PROGRAMS["ccs-b"], alias="ccs-b")
    aacs_a: Text = Field(STANDARD_PROGRAMS["aacs-a"], alias="aacs-a")
    aacs_b: Text = Field(STANDARD_PROGRAMS["aacs-b"], alias="aacs-b")


class Protection(Table):
    command_loss: Seconds = 0.0
    """How long the craft waits for a command before it tries its other receiver. 0 is for ever."""
    antenna_reset: Moment | None = None
    """When the craft turns its antenna back to Earth by itself."""
    power_shedding: Switch = False
    """Whether loads, the cameras and tape among them, go off as the generators fade."""


def _read_upset_rate(x: Any) -> float:
    if isinstance(x, str) and not re.match(r"\s*[-+.\d]", x):
        return UPSETS_A_DAY[choose(x, UPSETS_A_DAY, "preset")]
    if not 0 <= (rate := parse_number(x, "rate of upsets")) <= _MOST_UPSETS_A_DAY:
        raise VoyagerError(
            f"The rate of upsets {quoted(x)} is out of range. Give one from 0 to "
            f"{_MOST_UPSETS_A_DAY:,} a day, or one of: {', '.join(UPSETS_A_DAY)}."
        )
    return rate


class Hazards(Table):
    """Faults that come of themselves."""

    cosmic_rays: Annotated[
        float,
        *reader(_read_upset_rate, {"type": ["string", "number"], "examples": [*UPSETS_A_DAY]}),
    ] = 0.0
    """Bits flipped in a day, on average, or a preset: "cruise" or "jupiter"."""
    memories: Annotated[tuple[Unit, ...], _as_names, Field(min_length=1, max_length=50)] = UNITS
    """The memories that they fall in."""
    since: Moment = Field(0.0, alias="from")
    until: Moment | None = None
    """By default the end of the duration, or else the last action."""
    platform_wear: Switch = False
    """Whether fast slews wear out the scan platform's azimuth drive."""


class Science(Table):
    """What the fields and particles instruments measure. science.asm is the program that asks."""

    table: str | None = None
    """A file of measurements, relative to the scenario. Its channels replace our model's."""
    history: Switch = False
    """Whether each instrument is switched off on the date on which it really was."""


class Scenario(Table):
    format: Annotated[int, *reader(_read_format, {"const": FORMAT})] = FORMAT
    title: Text = ""
    description: Text = ""
    craft: Annotated[int, *reader(_read_craft, {"enum": [1, 2]})] = 2
    start: Utc = datetime(2017, 6, 1, tzinfo=UTC)
    duration: Seconds | None = None
    """By default, until the last thing that was asked for has reached Earth."""
    seed: Annotated[int, *integer("seed", 0, 2**63 - 1)] = 1
    star: Star = USUAL_STAR
    """The star that the craft holds at the start. It decides which way up pictures are."""
    link: Link = Link()
    tape: Tape = Tape()
    programs: Programs = Programs()
    protection: Protection = Protection()
    hazards: Hazards = Hazards()
    science: Science = Science()
    encounter: Encounter | None = None
    at: Annotated[tuple[Action, ...], one_or_more, Field(max_length=MAX_ACTIONS)] = ()
    expect: Expectations = Expectations()

    _origin: Origin = PrivateAttr(default_factory=Origin)

    @property
    def origin(self) -> Origin:
        return self._origin

    def with_origin(self, origin: Origin) -> Self:
        placed = self.model_copy()
        placed._origin = origin
        return placed

    def without_duration(self) -> Self:
        """A copy that has no set end, and in which the same cosmic rays fall."""
        hazards = self.hazards
        if hazards.cosmic_rays and hazards.until is None and self.duration is not None:
            hazards = hazards.model_copy(update={"until": self.duration})
        changes = {} if hazards is self.hazards else {"hazards": hazards}
        return self.model_copy(update={"duration": None, **changes})

    def seconds_from_start(self, moment: float | datetime) -> float:
        return (moment - self.start).total_seconds() if isinstance(moment, datetime) else moment
