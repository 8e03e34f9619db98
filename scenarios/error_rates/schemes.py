"""The five coding schemes, and sending random frames through them with perfect sync."""

from dataclasses import dataclass

import numpy as np

from telemetry.arrays import Bytes, Integers, SoftSymbols
from telemetry.codes import convolutional, golay, reed_solomon
from telemetry.codes.concatenated import THOROUGH_TRIALS, decode_again
from telemetry.formats import CRUISE_FORMATS, OuterCode
from telemetry.link import channel

_GOLAY_FIELD = CRUISE_FORMATS["golay"].fields[0]
_MARGIN_BYTES = 16
"""Random bytes before and after a batch, so that its ends are no worse off than the middle of a
stream.
"""


@dataclass(frozen=True)
class Scheme:
    name: str
    title: str
    convolutional: bool
    outer: OuterCode
    frame_bytes: int
    """The information bytes in one frame."""
    burst_bits: int
    """The typical number of wrong bits in a burst.

    It is used for the confidence interval when too few errors were seen to measure it.
    """

    @property
    def frame_bits(self) -> int:
        return 8 * self.frame_bytes

    @property
    def rate(self) -> float:
        """Information bits for each symbol."""
        return {"none": 1.0, "golay": 12 / 24, "rs": 223 / 255}[self.outer] / (
            2 if self.convolutional else 1
        )

    def send(self, data: Bytes, ebn0_db: float, seed: int) -> Bytes:
        """Send any number of bytes, and return what is received. Eb is for each bit of `data`."""
        frames = np.pad(data.ravel(), (0, -data.size % self.frame_bytes)).reshape(
            -1, self.frame_bytes
        )
        received = self.send_frames(
            frames, channel.esn0_db(ebn0_db, self.rate), np.random.SFC64(seed)
        )
        return received.ravel()[: data.size].reshape(data.shape)

    def send_frames(
        self, data: Bytes, esn0_db: float, source: np.random.BitGenerator, redecode: bool = False
    ) -> Bytes:
        """Take rows of `frame_bytes` through the outer code, the inner code and noise, and back."""
        coded = _encode_outer(self.outer, data)
        before, after = _random_bytes(source, _MARGIN_BYTES), _random_bytes(source, _MARGIN_BYTES)
        stream = np.concatenate([before, coded.ravel(), after])
        inner = convolutional.VOYAGER
        symbols = inner.encode_bytes(stream)[0] if self.convolutional else stream
        soft = channel.add_noise(symbols, esn0_db, seed=int(source.random_raw()), first_symbol=0)
        stream = inner.decode_bytes(soft) if self.convolutional else np.packbits(soft > 0)
        received = stream[_MARGIN_BYTES:-_MARGIN_BYTES].reshape(coded.shape)
        return _decode_outer(self.outer, received, soft if redecode else None)


SCHEMES = {
    scheme.name: scheme
    for scheme in (
        Scheme("uncoded", "No code", False, "none", 1020, 1),
        Scheme("golay", "Golay", False, "golay", 2 * _GOLAY_FIELD.words, 3),
        Scheme("conv", "Convolutional", True, "none", 1020, 6),
        Scheme("conv+golay", "Convolutional and Golay", True, "golay", 2 * _GOLAY_FIELD.words, 4),
        Scheme(
            "conv+rs", "Convolutional and Reed-Solomon", True, "rs", 223 * reed_solomon.DEPTH, 70
        ),
    )
}


def wrong_bits_by_frame(
    scheme: Scheme, esn0_db: float, bits: int, redecode: bool, seed: list[int]
) -> Integers:
    """Send enough frames to hold `bits` information bits, and count the errors among just those
    bits.
    """
    source = np.random.SFC64(seed)
    frames = -(-bits // scheme.frame_bits)
    data = _random_bytes(source, frames * scheme.frame_bytes).reshape(frames, -1)
    wrong = scheme.send_frames(data, esn0_db, source, redecode) ^ data
    counted = bits - (frames - 1) * scheme.frame_bits
    wrong[-1] &= np.packbits(np.arange(scheme.frame_bits) < counted)
    by_frame: Integers = np.bitwise_count(wrong.view(np.uint32)).sum(axis=1, dtype=np.int64)
    return by_frame


def _random_bytes(source: np.random.BitGenerator, count: int) -> Bytes:
    return source.random_raw(-(-count // 8)).view(np.uint8)[:count]


def _encode_outer(outer: OuterCode, data: Bytes) -> Bytes:
    if outer == "golay":
        return golay.encode_interleaved(data.view(">u2")).astype(">u2").view(np.uint8)
    return reed_solomon.VOYAGER.encode_frames(data) if outer == "rs" else data


def _decode_outer(outer: OuterCode, frames: Bytes, soft_for_retries: SoftSymbols | None) -> Bytes:
    if outer == "none":
        return frames
    if outer == "golay":
        return (
            golay.decode_interleaved(frames.view(">u2"), _GOLAY_FIELD.words)
            .data.astype(">u2")
            .view(np.uint8)
        )
    decoded = reed_solomon.VOYAGER.correct_frames(frames)
    if soft_for_retries is not None:
        word_ok, size = decoded.ok, frames.shape[1]
        for row in np.flatnonzero(~word_ok.all(axis=1)):
            soft = soft_for_retries[16 * row * size : 16 * ((row + 1) * size + 2 * _MARGIN_BYTES)]
            frames[row] = decode_again(
                soft, frames[row], word_ok[row], _MARGIN_BYTES, soft_trials=THOROUGH_TRIALS
            ).frame
    return decoded.data
