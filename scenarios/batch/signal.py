"""--save-signal: a run's transmissions as its stations would record them.

The run itself adds its noise to symbols, which is thousands of times cheaper. So the plan is flown
again here, once with black pictures to find how long the recording will be, and once to make it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np

from ground.files.values import format_duration
from ground.recordings.frequencies import parse_sample_rate_hz
from ground.recordings.signal_file import SignalFile, SignalWriter, format_size
from ground.stations import STATIONS
from scenarios.mission.flight import FlightRecorder
from scenarios.planning.doppler import frequency_ratio
from scenarios.planning.plan import Plan
from scenarios.planning.shots import optics_for
from scenarios.sky.horizon import site_position_km
from scenarios.sky.times import utc_of
from spacecraft.radio import Transmission
from telemetry.arrays import Reals
from telemetry.clock import TICKS_PER_SECOND, to_seconds
from telemetry.errors import VoyagerError
from telemetry.link import modulation
from telemetry.link.channel import esn0_db
from telemetry.link.waveform import Burst, Waveform, lowest_sample_rate_hz
from telemetry.progress import Progress

_SAMPLE_RATES_HZ = dict(zip(modulation.SUBCARRIERS_HZ, (192e3, 2.4e6), strict=True))
"""For each subcarrier, a usual rate that holds its third harmonic."""
_PART_S = 8.0
"""The Doppler shift is worked out this often, or once a frame if that is longer."""
_EDGE_S = 1.0
_GAP_SYMBOLS = 5200
"""Quiet time is left out, but for noise that lasts long enough for a receiver to drop its lock."""
_WIDEST_OFFSET_HZ, _FASTEST_DRIFT_HZ_S = 25e3, 1.5
"""The station's tuner stays still, unless the carrier would pass one of these."""


@dataclass(frozen=True)
class _Part:
    """A few frames that one station hears."""

    sent: Transmission
    ebn0_db: Reals
    station: str
    gap_s: float
    """The noise that comes before it."""

    @property
    def rate_bps(self) -> float:
        return TICKS_PER_SECOND / self.sent.bit_ticks

    @property
    def symbol_hz(self) -> float:
        return TICKS_PER_SECOND / self.sent.symbol_ticks

    @property
    def duration_s(self) -> float:
        return to_seconds(self.sent.end_tick - self.sent.start_tick)


class SignalRecording:
    """Making one checks that the recording can be made, and writes nothing."""

    def __init__(self, plan: Plan, path: Path, sample_rate_hz: float | str | None) -> None:
        self._plan, self._file = plan, SignalFile(path)
        given_hz = None if sample_rate_hz is None else parse_sample_rate_hz(sample_rate_hz)
        self._duration_s, self._lowest_hz, rate_bps = _EDGE_S, 0.0, 0.0
        # What a damaged craft sends may depend on its pixels.
        for part in _parts(plan, with_pictures=not plan.stretches_are_independent):
            self._duration_s += part.gap_s + part.duration_s
            self._lowest_hz = max(
                self._lowest_hz, lowest_sample_rate_hz(part.rate_bps, part.symbol_hz)
            )
            rate_bps = max(rate_bps, part.rate_bps)
        if not rate_bps:
            raise VoyagerError("No station hears anything in this run. Leave out --save-signal.")
        subcarrier_hz = modulation.subcarrier_hz(rate_bps)
        self._sample_rate_hz = given_hz or _SAMPLE_RATES_HZ[subcarrier_hz]
        if self._sample_rate_hz < self._lowest_hz:
            raise VoyagerError(
                f"{self._sample_rate_hz:,.10g} samples/s is too few for the subcarrier of {subcarrier_hz / 1e3:g} kHz "
                f"that {rate_bps:,.0f} bit/s uses. Give a --sample-rate of {math.ceil(self._lowest_hz)} or more."
            )
        self._samples = round(self._duration_s * self._sample_rate_hz)
        self._size_bytes = self._file.check(self._sample_rate_hz, self._samples)

    def __str__(self) -> str:
        return (
            f"{self._file.path} will take {format_size(self._size_bytes)}: "
            f"{format_duration(self._duration_s)} at {self._sample_rate_hz:,.10g} samples/s."
        )

    def write(self, progress: Progress | None) -> None:
        waveform = Waveform(self._sample_rate_hz, self._plan.world.seed)
        tuner = _Tuner(
            self._plan, min((self._sample_rate_hz - self._lowest_hz) / 2, _WIDEST_OFFSET_HZ)
        )
        with self._file.open(self._sample_rate_hz, self._plan.scenario.title) as writer:
            for part in _parts(self._plan, with_pictures=True):
                burst = tuner.follow(part, writer)
                gap = waveform.silence(round(part.gap_s * self._sample_rate_hz))
                for chunks in (gap, waveform.burst(burst)):
                    for samples in chunks:
                        writer.write(samples)
                if progress:
                    progress(min(writer.samples / self._samples, 1), f"writing {self._file.path}")
            for samples in waveform.silence(round(_EDGE_S * self._sample_rate_hz)):
                writer.write(samples)


class _Tuner:
    """Keeps the carrier in the band. It starts off centre, clear of a real receiver's DC spike."""

    def __init__(self, plan: Plan, room_hz: float) -> None:
        self._world, self._room_hz = plan.world, room_hz
        self._offset_hz, self._centre_hz = room_hz / 2, math.inf

    def follow(self, part: _Part, writer: SignalWriter) -> Burst:
        """Work out a part's Doppler shift, and tell the writer if the tuning has to change."""
        world, sent = self._world, part.sent
        station = STATIONS.get(part.station.split("+")[0])
        site_km = site_position_km(station.site) if station else np.zeros(3)
        # A short part is too short to measure a drift over.
        over_s = max(part.duration_s, _PART_S)
        left_s = world.utc_s(sent.start_tick) + np.array([0, over_s])
        ratios = frequency_ratio(world.craft, site_km, left_s)
        first_hz, last_hz = (ratios * modulation.CARRIER_HZ[world.craft]).tolist()
        if part.gap_s or abs(first_hz - self._offset_hz - self._centre_hz) > 1:
            self._centre_hz = first_hz - self._offset_hz
            writer.tune(self._centre_hz, utc_of(world.arrival_s(sent.start_tick) - part.gap_s))

        change_hz = np.clip(
            (last_hz - first_hz) / over_s, -_FASTEST_DRIFT_HZ_S, _FASTEST_DRIFT_HZ_S
        )
        start_hz, end_hz = self._offset_hz, self._offset_hz + change_hz * part.duration_s
        self._offset_hz = float(np.clip(end_hz, -self._room_hz, self._room_hz))
        return Burst(
            np.unpackbits(sent.symbols()),
            part.symbol_hz,
            part.rate_bps,
            part.ebn0_db + esn0_db(0, part.rate_bps / part.symbol_hz),
            start_hz,
            (self._offset_hz - start_hz) / part.duration_s,
            stretch=float(np.interp(part.duration_s / 2, [0, over_s], ratios)),
        )


def _parts(plan: Plan, with_pictures: bool) -> Iterator[_Part]:
    recorder = FlightRecorder(plan, optics_for(plan.shots if with_pictures else {}))
    last: _Part | None = None
    for sent in (sent for pieces in recorder.steps() for _, sent in pieces if sent):
        conditions = plan.world.conditions(sent)
        frames = max(int(_PART_S / to_seconds(sent.frame_ticks)), 1)
        stations = np.where(np.isfinite(conditions.ebn0_db), conditions.station, "").tolist()
        keys = [(row // frames, station) for row, station in enumerate(stations)]
        for (_, station), group in groupby(range(len(keys)), keys.__getitem__):
            if not station:
                continue
            rows = list(group)
            own = sent.part(rows[0], rows[-1] + 1)
            if last is None:
                gap_s = _EDGE_S
            elif (last.sent.end_tick, last.station) == (own.start_tick, station):
                gap_s = 0.0
            else:
                gap_s = max(_GAP_SYMBOLS / last.symbol_hz, _EDGE_S)
            yield (last := _Part(own, conditions.ebn0_db[rows], station, gap_s))
