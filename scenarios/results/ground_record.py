"""All that Earth learns in a run, gathered from the outcomes of its stretches."""

from array import array
from typing import NamedTuple

from scenarios.mission.outcome import LinkSpan, MemoryReport, Outcome, PictureScore, Reading
from scenarios.planning.plan import Plan
from scenarios.results.ground_log import Difference, GroundLog, LogLine
from scenarios.results.science_record import ScienceRecord
from scenarios.sky.scenes.geometry import Geometry
from telemetry.engineering import CHANNELS, Channel, channel_named

_REPEAT_READING_S = 3600
MAX_ADDED_CHANNELS = 256
"""A damaged program can name any number of channels."""


class Series(NamedTuple):
    received_s: "array[float]"
    values: "array[float]"


class GroundRecord:
    def __init__(self, plan: Plan) -> None:
        self.pictures: dict[str, PictureScore] = {}
        self.sounds: dict[str, PictureScore] = {}
        self.science = ScienceRecord()
        self.geometries: dict[str, Geometry] = {}
        self.spans: list[LinkSpan] = []
        self.engineering = {channel.name: Series(array("d"), array("d")) for channel in CHANNELS}
        self.differences: list[Difference] = []
        self.readouts: list[MemoryReport] = []
        self.texts: list[str] = []
        self.log = GroundLog(plan)
        self.lines: list[LogLine] = []

    @property
    def channels(self) -> list[Channel]:
        """The usual engineering channels, and then those that a program has added."""
        return list(map(channel_named, self.engineering))

    def add(self, outcome: Outcome) -> None:
        """Outcomes must be added in the order of their stretches."""
        self.lines += self.log.lines(outcome)
        self.spans += outcome.spans
        self.geometries |= outcome.geometries
        for picture in outcome.pictures:
            self.pictures.setdefault(picture.id, picture)
        for sound in outcome.sounds:
            self.sounds.setdefault(sound.id, sound)
        self.science.add(outcome.science)
        for reading in outcome.readings:
            self._add_reading(reading)
        for report in outcome.memory:
            self.differences += self.log.differences(report)
            if report.is_text:
                self.texts.append(report.run.text())
            elif report.words:
                self.readouts.append(report)

    def _add_reading(self, reading: Reading) -> None:
        if reading.channel not in self.engineering:
            if len(self.engineering) >= len(CHANNELS) + MAX_ADDED_CHANNELS:
                return
            self.engineering[reading.channel] = Series(array("d"), array("d"))
        times_s, values = self.engineering[reading.channel]
        is_new = not values or reading.value != values[-1]
        if is_new or reading.received_s - times_s[-1] >= _REPEAT_READING_S:
            times_s.append(reading.received_s)
            values.append(reading.value)
