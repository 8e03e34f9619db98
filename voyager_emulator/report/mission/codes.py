"""What each outer code cost in time, and what it saved."""

from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

from scenarios.mission.outcome import PictureScore
from telemetry.formats import CRUISE_FORMATS
from voyager_emulator.report.mission.sections import ReportedRun, Section

_PAYLOAD_WORDS: dict[str, int] = {
    code: layout.payload_words for code, layout in CRUISE_FORMATS.items()
}


class CodeSummary(NamedTuple):
    """Means over the pictures that came down with one code."""

    code: str
    pictures: int
    took_s: float
    cost_s: float | None
    """The time that the outer code added. It is None if the camera set the pace, not the link."""
    wrong_pixels: float
    mended_pixels: float
    doubtful_pixels: float


def section(run: ReportedRun) -> Section | None:
    by_code: dict[str, list[PictureScore]] = defaultdict(list)
    for score in run.ground.pictures.values():
        by_code[score.code].append(score)
    # The damage that a fault does says nothing about the code.
    if not by_code or (run.went_wrong and len(by_code) == 1):
        return None
    only_cruise = all(span.format in _PAYLOAD_WORDS for span in run.ground.spans if span.format)
    accounts = [_summarise(code, scores, only_cruise) for code, scores in by_code.items()]
    return Section.render(
        "codes",
        "What the codes do",
        accounts=accounts,
        longest_s=max(account.took_s for account in accounts) or 1,
        most_wrong=max(account.wrong_pixels for account in accounts) or 1,
        convolutional=run.plan.scenario.link.convolutional,
    )


def _summarise(code: str, scores: list[PictureScore], only_cruise: bool) -> CodeSummary:
    took_s, cost_s = fmean(score.last_received_s - score.first_received_s for score in scores), None
    if only_cruise and code in _PAYLOAD_WORDS and all(score.from_tape for score in scores):
        cost_s = took_s * (1 - _PAYLOAD_WORDS[code] / _PAYLOAD_WORDS["none"])
    return CodeSummary(
        code,
        len(scores),
        took_s,
        cost_s,
        fmean(score.wrong_pixels for score in scores),
        fmean(score.corrected_pixels for score in scores),
        fmean(score.damaged_pixels for score in scores),
    )
