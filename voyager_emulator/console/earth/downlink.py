"""The receiver's front panel: soft symbols, signal level, lock, and the count of frames."""

import math
from collections import deque
from functools import cache

import numpy as np

from ground.receiver import FrameBatch, Status
from telemetry.arrays import Reals, SoftSymbols
from telemetry.codes.trellis import SOFT_LIMIT
from telemetry.link.budget import THRESHOLD_EBN0_DB
from telemetry.link.channel import SOFT_RMS, soft_scale
from voyager_emulator.console.logbook import Json

FATES = ("clean", "corrected", "failed", "missed")
"""A missed frame is a frame's worth of symbols in which the receiver found none."""
_MISSED = FATES.index("missed")
_RECENT_FRAMES = 160
_HISTORY_POINTS = 120
_SYMBOLS_AVERAGED = 120_000
_SYMBOLS_UNDECIDED = 40_000
"""The receiver may hold this many before it says whether they were frames."""
_LEVELS_DB = np.arange(-7, 25.01, 0.05)
"""Es/N0. Below these, symbols look like noise alone."""


class Downlink:
    def __init__(self) -> None:
        self.state = "waiting"
        """Waiting, quiet, silent (nobody can hear), acquiring, searching, garbled or locked."""
        self.counts = [0] * len(FATES)
        self.good_in_a_row = 0
        self.format = ""
        self.rate_bps = 0.0
        self.station = ""
        self.ebn0_db: float | None = None
        self._histogram = np.zeros(2 * SOFT_LIMIT + 1)
        self._symbols_per_bit = 2
        self._unframed_symbols = 0
        self._frame_symbols = 15_360
        self._recent: deque[int] = deque(maxlen=_RECENT_FRAMES)
        self._margins_db: deque[float | None] = deque(maxlen=_HISTORY_POINTS)
        self._is_measured = True

    def tune(self, rate_bps: float, convolutional: bool, station: str) -> None:
        """Say what signal is about to arrive, as the station's schedule has it."""
        self.rate_bps, self._symbols_per_bit, self.station = rate_bps, 1 + convolutional, station
        if self.state in ("waiting", "quiet", "silent"):
            self.state = "acquiring"
            self._histogram[:] = 0

    def tap(self, soft: SoftSymbols) -> None:
        sample = soft[-_SYMBOLS_AVERAGED:].astype(np.intp) + SOFT_LIMIT
        self._histogram *= 1 - len(sample) / _SYMBOLS_AVERAGED
        self._histogram += np.bincount(sample, minlength=len(self._histogram))
        self._unframed_symbols += len(soft)
        self._is_measured = False

    def count(self, batches: list[FrameBatch], is_last: bool = False) -> None:
        framed = sum(len(batch) * batch.frame_symbols for batch in batches)
        self._unframed_symbols = max(self._unframed_symbols - framed, 0)
        if (
            batches and self.state != "locked"
        ):  # What is left over came before these, but for the frame after them.
            self._give_up(all_but_symbols=0 if is_last else batches[-1].frame_symbols)
        for batch in batches:
            self._frame_symbols = batch.frame_symbols
            self._record(np.minimum(batch.status, Status.FAILED).tolist())
            if batch.verified.any():
                self.format = batch.format.name
        self._give_up(all_but_symbols=0 if is_last else _SYMBOLS_UNDECIDED)
        if is_last:
            self._unframed_symbols = 0

    def fall_silent(self, state: str) -> None:
        self.state = state
        if self._margins_db and self._margins_db[-1] is not None:
            self._margins_db.append(None)

    def view(self) -> Json:
        if not self._is_measured:
            self._is_measured = True
            esn0_db = estimate_esn0_db(self._histogram)
            self.ebn0_db = (
                None
                if esn0_db is None
                else round(esn0_db + 10 * math.log10(self._symbols_per_bit), 2)
            )
            self._margins_db.append(self._margin_db())
        return {
            "state": self.state,
            "format": self.format,
            "rate_bps": self.rate_bps,
            "station": self.station,
            "ebn0_db": self.ebn0_db,
            "margin_db": self._margin_db(),
            "margins_db": list(self._margins_db),
            "histogram": (self._histogram / max(self._histogram.sum(), 1)).round(4).tolist(),
            "frames": dict(zip(FATES, self.counts, strict=True)),
            "recent": "".join(map(str, self._recent)),
        }

    def _give_up(self, all_but_symbols: int) -> None:
        missed = max(self._unframed_symbols - all_but_symbols, 0) // self._frame_symbols
        self._unframed_symbols -= missed * self._frame_symbols
        self._record([_MISSED] * missed)

    def _margin_db(self) -> float | None:
        return None if self.ebn0_db is None else round(self.ebn0_db - THRESHOLD_EBN0_DB, 2)

    def _record(self, fates: list[int]) -> None:
        for fate in fates:
            self.counts[fate] += 1
            self.good_in_a_row = self.good_in_a_row + 1 if fate <= Status.CORRECTED else 0
        self._recent.extend(fates)
        if fates:  # One bad frame among good ones is not a loss of lock.
            latest = [self._recent[-back] for back in range(1, min(len(self._recent), 8) + 1)]
            if self.good_in_a_row >= 2 or (
                self.state == "locked" and min(latest) <= Status.CORRECTED
            ):
                self.state = "locked"
            elif min(latest[:2]) > Status.CORRECTED and (
                self.state == "acquiring" or len(set(latest)) == 1
            ):
                self.state = "searching" if latest[0] == _MISSED else "garbled"
            elif self.state == "locked":
                self.state = "garbled"


def estimate_esn0_db(histogram: Reals) -> float | None:
    """The likeliest Es/N0 for these counts of the values -31 to 31, or None for noise alone.

    >>> from telemetry.link.channel import add_noise
    >>> soft = add_noise(np.zeros(100_000, np.uint8), 3.0, seed=1, first_symbol=0)
    >>> round(estimate_esn0_db(np.bincount(soft + 31, minlength=63)), 1)
    3.0
    """
    magnitudes = histogram[SOFT_LIMIT + 1 :] + histogram[SOFT_LIMIT - 1 :: -1]
    best = int((_log_likelihoods() @ magnitudes).argmax())
    return float(_LEVELS_DB[best]) if _LEVELS_DB[best] > -6 else None


@cache
def _log_likelihoods() -> Reals:
    """For each level, the logarithm of the chance of each magnitude from 1 to 31."""
    edges, rows = [0, *np.arange(1.5, SOFT_LIMIT), math.inf], []
    for level_db in _LEVELS_DB.tolist():
        signal = soft_scale(level_db)
        spread = math.sqrt(2 * (SOFT_RMS**2 - signal**2))
        rows.append(
            [
                (math.erf((edge - signal) / spread) + math.erf((edge + signal) / spread)) / 2
                for edge in edges
            ]
        )
    logarithms: Reals = np.log(np.diff(rows) + 1e-9)
    return logarithms
