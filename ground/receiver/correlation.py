"""Looking for the sync word among the symbols, before anything is decoded.

The score is the cosine between the symbols s and the expected pattern t of n signs: Σ s·t / √(n Σ
s²). It is 1 for a perfect match and -1 for an inverted one, whatever the amplitude; in noise its
deviation is 1 / √n.
"""

import math

import numpy as np

from telemetry.arrays import Integers, SoftSymbols
from telemetry.jit import kernel, stack_array

_SEARCH_BLOCK = 1024


@kernel
def score_at(soft: SoftSymbols, place: int, pattern: SoftSymbols) -> float:
    """The score of the pattern against the symbols from `place` on."""
    match = energy = 0
    for i in range(len(pattern)):
        symbol = int(soft[place + i])
        match += symbol * pattern[i]
        energy += symbol * symbol
    return match / math.sqrt(len(pattern) * energy) if energy else 0.0


@kernel
def first_match(soft: SoftSymbols, pattern: SoftSymbols, threshold: float) -> int:
    """The first place where the score, in either polarity, reaches `threshold`; or -1."""
    places = len(soft) - len(pattern) + 1
    match = stack_array(_SEARCH_BLOCK, np.int32)
    energy = stack_array(_SEARCH_BLOCK, np.int32)
    bar = threshold * threshold * len(pattern)
    for start in range(0, places, _SEARCH_BLOCK):
        count = min(_SEARCH_BLOCK, places - start)
        for i in range(count):
            match[i] = energy[i] = 0
        # With the places innermost, the compiler turns this into vector instructions.
        for tap in range(len(pattern)):
            sign, shifted = pattern[tap], soft[start + tap :]
            for i in range(count):
                match[i] += shifted[i] * sign
                energy[i] += shifted[i] * shifted[i]
        for i in range(count):
            if match[i] * match[i] > bar * energy[i]:
                return start + i
    return -1


@kernel
def count_locked_frames(
    soft: SoftSymbols, pattern: SoftSymbols, length: int, rival_lengths: Integers, threshold: float
) -> int:
    """Count the consecutive frames that clearly have this `length`.

    Each must have a sync word `length` symbols after its start, and none at any of the
    `rival_lengths`.
    """
    frames = (len(soft) - len(pattern)) // length
    for frame in range(frames):
        if score_at(soft, (frame + 1) * length, pattern) < threshold:
            return frame
        for rival in rival_lengths:
            if score_at(soft, frame * length + rival, pattern) >= threshold:
                return frame
    return frames
