"""Holds what the ground received of one stretch against what was sent."""

from collections.abc import Callable, Mapping
from itertools import pairwise

import numpy as np

from ground.assembly import Quality, ReceivedPicture
from ground.files.pictures import png_bytes
from ground.housekeeping import engineering_readings, memory_runs
from ground.receiver import FrameBatch, Status
from scenarios.mission.outcome import (
    LinkSpan,
    MemoryReport,
    Outcome,
    PictureScore,
    Reading,
    pack_flaws,
)
from scenarios.mission.reception import Arrival, Reception
from scenarios.planning.world import World
from scenarios.sky.spans import Names
from spacecraft.camera import Optics, Readout
from spacecraft.radio import Transmission
from telemetry.arrays import Flags, Integers, Pixels, Reals, SoftSymbols
from telemetry.clock import TICKS_PER_SECOND, to_ticks
from telemetry.compression import as_compressed
from telemetry.engineering import CHANNELS
from telemetry.formats import FORMATS, PICTURE_SIZE

SPAN_TICKS = to_ticks(480)
READING_TICKS = to_ticks(60)
"""A channel that keeps changing is logged this often, and one that does not, once a span."""
_OUTAGE_FRAMES, _OUTAGE_TICKS = 3, to_ticks(10)
_NOT_VERIFIED = -1


def as_sent(readout: Readout, optics: Optics) -> Pixels:
    """The picture that a perfect link would deliver: the mode's window, less what the compressor cuts."""
    pixels, mode = optics(readout.exposure), readout.mode
    sent = np.zeros((PICTURE_SIZE, PICTURE_SIZE), np.uint8)
    if pixels is not None:
        window = slice(mode.first_pixel, mode.first_pixel + mode.pixels_per_line)
        sent[:, window] = pixels[:, window]
    return as_compressed(sent) if mode.compressed else sent


def _in_outage(verified: Flags, frame_ticks: Integers) -> Flags:
    """Whether each frame is in a run of failures that is long enough to be an event."""
    run = np.cumsum(np.diff(verified, prepend=verified[0]))
    is_long = (np.bincount(run) >= _OUTAGE_FRAMES) & (
        np.bincount(run, frame_ticks) >= _OUTAGE_TICKS
    )
    in_outage: Flags = ~verified & is_long[run]
    return in_outage


class Scorer:
    """Takes a stretch's transmissions through a `Reception`, and gives its `Outcome` at the end."""

    def __init__(
        self,
        number: int,
        world: World,
        readouts: Mapping[str, Readout],
        optics: Optics,
        keeps: Callable[[int], bool],
        tap: Callable[[SoftSymbols], None] | None = None,
    ) -> None:
        self.reception = Reception(world, tap)
        self.outcome = Outcome(number)
        self._world, self._readouts, self._optics, self._keeps = world, readouts, optics, keeps
        self._sent: list[tuple[Integers, Integers, Integers, Reals, Reals, Names]] = []
        self._verified: list[tuple[Integers, Integers, Integers]] = []
        self._readings: list[tuple[Integers, Integers, Integers]] = []

    def hear(self, sent: Transmission) -> Arrival:
        conditions = self._world.conditions(sent)
        starts = sent.start_tick + sent.frame_ticks * np.arange(len(sent.frames))
        timing = (starts, starts + sent.frame_ticks, np.full(len(starts), sent.bit_ticks))
        self._sent.append(
            (*timing, conditions.ebn0_db, conditions.light_time_s, conditions.station)
        )
        return self._note(self.reception.hear(sent, conditions))

    def finish(self) -> Arrival:
        """The stretch is over. Completes `outcome`, and returns the last of what arrived."""
        arrival = self._note(self.reception.finish())
        if self._sent:
            self.outcome.spans = self._spans()
            self.outcome.readings = self._thinned_readings()
        return arrival

    def _note(self, arrival: Arrival) -> Arrival:
        for batch in arrival.batches:
            self._note_frames(batch)
        for picture in arrival.pictures:
            self._score(picture)
        return arrival

    def _note_frames(self, batch: FrameBatch) -> None:
        end_ticks = self.reception.ticks_of(batch.first_symbol + batch.frame_symbols)
        middles = self.reception.ticks_of(batch.first_symbol + batch.frame_symbols // 2)[
            batch.verified
        ]
        corrected = (batch.status[batch.verified] == Status.CORRECTED).astype(np.int64)
        self._verified.append(
            (middles, np.full(len(middles), FORMATS.index(batch.format)), corrected)
        )
        rows, channels, readings = engineering_readings(batch)
        self._readings.append((end_ticks[rows], channels, readings))
        for row, run in memory_runs(batch):
            tick = int(end_ticks[row])
            report = MemoryReport(
                self._world.arrival_s(tick), tick, run.is_text, run.unit, run.address, run.words
            )
            self.outcome.memory.append(report)

    def _score(self, picture: ReceivedPicture) -> None:
        readout = self._readouts.get(picture.id)
        if (
            readout is None
        ):  # A sick craft can put a good CRC on the label of a picture that it never took.
            return
        first_tick, last_tick = self.reception.ticks_of(
            np.array([picture.first_symbol, picture.last_symbol])
        ).tolist()
        score = PictureScore(
            id=picture.id,
            code=picture.code,
            first_received_s=self._world.arrival_s(first_tick),
            last_received_s=self._world.arrival_s(last_tick),
            wrong_pixels=int(np.count_nonzero(picture.pixels != as_sent(readout, self._optics))),
            lost_lines=picture.lost_lines,
            corrected_pixels=int(np.count_nonzero(picture.quality == Quality.CORRECTED.value)),
            damaged_pixels=int(np.count_nonzero(picture.quality == Quality.DAMAGED.value)),
            from_tape=picture.from_tape,
            file=f"pictures/{picture.id}.png" if self._keeps(readout.exposure.shot) else "",
            flaws=pack_flaws(picture.quality),
        )
        earlier = next((each for each in self.outcome.pictures if each.id == score.id), None)
        if earlier is None:
            self.outcome.pictures.append(score)
            if score.file:
                self.outcome.files[score.file] = png_bytes(picture.pixels)

    def _spans(self) -> list[LinkSpan]:
        starts, ends, bit_ticks, ebn0_db, light_time_s, stations = map(
            np.concatenate, zip(*self._sent, strict=True)
        )
        formats, corrected = np.full(len(starts), _NOT_VERIFIED), np.zeros(len(starts), np.int64)
        for middles, places, was_corrected in self._verified:
            frames = np.minimum(ends.searchsorted(middles), len(ends) - 1)
            formats[frames], corrected[frames] = places, was_corrected
        verified, heard = formats != _NOT_VERIFIED, np.isfinite(ebn0_db)
        # A frame that failed is taken to be in the format of the last that did not.
        latest = np.maximum.accumulate(
            np.where(verified, np.arange(len(starts)), verified.argmax())
        )
        changes = np.zeros(len(starts) - 1, np.bool_)
        for column in (
            starts // SPAN_TICKS,
            bit_ticks,
            formats[latest],
            heard,
            stations,
            _in_outage(verified, ends - starts),
        ):
            changes |= column[1:] != column[:-1]

        spans = []
        for first, end in pairwise([0, *(np.flatnonzero(changes) + 1).tolist(), len(starts)]):
            good = first + np.flatnonzero(verified[first:end])
            first_good_s = (
                self._world.utc_s(int(ends[good[0]])) + float(light_time_s[good[0]])
                if len(good)
                else None
            )
            spans.append(
                LinkSpan(
                    start_s=self._world.utc_s(int(starts[first])),
                    end_s=self._world.utc_s(int(ends[end - 1])),
                    light_time_s=float(light_time_s[first]),
                    rate_bps=TICKS_PER_SECOND / int(bit_ticks[first]),
                    format=FORMATS[formats[good[0]]].name if len(good) else "",
                    station=str(stations[first]),
                    ebn0_db=round(float(ebn0_db[first:end].mean()), 2) if heard[first] else None,
                    frames=end - first,
                    decoded=len(good),
                    corrected=int(corrected[first:end].sum()),
                    first_decoded_s=first_good_s,
                )
            )
        return spans

    def _thinned_readings(self) -> list[Reading]:
        if not self._readings:
            return []
        ticks, channels, readings = map(np.concatenate, zip(*self._readings, strict=True))
        kept = []
        for number, channel in enumerate(CHANNELS):
            rows = np.flatnonzero(channels == number)
            is_new = (np.diff(readings[rows], prepend=-1) != 0) | (
                np.diff(ticks[rows] // SPAN_TICKS, prepend=0) != 0
            )
            rows = rows[is_new]
            # Of several in one minute the last is kept, so that a channel ends on its true value.
            minutes = ticks[rows] // READING_TICKS
            rows = rows[
                (np.diff(minutes, append=minutes[-1:] + 1) != 0) | (np.arange(len(rows)) == 0)
            ]
            kept += [
                (int(ticks[row]), number, channel.to_value(int(readings[row]))) for row in rows
            ]
        kept.sort()
        arrivals_s = self._world.arrivals_s(
            np.array([tick for tick, _, _ in kept], np.int64)
        ).tolist()
        return [
            Reading(at_s, CHANNELS[n].name, value)
            for at_s, (_, n, value) in zip(arrivals_s, kept, strict=True)
        ]
