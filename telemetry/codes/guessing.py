"""Guessing a Reed-Solomon word that has too many errors to decode, from how sure each byte is.

Each trial erases a few doubtful bytes, gives a few others their second most probable value, and
runs the ordinary decoder. The choices are random, and follow the bytes' probabilities.

A word that is found in this way is only a guess, because each erasure uses up a check that could
have exposed a wrong answer.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from telemetry.arrays import Bytes, Integers
from telemetry.codes.bcjr import Probabilities
from telemetry.codes.reed_solomon import ReedSolomonCode

_DOUBTFUL_BYTES = 32
_BATCH = 100
_FEWEST_ERRORS, _LIKELY_ERRORS, _MOST_ERRORS = 8.0, 22.0, 26.0
"""Limits on the errors that a word is expected to have.

A word that fails with fewer than the first was not damaged by noise. Past the second, a word gets
a quarter of the trials, and past the third none.
"""


@dataclass(frozen=True)
class _Doubts:
    """One word, and what a trial may do to its least sure bytes."""

    likeliest: Bytes
    expected_errors: float
    places: Integers
    runners_up: Bytes
    erase_chances: NDArray[np.float32]
    swap_chances: NDArray[np.float32]


def guess_word(
    probabilities: Probabilities, words: Integers, depth: int, code: ReedSolomonCode, trials: int
) -> tuple[int, Bytes] | None:
    """Return the number and the bytes of one of `words` of an interleaved frame, or None.

    Each word gets `trials` at most. They take turns, with the most promising first.
    """
    doubts = {int(word): _doubts(probabilities[word::depth]) for word in words}
    order = sorted(doubts, key=lambda word: doubts[word].expected_errors)
    for first in range(0, trials, _BATCH):
        draws = _draws(first)[: trials - first]
        most_errors = _MOST_ERRORS if 4 * first < trials else _LIKELY_ERRORS
        for word in order:
            if _FEWEST_ERRORS <= doubts[word].expected_errors <= most_errors:
                found = _try(doubts[word], draws, code)
                if found is not None:
                    return word, found
    return None


def _doubts(probabilities: Probabilities) -> _Doubts:
    likeliest = probabilities.argmax(axis=1)
    wrong = 1 - probabilities[np.arange(len(likeliest)), likeliest]
    places = np.argsort(-wrong, kind="stable")[:_DOUBTFUL_BYTES]
    others = probabilities[places]
    others[np.arange(len(places)), likeliest[places]] = 0
    second = others.max(axis=1)
    # An erasure costs half an error whether or not the byte was wrong, so it suits a byte with many
    # rivals. A swap suits a byte with one. The constants were fitted to simulated frames.
    return _Doubts(
        likeliest.astype(np.uint8),
        float(wrong.sum()),
        places,
        others.argmax(axis=1).astype(np.uint8),
        erase_chances=1.3 * (wrong[places] - 0.17) - second,
        swap_chances=1.2 * (second - 0.12),
    )


def _try(doubts: _Doubts, draws: NDArray[np.float32], code: ReedSolomonCode) -> Bytes | None:
    words = np.tile(doubts.likeliest, (len(draws), 1))
    words[:, doubts.places] = np.where(
        1 - draws < doubts.swap_chances, doubts.runners_up, doubts.likeliest[doubts.places]
    )
    erasures = np.zeros(words.shape, bool)
    erasures[:, doubts.places] = draws < doubts.erase_chances
    ok = code.correct_frames(words, erasures, depth=1).ok[:, 0]
    return words[ok.argmax()] if ok.any() else None


@cache
def _draws(first_trial: int) -> NDArray[np.float32]:
    """Fixed numbers from 0 to 1 for a batch of trials, so that a frame always decodes alike."""
    raw = np.random.SFC64(first_trial).random_raw((_BATCH, _DOUBTFUL_BYTES))
    return (raw / 2.0**64).astype(np.float32)
