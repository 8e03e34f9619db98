"""Statistics along a recording of any length, kept in a fixed amount of memory."""

import numpy as np

from ground.receiver.batch import FrameBatch, Status
from ground.receiver.conditioning import BLOCK, CAPPED_MAGNITUDE, MEAN_MAGNITUDE, Conditioned
from telemetry.arrays import Integers, Reals
from telemetry.codes.trellis import SOFT_LIMIT

_BINS = 512
_WEAKEST_DB, _STRONGEST_DB = -4.0, 30.0


class Bins:
    """Sums of named quantities over bins of symbols.

    The bins double in width as the stream grows.
    """

    def __init__(self, width: int, *names: str) -> None:
        self.width = width
        self._sums = {name: np.zeros(_BINS) for name in names}
        self._used = 0

    def add(self, symbols: Integers, /, **values: Reals | Integers) -> None:
        while symbols[-1] >= _BINS * self.width:
            for sums in self._sums.values():
                sums[:] = np.pad(sums[0::2] + sums[1::2], (0, _BINS // 2))
            self.width *= 2
        self._used = int(symbols[-1]) // self.width + 1
        for name, column in values.items():
            self._sums[name] += np.bincount(symbols // self.width, column, _BINS)

    @property
    def middles(self) -> Reals:
        return (np.arange(self._used) + 0.5) * self.width

    def __getitem__(self, name: str) -> Reals:
        return self._sums[name][: self._used]


class History:
    """The signal's level and symbol histogram, and how the frames fared, along the stream."""

    def __init__(self) -> None:
        self.symbols = 0
        self.histogram = np.zeros(2 * SOFT_LIMIT + 1, np.int64)
        self.signal = Bins(BLOCK, "symbols", "magnitude", "capped", "capped_square")
        self.frames = Bins(BLOCK, "verified", "failed", "partial", "corrections")

    def add_symbols(self, page: Conditioned) -> None:
        symbols, magnitude, capped, capped_square = page.sums
        starts = self.symbols + BLOCK * np.arange(len(symbols))
        self.signal.add(
            starts, symbols=symbols, magnitude=magnitude, capped=capped, capped_square=capped_square
        )
        self.histogram += page.histogram
        self.symbols += len(page.soft)

    def add_frames(self, batch: FrameBatch) -> None:
        self.frames.add(
            batch.first_symbol,
            verified=batch.verified.astype(np.int64),
            failed=(batch.status == Status.FAILED).astype(np.int64),
            partial=(batch.status == Status.PARTIAL).astype(np.int64),
            corrections=batch.corrections * batch.verified,
        )

    def level_db(self) -> Reals:
        """The mean magnitude of signal and noise together in each bin, in the recording's units;
        NaN in silence.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            level: Reals = 20 * np.log10(self.signal["magnitude"] / self.signal["symbols"])
        return np.where(np.isfinite(level), level, np.nan)

    def esn0_db(self) -> Reals:
        """Estimate Es/N0 in each bin, or NaN where no signal shows.

        The estimate uses the spread of the magnitudes, which is smaller for a cleaner signal.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            spread = (
                self.signal["capped_square"] * self.signal["symbols"] / self.signal["capped"] ** 2
            )
        levels_db = np.arange(_STRONGEST_DB, _WEAKEST_DB - 0.1, -0.25)
        esn0_db: Reals = np.interp(spread, _expected_spread(levels_db), levels_db, right=np.nan)
        return esn0_db

    def typical_esn0_db(self) -> float | None:
        """Return the median Es/N0 over the parts of the recording that have frames.

        It is None if there are no frames, and for hard decisions, whose noise cannot be measured.
        """
        counts = self.frames["verified"] + self.frames["failed"] + self.frames["partial"]
        if not counts.any():
            return None
        bins = (self.frames.middles[counts > 0] // self.signal.width).astype(int) + 1
        levels = self.esn0_db().take(bins, mode="clip")
        levels = levels[levels < _STRONGEST_DB]
        return float(np.median(levels)) if len(levels) else None


def _expected_spread(esn0_db: Reals) -> Reals:
    """E[m²] / E[m]² for the capped magnitudes m of ±1 in Gaussian noise."""
    deviates = np.linspace(-6, 6, 601)
    weights = np.exp(-(deviates**2) / 2) / np.exp(-(deviates**2) / 2).sum()
    magnitudes = np.abs(1 + np.outer((2 * 10 ** (esn0_db / 10)) ** -0.5, deviates))
    capped = np.minimum(
        magnitudes * MEAN_MAGNITUDE / (magnitudes @ weights)[:, None], CAPPED_MAGNITUDE
    )
    spread: Reals = capped**2 @ weights / (capped @ weights) ** 2
    return spread
