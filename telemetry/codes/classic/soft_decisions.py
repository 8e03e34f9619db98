"""Decoding from the levels that were received, before they are rounded to bits. Positive means 1."""

import numpy as np
from numpy.typing import ArrayLike

from telemetry.arrays import Integers, Reals
from telemetry.codes.classic.linear import LinearCode
from telemetry.errors import VoyagerError


def as_levels(code: LinearCode, levels: ArrayLike) -> Reals:
    if code.field.size != 2:
        raise VoyagerError(
            f"A level says how like a 1 a bit looks, so it needs a binary code, not one over {code.field}."
        )
    try:
        array = np.asarray(levels, np.float64)
    except (TypeError, ValueError):
        array = np.zeros(0)
    if array.shape[-1:] != (code.length,) or not np.isfinite(array).all():
        raise VoyagerError(
            f"Give {code.length} finite numbers: one level for each bit of a word of {code.name}."
        )
    return array


def likeliest_codeword(code: LinearCode, levels: ArrayLike) -> Integers:
    """Maximum likelihood by brute force: the codeword whose ones collect the highest sum of levels.

    Two doubtful votes lose to one sure one:

    >>> likeliest_codeword(LinearCode("111"), [-0.1, -0.2, 0.9]).tolist()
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
