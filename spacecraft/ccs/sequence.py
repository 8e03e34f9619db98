"""The stored sequence: timed commands that wait, as words, in a queue across both CCS memories."""

from collections.abc import Sequence

from spacecraft.memory import CCS_WORDS, Region
from spacecraft.variables import NEVER, Routine, Variable
from telemetry.commands import ENTRY_HEAD_WORDS, BadCommandError, Command, read_entry_head

WORDS_IN_EACH = 1290
SEQUENCE_WORDS = 2 * WORDS_IN_EACH
REGION = Region("stored sequence", CCS_WORDS - WORDS_IN_EACH, WORDS_IN_EACH)
"""The same in both. The real fixed routines fill the rest."""

_CCS = Routine.maps["ccs-a"]


class StoredSequence(Routine):
    first_word = Variable(_CCS, "first word of the sequence")
    words = Variable(_CCS, "words in the sequence")

    def append(self, entries: Sequence[int]) -> bool:
        """Add whole entries at the end, if there is room for all of them."""
        if self.words + len(entries) > SEQUENCE_WORDS:
            return False
        done = 0
        for unit, offset, words in self._pieces(self.words, len(entries)):
            self.memories[unit].write(REGION.address + offset, entries[done : done + words])
            done += words
        self.words += len(entries)
        return True

    def due(self) -> int:
        return read_entry_head(self._words(0, ENTRY_HEAD_WORDS))[0] if self.words else NEVER

    def take(self) -> Command:
        """Remove the first entry. One that is no command stops the sequence, as a CCS error would."""
        _, opcode, length = read_entry_head(self._words(0, ENTRY_HEAD_WORDS))
        arguments, left = (
            self._words(ENTRY_HEAD_WORDS, length),
            self.words - ENTRY_HEAD_WORDS - length,
        )
        self.first_word = (self.first_word + ENTRY_HEAD_WORDS + length) % SEQUENCE_WORDS
        self.abandon()
        if not 0 <= left <= SEQUENCE_WORDS:
            raise BadCommandError("an entry runs past the sequence's end")
        command = Command.from_words(opcode, arguments)
        self.words = left
        return command

    def abandon(self) -> None:
        self.words = 0

    def _words(self, start: int, count: int) -> tuple[int, ...]:
        return tuple(
            word
            for unit, *place in self._pieces(start, count)
            for word in self.read(unit, REGION, *place)
        )

    def _pieces(self, start: int, count: int) -> list[tuple[str, int, int]]:
        """The unit, offset and length of each unbroken run of these words of the queue."""
        pieces, position = [], self.first_word + start
        while count:
            half, offset = divmod(position % SEQUENCE_WORDS, WORDS_IN_EACH)
            words = min(count, WORDS_IN_EACH - offset)
            pieces.append((("ccs-a", "ccs-b")[half], offset, words))
            position, count = position + words, count - words
        return pieces
