"""What frames carry besides pictures: engineering readings, memory readouts and text."""

from dataclasses import dataclass

import numpy as np

from ground.commanding import Image
from ground.receiver import FrameBatch
from telemetry.arrays import Integers
from telemetry.commands import UNITS
from telemetry.engineering import CHANNELS
from telemetry.formats import LABEL_WORDS
from telemetry.frames import ENGINEERING_WORDS, Content

_FDS_WORDS = 8192


@dataclass(frozen=True)
class MemoryRun:
    """Words of an FDS memory, or of a text, from one frame."""

    is_text: bool
    unit: str
    address: int
    words: list[int]

    def text(self) -> str:
        return np.array(self.words, ">u2").tobytes().rstrip(b"\0").decode(errors="replace")

    def differences(self, expected: Image) -> list[tuple[int, int, int]]:
        """The address, the expected word and the one found, wherever they differ."""
        places = range(self.address, self.address + len(self.words))
        return [
            (address, int(expected.words[address]), found)
            for address, found in zip(places, self.words, strict=True)
            if expected.known[address] and expected.words[address] != found
        ]


def text_words(text: str) -> list[int]:
    data = text.encode(errors="replace")
    words: list[int] = np.frombuffer(data + b"\0" * (len(data) % 2), ">u2").tolist()
    return words


def engineering_readings(batch: FrameBatch) -> tuple[Integers, Integers, Integers]:
    """The frame's row, the channel and the raw reading, for each reading under a label that can be believed."""
    labels = batch.labels
    rows = np.flatnonzero(
        labels.verified & (labels.first_channel <= len(CHANNELS) - ENGINEERING_WORDS)
    )
    channels = labels.first_channel[rows, None] + np.arange(ENGINEERING_WORDS)
    return rows.repeat(ENGINEERING_WORDS), channels.ravel(), labels.engineering[rows].ravel()


def memory_runs(batch: FrameBatch) -> list[tuple[int, MemoryRun]]:
    """The readouts and texts in verified frames, each with its frame's row."""
    labels = batch.labels
    believed = (
        batch.verified & labels.verified & (labels.content >= Content.MEMORY) & (labels.count < 2)
    )
    believed &= (labels.payload_words <= batch.format.payload_words) & (
        labels.word + labels.payload_words <= _FDS_WORDS
    )
    runs = []
    for row in np.flatnonzero(believed).tolist():
        words = batch.records[row, LABEL_WORDS : LABEL_WORDS + labels.payload_words[row]].tolist()
        is_text = bool(labels.content[row] == Content.TEXT)
        runs.append(
            (row, MemoryRun(is_text, UNITS[labels.count[row]], int(labels.word[row]), words))
        )
    return runs
