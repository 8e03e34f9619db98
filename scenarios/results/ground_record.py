"""All that Earth learns in a run, gathered from the outcomes of its stretches."""

from array import array
from typing import NamedTuple

from scenarios.mission.outcome import LinkSpan, Outcome, PictureScore, Reading
from scenarios.planning.plan import Plan
from scenarios.results.ground_log import Difference, GroundLog, LogLine
from scenarios.sky.scenes.geometry import Geometry
from telemetry.engineering import CHANNELS

_REPEAT_READING_S = 3600


class Series(NamedTuple):
    received_s: "array[float]"
    values: "array[float]"


class GroundRecord:
    def __init__(self, plan: Plan) -> None:
        self.pictures: dict[str, PictureScore] = {}
        self.geometries: dict[str, Geometry] = {}
        self.spans: list[LinkSpan] = []
        self.engineering = {channel.name: Series(array("d"), array("d")) for channel in CHANNELS}
        self.differences: list[Difference] = []
        self.texts: list[str] = []
        self.log = GroundLog(plan)
        self.lines: list[LogLine] = []

    def add(self, outcome: Outcome) -> None:
        """Outcomes must be added in the order of their stretches."""
        self.lines += self.log.lines(outcome)
        self.spans += outcome.spans
        self.geometries |= outcome.geometries
        for picture in outcome.pictures:
            self.pictures.setdefault(picture.id, picture)
        for reading in outcome.readings:
            self._add_reading(reading)
        for report in outcome.memory:
            self.differences += self.log.differences(report)
            if report.is_text:
                self.texts.append(report.run.text())

    def _add_reading(self, reading: Reading) -> None:
        times_s, values = self.engineering[reading.channel]
        is_new = not values or reading.value != values[-1]
        if is_new or reading.received_s - times_s[-1] >= _REPEAT_READING_S:
            times_s.append(reading.received_s)
            values.append(reading.value)
