"""Compare the frames received with those sent, and sum them up as spans of a few minutes."""

from itertools import pairwise

import numpy as np

from ground.receiver import FrameBatch, Status
from scenarios.mission.outcome import LinkSpan
from scenarios.planning.world import Conditions, World
from scenarios.sky.spans import Names
from spacecraft.radio import Transmission
from telemetry.arrays import Flags, Integers, Reals
from telemetry.clock import NEVER, TICKS_PER_SECOND, to_ticks
from telemetry.formats import FORMATS

SPAN_TICKS = to_ticks(480)
_OUTAGE_FRAMES, _OUTAGE_TICKS = 3, to_ticks(10)
_NOT_VERIFIED = -1


class FrameScorer:
    """Keeps the fate of each frame of one stretch."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._sent: list[tuple[Integers, Integers, Integers, Reals, Reals, Names, Flags]] = []
        self._verified: list[tuple[Integers, Integers, Integers]] = []
        self._first_open_frame = 0

    def add_sent(self, sent: Transmission, conditions: Conditions) -> None:
        starts = sent.start_tick + sent.frame_ticks * np.arange(len(sent.frames))
        timing = (starts, starts + sent.frame_ticks, np.full(len(starts), sent.bit_ticks))
        self._sent.append(
            (
                *timing,
                conditions.ebn0_db,
                conditions.light_time_s,
                conditions.station,
                conditions.is_tuned,
            )
        )

    def add_received(self, batch: FrameBatch, middle_ticks: Integers) -> None:
        """`middle_ticks` says when the middle of each frame left the craft."""
        middles = middle_ticks[batch.verified]
        corrected = (batch.status[batch.verified] == Status.CORRECTED).astype(np.int64)
        self._verified.append(
            (middles, np.full(len(middles), FORMATS.index(batch.format)), corrected)
        )

    def spans(self, until_tick: int | None = None) -> list[LinkSpan]:
        """The new spans, up to the end of the stretch or else to `until_tick`.

        Before the end, the last span may still grow, so the next call returns it again.
        """
        if not self._sent:
            return []
        self._sent = [tuple(map(np.concatenate, zip(*self._sent, strict=True)))]  # type: ignore[list-item]
        starts, ends, bit_ticks, ebn0_db, _, stations, is_tuned = self._sent[0]
        formats, corrected = self._fates(ends)
        count = int(ends.searchsorted(NEVER if until_tick is None else until_tick, side="right"))
        if not count:
            return []
        verified = formats[:count] != _NOT_VERIFIED
        in_outage = _in_outage(verified, (ends - starts)[:count])
        if until_tick is not None:  # The latest failures may yet turn out to begin an outage.
            count = int(np.flatnonzero(verified | in_outage).max(initial=-1)) + 1
        # A frame that failed is taken to be in the format of the last one that did not.
        latest = np.maximum.accumulate(
            np.where(verified, np.arange(len(verified)), verified.argmax())
        )
        heard = np.isfinite(ebn0_db)
        changes = np.zeros(max(count - 1, 0), np.bool_)
        for column in (
            starts // SPAN_TICKS,
            bit_ticks,
            formats[latest],
            heard,
            stations,
            is_tuned,
            in_outage,
        ):
            changes |= column[:count][1:] != column[:count][:-1]
        cuts = [0, *(np.flatnonzero(changes) + 1).tolist(), count]
        bounds = [
            (first, end) for first, end in pairwise(cuts) if self._first_open_frame <= first < end
        ]
        self._first_open_frame = max(self._first_open_frame, cuts[-2])
        return [self._span(first, end, formats, corrected) for first, end in bounds]

    def _fates(self, end_ticks: Integers) -> tuple[Integers, Integers]:
        """The format in which each frame was verified, and whether it was corrected."""
        formats = np.full(len(end_ticks), _NOT_VERIFIED)
        corrected = np.zeros(len(end_ticks), np.int64)
        if self._verified:
            middles, places, was_corrected = map(np.concatenate, zip(*self._verified, strict=True))
            self._verified = [(middles, places, was_corrected)]
            frames = np.minimum(end_ticks.searchsorted(middles), len(end_ticks) - 1)
            formats[frames], corrected[frames] = places, was_corrected
        return formats, corrected

    def _span(self, first: int, end: int, formats: Integers, corrected: Integers) -> LinkSpan:
        starts, ends, bit_ticks, ebn0_db, light_time_s, stations, is_tuned = self._sent[0]
        good = first + np.flatnonzero(formats[first:end] != _NOT_VERIFIED)
        first_decoded_s = None
        if len(good):
            first_decoded_s = self._world.utc_s(int(ends[good[0]])) + float(light_time_s[good[0]])
        is_heard = np.isfinite(ebn0_db[first])
        return LinkSpan(
            start_s=self._world.utc_s(int(starts[first])),
            end_s=self._world.utc_s(int(ends[end - 1])),
            light_time_s=float(light_time_s[first]),
            rate_bps=TICKS_PER_SECOND / int(bit_ticks[first]),
            format=FORMATS[formats[good[0]]].name if len(good) else "",
            station=str(stations[first]),
            ebn0_db=round(float(ebn0_db[first:end].mean()), 2) if is_heard else None,
            frames=end - first,
            decoded=len(good),
            corrected=int(corrected[first:end].sum()),
            first_decoded_s=first_decoded_s,
            is_tuned=bool(is_tuned[first]),
        )


def _in_outage(verified: Flags, frame_ticks: Integers) -> Flags:
    """Whether each frame is in a run of failures that is long enough to be an event."""
    run = np.cumsum(np.diff(verified, prepend=verified[0]))
    is_long = (np.bincount(run) >= _OUTAGE_FRAMES) & (
        np.bincount(run, frame_ticks) >= _OUTAGE_TICKS
    )
    in_outage: Flags = ~verified & is_long[run]
    return in_outage
