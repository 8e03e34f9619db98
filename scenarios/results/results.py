"""The results of a whole run: what happened on board, and what Earth received."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from scenarios.mission.flight import FlightRecorder
from scenarios.mission.outcome import PictureScore
from scenarios.mission.scoring import as_sent
from scenarios.planning.shots import NOTHING, Shot
from scenarios.results.ground_log import LogLine
from scenarios.results.ground_record import GroundRecord
from scenarios.results.memory_use import MemoryUse, measure_memory
from scenarios.results.retention import Retention
from scenarios.sky.scenes.geometry import Geometry
from scenarios.sky.times import utc_of
from spacecraft.camera import Readout
from telemetry.arrays import Pixels
from telemetry.formats import PICTURE_SIZE


@dataclass(frozen=True, slots=True)
class TakenPicture:
    readout: Readout
    shot: Shot
    shutter_s: float
    code: str
    """Empty if it was never sent."""
    score: PictureScore | None
    """None if nothing of it arrived."""
    geometry: Geometry | None
    """None if it came from a file."""

    @property
    def id(self) -> str:
        return self.readout.id

    @property
    def received_utc(self) -> tuple[datetime | None, datetime | None]:
        """When its first symbol reached Earth, and its last."""
        score = self.score
        return (
            (utc_of(score.first_received_s), utc_of(score.last_received_s))
            if score
            else (None, None)
        )

    @property
    def wrong_pixels(self) -> int:
        return (
            self.score.wrong_pixels
            if self.score
            else PICTURE_SIZE * self.readout.mode.pixels_per_line * (1 + self.readout.is_sound)
        )

    @property
    def lost_lines(self) -> int:
        return self.score.lost_lines if self.score else PICTURE_SIZE

    @property
    def is_exact(self) -> bool:
        return not self.wrong_pixels and not self.lost_lines

    def sent_pixels(self) -> Pixels:
        return as_sent(self.readout, self.shot.pixels)


class Results:
    def __init__(
        self, recorder: FlightRecorder, ground: GroundRecord, retention: Retention
    ) -> None:
        self.recorder = recorder
        self.plan = recorder.plan
        self.world = recorder.plan.world
        self.ground = ground
        self.retention = retention

    @cached_property
    def pictures(self) -> list[TakenPicture]:
        """In the order in which they were read out."""
        return self._taken(self.ground.pictures, is_sound=False)

    @cached_property
    def sounds(self) -> list[TakenPicture]:
        """The plasma-wave frames. Their counts of pixels are of samples."""
        return self._taken(self.ground.sounds, is_sound=True)

    def _taken(self, scores: dict[str, PictureScore], is_sound: bool) -> list[TakenPicture]:
        codes = {
            name: code
            for stretch in self.recorder.stretches
            for name, code in stretch.pictures.items()
        }
        pictures = []
        for name, readout in self.recorder.readouts.items():
            if readout.is_sound != is_sound:
                continue
            # A damaged sequence can name a shot that was never planned. That picture is black.
            shot = self.plan.shots.get(readout.exposure.shot, NOTHING)
            score = scores.get(name)
            shutter_s = self.world.utc_s(readout.exposure.shutter_tick)
            code = score.code if score else codes.get(name, "")
            geometry = self.ground.geometries.get(name) or shot.geometry(readout.exposure)
            pictures.append(TakenPicture(readout, shot, shutter_s, code, score, geometry))
        return pictures

    @cached_property
    def events(self) -> list[LogLine]:
        utc_s = self.world.utc_s
        lines = [LogLine(utc_s(note.tick), "story", "note", note.text) for note in self.plan.notes]
        lines += map(self.ground.log.command_line, self.plan.uplinks)
        lines += [
            LogLine(utc_s(event.tick), event.where, event.name, event.detail)
            for event in self.recorder.events
        ]
        for picture in self.pictures:
            detail = f"{picture.id}: {picture.shot.target} ({picture.shot.scene})"
            lines.append(LogLine(picture.shutter_s, "camera", "picture taken", detail))
        for sound in self.sounds:
            source = "synthetic" if sound.shot.scene == "rendered" else "file"
            detail = f"{sound.id}: {sound.shot.target} ({source})"
            lines.append(LogLine(sound.shutter_s, "camera", "sound recorded", detail))
        lines += self.ground.science.lines(self.world)
        return sorted([*lines, *self.ground.lines], key=lambda line: line.utc_s)

    @cached_property
    def memory(self) -> list[MemoryUse]:
        return measure_memory(self.recorder)

    def frame_counts(self) -> dict[str, int]:
        """Count the simulated frames that had time to reach Earth.

        Corrected frames count as decoded too, and unheard frames as failed.
        """
        spans = self.ground.spans
        sent, decoded = sum(span.frames for span in spans), sum(span.decoded for span in spans)
        unheard = sum(span.frames for span in spans if span.ebn0_db is None)
        corrected = sum(span.corrected for span in spans)
        return {
            "sent": sent,
            "decoded": decoded,
            "corrected": corrected,
            "failed": sent - decoded,
            "unheard": unheard,
        }

    def picture_counts(self) -> dict[str, int]:
        return _counts(self.pictures)

    def sound_counts(self) -> dict[str, int]:
        return _counts(self.sounds)


def _counts(taken: list[TakenPicture]) -> dict[str, int]:
    received = sum(each.score is not None for each in taken)
    return {
        "taken": len(taken),
        "received": received,
        "exact": sum(each.is_exact for each in taken),
    }
