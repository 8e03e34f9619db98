"""The ground station's log. A batch run and the console both keep theirs with this."""

from typing import NamedTuple

from ground.assembly import describe_errors
from ground.files.values import format_duration
from ground.housekeeping import LimitMonitor, word_text
from scenarios.mission.outcome import LinkSpan, MemoryReport, Outcome, PictureScore
from scenarios.planning.plan import Plan
from scenarios.planning.stimuli import Uplink

_WORDS_LISTED = 3


class LogLine(NamedTuple):
    utc_s: float
    """The craft's time for what happens on board, and Earth's for the rest."""
    where: str
    event: str
    detail: str
    is_alarm: bool = False


class Difference(NamedTuple):
    """A word of a memory readout that is not what Earth expected."""

    received_s: float
    unit: str
    address: int
    expected: int
    found: int
    region: str


class GroundLog:
    """Turns the outcomes of stretches, in order, into lines of the log."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._limits = LimitMonitor()
        self._link_state = ""

    def lines(self, outcome: Outcome) -> list[LogLine]:
        lines = [line for span in outcome.spans if (line := self._link_line(span))]
        lines += map(_picture_line, outcome.pictures)
        lines += map(_sound_line, outcome.sounds)
        for reading in outcome.readings:
            if news := self._limits.check(reading.channel, reading.value):
                lines.append(_line(reading.received_s, *news, news[0] == "out of limits"))
        return lines + [self._memory_line(report) for report in outcome.memory]

    def command_line(self, uplink: Uplink) -> LogLine:
        detail = f"{uplink.name}: {len(uplink.bits):,} bits at {uplink.power_kw:g} kW"
        offset = f", {uplink.offset_hz:+g} Hz off" if uplink.offset_hz else ""
        return _line(self._plan.world.utc_s(uplink.sent_tick), "command sent", detail + offset)

    def differences(self, report: MemoryReport) -> list[Difference]:
        """The words of a readout that are not as Earth expected. A text has none."""
        if report.is_text:
            return []
        images, programs = self._plan.memory.at(report.sent_tick)
        unit = report.unit
        return [
            Difference(report.received_s, unit, *words, programs[unit].region_at(words[0]))
            for words in report.run.differences(images[unit])
        ]

    def _link_line(self, span: LinkSpan) -> LogLine | None:
        if span.first_decoded_s is not None:
            state = f"format {span.format} at {span.rate_bps:,.0f} bit/s, through {span.station}"
            line = _line(span.first_decoded_s, "telemetry", state)
        else:
            is_heard = span.ebn0_db is not None
            state = "no frame can be decoded" if is_heard else "nobody can hear the craft"
            if is_heard and not span.is_tuned:
                state = "the signal is not at the rate or in the band expected: searching"
            frame_s = (span.end_s - span.start_s) / span.frames
            line = _line(span.start_s + frame_s + span.light_time_s, "no telemetry", state, True)
        is_news, self._link_state = state != self._link_state, state
        return line if is_news else None

    def _memory_line(self, report: MemoryReport) -> LogLine:
        if report.is_text:
            return _line(report.received_s, "text received", report.run.text())
        differences = self.differences(report)
        verdict = "all as expected"
        if differences:
            listed = "; ".join(
                f"0x{each.address:04X} is {word_text(each.unit, each.found)}, "
                f"not {word_text(each.unit, each.expected)}"
                for each in differences[:_WORDS_LISTED]
            )
            verdict = f"{len(differences):,} not as in the program: {listed}"
        words = f"{len(report.words):,} word{'s' * (len(report.words) > 1)}"
        detail = f"{words} of {report.unit} from 0x{report.address:04X}, {verdict}"
        return _line(report.received_s, "memory readout", detail, bool(differences))


def _picture_line(picture: PictureScore) -> LogLine:
    way = "from tape" if picture.from_tape else "live"
    took = format_duration(picture.last_received_s - picture.first_received_s)
    doubt = describe_errors(picture.code, picture.damaged_pixels)
    detail = (
        f"{picture.id}, {way}, outer code {picture.code}, in {took}: "
        f"{picture.lost_lines} lost lines, {doubt}"
    )
    return _line(picture.last_received_s, "picture received", detail)


def _sound_line(sound: PictureScore) -> LogLine:
    line = _picture_line(sound)
    return line._replace(event="sound received", detail=line.detail.replace("pixels", "samples"))


def _line(utc_s: float, event: str, detail: str, is_alarm: bool = False) -> LogLine:
    return LogLine(utc_s, "ground", event, detail, is_alarm)
