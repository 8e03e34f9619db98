"""The record of finished stretches, from which --resume goes on."""

import hashlib
import json
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

import numpy as np

from scenarios.mission.outcome import LinkSpan, MemoryReport, Outcome, PictureScore, Reading
from scenarios.planning.plan import Plan
from scenarios.planning.stimuli import Uplink
from scenarios.results.retention import Retention
from scenarios.sky.scenes.geometry import Geometry


def fingerprint(plan: Plan, retention: Retention) -> str:
    """A hash that changes with the version, the scenario, or any file that the scenario names."""
    digest = hashlib.sha256(f"{version('voyager-emulator')} {retention}".encode())
    settings = plan.scenario.model_dump(exclude={"at"}, warnings=False)
    for part in (settings, *plan.scenario.at):
        digest.update(repr(part).encode(errors="replace"))
    for words in (
        plan.setup.sequence_words,
        *(program.words for program in plan.setup.programs.values()),
    ):
        digest.update(np.asarray(words, np.uint16).tobytes())
    for stimulus in plan.stimuli:
        digest.update(stimulus.bits.tobytes() if isinstance(stimulus, Uplink) else b"")
    for shot in plan.shots.values():
        if (view := shot.view) and (view.pointing or view.maps):
            digest.update(repr((view.pointing, view.maps)).encode(errors="replace"))
        if shot.is_sound:
            digest.update(np.asarray(shot.source).tobytes())
    if plan.world.surroundings:
        digest.update(plan.world.surroundings.digest.encode())
    files = {
        shot.source: shot.scene for shot in plan.shots.values() if isinstance(shot.source, Path)
    }
    # An archive may be gigabytes, and a frame of it changes only if a damaged copy is replaced.
    for path, scene in files.items():
        digest.update(path.read_bytes() if scene == "file" else path.name.encode(errors="replace"))
    return digest.hexdigest()


class Journal:
    """A line of JSON for each stretch, in order, written once the stretch's files are in place."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def fingerprint(self) -> str | None:
        if not self._path.is_file():
            return None
        with self._path.open("rb") as file:
            line = file.readline(100)
        return line.decode(errors="replace").strip() if line.endswith(b"\n") else None

    def start(self, run_fingerprint: str) -> None:
        self._path.write_bytes(run_fingerprint.encode() + b"\n")

    def replay(self) -> Iterator[Outcome]:
        """The stretches that were finished. A last line that was cut short is removed."""
        with self._path.open("r+b") as file:
            whole_bytes = len(file.readline())
            for line in file:
                outcome = _parse(line)
                if outcome is None:
                    break
                whole_bytes += len(line)
                yield outcome
            file.truncate(whole_bytes)

    def append(self, outcome: Outcome) -> None:
        lists = (
            outcome.pictures,
            outcome.spans,
            outcome.readings,
            outcome.memory,
            outcome.second_fds_usage,
            outcome.geometries,
            outcome.stand_ins,
            outcome.sounds,
            outcome.science,
        )
        with self._path.open("ab") as file:
            file.write(json.dumps([outcome.number, *lists], separators=(",", ":")).encode() + b"\n")


def _parse(line: bytes) -> Outcome | None:
    try:
        number, pictures, spans, readings, memory, usage, geometries, stand_ins, *rest = json.loads(
            line if line.endswith(b"\n") else b""
        )
        sounds, science = rest
        return Outcome(
            number,
            [PictureScore(*row) for row in pictures],
            [LinkSpan(*row) for row in spans],
            [Reading(*row) for row in readings],
            [MemoryReport(*row) for row in memory],
            usage,
            {name: Geometry(*row) for name, row in geometries.items()},
            stand_ins,
            [PictureScore(*row) for row in sounds],
            science,
        )
    except (ValueError, TypeError, AttributeError):
        return None
