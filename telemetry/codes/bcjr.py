"""The BCJR algorithm for the k = 7 code: how probable each value of each byte is.

Viterbi's algorithm gives the likeliest path through the trellis. This one sums over all paths,
once forwards and once backwards, and so also says how sure each byte is.
"""

import numpy as np
from numpy.typing import NDArray

from telemetry.arrays import Integers, Reals, SoftSymbols
from telemetry.codes.trellis import STATES, symbols_for
from telemetry.jit import inlined, kernel, stack_array

UNKNOWN = -1
Probabilities = NDArray[np.float32]
"""A row of 256 for each byte."""

_SENT = np.array([symbols_for(register) for register in range(2 * STATES)])
_SIGNS = np.array([_SENT >> 1, _SENT & 1]) * 2.0 - 1
"""The first and the second symbol, as ±1, for each content of the encoder's register."""
_BUTTERFLY_SIGNS = _SIGNS[:, :STATES:2].copy()
_LAST_BITS_SIGNS = np.concatenate([_SIGNS[:, np.arange(256) >> 1], _SIGNS[:, np.arange(256) & 127]])
"""The four symbols of the last two bits of each byte, which depend on that byte alone."""
_HALF = STATES // 2
_LEAST = 1e-30
_SUREST = 0.9995
"""No symbol is trusted more than this, so that one wild symbol cannot rule out the true path."""


def byte_probabilities(soft: SoftSymbols, llr_per_count: float, known: Integers) -> Probabilities:
    """Work out the probability of each value of each byte.

    `soft` has 16 symbols for each byte, in Voyager's order, and a symbol of 1 stands for a
    log-likelihood ratio of `llr_per_count`. `known` holds each byte's value, or `UNKNOWN`.

    >>> from telemetry.codes.convolutional import VOYAGER
    >>> soft = 20 * np.unpackbits(VOYAGER.encode_bytes(b"Hello")[0]).astype(np.int8) - 10
    >>> bytes(byte_probabilities(soft, 0.5, np.full(5, UNKNOWN)).argmax(axis=1).tolist())
    b'Hello'
    """
    table = np.tanh(np.arange(-128, 128) * llr_per_count / 2).clip(-_SUREST, _SUREST)
    leanings = table[soft.astype(np.int64) + 128]
    behind, ahead = np.empty((2, len(known), STATES))
    _sum_over_paths(leanings, known, _BUTTERFLY_SIGNS, behind, ahead)
    probabilities = np.empty((len(known), 256), np.float32)
    _join(leanings, _LAST_BITS_SIGNS, behind, ahead, probabilities)
    places = np.flatnonzero(known != UNKNOWN)
    probabilities[places] = 0
    probabilities[places, known[places]] = 1
    probabilities *= 1 / probabilities.sum(axis=1, keepdims=True)
    return probabilities


@inlined
def _branches(signs: Reals, state: int, first: float, second: float) -> tuple[float, float]:
    """The likelihood of the symbols that a state below 32 sends for a 0, and of their opposites.

    Both polynomials tap the newest and the oldest bit, so changing either inverts both symbols.
    """
    one, other = signs[0, state] * first, signs[1, state] * second
    return (1 + one) * (1 + other), (1 - one) * (1 - other)


@inlined
def _allowed(byte: int, step: int) -> tuple[float, float]:
    """Weights for a 0 and for a 1 at one of the eight steps of a byte that may be known."""
    bit = byte >> 7 - step & 1
    return (1.0, 1.0) if byte == UNKNOWN else (1.0 - bit, 1.0 * bit)


@inlined
def _step_back(
    now: Reals, then: Reals, signs: Reals, leanings: Reals, known: Integers, bit: int
) -> None:
    first, second = leanings[2 * bit], leanings[2 * bit + 1]
    zero, one = _allowed(known[bit >> 3], bit & 7)
    # Given the constant 32, LLVM would unroll the loop, not vectorise it.
    for state in range(signs.shape[1]):
        same, opposite = _branches(signs, state, first, second)
        after_0, after_1 = zero * now[2 * state], one * now[2 * state + 1]
        then[state] = same * after_0 + opposite * after_1
        then[state + _HALF] = opposite * after_0 + same * after_1


@inlined
def _step_on(
    now: Reals, then: Reals, signs: Reals, leanings: Reals, known: Integers, bit: int
) -> None:
    first, second = leanings[2 * bit], leanings[2 * bit + 1]
    zero, one = _allowed(known[bit >> 3], bit & 7)
    for state in range(signs.shape[1]):
        same, opposite = _branches(signs, state, first, second)
        low, high = now[state], now[state + _HALF]
        then[2 * state] = zero * (same * low + opposite * high)
        then[2 * state + 1] = one * (opposite * low + same * high)


@inlined
def _keep(weights: Reals, kept: Reals, byte: int) -> None:
    """Scale the weights of the states to a sum of 1, and keep a copy."""
    scale = 1 / weights.sum()
    for state in range(len(weights)):
        weights[state] *= scale
        kept[byte, state] = weights[state]


@kernel
def _sum_over_paths(
    leanings: Reals, known: Integers, signs: Reals, behind: Reals, ahead: Reals
) -> None:
    """Weigh the states by all the paths behind them after the sixth bit of each byte, and by all
    the paths ahead of them after the eighth.
    """
    now, then = stack_array(STATES, np.float64), stack_array(STATES, np.float64)
    now[:] = 1.0
    for bit in range(8 * len(known) - 1, 0, -2):
        if bit & 7 == 7:
            _keep(now, ahead, bit >> 3)
        _step_back(now, then, signs, leanings, known, bit)
        _step_back(then, now, signs, leanings, known, bit - 1)
    now[:] = 1.0
    for bit in range(0, 8 * len(known), 2):
        if bit & 7 == 6:
            _keep(now, behind, bit >> 3)
        _step_on(now, then, signs, leanings, known, bit)
        _step_on(then, now, signs, leanings, known, bit + 1)


@kernel
def _join(
    leanings: Reals, signs: Reals, behind: Reals, ahead: Reals, probabilities: Probabilities
) -> None:
    """Weigh each value of each byte. Its first six bits are one state, and its last six another."""
    weights = stack_array(256, np.float64)[: signs.shape[1]]
    for byte in range(len(probabilities)):
        for value in range(256):
            weights[value] = behind[byte, value >> 2] * ahead[byte, value & STATES - 1]
        for symbol in range(4):
            leaning = leanings[16 * byte + 12 + symbol]
            for value in range(len(weights)):
                weights[value] *= 1 + signs[symbol, value] * leaning
        for value in range(len(weights)):
            probabilities[byte, value] = weights[value] + _LEAST
