"""The [expect] table: the results that a run must have, or else it exits with code 1."""

import re
from typing import Annotated, Self

from pydantic import Field, model_validator

from ground.files.values import choose
from scenarios.schema.fields import (
    KeyMistakeError,
    Moment,
    Table,
    Text,
    choice,
    integer,
    number,
    one_or_more,
    reader,
)
from telemetry.engineering import CHANNEL_NUMBERS

PICTURE_MEASURES = (
    "pictures_taken",
    "pictures_received",
    "pictures_exact",
    "pictures_damaged",
    "pictures_on_target",
    "wrong_pixels",
    "lost_lines",
)
"""Measures of the pictures whose shutter time is in the window."""
SOUND_MEASURES = ("sounds_received", "sounds_exact")
"""Measures of the plasma-wave frames that were recorded in the window."""
EARTH_MEASURES = ("frames_decoded", "frames_failed", "readout_differences", "lowest", "highest")
"""Measures of what reaches Earth in the window. The last two need an engineering channel."""

Count = Annotated[int, *integer("count", 0, 10**15)]
Bound = Annotated[float, *number("bound", -1e15, 1e15)]
_ADDED_CHANNEL = "^channel_[0-9]{1,5}$"
ChannelName = Annotated[
    str,
    *reader(
        lambda x: x if re.match(_ADDED_CHANNEL, str(x)) else choose(x, CHANNEL_NUMBERS, "channel"),
        {"anyOf": [{"enum": list(CHANNEL_NUMBERS)}, {"type": "string", "pattern": _ADDED_CHANNEL}]},
    ),
]


class Check(Table):
    """One measure over a window of time, and the bounds that it must keep."""

    says: Text = ""
    """What it shows, for the report."""
    measure: Annotated[
        str, *choice("measure", (*PICTURE_MEASURES, *SOUND_MEASURES, *EARTH_MEASURES, "events"))
    ]
    channel: ChannelName | None = None
    containing: Text = ""
    """For "events": words in the event's name or detail."""
    since: Moment | None = Field(None, alias="from")
    until: Moment | None = None
    at_least: Bound | None = None
    at_most: Bound | None = None
    equals: Bound | None = None

    @model_validator(mode="after")
    def _can_fail(self) -> Self:
        if self.at_least is None and self.at_most is None and self.equals is None:
            raise ValueError("This check has no bound. Add at_least, at_most or equals.")
        if (self.measure in ("lowest", "highest")) != (self.channel is not None):
            raise KeyMistakeError(
                "measure", "The measures lowest and highest need a channel, and no other takes one."
            )
        return self


class Expectations(Table):
    """The counts are for the whole run, and must be met exactly."""

    pictures_taken: Count | None = None
    pictures_received: Count | None = None
    pictures_exact: Count | None = None
    frames_failed: Count | None = None
    check: Annotated[tuple[Check, ...], one_or_more, Field(max_length=1000)] = ()

    def checks(self) -> list[Check]:
        counts = {name: count for name, count in self if isinstance(count, int)}
        return [*(Check(measure=name, equals=count) for name, count in counts.items()), *self.check]
