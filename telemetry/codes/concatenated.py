"""Decoding again with what is known: the outer code's successes, fed back to the inner decoder.

When some of a frame's interleaved Reed-Solomon words decode, their bytes are certain. Pinned in the trellis, they cut
short the bursts of a second Viterbi pass, which brings the other words within reach.

One word is nearly always enough to free the rest, so erasures taken from neighbouring words have nothing to add. The
frames that are lost are those with no word at all. For them the symbols are nudged by one count, which turns the
decoder's closest decisions the other way, in the hope that one word then has few enough errors.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from telemetry.arrays import Bytes, Flags, SoftSymbols
from telemetry.codes import convolutional, reed_solomon
from telemetry.codes.trellis import SOFT_LIMIT
from telemetry.errors import VoyagerError

_NUDGES = 8
_HOPELESS_CHANGE = 0.07
"""If one nudge changes this share of a frame's bytes, it is too noisy for more to help."""


class Retried(NamedTuple):
    frame: Bytes
    """Check bytes and all. Words that still fail hold the best bytes there are."""
    word_ok: Flags
    corrections: Bytes
    """For each word, the bytes that differ from the frame as it was given; 0 where the word still fails."""


def decode_again(
    soft: SoftSymbols,
    frame_bytes: Bytes,
    word_ok: Flags,
    first_byte: int = 0,
    inner: convolutional.ConvolutionalCode = convolutional.VOYAGER,
    outer: reed_solomon.ReedSolomonCode = reed_solomon.VOYAGER,
) -> Retried:
    """Try again on one frame, some or all of whose words failed, for as long as that gains a word.

    `frame_bytes` is the part of the frame that the outer code covers, as `correct_frames` left it, and `word_ok` has a
    flag for each codeword. `soft` has the right polarity and 16 symbols to a byte. The frame starts `first_byte` bytes
    into it: a margin of a dozen bytes on each side helps the frame's ends.
    """
    frame, word_ok, depth = np.array(frame_bytes), np.array(word_ok, bool), len(word_ok)
    place = slice(first_byte, first_byte + len(frame))
    known, known_mask = np.zeros((2, len(soft) // 16), np.uint8)
    if first_byte < 0 or place.stop > len(known):
        raise VoyagerError(
            f"{len(soft)} symbols do not hold a frame of {len(frame)} bytes from byte {first_byte}."
        )
    soft = soft[: 16 * len(known)].clip(-SOFT_LIMIT, SOFT_LIMIT)

    for nudge in () if word_ok.any() else _nudges(len(soft)):
        attempt = inner.decode_bytes(soft + nudge)[place]
        if np.count_nonzero(attempt != frame) > _HOPELESS_CHANGE * len(frame):
            break
        if (word_ok := outer.correct_frames(attempt, depth=depth).ok).any():
            frame = attempt
            break

    pinned = 0
    while pinned < (decoded := int(word_ok.sum())) < depth:
        pinned = decoded
        known[place] = frame
        for word in np.flatnonzero(word_ok):
            known_mask[place][word::depth] = 0xFF
        frame = inner.decode_bytes(soft, known, known_mask)[place]
        word_ok = outer.correct_frames(frame, depth=depth).ok
    changed = (frame != frame_bytes).reshape(-1, depth).sum(axis=0)
    return Retried(frame, word_ok, (changed * word_ok).astype(np.uint8))


@lru_cache(maxsize=8)
def _nudges(symbols: int) -> SoftSymbols:
    """Fixed rows of -1, 0 and 1, each followed by its opposite."""
    rows = (np.random.SFC64(0).random_raw((_NUDGES // 2, symbols)) % 3).astype(np.int8) - np.int8(1)
    return np.stack([rows, -rows], axis=1).reshape(_NUDGES, symbols)
