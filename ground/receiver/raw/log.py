"""What the front end has seen, for the summary and the report. Its waterfall has a fixed size."""

from dataclasses import astuple, dataclass, field

import numpy as np

from ground.receiver.raw.acquisition import Sighting
from ground.receiver.raw.carrier import WATERFALL_HZ, Carrier, Track, Waterfall
from ground.receiver.raw.demodulator import Span
from telemetry.arrays import Integers

_MAX_ROWS = 600


@dataclass(frozen=True)
class Measurement:
    """The signal in one span. Where only a carrier was seen, the fields of the data are None."""

    start_s: float
    stop_s: float
    carrier: Carrier
    locked_s: float
    symbols: int = 0
    subcarrier_hz: float | None = None
    symbol_hz: float | None = None
    harmonics: Integers | None = None
    data_cn0_hz: float | None = None


@dataclass
class SignalLog:
    sighting: Sighting
    """The first one."""
    measurements: list[Measurement] = field(default_factory=list)
    waterfall: Waterfall = field(
        default_factory=lambda: Waterfall(
            np.zeros(0), np.zeros(0), np.zeros((0, len(WATERFALL_HZ))), np.zeros(0)
        )
    )
    _row_step_s: float = 0.01

    def add_span(self, span: Span) -> None:
        self.measurements.append(
            Measurement(
                span.start_s,
                span.stop_s,
                span.track.carrier,
                span.locked_s,
                len(span.symbols),
                span.subcarrier_hz,
                span.symbol_hz,
                span.harmonics,
                span.esn0 * span.symbol_hz,
            )
        )
        self._add_rows(span.track, span.stop_s)

    def add_carrier(self, sighting: Sighting) -> None:
        track = sighting.track
        start_s, stop_s = track.times_s[[0, -1]].tolist()
        self.measurements.append(
            Measurement(start_s, stop_s, track.carrier, stop_s - start_s, 0, sighting.subcarrier_hz)
        )
        self._add_rows(track, stop_s)

    def _add_rows(self, track: Track, until_s: float) -> None:
        """Keep the first row of each step of time. The step doubles as the recording goes on."""
        old, new = self.waterfall, track.waterfall
        is_new = (new.times_s > old.times_s.max(initial=-1)) & (new.times_s <= until_s)
        columns = [
            np.concatenate([kept, added[is_new]])
            for kept, added in zip(astuple(old), astuple(new), strict=True)
        ]
        while (
            len(rows := np.unique(columns[0] // self._row_step_s, return_index=True)[1]) > _MAX_ROWS
        ):
            self._row_step_s *= 2
        self.waterfall = Waterfall(*(column[rows] for column in columns))
