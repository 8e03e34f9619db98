"""The scenario's notes, each followed by what then happened on board and on Earth."""

import re
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from scenarios.results.ground_log import LogLine
from scenarios.results.results import TakenPicture
from voyager_emulator.report.mission import picture_selection, wording
from voyager_emulator.report.mission.album import PageImage
from voyager_emulator.report.mission.sections import ReportedRun, Section

_MAX_CHAPTERS = 60
_MAX_EVENT_GROUPS = 12
_IMAGES_PER_CHAPTER, _MAX_IMAGES, _IMAGE_PIXELS = 3, 24, 400
ROUTINE = (
    "picture received", "telemetry", "no telemetry", "sequence", "command sent",
    "command received", "out of limits", "within limits",
)  # fmt: skip
"""These events are left out of the story of a long run in which nothing broke."""
_ALARMS = (
    "out of limits",
    "no telemetry",
    "command unheard",
    "command rejected",
    "runaway",
    "tape full",
)
_NUMBER = re.compile(r"0x[0-9A-F]+|[-+]?\d[\d,.]*( (d|h|min|s)\b)?")


def is_alarming(line: LogLine) -> bool:
    return line.where == "fault" or line.event in _ALARMS


class EventGroup(NamedTuple):
    """An event, and its repeats."""

    first: LogLine
    last: LogLine
    times: int

    @property
    def is_alarming(self) -> bool:
        return is_alarming(self.first)


@dataclass
class Chapter:
    utc_s: float
    notes: list[str] = field(default_factory=list)
    lines: list[LogLine] = field(default_factory=list)
    pictures: list[TakenPicture] = field(default_factory=list)
    prints: list[PageImage] = field(default_factory=list)

    def event_groups(self) -> list[EventGroup]:
        """Return the events. Three or more that differ only in their numbers are grouped."""
        alike: dict[tuple[str, str, str], list[LogLine]] = defaultdict(list)
        for line in self.lines:
            alike[line.where, line.event, _NUMBER.sub("", line.detail)].append(line)
        folded = [
            EventGroup(lines[0], lines[-1], len(lines))
            for lines in alike.values()
            if len(lines) > 2
        ]
        single = [
            EventGroup(line, line, 1)
            for lines in alike.values()
            if len(lines) <= 2
            for line in lines
        ]
        return sorted([*single, *folded], key=lambda group: group.first.utc_s)


def section(run: ReportedRun) -> Section | None:
    if not (run.plan.notes or run.went_wrong):
        return None
    chapters = _chapters(run)
    shown = chapters[:_MAX_CHAPTERS]
    if run.went_wrong:
        _illustrate(shown, run)
    more = len(chapters) - len(shown)
    return Section.render(
        "story", "The story", chapters=shown, more=more, max_groups=_MAX_EVENT_GROUPS
    )


def _chapters(run: ReportedRun) -> list[Chapter]:
    left_out = ("picture taken", *(ROUTINE if run.is_routine else ()))
    chapters = [Chapter(run.world.start_s)]
    for line in run.results.events:
        if line.where == "story":
            if line.utc_s > chapters[-1].utc_s:
                chapters.append(Chapter(line.utc_s))
            chapters[-1].notes.append(line.detail)
        elif line.event not in left_out:
            chapters[-1].lines.append(line)
    for picture in run.album.taken:
        place = (
            bisect_right(chapters, picture.shutter_s, lo=1, key=lambda chapter: chapter.utc_s) - 1
        )
        chapters[place].pictures.append(picture)
    return [chapter for chapter in chapters if chapter.notes or chapter.lines]


def _illustrate(chapters: list[Chapter], run: ReportedRun) -> None:
    illustrated = picture_selection.spread(
        [chapter for chapter in chapters if chapter.pictures], _MAX_IMAGES
    )
    for chapter in illustrated:
        showable = [
            picture for picture in chapter.pictures if picture.score is None or picture.score.file
        ]
        for picture in picture_selection.turning_points(
            showable, min(_IMAGES_PER_CHAPTER, _MAX_IMAGES // len(illustrated))
        ):
            caption = f"taken {wording.when(picture.shutter_s, with_year=False)}: {wording.outcome(picture)}"
            chapter.prints.append(run.album.as_received(picture, caption, _IMAGE_PIXELS))
