"""The front end: search for Voyager, go back to where it began, follow it, and search again."""

from collections.abc import Generator, Iterator, Sequence

import numpy as np

from ground.receiver.raw.acquisition import Sighting, acquire
from ground.receiver.raw.correlator import Channel, band_hz, rate_hz
from ground.receiver.raw.demodulator import SignalDemodulator
from ground.receiver.raw.log import SignalLog
from ground.receiver.raw.search import Survey, survey
from telemetry.arrays import Reals
from telemetry.link.modulation import CARRIER_HZ, SUBCARRIERS_HZ

MIN_SAMPLE_RATE_HZ = 1.05 * SUBCARRIERS_HZ[0]
"""A narrower band cannot hold the carrier and a sideband."""
_WINDOW_S, _MAX_WINDOW_SAMPLES = 16.0, 1 << 25
_QUICK_SHARE = 0.22
"""A signal that can be decoded mostly shows in this much of a window, which is tried first."""
_LOOK_BACK_S, _LOOK_BACK_SYMBOLS = 120.0, 40_000
"""How far before its window a signal is taken up. A fast one goes back by one window only."""
_MAX_DOPPLER_HZ = 1.6e6
_CHANNELS_KEPT = 8
"""If there are more than this, the unlikely ones are searched only at the start."""
_SAME_CARRIER_HZ = 100.0
_NO_SYMBOLS: Reals = np.zeros(0)


class FrontEnd:
    """Turns the channels of a raw recording into symbols. All have the same sample rate.

    The hints say where to look first. `carrier_hz` is a radio frequency, or an offset from the
    centre of the band.
    """

    def __init__(
        self, channels: Sequence[Channel], carrier_hz: float | None, channel_number: int | None
    ) -> None:
        self._sample_rate_hz, self._hint_hz = rate_hz(channels[0]), carrier_hz
        hinted = [
            each
            for each in channels
            if (channel_number is not None and each.number == channel_number)
            or (each.centre_hz and carrier_hz and _holds(each, carrier_hz, 0))
        ]
        expected = [
            each
            for each in channels
            if each not in hinted
            and any(_holds(each, hz, _MAX_DOPPLER_HZ) for hz in CARRIER_HZ.values())
        ]
        self._likely = hinted + expected
        self._others = [each for each in channels if each not in self._likely]
        self.log: SignalLog | None = None
        """Of Voyager if it was found, and otherwise of the line that is most like its carrier."""
        self.first_survey: tuple[Channel, Survey] | None = None
        self.has_signal = False
        self.position = self.needed_from = 0
        """The samples that are done with, and the first that may be read again."""

    @property
    def position_s(self) -> float:
        return self.position / self._sample_rate_hz

    def symbols(self) -> Iterator[Reals]:
        """Yield after each step of the work, with the symbols that it gave, if any."""
        start, earliest_s, is_fresh = 0, 0.0, True
        while True:
            start_s = start / self._sample_rate_hz
            self._keep_from(from_s := max(earliest_s, start_s - _LOOK_BACK_S))
            sighting, stop = yield from self._search(start, is_fresh)
            if stop == start:
                return
            start, is_fresh, self.position = stop, False, max(self.position, stop)
            if not sighting or not sighting.symbol_hz:
                self._note_carrier(sighting)
                yield _NO_SYMBOLS
                continue
            from_s = max(from_s, start_s - max(_LOOK_BACK_SYMBOLS / sighting.symbol_hz, _WINDOW_S))
            demodulator = SignalDemodulator(sighting, from_s)
            yield from self._demodulate(demodulator, sighting)
            if locked_s := demodulator.locked_until_s:
                # A signal that is back at once, at another rate, began within the last cell.
                earliest_s = max(locked_s - demodulator.cell_s, from_s)
                if locked_s > start_s + demodulator.cell_s:
                    start, is_fresh = round(locked_s * self._sample_rate_hz), True

    def _search(
        self, start: int, is_fresh: bool
    ) -> Generator[Reals, None, tuple[Sighting | None, int]]:
        """Return the best sighting in the window at `start`, and the end of that window."""
        sightings: list[Sighting] = []
        stop = start
        for channels in (self._likely, self._others):
            for share in (_QUICK_SHARE, 1) if is_fresh else (1,):
                samples = round(share * min(_WINDOW_S * self._sample_rate_hz, _MAX_WINDOW_SAMPLES))
                for channel in channels:
                    if (found := survey(channel, start, samples)) is None:
                        continue
                    self.first_survey, stop = self.first_survey or (channel, found), found.stop
                    sighting = acquire(channel, found, self._offset_hint_hz(channel))
                    if sighting and sighting.symbol_hz:
                        self._likely, self._others = [channel], []
                        return sighting, stop
                    if sighting and share == 1:
                        sightings = [max([*sightings, sighting], key=lambda each: each.merit)]
                    yield _NO_SYMBOLS
        if self._likely and len(self._others) > _CHANNELS_KEPT:
            self._others = [each.channel for each in sightings if each.channel in self._others]
        return next(iter(sightings), None), stop

    def _demodulate(self, demodulator: SignalDemodulator, sighting: Sighting) -> Iterator[Reals]:
        if not self.log or not self.has_signal:
            self.log, self.has_signal = SignalLog(sighting), True
        for span in demodulator.spans():
            self.log.add_span(span)
            self.position = max(self.position, round(span.stop_s * self._sample_rate_hz))
            self._keep_from(demodulator.needed_from_s)
            yield span.symbols

    def _note_carrier(self, sighting: Sighting | None) -> None:
        """Follow a line without data from window to window, unless a better one turns up."""
        if self.has_signal or sighting is None:
            return
        if self.log:
            last, now = self.log.measurements[-1].carrier, sighting.track.carrier
            gap_hz = abs(last.at(now.time_s).frequency_hz - now.frequency_hz)
            if sighting.channel is self.log.sighting.channel and gap_hz < _SAME_CARRIER_HZ:
                self.log.add_carrier(sighting)
                return
        if not self.log or sighting.merit > self.log.sighting.merit:
            self.log = SignalLog(sighting)
            self.log.add_carrier(sighting)

    def _keep_from(self, time_s: float) -> None:
        self.needed_from = max(self.needed_from, int(time_s * self._sample_rate_hz) - 1)

    def _offset_hint_hz(self, channel: Channel) -> float | None:
        if self._hint_hz is None or abs(self._hint_hz) <= self._sample_rate_hz / 2:
            return self._hint_hz
        return self._hint_hz - channel.centre_hz if channel.centre_hz else None


def _holds(channel: Channel, frequency_hz: float, slack_hz: float) -> bool:
    low_hz, high_hz = band_hz(channel)
    centre_hz = channel.centre_hz or 0.0
    return low_hz - slack_hz <= frequency_hz - centre_hz <= high_hz + slack_hz
