"""Predicting what the tape holds, and scheduling its playbacks."""

import bisect
import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from scenarios.encounters.downlink import Downlink, first_unfinished
from scenarios.encounters.pictures import Scan
from scenarios.encounters.window import Window
from spacecraft.fds.dma import TAPE_WORD_TICKS
from spacecraft.tape import TAPE_WORDS
from telemetry.clock import to_seconds
from telemetry.formats import PICTURE_SIZE, ImagingMode

TAPE_CAPACITY_PICTURES = TAPE_WORDS // (PICTURE_SIZE * PICTURE_SIZE // 2)
_PLAYBACK_PRIORITY_FILL = 0.75
_NEARLY_FULL = 0.95
_USABLE_SHARE = 0.97
"""The usable share of the tape's time, when it switches between recording and playing at every
line.
"""


@dataclass
class Playback:
    """A playback of several pictures, one after another."""

    start_s: float
    end_s: float
    pictures: int = 0
    must_hold: bool = False
    """Whether the tape must be stopped at the end, since it may have held fewer pictures."""


@dataclass(frozen=True, slots=True)
class _Recording:
    mode: ImagingMode
    ready_s: float
    words: int


class TapeForecast:
    """Predicts the tape's contents, and schedules playbacks.

    Only the craft knows exactly which pictures a full tape refused. So playbacks are scheduled for
    those too, after the rest.
    """

    def __init__(
        self, downlink: Downlink, spans: list[Window], scans: list[Scan], held_until_s: float
    ) -> None:
        self.playbacks: list[Playback] = []
        self._downlink, self._spans, self._scans = downlink, spans, scans
        self._recordings: deque[_Recording] = deque()
        self._refused: deque[_Recording] = deque(maxlen=TAPE_CAPACITY_PICTURES)
        self._free_s = held_until_s
        self._words = 0
        self._last_recorded: list[Scan] = []
        self._playing_share = 0.0
        self._is_in_doubt = False

    @property
    def playing_until_s(self) -> float:
        return self.playbacks[-1].end_s if self.playbacks else -math.inf

    @property
    def pictures(self) -> int:
        return len(self._recordings)

    def wait_until(self, utc_s: float) -> None:
        self._free_s = max(self._free_s, utc_s)

    def record(self, scan: Scan, ready_s: float) -> None:
        self._is_in_doubt |= self._words > _NEARLY_FULL * TAPE_WORDS
        words = PICTURE_SIZE * scan.mode.line_words
        if self._words + words > TAPE_WORDS:
            self._refused.append(_Recording(scan.mode, ready_s, 0))
            return
        self._recordings.append(_Recording(scan.mode, ready_s, words))
        self._words += words
        self._last_recorded = [scan]
        if self.playing_until_s > scan.start_s:
            self.playbacks[-1].end_s = _delayed_s(
                scan.start_s, self.playing_until_s, self._playing_share, [scan]
            )

    def play(self, before_s: float, next_live_s: float) -> None:
        """Schedule every playback that can begin before `before_s`.

        Live pictures have priority until the tape is three quarters full.
        """
        while queue := self._recordings or self._refused:
            mode = queue[0].mode
            start_s, latest_end_s = self._next_chance(
                max(self._free_s, self.playing_until_s, queue[0].ready_s), mode
            )
            if start_s >= before_s or (
                latest_end_s > next_live_s and self._words < _PLAYBACK_PRIORITY_FILL * TAPE_WORDS
            ):
                return
            self._words -= queue.popleft().words
            self._order(start_s, mode)
        self._is_in_doubt = False

    def _next_chance(self, earliest_s: float, mode: ImagingMode) -> tuple[float, float]:
        """Return when a playback can next begin, and the latest that it could end.

        The end assumes that every picture scanned meanwhile is recorded, which slows the playback.
        """
        for place in range(first_unfinished(self._spans, earliest_s), len(self._spans)):
            start_s = max(earliest_s, self._spans[place].from_s)
            playback_s = self._downlink.setting(start_s).playback_s(mode)
            first = bisect.bisect_right(self._scans, start_s, key=lambda scan: scan.end_s)
            coming = (self._scans[later] for later in range(first, len(self._scans)))
            end_s = _delayed_s(
                start_s, start_s + playback_s, _tape_busy_s(mode) / playback_s, coming
            )
            if end_s in self._spans[place]:
                return start_s, end_s
        return math.inf, math.inf

    def _order(self, start_s: float, mode: ImagingMode) -> None:
        if start_s > self.playing_until_s:
            self.playbacks.append(Playback(start_s, start_s))
        self.playbacks[-1].pictures += 1
        self.playbacks[-1].must_hold |= self._is_in_doubt
        playback_s = self._downlink.setting(start_s).playback_s(mode)
        self._playing_share = _tape_busy_s(mode) / playback_s
        self.playbacks[-1].end_s = _delayed_s(
            start_s, start_s + playback_s, self._playing_share, self._last_recorded
        )


def _delayed_s(
    start_s: float, end_s: float, wanted_share: float, recorded: Iterable[Scan]
) -> float:
    """When a playback ends, given that it gets only the share of the tape's time that recording
    leaves.
    """
    for scan in recorded:
        if (from_s := max(scan.start_s, start_s)) >= end_s:
            break
        spare_share = _USABLE_SHARE - _tape_busy_s(scan.mode) / (scan.end_s - scan.start_s)
        speed = min(spare_share / wanted_share, 1)
        end_s += max(min(scan.end_s - from_s, (end_s - from_s) / speed), 0) * (1 - speed)
    return end_s


def _tape_busy_s(mode: ImagingMode) -> float:
    """How long the tape is busy recording or playing one picture."""
    return to_seconds(PICTURE_SIZE * mode.line_words * TAPE_WORD_TICKS)
