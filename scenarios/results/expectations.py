"""Whether a run met its scenario's expectations."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from scenarios.results.results import Results, TakenPicture
from scenarios.schema.expectations import SOUND_MEASURES, Check

_PER_PICTURE: dict[str, Callable[[TakenPicture], int]] = {
    "pictures_taken": lambda picture: 1,
    "pictures_received": lambda picture: picture.score is not None,
    "pictures_exact": lambda picture: picture.is_exact,
    "pictures_damaged": lambda picture: picture.score is not None and not picture.is_exact,
    "pictures_on_target": lambda picture: (
        bool(picture.score) and picture.shot.is_on_target(picture.readout.exposure)
    ),
    "wrong_pixels": lambda picture: picture.wrong_pixels,
    "lost_lines": lambda picture: picture.lost_lines,
}


@dataclass(frozen=True)
class Verdict:
    check: Check
    found: float | None
    """None if a channel had no reading in the window, which meets no bound."""

    @property
    def met(self) -> bool:
        found, check = self.found, self.check
        return found is not None and (
            (check.at_least is None or found >= check.at_least)
            and (check.at_most is None or found <= check.at_most)
            and (check.equals is None or found == check.equals)
        )

    def describe(self) -> str:
        check = self.check
        bounds = {"at least ": check.at_least, "at most ": check.at_most, "": check.equals}
        wanted = " and ".join(
            f"{words}{bound:,.10g}" for words, bound in bounds.items() if bound is not None
        )
        subject = " ".join(
            filter(
                None,
                [check.measure, check.channel, check.containing and f"with '{check.containing}'"],
            )
        )
        found = "no reading" if self.found is None else f"{self.found:,.10g}"
        finding = f"{subject}: expected {wanted}, found {found}"
        return f"{check.says} ({finding})" if check.says else finding


def judge(results: Results) -> list[Verdict]:
    return [
        Verdict(check, measure(check, results)) for check in results.plan.scenario.expect.checks()
    ]


def measure(check: Check, results: Results) -> float | None:
    scenario, ground, start_s = results.plan.scenario, results.ground, results.world.start_s
    from_s = (
        -math.inf if check.since is None else start_s + scenario.seconds_from_start(check.since)
    )
    until_s = (
        math.inf if check.until is None else start_s + scenario.seconds_from_start(check.until)
    )

    def in_window(utc_s: float) -> bool:
        return from_s <= utc_s < until_s

    if check.measure in _PER_PICTURE:
        return sum(
            _PER_PICTURE[check.measure](each)
            for each in results.pictures
            if in_window(each.shutter_s)
        )
    if check.measure in SOUND_MEASURES:
        counts = _PER_PICTURE[check.measure.replace("sounds", "pictures")]
        return sum(counts(each) for each in results.sounds if in_window(each.shutter_s))
    if check.channel:
        values = [
            value
            for at_s, value in zip(*ground.engineering.get(check.channel, ((), ())), strict=True)
            if in_window(at_s)
        ]
        return (min if check.measure == "lowest" else max)(values, default=None)
    if check.measure == "readout_differences":
        return sum(in_window(difference.received_s) for difference in ground.differences)
    if check.measure == "events":
        lines = [line for line in results.events if line.where != "story" and in_window(line.utc_s)]
        return sum(
            check.containing.casefold() in f"{line.event}: {line.detail}".casefold()
            for line in lines
        )
    spans = [span for span in ground.spans if in_window(span.end_s + span.light_time_s)]
    return sum(
        span.decoded if check.measure == "frames_decoded" else span.frames - span.decoded
        for span in spans
    )
