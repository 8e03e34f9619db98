"""All that Earth learns in a run, gathered from the outcomes of its stretches in order."""

from array import array
from typing import NamedTuple

from ground.files.values import format_duration
from ground.housekeeping import MemoryRun
from scenarios.mission.outcome import LinkSpan, MemoryReport, Outcome, PictureScore, Reading
from scenarios.planning.plan import Plan
from telemetry.engineering import CHANNEL_NUMBERS, CHANNELS

_REPEAT_READING_S = 3600
_WORDS_LISTED = 3


class LogLine(NamedTuple):
    utc_s: float
    """At the craft for what happens on board, and on Earth for the rest."""
    where: str
    event: str
    detail: str


class Difference(NamedTuple):
    """A word of a memory readout that is not what Earth expected."""

    received_s: float
    unit: str
    address: int
    expected: int
    found: int
    region: str


class Series(NamedTuple):
    received_s: "array[float]"
    values: "array[float]"


class StationLog:
    def __init__(self, plan: Plan) -> None:
        self.pictures: dict[str, PictureScore] = {}
        self.spans: list[LinkSpan] = []
        self.engineering = {channel.name: Series(array("d"), array("d")) for channel in CHANNELS}
        self.differences: list[Difference] = []
        self.texts: list[str] = []
        self.lines: list[LogLine] = []
        self._plan = plan
        self._telemetry = ""

    def add(self, outcome: Outcome) -> None:
        for span in outcome.spans:
            self._add_span(span)
        for picture in outcome.pictures:
            self.pictures.setdefault(picture.id, picture)
            doubt = (
                "pixels unchecked"
                if picture.code == "none"
                else f"{picture.damaged_pixels:,} pixels in doubt"
            )
            flaws = f"{picture.lost_lines} lost lines, {doubt}"
            took = format_duration(picture.last_received_s - picture.first_received_s)
            way = "from tape" if picture.from_tape else "live"
            detail = f"{picture.id}, {way}, outer code {picture.code}, in {took}: {flaws}"
            self._note(picture.last_received_s, "picture received", detail)
        for reading in outcome.readings:
            self._add_reading(reading)
        for reports in _adjoining(outcome.memory):
            self._add_memory(reports)

    def _note(self, utc_s: float, event: str, detail: str) -> None:
        self.lines.append(LogLine(utc_s, "ground", event, detail))

    def _add_span(self, span: LinkSpan) -> None:
        self.spans.append(span)
        if span.first_decoded_s is not None:
            state = f"format {span.format} at {span.rate_bps:,.0f} bit/s, through {span.station}"
            if state != self._telemetry:
                self._note(span.first_decoded_s, "telemetry", state)
        else:
            state = (
                "nobody can hear the craft" if span.ebn0_db is None else "no frame can be decoded"
            )
            if state != self._telemetry:
                frame_s = (span.end_s - span.start_s) / span.frames
                self._note(span.start_s + frame_s + span.light_time_s, "no telemetry", state)
        self._telemetry = state

    def _add_reading(self, reading: Reading) -> None:
        channel, (times_s, values) = (
            CHANNELS[CHANNEL_NUMBERS[reading.channel]],
            self.engineering[reading.channel],
        )
        is_healthy = channel.within_limits(reading.value)
        if is_healthy != (not values or channel.within_limits(values[-1])):
            detail = f"{channel.name} is {reading.value:g} {channel.unit}".strip()
            self._note(
                reading.received_s, "within limits" if is_healthy else "out of limits", detail
            )
        if (
            not values
            or reading.value != values[-1]
            or reading.received_s - times_s[-1] >= _REPEAT_READING_S
        ):
            times_s.append(reading.received_s)
            values.append(reading.value)

    def _add_memory(self, reports: list[MemoryReport]) -> None:
        first, last = reports[0], reports[-1]
        run = MemoryRun(
            first.is_text,
            first.unit,
            first.address,
            [word for each in reports for word in each.words],
        )
        if run.is_text:
            self.texts.append(run.text())
            self._note(last.received_s, "text received", run.text())
            return
        regions = self._plan.expected_program(run.unit, first.sent_tick).regions
        differences = run.differences(self._plan.expected_image(run.unit, first.sent_tick))
        for address, expected, found in differences:
            region = next(
                (region.name for region in regions if region.address <= address < region.end), ""
            )
            self.differences.append(
                Difference(last.received_s, run.unit, address, expected, found, region)
            )
        listed = [
            f"0x{at:04X} is 0x{found:04X}, not 0x{expected:04X}"
            for at, expected, found in differences
        ]
        verdict = f"{len(listed):,} not as in the program: {'; '.join(listed[:_WORDS_LISTED])}"
        detail = f"{len(run.words):,} word{'s' * (len(run.words) > 1)} of {run.unit} from 0x{run.address:04X}, "
        self._note(
            last.received_s, "memory readout", detail + (verdict if listed else "all as expected")
        )


def _adjoining(reports: list[MemoryReport]) -> list[list[MemoryReport]]:
    groups: list[list[MemoryReport]] = []
    follows = None
    for report in reports:
        if (report.is_text, report.unit, report.address) != follows:
            groups.append([])
        groups[-1].append(report)
        follows = (report.is_text, report.unit, report.address + len(report.words))
    return groups
