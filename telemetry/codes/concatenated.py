"""Iterative decoding: what the outer code has decoded is fed back to the inner decoder.

When some of a frame's interleaved Reed-Solomon words decode, their bytes are certain. A second
Viterbi pass that is held to those bytes makes shorter error bursts, so that the other words can be
corrected. One decoded word is nearly always enough to recover the rest.

The frames that are lost are those in which no word decodes. For them, the soft symbols are nudged
by one count. That reverses the decoder's closest decisions, and may leave one word with few enough
errors.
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
    """The result of `decode_again`, which has an example.

    Attributes:
        frame: The frame's bytes, with its check bytes. A word that still fails holds the Viterbi
            decoder's best guess.
        word_ok: Whether each Reed-Solomon word now decodes.
        corrections: How many bytes of each word were changed. It is 0 for a word that still fails.
    """

    frame: Bytes
    word_ok: Flags
    corrections: Bytes


def decode_again(
    soft: SoftSymbols,
    frame_bytes: Bytes,
    word_ok: Flags,
    first_byte: int = 0,
    inner: convolutional.ConvolutionalCode = convolutional.VOYAGER,
    outer: reed_solomon.ReedSolomonCode = reed_solomon.VOYAGER,
) -> Retried:
    """Decode a frame with failed Reed-Solomon words again, for as long as that gains a word.

    Args:
        soft: The int8 soft symbols, 16 to a byte, with the right polarity. A margin of a dozen
            bytes on each side of the frame helps its ends.
        frame_bytes: The part of the frame that the outer code covers, as `correct_frames` left it.
        word_ok: For each interleaved codeword, whether it has decoded.
        first_byte: How many bytes into `soft` the frame starts.
        inner: The convolutional code.
        outer: The Reed-Solomon code.

    Returns:
        A `Retried`, with the new `frame`, `word_ok` and `corrections`.

    Examples:
        >>> sent = reed_solomon.VOYAGER.encode_frames(np.arange(200))
        >>> soft = 20 * convolutional.VOYAGER.encode(np.unpackbits(sent)).astype(np.int8) - 10
        >>> damaged = sent.copy()
        >>> damaged[::4] = 0
        >>> retried = decode_again(soft, damaged, np.array([False, True, True, True]))
        >>> retried.word_ok.tolist(), np.array_equal(retried.frame, sent)
        ([True, True, True, True], True)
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
