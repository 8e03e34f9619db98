"""The outer decoders, applied to frames as the table of formats lays them out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from telemetry.arrays import Bytes, Flags, Integers, Words
from telemetry.codes import golay, reed_solomon
from telemetry.codes.concatenated import Retried
from telemetry.formats import PARITY_WORDS, SYNC_WORD, Coding, Field, FrameFormat
from telemetry.frames import Labels, read_labels

Retry = Callable[[int, Bytes, Flags], Retried]
"""Decodes a row again, given its bytes and which of its Reed-Solomon words have decoded."""


@dataclass(frozen=True)
class Unpacked:
    """The columns of a `FrameBatch` that the outer code decides."""

    frames: Bytes
    records: Words
    labels: Labels
    verified: Flags
    corrections: Integers
    corrected: Flags
    damaged: Flags

    @property
    def confirms_format(self) -> Flags:
        """Whether a check passed, which confirms the format.

        Checks do not pass by chance, so a valid label is enough even in a frame that failed.
        """
        return self.verified | self.labels.verified


def unpack(received: Bytes, layout: FrameFormat, retry: Retry | None) -> Unpacked:
    """Correct each row of `received`, which is left as it is, and take out its record."""
    if layout.parity_word is None:
        return _unpack_golay(received, layout)
    return _unpack_reed_solomon(received, layout, 2 * (layout.parity_word + PARITY_WORDS), retry)


def _unpack_reed_solomon(
    received: Bytes, layout: FrameFormat, coded_bytes: int, retry: Retry | None
) -> Unpacked:
    frames = received.copy()
    result = reed_solomon.VOYAGER.correct_frames(frames[:, :coded_bytes])
    word_ok, corrections = np.array(result.ok), result.corrections.sum(axis=1, dtype=np.int64)
    if retry:
        for row in np.flatnonzero(~word_ok.all(axis=1)):
            frames[row, :coded_bytes], word_ok[row], more = retry(
                int(row), frames[row, :coded_bytes], word_ok[row]
            )
            corrections[row] += more.sum()
    # Silence decodes to zeros, and zeros are a codeword.
    word_ok &= frames[:, :4] == np.array([SYNC_WORD], ">u4").view(np.uint8)

    (field,) = layout.fields
    place = slice(field.frame_word, field.frame_word + field.words)
    records = frames.view(">u2")[:, place].astype(np.uint16)
    # Words lie by turns in the first two codewords and in the last two.
    pair_failed = ~(word_ok[:, 0::2] & word_ok[:, 1::2])
    damaged = np.zeros(records.shape, bool)
    failed = np.flatnonzero(pair_failed.any(axis=1))
    damaged[failed] = pair_failed[failed][:, np.arange(place.start, place.stop) % 2]
    corrected = (frames.view(np.uint16)[:, place] != received.view(np.uint16)[:, place]) & ~damaged
    verified = ~(pair_failed[:, 0] | pair_failed[:, 1])
    return Unpacked(
        frames, records, read_labels(records), verified, corrections, corrected, damaged
    )


def _unpack_golay(received: Bytes, layout: FrameFormat) -> Unpacked:
    frames = received.copy()
    words = frames.view(">u2")
    records = np.empty((len(frames), layout.record_words), np.uint16)
    corrected, damaged = np.zeros((2, *records.shape), bool)
    corrections, verified = np.zeros(len(frames), np.int64), np.ones(len(frames), bool)
    for field in layout.fields:
        sent = words[:, field.frame_word : field.frame_word + field.frame_words]
        place = slice(field.record_word, field.record_word + field.words)
        if field.coding is Coding.PLAIN:
            records[:, place] = sent
            continue
        result = golay.decode_interleaved(sent.astype(np.uint16), field.words)
        records[:, place] = result.data
        corrections += result.corrections.sum(axis=1, dtype=np.int64)
        damaged[:, place] = _by_record_word(~result.ok, field)
        corrected[:, place] = _by_record_word(result.corrections > 0, field) & ~damaged[:, place]
        verified &= result.ok.all(axis=1)
        mended = np.flatnonzero(verified & (corrections > 0))
        sent[mended] = golay.encode_interleaved(result.data[mended])
    labels = read_labels(records)
    # Most words of noise pass for Golay words, so without a label nothing shows that the rest is
    # more than noise.
    damaged[~labels.verified], corrected[~labels.verified] = True, False
    return Unpacked(
        frames, records, labels, verified & labels.verified, corrections, corrected, damaged
    )


def _by_record_word(flags: Flags, field: Field) -> Flags:
    """Turn flags for Golay words into flags for record words. Each spans two Golay words."""
    first = np.arange(field.words) * 16 // 12
    spread: Flags = flags.take(first, axis=1) | flags.take(first + 1, axis=1)
    return spread
