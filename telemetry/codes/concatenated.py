"""Iterative decoding: what the outer code has decoded is fed back to the inner decoder.

When some of a frame's interleaved Reed-Solomon words decode, their bytes are certain. A second
Viterbi pass that is held to those bytes makes shorter error bursts, so that the other words can be
corrected. One decoded word is nearly always enough to recover the rest.

The frames that are lost are those in which no word decodes. For them, the soft symbols are nudged
by one count. That reverses the decoder's closest decisions, and may leave one word with few enough
errors. Failing that, soft decoding works out how sure each byte is, and guesses a word from that.
A guess is only ever pinned: every word must in the end decode by itself, with no erasures.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from telemetry.arrays import Bytes, Flags, SoftSymbols
from telemetry.codes import convolutional, reed_solomon
from telemetry.codes.bcjr import UNKNOWN, Probabilities, byte_probabilities
from telemetry.codes.guessing import guess_word
from telemetry.codes.trellis import SOFT_LIMIT
from telemetry.errors import VoyagerError

THOROUGH_TRIALS = 1500
"""The budget of soft decoding under `decode` and `ber --redecode`."""
_NUDGES = 8
_HOPELESS_CHANGE = 0.07
"""If one nudge changes this share of a frame's bytes, it is too noisy for more to help."""
_HOPELESS_SOFT_CHANGE = 0.085
"""The same, for soft decoding."""
_LLR_PER_RMS = 3.5
"""The log-likelihood ratio of a symbol of RMS size, at the Es/N0 of -1.8 dB where frames fail."""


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
    *,
    soft_trials: int = 0,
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
        soft_trials: The budget for soft decoding of a frame that still fails: the most guesses to
            try for each word. With 0 there is no soft decoding. `voyager decode` uses 1,500.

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
    frame, word_ok = np.array(frame_bytes), np.array(word_ok, bool)
    if first_byte < 0 or first_byte + len(frame) > len(soft) // 16:
        raise VoyagerError(
            f"{len(soft)} symbols do not hold a frame of {len(frame)} bytes from byte {first_byte}."
        )
    decoder = _FrameDecoder(soft, slice(first_byte, first_byte + len(frame)), inner, outer)
    change = 0.0
    if not word_ok.any():
        frame, word_ok, change = decoder.nudge(frame, word_ok)
    frame, word_ok = decoder.pin(frame, word_ok)
    if soft_trials > 0 and change <= _HOPELESS_SOFT_CHANGE:
        frame, word_ok = decoder.decode_softly(frame, word_ok, soft_trials)
    changed = (frame != frame_bytes).reshape(-1, len(word_ok)).sum(axis=0)
    return Retried(frame, word_ok, (changed * word_ok).astype(np.uint8))


class _FrameDecoder:
    """The ways to decode one frame again. Each takes and returns its bytes and its words' flags."""

    def __init__(
        self,
        soft: SoftSymbols,
        place: slice,
        inner: convolutional.ConvolutionalCode,
        outer: reed_solomon.ReedSolomonCode,
    ) -> None:
        self._soft = soft[: len(soft) // 16 * 16].clip(-SOFT_LIMIT, SOFT_LIMIT)
        self._place, self._inner, self._outer = place, inner, outer

    def nudge(self, frame: Bytes, word_ok: Flags) -> tuple[Bytes, Flags, float]:
        """Seek a first word. Also return the share of bytes that the last vain nudge changed."""
        for nudge in _nudges(len(self._soft)):
            attempt = self._inner.decode_bytes(self._soft + nudge)[self._place]
            change = np.count_nonzero(attempt != frame) / len(frame)
            if change > _HOPELESS_CHANGE:
                break
            if (found := self._correct(attempt, len(word_ok))).any():
                return attempt, found, 0.0
        return frame, word_ok, float(change)

    def pin(self, frame: Bytes, word_ok: Flags) -> tuple[Bytes, Flags]:
        """Hold the Viterbi decoder to the words that decoded, for as long as that gains a word."""
        known, known_mask = np.zeros((2, len(self._soft) // 16), np.uint8)
        pinned, depth = 0, len(word_ok)
        while pinned < (decoded := int(word_ok.sum())) < depth:
            pinned = decoded
            known[self._place] = frame
            for word in np.flatnonzero(word_ok):
                known_mask[self._place][word::depth] = 0xFF
            frame = self._inner.decode_bytes(self._soft, known, known_mask)[self._place]
            word_ok = self._correct(frame, depth)
        return frame, word_ok

    def decode_softly(self, frame: Bytes, word_ok: Flags, trials: int) -> tuple[Bytes, Flags]:
        """Take each byte's most probable value, or else guess a word, while that gains a word."""
        while not word_ok.all():
            probabilities = self._probabilities(frame, word_ok)
            attempt = probabilities.argmax(axis=1).astype(np.uint8)
            found = self._correct(attempt, len(word_ok))
            # A guess at the last word would have no other word to confirm it.
            if found.sum() <= word_ok.sum() < len(word_ok) - 1:
                attempt, found = self._guess(attempt, word_ok, probabilities, trials)
            if found.sum() <= word_ok.sum():
                break
            frame, word_ok = self.pin(attempt, found)
        return frame, word_ok

    def _guess(
        self, frame: Bytes, word_ok: Flags, probabilities: Probabilities, trials: int
    ) -> tuple[Bytes, Flags]:
        """Pin a guessed word. The flags that come back are those of the other words only."""
        depth = len(word_ok)
        guess = guess_word(probabilities, np.flatnonzero(~word_ok), depth, self._outer, trials)
        if guess is None:
            return frame, word_ok
        word, frame[word::depth] = guess
        is_guessed = np.arange(depth) == word
        frame, word_ok = self.pin(frame, word_ok | is_guessed)
        return frame, word_ok & ~is_guessed

    def _probabilities(self, frame: Bytes, word_ok: Flags) -> Probabilities:
        known = np.full(len(self._soft) // 16, UNKNOWN)
        known[self._place] = np.where(
            np.resize(word_ok, len(frame)), frame.astype(np.int64), UNKNOWN
        )
        soft = self._soft.reshape(-1, 2)[:, ::-1].ravel() if self._inner.swapped else self._soft
        rms = float(np.sqrt(np.mean(np.square(soft, dtype=np.float32))))
        return byte_probabilities(soft, _LLR_PER_RMS / max(rms, 1.0), known)[self._place]

    def _correct(self, frame: Bytes, depth: int) -> Flags:
        return self._outer.correct_frames(frame, depth=depth).ok


@lru_cache(maxsize=8)
def _nudges(symbols: int) -> SoftSymbols:
    """Fixed rows of -1, 0 and 1, each followed by its opposite."""
    rows = (np.random.SFC64(0).random_raw((_NUDGES // 2, symbols)) % 3).astype(np.int8) - np.int8(1)
    return np.stack([rows, -rows], axis=1).reshape(_NUDGES, symbols)
