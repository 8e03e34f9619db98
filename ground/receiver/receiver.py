"""The receiver: frame sync, then the inner decoder, then the outer."""

from itertools import pairwise

import numpy as np

from ground.receiver.batch import FrameBatch, Status
from ground.receiver.inner import MARGIN_BYTES, inner_code
from ground.receiver.outer import Unpacked, unpack
from ground.receiver.synchroniser import Run, Synchroniser
from ground.receiver.window import NeedMoreSymbolsError, SymbolWindow
from telemetry.arrays import Bytes, Flags, Integers, SoftSymbols
from telemetry.codes.concatenated import Retried, decode_again
from telemetry.errors import VoyagerError
from telemetry.formats import FORMATS, LABEL_WORDS, Coding, FrameFormat

_MAX_COPIED_SYMBOLS = 1 << 20
_LOOKAHEAD_SYMBOLS = 2 * max(layout.frame_bits for layout in FORMATS) + 1024
_UNKNOWN = -1


class Receiver:
    """Turns a stream of soft symbols into frames.

    It finds the pairing, the polarity, frame sync and the format by itself. The frames do not
    depend on how the stream is cut into calls of `feed`, though their grouping into batches does.
    A frame comes out once the next frame's sync word has arrived. If that is missing, it comes out
    about 7,800 bits after its own start.

    Args:
        convolutional: Whether the stream has the convolutional code. Without it, each symbol is
            one bit.
        redecode: Whether to decode a frame again if any of its Reed-Solomon words fails. If they
            all failed, the Viterbi decoder first tries again with slightly nudged symbols, until
            one decodes. The words that have decoded are then pinned, and it runs again for as
            long as that gains a word. This needs the convolutional code.
        soft_trials: The budget for soft decoding of a frame that still fails after that: the most
            guesses to try for each word. With 0 there is none. `voyager decode` uses 1,500.

    Examples:
        >>> from telemetry.codes import convolutional, reed_solomon
        >>> data = bytes.fromhex("03915ED3 AF2F0001 03915ED3 032F0001").ljust(828, b"V")
        >>> frame = np.append(reed_solomon.VOYAGER.encode_frames(data), np.zeros(4, np.uint8))
        >>> soft = 20 * convolutional.VOYAGER.encode(np.unpackbits(frame)).astype(np.int8) - 10
        >>> receiver = Receiver()
        >>> [batch] = receiver.feed(soft) + receiver.finish()
        >>> batch.format.name, batch.verified.tolist(), batch.frames[0, 16:20].tobytes()
        ('rs', [True], b'VVVV')
    """

    def __init__(
        self, convolutional: bool = True, redecode: bool = True, *, soft_trials: int = 0
    ) -> None:
        self._inner = inner_code(convolutional)
        self._redecode = redecode and convolutional
        self._soft_trials = soft_trials
        self._window = SymbolWindow(_LOOKAHEAD_SYMBOLS)
        self._synchroniser = Synchroniser(self._window, self._inner, self._passes_check)
        self._waiting_for = 0
        self._frames = 0
        self._format: FrameFormat | None = None

    @property
    def undecided_from(self) -> int:
        """No frame that is still to come out starts before this symbol."""
        return self._window.needed_from

    def feed(self, soft: SoftSymbols) -> list[FrameBatch]:
        """Take the next symbols of the stream.

        Args:
            soft: A flat int8 array of any length, within ±31. A positive symbol stands for 1.

        Returns:
            The batches of frames that these symbols complete, which may be none.

        Examples:
            >>> Receiver().feed(np.zeros(1000, np.int8))
            []
        """
        if not isinstance(soft, np.ndarray) or soft.dtype != np.int8 or soft.ndim != 1:
            raise VoyagerError(
                "A receiver takes a flat int8 array. Scale other symbols with a Conditioner first."
            )
        if self._window.closed:
            raise VoyagerError("This receiver has finished. Make a new one for another stream.")
        head = soft if len(soft) <= _MAX_COPIED_SYMBOLS else soft[: 2 * _LOOKAHEAD_SYMBOLS]
        self._window.append(head)
        batches = self._drain() if self._window.end >= self._waiting_for else []
        if len(head) < len(soft):
            with self._window.borrowing(soft, len(head)):
                batches += self._drain()
        return batches

    def finish(self) -> list[FrameBatch]:
        """End the stream. The receiver takes no more symbols after this.

        Returns:
            The last batches of frames, including any frame that the end cut short.

        Examples:
            >>> Receiver().finish()
            []
        """
        if self._window.closed:
            return []
        self._window.close()
        batches = self._drain()
        # Break the reference cycle, so that the symbols are freed without waiting for the garbage
        # collector.
        del self._synchroniser
        return batches

    def _drain(self) -> list[FrameBatch]:
        batches = []
        try:
            while run := self._synchroniser.next_run():
                batches += [self._batch(run, *part) for part in self._decode(run)]
                self._frames += run.frames
                self._format = batches[-1].format
        except NeedMoreSymbolsError as wait:
            self._waiting_for = wait.until
        return batches

    def _passes_check(self, run: Run) -> bool:
        ((_, _, unpacked),) = self._decode(run)
        return bool(unpacked.confirms_format[0])

    def _decode(self, run: Run) -> list[tuple[int, FrameFormat, Unpacked]]:
        """Decode a run of frames, and split it where its format changes.

        A frame's format is the one whose parity or CRC passes. Failing that, it is the one that its
        format ID names, and failing that, the format of the frame before.
        """
        received = self._inner.decode_frames(
            self._symbols(run, 0, run.frames), run.frames, run.polarity, self._frames
        )
        options = [layout for layout in FORMATS if layout.frame_words == run.format.frame_words]
        before = options.index(self._format if self._format in options else run.format)
        choices = np.full(run.frames, _UNKNOWN)
        for index, layout in enumerate(options):
            choices[received[:, 4] >> 1 == layout.number] = index

        def split(indices: Integers) -> list[tuple[int, FrameFormat, Unpacked]]:
            cuts = [0, *(np.flatnonzero(np.diff(indices)) + 1), run.frames]
            layouts = [(int(a), b, options[indices[a]]) for a, b in pairwise(cuts)]
            return [
                (a, layout, self._unpack(run, received, np.arange(a, b), layout, self._soft_trials))
                for a, b, layout in layouts
            ]

        guesses = _fill_forward(choices, before)
        parts = split(guesses)
        if len({layout.fields for layout in options}) == 1:
            return parts
        proven = np.concatenate([unpacked.confirms_format for _, _, unpacked in parts])
        choices[proven] = guesses[proven]
        for index, layout in enumerate(options):
            if len(rows := np.flatnonzero(~proven & (guesses != index))):
                choices[rows[self._unpack(run, received, rows, layout, 0).confirms_format]] = index
        verdicts = _fill_forward(choices, before)
        return parts if np.array_equal(verdicts, guesses) else split(verdicts)

    def _unpack(
        self, run: Run, received: Bytes, rows: Integers, layout: FrameFormat, soft_trials: int
    ) -> Unpacked:
        def retry(row: int, frame: Bytes, word_ok: Flags) -> Retried:
            soft = self._symbols(run, int(rows[row]), 1) * np.int8(run.polarity)
            return decode_again(soft, frame, word_ok, MARGIN_BYTES, soft_trials=soft_trials)

        return unpack(received[rows], layout, retry if self._redecode else None)

    def _symbols(self, run: Run, first_frame: int, frames: int) -> SoftSymbols:
        length = run.format.frame_bits * self._inner.symbols_per_bit
        start = run.first_symbol + first_frame * length
        return self._window.read(
            start - self._inner.margin, start + frames * length + self._inner.margin
        )

    def _batch(
        self, run: Run, first_frame: int, layout: FrameFormat, unpacked: Unpacked
    ) -> FrameBatch:
        length, count = layout.frame_bits * self._inner.symbols_per_bit, len(unpacked.frames)
        first_symbol = run.first_symbol + length * np.arange(first_frame, first_frame + count)
        # Clean is 0 and corrected is 1.
        status = np.where(unpacked.verified, unpacked.corrections > 0, np.uint8(Status.FAILED))
        if not run.followed:
            status[0] = self._unfollowed_frame_status(run, layout, unpacked, Status(status[0]))
        return FrameBatch(
            format=layout,
            frame_symbols=length,
            first_symbol=first_symbol,
            polarity=np.full(count, run.polarity),
            frames=unpacked.frames,
            records=unpacked.records,
            labels=unpacked.labels,
            status=status,
            corrections=unpacked.corrections,
            corrected=unpacked.corrected,
            damaged=unpacked.damaged,
        )

    def _unfollowed_frame_status(
        self, run: Run, layout: FrameFormat, unpacked: Unpacked, status: Status
    ) -> Status:
        """Decide the status of a frame that no sync word followed.

        An outer code verifies the payload by itself, but an uncoded payload may have been cut
        short.
        """
        words_heard = (self._window.end - run.first_symbol) // (16 * self._inner.symbols_per_bit)
        is_cut = words_heard < layout.frame_words
        payload = layout.fields[-1]
        if layout.parity_word is not None or payload.coding is Coding.GOLAY:
            return Status.PARTIAL if is_cut and status is Status.FAILED else status
        if is_cut:
            unpacked.damaged[0, LABEL_WORDS + max(words_heard - payload.frame_word - 1, 0) :] = True
            return Status.PARTIAL
        # An intact frame with an uncoded payload ends in a word of zeros.
        if run.slipped or np.unpackbits(unpacked.frames[0, -2:]).sum() > 3:
            unpacked.damaged[0, LABEL_WORDS:] = True
            return Status.FAILED
        return status


def _fill_forward(choices: Integers, before: int) -> Integers:
    """Replace each unknown choice by the last known one."""
    known = np.concatenate([[before], choices])
    filled: Integers = known[
        np.maximum.accumulate(np.where(known != _UNKNOWN, np.arange(len(known)), 0))
    ][1:]
    return filled
