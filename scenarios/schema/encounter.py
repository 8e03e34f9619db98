"""The [encounter] table: what to observe and when. scenarios.encounters turns it into actions."""

import re
from datetime import datetime, timedelta
from typing import Annotated, Any, Self

from pydantic import Field, TypeAdapter, ValidationError, model_validator

from ground.files import values
from scenarios.schema.fields import (
    KeyMistakeError,
    Mode,
    Moment,
    Seconds,
    Switch,
    Table,
    choice,
    integer,
    one_or_more,
    reader,
    time_span,
)
from scenarios.sky.scenes.view import FIELD_DEG, FILTERS, MAX_EXPOSURE_S, TARGETS
from telemetry.errors import VoyagerError

PLANETS = ("jupiter", "saturn", "uranus", "neptune")
AIMS = ("daylight", "centre", "limb", "terminator")
MAX_MOSAIC_SIDE = 12
MAX_TOUR_PICTURES = 200

_MOMENT: TypeAdapter[float | datetime] = TypeAdapter(Moment)


def read_signed_moment(x: Any) -> float | datetime:
    """A UTC date and time, or seconds before or after something.

    >>> read_signed_moment("-1h30m"), read_signed_moment("+2d")
    (-5400.0, 172800.0)
    """
    x = values.plain_value(x)
    if isinstance(x, timedelta):
        x = x.total_seconds()
    if isinstance(x, str | int | float) and (
        before := re.fullmatch(r"\s*[-\u2212]\s*(.+)", str(x))
    ):
        return -values.parse_duration_s(before[1], "time")
    try:
        return _MOMENT.validate_python(x)
    except ValidationError as error:
        raise VoyagerError(str(error.errors()[0]["ctx"]["error"])) from None


def _read_mosaic(x: Any) -> str:
    found = re.fullmatch(r"\s*([0-9]{1,2})\s*[x\u00d7]\s*([0-9]{1,2})\s*", str(x).lower())
    if not found or not all(1 <= int(side) <= MAX_MOSAIC_SIDE for side in found.groups()):
        raise VoyagerError(
            f'Cannot read the mosaic {values.quoted(x)}. Write it like "3x2", up to {MAX_MOSAIC_SIDE}.'
        )
    return f"{int(found[1])}x{int(found[2])}"


SignedMoment = Annotated[
    float | datetime, *reader(read_signed_moment, {"type": ["string", "number"]})
]
"""A UTC date and time, or a time from closest approach such as "-3h"."""
Filter = Annotated[str, *choice("filter", dict.fromkeys(FILTERS["narrow"] + FILTERS["wide"]))]


class Observation(Table):
    """A set of pictures, taken once or repeatedly: each filter in turn, at each mosaic position."""

    target: Annotated[str, *choice("target", TARGETS)]
    since: SignedMoment = Field(alias="from")
    until: SignedMoment | None = None
    """No set begins after this. Without it there is one set."""
    every: Seconds = 0.0
    """From one set to the next. 0 is as often as the camera can."""
    camera: Annotated[str, *choice("camera", FIELD_DEG)] = "narrow"
    filters: Annotated[tuple[Filter, ...], one_or_more, Field(min_length=1, max_length=20)] = (
        "clear",
    )
    mosaic: Annotated[str, *reader(_read_mosaic, {"type": "string", "examples": ["3x2"]})] = "1x1"
    """Frames across, and frames down."""
    aim: Annotated[str, *choice("aim", AIMS)] = "daylight"
    """Where to look on a body that overflows the frame."""
    exposure: Annotated[float, *time_span(MAX_EXPOSURE_S)] | None = None
    track: Switch | None = None
    mode: Mode | None = None
    """The imaging mode. By default it is the link's."""
    tape: Switch = False

    @model_validator(mode="after")
    def _can_be_taken(self) -> Self:
        if lacking := [name for name in self.filters if name not in FILTERS[self.camera]]:
            known = ", ".join(FILTERS[self.camera])
            raise KeyMistakeError(
                "filters", f"The {self.camera}-angle camera has no {lacking[0]}. It has: {known}."
            )
        if self.every and self.until is None:
            raise KeyMistakeError("every", "A set that repeats must stop. Add until = ...")
        return self


class TourStop(Table):
    """Marks some of the observations' pictures for the tour. A view is each filter at one aim."""

    target: Annotated[str, *choice("target", TARGETS)]
    since: SignedMoment = Field(alias="from")
    until: SignedMoment | None = None
    """The views are spread evenly up to this time. Without it they are the first that come."""
    views: Annotated[int, *integer("number of views", 1, MAX_TOUR_PICTURES)] = 1
    camera: Annotated[str, *choice("camera", FIELD_DEG)] | None = None
    """By default, either."""
    filters: Annotated[tuple[Filter, ...], one_or_more, Field(max_length=20)] = ()
    """Take only these frames of each view. By default it is taken whole."""


class Era(Table):
    """A time during which the link is in another mode than [link] gives."""

    since: SignedMoment = Field(alias="from")
    until: SignedMoment
    mode: Mode


class Encounter(Table):
    planet: Annotated[str, *choice("planet", PLANETS)] | None = None
    """Times such as "-3h" count from closest approach to this planet, or else from the start."""
    since: SignedMoment | None = Field(None, alias="from")
    until: SignedMoment | None = None
    """The end of the default window.

    Without `from` and `until`: the 24 h around closest approach.
    """
    playback_from: SignedMoment | None = None
    """The tape is not played before this time."""
    eras: Annotated[tuple[Era, ...], one_or_more, Field(max_length=1000)] = ()
    observe: Annotated[tuple[Observation, ...], one_or_more, Field(max_length=1000)] = ()
    tour: Annotated[tuple[TourStop, ...], one_or_more, Field(max_length=MAX_TOUR_PICTURES)] = ()
    """The pictures that `voyager replay` takes."""
