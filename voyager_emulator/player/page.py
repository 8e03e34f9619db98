"""The text of replay.html."""

from scenarios.sky.times import utc_of
from voyager_emulator.player.record import Record
from voyager_emulator.report.mission import wording
from voyager_emulator.report.mission.sections import ReportedRun
from voyager_emulator.web.page import SKY_FILES, VIEWER_FILES, inline, render_page
from voyager_emulator.web.sounds import SOUND_FILES

_SHARED = ("theme.css", "artwork.js", "crossing.js", *SKY_FILES, *VIEWER_FILES, *SOUND_FILES)
_OWN = ("replay.css", "recording.js", "arrival.js", "timeline.js", "player.js")


def replay_page(run: ReportedRun) -> str:
    record = Record(run)
    return render_page(
        __package__,
        "replay.html",
        title=run.title,
        craft=run.world.craft,
        paragraphs=[text for text in run.plan.scenario.description.split("\n\n") if text.strip()],
        chapters=[
            (f"{utc_of(each.utc_s):%Y-%m-%dT%H:%M:%SZ}", wording.when(each.utc_s), each)
            for each in record.chapters
        ],
        values=record.values(),
        shared=inline("voyager_emulator.web", *_SHARED),
        own=inline(__package__, *_OWN),
    )
