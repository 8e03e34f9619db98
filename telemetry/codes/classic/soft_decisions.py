"""Soft-decision decoding, which uses the received levels before they are rounded to bits."""

import numpy as np
from numpy.typing import ArrayLike

from telemetry.arrays import Integers, Reals
from telemetry.codes.classic.linear import LinearCode
from telemetry.codes.decoded import are_hard_bits
from telemetry.errors import VoyagerError


def as_levels(code: LinearCode, levels: ArrayLike) -> Reals:
    if code.field.size != 2:
        raise VoyagerError(
            "A level says whether a bit is likelier 1 or 0, so it needs a binary code, "
            f"not one over {code.field}."
        )
    try:
        array = np.asarray(levels, np.float64)
    except (TypeError, ValueError):
        array = np.zeros(0)
    if array.shape[-1:] != (code.length,) or not np.isfinite(array).all():
        raise VoyagerError(
            f"Give {code.length} finite numbers: one level for each bit of a word of {code.name}."
        )
    return 2 * array - 1 if are_hard_bits(array) else array


def likeliest_codeword(code: LinearCode, levels: ArrayLike) -> Integers:
    """Find the maximum-likelihood codeword by trying them all.

    Args:
        code: A binary linear code.
        levels: A level for each bit, positive for 1, or an array with such a word in each row.

    Returns:
        The codeword whose ones collect the highest sum of levels, or one for each row.

    Examples:
        >>> levels = [-0.1, -0.2, 0.9]  # One strong level outweighs two weak ones.
        >>> likeliest_codeword(LinearCode("111"), levels).tolist()
        [1, 1, 1]
    """
    received = as_levels(code, levels)
    rows, codewords = received.reshape(-1, code.length), code.codewords()
    columns = codewords.T.astype(np.float64)
    best = np.zeros(len(rows), np.int64)
    step = max(1, 2**23 // len(codewords))
    for start in range(0, len(rows), step):
        best[start : start + step] = (rows[start : start + step] @ columns).argmax(axis=1)
    return codewords[best].reshape(received.shape)
