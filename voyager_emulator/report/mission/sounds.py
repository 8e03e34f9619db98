"""The plasma-wave frames, to hear and to see, as they were sent and as they arrived."""

from typing import Any

from scenarios.mission.scoring import sent_sound_file
from scenarios.results.results import TakenPicture
from voyager_emulator.report.mission import wording
from voyager_emulator.report.mission.picture_selection import spread
from voyager_emulator.report.mission.sections import ReportedRun, Section
from voyager_emulator.web.page import inline
from voyager_emulator.web.sounds import SOUND_FILES, sound_record

_MAX_SHOWN = 12


def section(run: ReportedRun) -> Section | None:
    sounds = run.results.sounds
    if not sounds:
        return None
    return Section.render(
        "sounds",
        "Sounds",
        records=sound_records(run),
        received=sum(sound.score is not None for sound in sounds),
        missing=[sound.id for sound in sounds if sound.score is None],
        player=inline("voyager_emulator.web", *SOUND_FILES),
    )


def sound_records(run: ReportedRun) -> list[dict[str, Any]]:
    """The replay shows these too."""
    heard = [sound for sound in run.results.sounds if sound.score and sound.score.file]
    return [_record(run, sound) for sound in spread(heard, _MAX_SHOWN)]


def _record(run: ReportedRun, sound: TakenPicture) -> dict[str, Any]:
    score = sound.score
    assert score
    verdict = wording.outcome(sound).replace("pixel", "sample")
    files = {"Sent": sent_sound_file(sound.id), f"Received: {verdict}": score.file}
    tracks = [(label, file, (run.out / file).read_bytes()) for label, file in files.items()]
    caption = wording.joined(wording.when(sound.shutter_s), wording.code(score.code), sound.id)
    record = sound_record(sound.shot.target, sound.shot.scene == "rendered", caption, tracks)
    return record | {"first_s": score.first_received_s, "last_s": score.last_received_s}
