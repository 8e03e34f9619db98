"""Conditioning recorded symbols for the receiver: making them real, centred and scaled to ±31.

Each estimate looks both back and ahead, so the first symbol of a signal is treated as well as any
other.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from telemetry.arrays import Flags, Integers, Reals, SoftSymbols
from telemetry.codes.trellis import SOFT_LIMIT

BLOCK = 2048
"""Symbols over which the offset and the phase are estimated."""
_CONTEXT = 4 * BLOCK
_PAGE = 32 * BLOCK
_CELL = 32
"""Symbols that share one gain."""
_SIDE_CELLS = 8
MEAN_MAGNITUDE = 11
CAPPED_MAGNITUDE = 22
"""Magnitudes are capped at this in the statistics, since a recorder that clips does so above it."""
_LARGEST_SAMPLE = 1e40


@dataclass(frozen=True)
class Conditioned:
    soft: SoftSymbols
    histogram: Integers
    """The histogram of the soft symbols, leaving out those that stand for padding or NaNs."""
    sums: Reals
    """Sums for each block, in four rows: symbols, recorded magnitudes, capped |x| and capped x²."""


class Conditioner:
    """Makes one soft symbol of each real or complex symbol, at any amplitude, offset and fixed
    phase.
    """

    def __init__(self, convolutional: bool = True) -> None:
        self._convolutional = convolutional
        self._waiting: NDArray[Any] = np.full(_CONTEXT, np.nan)
        self._offset = 0.0
        self._double_phase = 0.0

    def feed(self, symbols: NDArray[Any]) -> list[Conditioned]:
        waiting, pages = np.concatenate([self._waiting, symbols]), []
        while len(waiting) >= _PAGE + 2 * _CONTEXT:
            pages.append(self._condition(waiting[: _PAGE + 2 * _CONTEXT]))
            waiting = waiting[_PAGE:]
        self._waiting = waiting
        return pages

    def finish(self) -> list[Conditioned]:
        count = len(self._waiting) - _CONTEXT
        if not count:
            return []
        last = self._condition(
            np.concatenate([self._waiting, np.full(-count % BLOCK + _CONTEXT, np.nan)])
        )
        return [replace(last, soft=last.soft[:count])]

    def _condition(self, page: NDArray[Any]) -> Conditioned:
        present = np.abs(page) < _LARGEST_SAMPLE
        if self._convolutional:
            # The code never repeats a symbol for long, so such a run is padding.
            present &= ~_in_long_run(page)
        page = np.where(present, page, 0)
        spikes = _spikes(page)
        page[spikes], present[spikes] = 0, False
        blocks, present = page.reshape(-1, BLOCK), present.reshape(-1, BLOCK)
        if np.iscomplexobj(blocks):
            blocks = (blocks * np.exp(-1j * self._phases(blocks, present))[:, None]).real
        cells, counts = blocks.reshape(-1, _CELL), present.reshape(-1, _CELL).sum(axis=1)
        offsets = _nearest_offsets(
            self._offsets(blocks, present), _ratio(cells.sum(axis=1), counts)
        )
        cells = (cells - offsets[:, None]) * present.reshape(-1, _CELL)
        sums = np.abs(cells).sum(axis=1)
        cells *= _ratio(np.full(len(cells), MEAN_MAGNITUDE), _local_levels(sums, counts))[:, None]

        own = slice(_CONTEXT // BLOCK, -_CONTEXT // BLOCK)
        scaled, present = cells.reshape(-1, BLOCK)[own].clip(-SOFT_LIMIT, SOFT_LIMIT), present[own]
        soft = np.rint(scaled).astype(np.int8)
        histogram = np.bincount(soft[present] + SOFT_LIMIT, minlength=2 * SOFT_LIMIT + 1)
        capped = np.minimum(np.abs(scaled), CAPPED_MAGNITUDE)
        magnitudes = sums.reshape(len(blocks), -1)[own].sum(axis=1)
        moments = (
            present.sum(axis=1),
            magnitudes,
            capped.sum(axis=1),
            np.einsum("ij,ij->i", capped, capped),
        )
        return Conditioned(soft.ravel(), histogram, np.array(moments))

    def _phases(self, blocks: NDArray[np.complex128], present: Flags) -> Reals:
        """Estimate each block's carrier phase. Squaring removes the data and doubles the phase."""
        centred = (blocks - _ratio(blocks.sum(axis=1), present.sum(axis=1))[:, None]) * present
        squares = _ratio(
            np.einsum("ij,ij->i", centred, centred),
            np.einsum("ij,ij->i", centred, centred.conj()).real,
        )
        coherence = np.convolve(squares * present.mean(axis=1), np.ones(3), "same")
        known = np.flatnonzero(np.abs(coherence) > 0.2)
        if not len(known):
            return np.full(len(blocks), self._double_phase / 2)
        angles = np.unwrap([self._double_phase, *np.angle(coherence[known])])[1:]
        doubled: Reals = np.interp(np.arange(len(blocks)), known, angles)
        self._double_phase = float(doubled[-2 * _CONTEXT // BLOCK])
        return doubled / 2

    def _offsets(self, blocks: Reals, present: Flags) -> Reals:
        """Estimate each block's DC offset, as the median of the estimates in the blocks near it.

        Where there is no signal to estimate it from, the offset stays as it was.
        """
        reach = _CONTEXT // BLOCK
        estimates = np.pad(_midpoints(blocks, present), reach, constant_values=np.nan)
        nearby = np.sort(sliding_window_view(estimates, 2 * reach + 1), axis=1)
        votes = np.isfinite(nearby).sum(axis=1)
        known = np.flatnonzero(votes >= min(2, max(present.sum() // BLOCK, 1)))
        if not len(known):
            return np.full(len(blocks), self._offset)
        medians = (nearby[known, votes[known] // 2] + nearby[known, (votes[known] - 1) // 2]) / 2
        self._offset = float(medians[-1])
        offsets: Reals = np.interp(np.arange(len(blocks)), known, medians)
        return offsets


def _midpoints(blocks: Reals, present: Flags) -> Reals:
    """The point halfway between the two symbol values in each block, or NaN where there are not
    clearly two.

    The mean will not do, since a flat picture has more of one symbol than of the other. But
    Gaussian noise adds nothing to the third and fourth cumulants. The variance v of the signal
    alone solves 2v³ + κ₄v - κ₃² = 0, and the midpoint lies κ₃ / 2v above the mean.
    """
    counts = present.sum(axis=1)
    means = _ratio(blocks.sum(axis=1), counts)
    centred = (blocks - means[:, None]) * present
    squares = centred * centred
    variances = _ratio(squares.sum(axis=1), counts)
    third = _ratio(np.einsum("ij,ij->i", squares, centred), counts * variances**1.5)
    fourth = _ratio(np.einsum("ij,ij->i", squares, squares), counts * variances**2) - 3
    share = np.full(len(blocks), 1.5)
    for _ in range(8):  # Newton's method, from above.
        share -= _ratio(2 * share**3 + fourth * share - third**2, 6 * share**2 + fourth)
        share = share.clip(0.01, 1.5)
    is_clear = (share > 0.42) & (share < 1.1) & (variances > 0) & (counts >= BLOCK // 4)
    return np.where(is_clear, means + np.sqrt(variances) * third / (2 * share), np.nan)


def _nearest_offsets(offsets: Reals, cell_means: Reals) -> Reals:
    """Give each cell the offset that fits it best, among those of the blocks around it.

    This follows the step in the offset where two recordings were joined.
    """
    around = np.repeat(
        sliding_window_view(np.pad(offsets, 2, "edge"), 5)[:, ::2], BLOCK // _CELL, axis=0
    )
    nearest: Reals = around[
        np.arange(len(around)), np.abs(around - cell_means[:, None]).argmin(axis=1)
    ]
    return nearest


def _spikes(values: NDArray[Any]) -> Integers:
    """Find the values that are larger than the rest of their cell put together."""
    magnitudes = np.abs(values).reshape(-1, _CELL)
    places = magnitudes.argmax(axis=1) + np.arange(0, len(values), _CELL)
    largest = magnitudes.ravel()[places]
    suspects = np.flatnonzero(largest > 0.6 * magnitudes.sum(axis=1))
    spikes: Integers = places[suspects[np.count_nonzero(magnitudes[suspects], axis=1) > _CELL // 2]]
    return spikes


def _local_levels(sums: Reals, counts: NDArray[Any]) -> Reals:
    """The mean magnitude around each cell.

    At a step in level, only the cell's own side of the step counts.
    """
    window = np.append(0.0, np.ones(_SIDE_CELLS))
    left_sum, left_count = (np.convolve(values, window)[: len(sums)] for values in (sums, counts))
    right_sum, right_count = (
        np.convolve(values, window[::-1])[_SIDE_CELLS:] for values in (sums, counts)
    )
    both = _ratio(left_sum + right_sum, left_count + right_count)
    left = np.where(left_count >= _CELL, _ratio(left_sum, left_count), both)
    right = np.where(right_count >= _CELL, _ratio(right_sum, right_count), both)
    low, high = np.minimum(left, right), np.maximum(left, right)
    # If in doubt, take the lower level. A clipped symbol keeps its sign, but a symbol that is
    # rounded to 0 is lost.
    at_step = np.where((_ratio(sums, counts) > 0.7 * high) | (low == 0), high, low)
    return np.where(high < 1.5 * low, both, at_step)


def _in_long_run(values: NDArray[Any]) -> Flags:
    """Whether each value belongs to a run of equal ones that is at least two cells long."""
    repeats = values[1:] == values[:-1]
    if not np.append(repeats, False).reshape(-1, _CELL).all(axis=1).any():
        return np.zeros(len(values), bool)
    lengths = np.diff(np.flatnonzero(np.concatenate([[True], ~repeats, [True]])))
    return np.repeat(lengths >= 2 * _CELL, lengths)


def _ratio(top: NDArray[Any], bottom: NDArray[Any]) -> NDArray[Any]:
    """A quotient that is 0 where there is nothing to divide by."""
    quotient: NDArray[Any] = top / np.where(bottom > 1e-300, bottom, np.inf)
    return quotient
