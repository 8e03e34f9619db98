"""Compare the frames and pictures received with those sent, for one stretch."""

from collections.abc import Callable, Mapping

import numpy as np

from ground.assembly import ReceivedPicture
from ground.files.pictures import png_bytes
from ground.files.sounds import wav_bytes
from ground.housekeeping import JoinedRun, ReadoutJoiner, engineering_readings
from ground.receiver import FrameBatch
from ground.science import science_sets
from scenarios.mission.display import error_overlay, white_level
from scenarios.mission.frame_scoring import FrameScorer
from scenarios.mission.outcome import MemoryReport, Outcome, PictureScore, pack_flaws
from scenarios.mission.readings import ReadingThinner
from scenarios.mission.reception import Arrival, Reception
from scenarios.planning.world import Conditions, World
from scenarios.sky.times import utc_of
from spacecraft.camera import Optics, Readout
from spacecraft.radio import Transmission, joined
from telemetry.arrays import Integers, Pixels, SoftSymbols
from telemetry.clock import TICKS_PER_SECOND, WRAP_TICKS, clock_ticks, to_ticks
from telemetry.compression import as_compressed
from telemetry.formats import PICTURE_SIZE
from telemetry.waves import levels_of

_BULK_BYTES = 600_000
_MAX_READING_AGE_TICKS = to_ticks(86_400)
"""Only a damaged program gives an older clock."""


def as_sent(readout: Readout, optics: Optics) -> Pixels:
    """What a perfect link would deliver: the mode's window, less what the compressor cuts."""
    pixels, mode = optics(readout.exposure), readout.mode
    sent = np.zeros((PICTURE_SIZE, PICTURE_SIZE), np.uint8)
    if pixels is not None:
        window = slice(mode.first_pixel, mode.first_pixel + mode.pixels_per_line)
        sent[:, window] = pixels[:, window]
    return as_compressed(sent) if mode.compressed else sent


class Scorer:
    """Takes the transmissions of a stretch through a `Reception`, and records what comes out.

    `keeps` says which shots get a file. With no `optics`, wrong pixels are not counted.
    """

    def __init__(
        self,
        number: int,
        world: World,
        readouts: Mapping[str, Readout],
        optics: Optics | None,
        keeps: Callable[[int], bool],
        tap: Callable[[SoftSymbols], None] | None = None,
    ) -> None:
        self.reception = Reception(world, tap)
        self.unknown_ids: set[str] = set()
        """The pictures that arrived, but are not among `readouts`."""
        self._world, self._readouts, self._optics, self._keeps = world, readouts, optics, keeps
        self._outcome = Outcome(number)
        self._frames = FrameScorer(world)
        self._readings = ReadingThinner(world)
        self._joiner = ReadoutJoiner()
        self._gathered: list[Transmission] = []
        self._scored_ids: set[str] = set()
        self._heard_until_tick: int | None = 0
        """None once the stretch is over."""

    def hear(self, sent: Transmission, conditions: Conditions | None = None) -> Arrival:
        conditions = conditions or self._world.conditions(sent)
        self._frames.add_sent(sent, conditions)
        self._heard_until_tick = sent.end_tick
        return self._record(self.reception.hear(sent, conditions))

    def hear_in_bulk(self, sent: Transmission) -> None:
        """Like `hear`, but quicker, as it waits until there is about a picture's worth."""
        if self._gathered and not sent.follows(self._gathered[-1]):
            self._hear_gathered()
        self._gathered.append(sent)
        if sum(part.frames.nbytes for part in self._gathered) >= _BULK_BYTES:
            self._hear_gathered()

    def _hear_gathered(self) -> None:
        if parts := self._gathered:
            self._gathered = []
            self.hear(joined(parts))

    def finish(self) -> Arrival:
        """End the stretch, and return the last of what arrived."""
        self._hear_gathered()
        arrival = self._record(self.reception.finish())
        self._record_memory(self._joiner.finish())
        self._heard_until_tick = None
        return arrival

    def take_outcome(self) -> Outcome:
        """All that has become certain since the last call. A batch run asks once, at the end."""
        until_tick = self._heard_until_tick
        if until_tick is not None:
            until_tick = min(until_tick, self.reception.undecided_tick)
        outcome, self._outcome = self._outcome, Outcome(self._outcome.number)
        outcome.spans = self._frames.spans(until_tick)
        outcome.readings = self._readings.take(until_tick)
        return outcome

    def _record(self, arrival: Arrival) -> Arrival:
        ticks_of = self.reception.ticks_of
        for batch in arrival.batches:
            self._frames.add_received(
                batch, ticks_of(batch.first_symbol + batch.frame_symbols // 2)
            )
            rows, channels, readings = engineering_readings(batch)
            end_ticks = ticks_of(batch.first_symbol + batch.frame_symbols)
            self._readings.add(end_ticks[rows], channels, readings)
            self._record_memory(self._joiner.add(batch))
            self._record_science(batch, end_ticks)
        for picture in arrival.pictures:
            # A damaged program can put a good CRC on the label of a picture that was never taken.
            if picture.id not in self._readouts:
                self.unknown_ids.add(picture.id)
            elif picture.id not in self._scored_ids:
                self._score(picture, self._readouts[picture.id])
        return arrival

    def _record_memory(self, readouts: list[JoinedRun]) -> None:
        for run, *symbols in readouts:
            first_tick, last_tick = self.reception.ticks_of(np.array(symbols)).tolist()
            received_s = self._world.arrival_s(last_tick)
            self._outcome.memory.append(
                MemoryReport(received_s, first_tick, run.is_text, run.unit, run.address, run.words)
            )

    def _record_science(self, batch: FrameBatch, end_ticks: Integers) -> None:
        """The clock wraps round every six years, so a reading is placed just before its frame."""
        rows, clocks, words = science_sets(batch)
        if len(rows):
            first_clock = clock_ticks(self._world.craft, utc_of(self._world.start_s))
            ages = (first_clock + end_ticks[rows] - clocks) % WRAP_TICKS
            times_s = self._world.start_s + (end_ticks[rows] - ages) / TICKS_PER_SECOND
            is_recent = ages < _MAX_READING_AGE_TICKS
            sets = zip(times_s[is_recent].tolist(), words[is_recent].tolist(), strict=True)
            self._outcome.science += sets

    def _score(self, picture: ReceivedPicture, readout: Readout) -> None:
        symbols = np.array([picture.first_symbol, picture.last_symbol])
        first_tick, last_tick = self.reception.ticks_of(symbols).tolist()
        sent = as_sent(readout, self._optics) if self._optics else picture.pixels
        wrong, is_kept = picture.pixels != sent, self._keeps(readout.exposure.shot)
        errors = error_overlay(picture.quality, wrong) if is_kept and not picture.is_sound else None
        score = PictureScore(
            id=picture.id,
            code=picture.code,
            first_received_s=self._world.arrival_s(first_tick),
            last_received_s=self._world.arrival_s(last_tick),
            wrong_pixels=int(np.count_nonzero(wrong)),
            lost_lines=picture.lost_lines,
            corrected_pixels=picture.corrected_pixels,
            damaged_pixels=picture.damaged_pixels,
            from_tape=picture.from_tape,
            file=f"pictures/{picture.id}.png" if is_kept else "",
            flaws=pack_flaws(picture.quality),
            errors_file=f"errors/{picture.id}.png" if errors else "",
            white_dn=white_level(picture.pixels) if is_kept else 255,
        )
        self._scored_ids.add(picture.id)
        if picture.is_sound:
            self._score_sound(picture, sent, score)
            return
        self._outcome.pictures.append(score)
        if score.file:
            self._outcome.files[score.file] = png_bytes(picture.pixels)
        if errors:
            self._outcome.files[score.errors_file] = errors

    def _score_sound(self, sound: ReceivedPicture, sent: Pixels, score: PictureScore) -> None:
        is_wrong = (levels_of(sound.pixels) != levels_of(sent)) | sound.lost.repeat(2, axis=1)
        score = score._replace(
            wrong_pixels=int(np.count_nonzero(is_wrong)),
            corrected_pixels=2 * score.corrected_pixels,
            damaged_pixels=2 * score.damaged_pixels,
            file=score.file and f"sounds/{sound.id}.wav",
        )
        self._outcome.sounds.append(score)
        if score.file:
            self._outcome.files[score.file] = wav_bytes(sound.pixels, sound.lost)
            self._outcome.files[sent_sound_file(sound.id)] = wav_bytes(sent)


def sent_sound_file(sound_id: str) -> str:
    return f"sounds/sent/{sound_id}.wav"
