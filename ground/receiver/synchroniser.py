"""Frame synchronisation: finding where frames start, how long they are, and their polarity.

Everything here works on symbols, so finding a sync word also settles the pairing and the polarity.
A frame's length comes from the position of the next sync word, and its format ID is used as a
cross-check.

Every decision reads a fixed set of symbols, and waits until they have all arrived. That is why the
frames found do not depend on how the stream is cut up.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ground.receiver.correlation import count_locked_frames, first_match, score_at
from ground.receiver.inner import InnerCode
from ground.receiver.window import SymbolWindow
from telemetry.formats import CRUISE_FORMATS, FORMATS, FrameFormat

_HEADER_BITS = 64
_EMBEDDED_NUMBER = 1
"""The format number in the header of the embedded engineering frame."""
_SEARCH_SYMBOLS = 1 << 16
_RUN_SYMBOLS = 1 << 23

_BY_NUMBER = {layout.number: layout for layout in FORMATS}
_BY_LENGTH = {
    layout.frame_bits: layout for layout in sorted(FORMATS, key=lambda layout: layout.frame_bits)
}
_CRUISE = CRUISE_FORMATS["rs"]


@dataclass(frozen=True)
class Run:
    """Frames of one length, end to end."""

    first_symbol: int
    frames: int
    format: FrameFormat
    """Some format of the right length. The decoded bits will show which one it really is."""
    polarity: int
    followed: bool = True
    """The next sync word, or the end of the stream, came where it should."""
    slipped: bool = False
    """The next sync word came a little early or late."""


class Synchroniser:
    """Searches for a first frame, then steps from frame to frame until it loses lock."""

    def __init__(
        self, window: SymbolWindow, inner: InnerCode, passes_check: Callable[[Run], bool]
    ) -> None:
        """`passes_check` decodes one frame, and says whether its parity or label CRC is right."""
        self._window, self._inner, self._passes_check = window, inner, passes_check
        self._header = _HEADER_BITS * inner.symbols_per_bit
        self._last: Run | None = None
        self._due: int | None = 0
        """Where a frame should start, if anywhere."""
        self._search_from = 0

    def next_run(self) -> Run | None:
        """Return the next frames, or None at the end of the stream.

        Raises `NeedMoreSymbolsError` if it must wait for more symbols.
        """
        while True:
            self._window.forget_before(self._search_from - 3 * self._header)
            if self._due is not None:
                run = self._frames_due(self._due)
                self._due = None
            elif self._window.closed and self._search_from + self._header > self._window.end:
                return None
            else:
                run = self._search()
            if run:
                length = self._length(run.format)
                self._last, self._due = run, run.first_symbol + run.frames * length
                # If the next frame is not where it is due, symbols may have been lost, and it may
                # start anywhere.
                self._search_from = self._due - (
                    self._header // 2 if run.followed else length - 3 * self._header // 2
                )
                return run

    def _frames_due(self, start: int) -> Run | None:
        if self._window.closed and start + self._header > self._window.end:
            return None
        if self._last is None:
            # A stream often begins with a frame, and its sync word may be damaged.
            return self._examine(start, 1, locked=False) or self._examine(start, -1, locked=False)
        routine = self._locked_frames(start, self._last) if self._last.followed else None
        return routine or self._examine(start, self._last.polarity, locked=True)

    def _locked_frames(self, start: int, last: Run) -> Run | None:
        """The fast path: take all frames that clearly have the last run's length and polarity."""
        inner, length = self._inner, self._length(last.format)
        frames = max(min(self._window.end - start - inner.margin, _RUN_SYMBOLS) // length, 1)
        soft = self._window.read(
            start + inner.pattern_offset, start + frames * length + inner.margin
        )
        rivals = [
            bits * inner.symbols_per_bit for bits in _BY_LENGTH if bits < last.format.frame_bits
        ]
        rivals.append(length - self._header)  # A sync word there would make ours the embedded one.
        pattern = inner.pattern * np.int8(last.polarity)
        frames = count_locked_frames(
            soft, pattern, length, np.array(rivals), inner.search_threshold
        )
        return Run(start, frames, last.format, last.polarity) if frames else None

    def _search(self) -> Run | None:
        """Look at the next place that resembles a sync word, and move on past it."""
        inner, start = self._inner, self._search_from
        stop = min(max(self._window.end, start + self._header), start + _SEARCH_SYMBOLS)
        found = first_match(
            self._window.read(start + inner.pattern_offset, stop),
            inner.pattern,
            inner.search_threshold,
        )
        if found < 0:
            self._search_from = stop - inner.pattern_offset - len(inner.pattern) + 1
            return None
        self._search_from = start = start + found
        self._window.forget_before(start - 3 * self._header)
        polarity = 1 if self._score(start, 1) > 0 else -1
        if self._read_number(start, polarity) == _EMBEDDED_NUMBER and start >= self._header:
            run = self._examine(start - self._header, polarity, False) or self._examine(
                start, polarity, False
            )
        else:
            run = self._examine(start, polarity, locked=False)
        self._search_from += 1
        return run

    def _examine(self, start: int, polarity: int, locked: bool) -> Run | None:
        """Decide whether a frame starts at `start`, from its sync words, format ID and checks."""
        inner = self._inner
        if self._window.closed and start + self._header > self._window.end:
            return None
        own, embedded = self._score(start, polarity), self._score(start + self._header, polarity)
        number = self._read_number(start, polarity)
        named, expected = _BY_NUMBER.get(number), self._last.format if self._last else None
        likely = [layout for layout in (named, expected) if layout]
        if own + embedded >= inner.confirm_threshold:
            likely = [layout for layout in likely if layout.frame_bits == _CRUISE.frame_bits] or [
                _CRUISE
            ]
        if not likely and own < inner.search_threshold:
            return None

        followed, next_sync = self._find_length(start, polarity, likely)
        if followed:
            runs = [Run(start, 1, followed, polarity)]
        else:
            runs = [
                Run(start, 1, layout, polarity, False, self._has_slipped(start, layout))
                for layout in likely
            ]
            if (
                len(runs) == 2
                and likely[0].frame_bits != likely[1].frame_bits
                and self._passes_check(runs[0])
            ):
                return runs[0]
        if not runs:
            return None

        other = max(
            next_sync, embedded if runs[-1].format.frame_bits == _CRUISE.frame_bits else 0.0
        )
        if locked:
            evident = (
                max(own, other) >= inner.search_threshold or min(own, other) >= inner.lock_threshold
            )
        else:
            evident = own + other >= inner.confirm_threshold and number != _EMBEDDED_NUMBER
        starts = (start, start + self._length(runs[-1].format))
        if (
            embedded
            < inner.lock_threshold
            <= max(self._score(place - self._header, polarity) for place in starts)
        ):
            # This may well be the embedded sync word.
            evident = evident and locked and named is not None
        return runs[-1] if evident or self._passes_check(runs[-1]) else None

    def _find_length(
        self, start: int, polarity: int, likely: list[FrameFormat]
    ) -> tuple[FrameFormat | None, float]:
        """Find a format whose length leads to the next sync word, and return it with that word's
        score.

        Short lengths are tried before long ones, since several short frames in a row would look
        like a long one. The likeliest length is accepted first only if the last frame or the next
        frame's header agrees with it.
        """
        inner, lengths = self._inner, [layout.frame_bits for layout in likely]

        def next_frame(bits: int, threshold: float) -> tuple[float, int]:
            """Return the next sync word's score, and the frame length that its header names.

            Both are 0 if the score is below the threshold.
            """
            end = start + bits * inner.symbols_per_bit
            score = self._score(end, polarity)
            if self._window.closed and end == self._window.end:
                return inner.search_threshold, -1
            named = _BY_NUMBER.get(self._read_number(end, polarity)) if score >= threshold else None
            return score * (score >= threshold), named.frame_bits if named else 0

        if lengths:
            score, next_bits = next_frame(lengths[0], inner.lock_threshold)
            if score and lengths[0] in (next_bits, *lengths[1:]):
                return likely[0], score
        for bits, layout in _BY_LENGTH.items():
            score, next_bits = next_frame(
                bits, inner.lock_threshold if lengths[:1] == [bits] else inner.search_threshold
            )
            if score and bits in lengths:
                return likely[lengths.index(bits)], score
            is_multiple = any(bits % shorter == 0 for shorter in lengths)
            if score and (next_bits == bits if is_multiple else next_bits or not likely):
                return layout, score
        return None, 0.0

    def _has_slipped(self, start: int, layout: FrameFormat) -> bool:
        """Whether the next sync word is early or late by a bit or more.

        A slip of half a bit needs no test: it breaks the pairing, so decoding fails anyway.
        """
        inner = self._inner
        first = start + 3 * self._header // 2
        due = start + self._length(layout) + inner.pattern_offset
        found = first_match(
            self._window.read(first, due + 2 * self._header),
            inner.pattern,
            inner.confirm_threshold / 2 + 0.05,
        )
        is_embedded = first + found == due + self._header
        return found >= 0 and abs(first + found - due) >= inner.symbols_per_bit and not is_embedded

    def _score(self, start: int, polarity: int) -> float:
        inner = self._inner
        soft = self._window.read(start, start + inner.margin)
        return polarity * score_at(soft, inner.pattern_offset, inner.pattern)

    def _read_number(self, start: int, polarity: int) -> int:
        """The format number in the header at `start`."""
        soft = self._window.read(start, start + self._header + self._inner.margin)
        return int(self._inner.decode(soft, polarity)[4]) >> 1

    def _length(self, layout: FrameFormat) -> int:
        return layout.frame_bits * self._inner.symbols_per_bit
