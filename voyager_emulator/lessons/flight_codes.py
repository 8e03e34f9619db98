"""Bytes through the codes that Voyager flies, with no frames round them, for comparing with the textbook codes."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from telemetry.arrays import Bytes
from telemetry.codes import convolutional, golay, reed_solomon
from telemetry.codes.classic.words import in_blocks
from telemetry.link import channel

GOLAY_DEPTH = 36
RS_LENGTH = 255
RS_MESSAGE_BYTES = RS_LENGTH - reed_solomon.CHECKS
_GOLAY_FIELD_WORDS = GOLAY_DEPTH * 12 // 16
_MARGIN_BYTES = 4


@dataclass(frozen=True)
class FlightCode:
    """The convolutional code, with or without an outer code."""

    name: str
    outer: Literal["none", "golay", "rs"]
    outer_rate: float

    @property
    def rate(self) -> float:
        return self.outer_rate / 2

    def send(self, data: Bytes, ebn0_db: float, seed: int) -> Bytes:
        """`ebn0_db` is for each bit of `data`."""
        esn0_db = channel.esn0_db(ebn0_db, self.rate)
        if self.outer == "golay":
            fields = golay.encode_interleaved(
                in_blocks(data, 2 * _GOLAY_FIELD_WORDS).view(">u2").astype(np.uint16)
            )
            heard = (
                through_viterbi(fields.astype(">u2").view(np.uint8), esn0_db, seed)
                .view(">u2")
                .astype(np.uint16)
            )
            received = (
                golay.decode_interleaved(heard, _GOLAY_FIELD_WORDS)
                .data.astype(">u2")
                .view(np.uint8)
            )
        elif self.outer == "rs":
            frames = reed_solomon.VOYAGER.encode_frames(
                in_blocks(data, reed_solomon.DEPTH * RS_MESSAGE_BYTES)
            )
            received = reed_solomon.VOYAGER.decode_frames(
                through_viterbi(frames, esn0_db, seed)
            ).data
        else:
            received = through_viterbi(data, esn0_db, seed)
        return received.ravel()[: data.size]


def through_viterbi(data: Bytes, esn0_db: float, seed: int) -> Bytes:
    """The convolutional code, noise and the Viterbi decoder. A margin keeps the stream's weak ends off the data."""
    symbols, _ = convolutional.VOYAGER.encode_bytes(np.pad(data.ravel(), _MARGIN_BYTES))
    decoded = convolutional.VOYAGER.decode_bytes(
        channel.add_noise(symbols, esn0_db, seed, first_symbol=0)
    )
    return decoded[_MARGIN_BYTES:-_MARGIN_BYTES].reshape(data.shape)


CONVOLUTIONAL = FlightCode("convolutional", "none", 1)
WITH_GOLAY = FlightCode("convolutional + Golay", "golay", 1 / 2)
WITH_REED_SOLOMON = FlightCode("convolutional + Reed-Solomon", "rs", RS_MESSAGE_BYTES / RS_LENGTH)
