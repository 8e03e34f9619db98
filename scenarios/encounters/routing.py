"""Routing each picture: live if all of it will be received, and otherwise by way of the tape.

The tape plays when the link is free. Nothing here discards a picture. This module only predicts
what the craft will do, and the craft discards pictures when its tape is full.
"""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass

from scenarios.encounters.downlink import HORIZON_MARGIN_S, Downlink, first_unfinished
from scenarios.encounters.pictures import COUNT_S, SLOWEST_SCAN, PlannedPicture, Scan, scans_of
from scenarios.encounters.tape import TAPE_CAPACITY_PICTURES, Playback, TapeForecast
from scenarios.encounters.window import Window
from scenarios.sky.times import DAY_S
from scenarios.sky.trajectory import END_S

MAX_WAIT_S = 366 * DAY_S
"""The longest wait for the tape to empty after the last picture."""
_CLOSING_S = 2.0
"""From the end of a readout until the compressor's last line is out, with some to spare."""


@dataclass(frozen=True)
class Routes:
    playbacks: list[Playback]
    left_on_tape: int
    end_s: float
    """When the craft has finished sending."""


def route(
    pictures: Sequence[PlannedPicture], downlink: Downlink, playback_from_s: float = -math.inf
) -> Routes:
    """Set the `scan` and `to_tape` of `pictures`, which must be in order of shutter time."""
    _slow_the_scans(pictures, downlink)
    scans = scans_of(pictures)
    emptying_s = min(len(pictures), 2 * TAPE_CAPACITY_PICTURES) * downlink.slowest_playback_s()
    horizon_s = max(scans[-1].end_s, playback_from_s) + min(5 * DAY_S + 6 * emptying_s, MAX_WAIT_S)
    spans = downlink.open_spans(
        pictures[0].shutter_s - HORIZON_MARGIN_S, min(horizon_s, END_S - DAY_S)
    )

    live_starts_s = []
    for picture, scan in zip(pictures, scans, strict=True):
        picture.to_tape |= not _can_go_live(picture, scan, downlink, spans)
        live_starts_s += [] if picture.to_tape else [scan.start_s]
    live_starts_s.append(math.inf)
    tape = TapeForecast(downlink, spans, scans, playback_from_s)
    for picture, scan in zip(pictures, scans, strict=True):
        tape.play(scan.start_s, live_starts_s[bisect.bisect_left(live_starts_s, scan.start_s)])
        picture.to_tape |= tape.playing_until_s > scan.start_s
        if picture.to_tape:
            tape.record(scan, scan.end_s + _CLOSING_S)
        else:
            tape.wait_until(scan.end_s + _CLOSING_S + downlink.setting(scan.start_s).settling_s)
    tape.play(math.inf, math.inf)
    return Routes(tape.playbacks, tape.pictures, max(scans[-1].end_s, tape.playing_until_s))


def _slow_the_scans(pictures: Sequence[PlannedPicture], downlink: Downlink) -> None:
    """Slow each scan until the link can keep up with it, as far as the next picture leaves time."""
    starts_s = [scan.start_s for scan in scans_of(pictures)]
    for picture, start_s, next_s in zip(pictures, starts_s, [*starts_s[1:], math.inf], strict=True):
        if picture.may_slow:
            setting = downlink.setting(start_s)
            fitting = (
                scan
                for scan in range(picture.scan, SLOWEST_SCAN + 1)
                if setting.keeps_up(picture.mode, scan)
            )
            picture.scan = max(
                int(min(next(fitting, 0), (next_s - start_s) / COUNT_S)), picture.scan
            )


def _can_go_live(
    picture: PlannedPicture, scan: Scan, downlink: Downlink, spans: list[Window]
) -> bool:
    setting, place = downlink.setting(scan.start_s), first_unfinished(spans, scan.start_s)
    if (
        picture.mode.name == "IM-2"
        or not setting.keeps_up(picture.mode, picture.scan)
        or place == len(spans)
    ):
        return False
    return scan.start_s in spans[place] and scan.end_s + setting.settling_s in spans[place]
