"""The latest plasma-wave frames that Earth has received, as files in memory."""

import hashlib
from collections import deque

from ground.assembly import ReceivedPicture, describe_errors
from ground.files.sounds import wav_bytes
from scenarios.planning.shots import Shot
from telemetry.arrays import Pixels
from voyager_emulator.console.logbook import Json
from voyager_emulator.report.mission import wording
from voyager_emulator.web.sounds import sound_record

MAX_SOUNDS = 4


class Sounds:
    def __init__(self) -> None:
        self._stored: deque[tuple[Json, dict[str, bytes]]] = deque(maxlen=MAX_SOUNDS)

    def add(self, sound: ReceivedPicture, shot: Shot, sent: Pixels) -> None:
        """Earth cannot know what was sent. It is played beside the other, as the emulator knows it."""
        files: dict[str, bytes] = {}

        def keep(content: bytes, suffix: str = "png") -> str:
            name = f"{hashlib.sha256(content).hexdigest()[:16]}.{suffix}"
            files[name] = content
            return f"/api/sounds/{name}"

        doubt = describe_errors(sound.code, 2 * sound.damaged_pixels).replace("pixels", "samples")
        contents = {
            "Sent": wav_bytes(sent),
            f"Received: {doubt}": wav_bytes(sound.pixels, sound.lost),
        }
        tracks = [(label, keep(content, "wav"), content) for label, content in contents.items()]
        caption = wording.joined(wording.code(sound.code), sound.id)
        record = sound_record(shot.target, shot.scene == "rendered", caption, tracks, keep)
        self._stored.append((record, files))

    def view(self) -> list[Json]:
        return [record for record, _ in self._stored]

    def files(self) -> dict[str, bytes]:
        return {name: content for _, files in self._stored for name, content in files.items()}
