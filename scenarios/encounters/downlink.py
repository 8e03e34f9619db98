"""What the link can carry at each moment, and when a station is there to receive it."""

import bisect
from collections.abc import Iterable
from dataclasses import dataclass, replace

from scenarios.encounters.window import Window
from scenarios.planning.command_builder import WHOLE_FRAME_MODE
from scenarios.planning.network import Network
from scenarios.planning.plan import DEFAULT_RATE_BPS
from scenarios.schema.actions import SetCode, SetMode, SetRate
from scenarios.schema.scenario import Scenario
from telemetry.clock import ticks_per_bit, to_seconds
from telemetry.formats import (
    CRUISE_FORMATS,
    IMAGING_MODES,
    PICTURE_SIZE,
    FrameFormat,
    ImagingMode,
    keeps_up,
)

LinkChange = SetMode | SetCode | SetRate

HORIZON_MARGIN_S = 60.0
"""Nothing is sent within this time of a rise, a set or an occultation."""
_CHANGE_MARGIN_S = 10.0
_SPARE_FRAMES = 4


@dataclass(frozen=True)
class Setting:
    mode: ImagingMode
    format: FrameFormat
    bit_ticks: int

    @property
    def frame_s(self) -> float:
        return to_seconds(self.format.frame_bits * self.bit_ticks)

    @property
    def settling_s(self) -> float:
        """The time allowed for a picture's last lines to leave before the next one begins."""
        return _SPARE_FRAMES * self.frame_s

    def keeps_up(self, mode: ImagingMode, scan: int) -> bool:
        return keeps_up(self.format, self.bit_ticks, mode, scan)

    def playback_s(self, mode: ImagingMode) -> float:
        """A little more than the tape takes to play one picture."""
        words_per_frame = min(self.format.payload_words, 2 * mode.line_words)
        return PICTURE_SIZE * mode.line_words / words_per_frame * self.frame_s + self.settling_s


class Downlink:
    """The link over time. `changes` are the stored commands that alter it, with times, in order."""

    def __init__(self, scenario: Scenario, changes: Iterable[tuple[float, LinkChange]]) -> None:
        link = scenario.link
        with scenario.origin.errors_at("link", "stations" if link.stations else "antenna"):
            self._network = Network.of(scenario)
        mode = IMAGING_MODES[link.mode or WHOLE_FRAME_MODE]
        setting = Setting(
            mode,
            mode.format if link.mode and not link.code else CRUISE_FORMATS[link.code or "rs"],
            ticks_per_bit(link.rate or (mode.rate_bps if link.mode else DEFAULT_RATE_BPS)),
        )
        self._changes_s: list[float] = []
        self._settings = [setting]
        for utc_s, change in changes:
            self._changes_s.append(utc_s)
            self._settings.append(
                _changed(self._settings[-1], change, keeps_code=bool(link.mode and link.code))
            )

    def setting(self, utc_s: float) -> Setting:
        return self._settings[bisect.bisect_right(self._changes_s, utc_s)]

    def slowest_playback_s(self) -> float:
        return max(
            setting.playback_s(IMAGING_MODES[WHOLE_FRAME_MODE]) for setting in set(self._settings)
        )

    def open_spans(self, from_s: float, until_s: float) -> list[Window]:
        """The spans in which a station receives without a break and the link is unchanged."""
        heard: list[Window] = []
        for each in self._network.passes(from_s, until_s):
            start_s = (
                heard.pop().from_s if heard and heard[-1].until_s >= each.start_s else each.start_s
            )
            heard.append(Window(start_s, each.end_s))
        spans = []
        for span in heard:
            start_s, end_s = span.from_s + HORIZON_MARGIN_S, span.until_s - HORIZON_MARGIN_S
            for change_s in (utc_s for utc_s in self._changes_s if utc_s in span):
                spans.append(Window(start_s, min(change_s - _CHANGE_MARGIN_S, end_s)))
                start_s = max(change_s + _CHANGE_MARGIN_S, start_s)
            spans.append(Window(start_s, end_s))
        return [span for span in spans if span.from_s < span.until_s]


def _changed(setting: Setting, change: LinkChange, keeps_code: bool) -> Setting:
    if isinstance(change, SetCode):
        return replace(setting, format=CRUISE_FORMATS[change.code])
    if isinstance(change, SetRate):
        return replace(setting, bit_ticks=ticks_per_bit(change.rate))
    mode = IMAGING_MODES[change.mode]
    return Setting(
        mode, setting.format if keeps_code else mode.format, ticks_per_bit(mode.rate_bps)
    )


def first_unfinished(spans: list[Window], utc_s: float) -> int:
    return bisect.bisect_right(spans, utc_s, key=lambda span: span.until_s)
