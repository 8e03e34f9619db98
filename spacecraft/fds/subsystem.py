"""The two FDS computers as the rest of the craft sees them, and when they enter quiet time."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from spacecraft.fds import dma, scheduler
from spacecraft.fds.coder import SCRATCH_SHAPE
from spacecraft.fds.hardware import (
    BOARD,
    INSTRUCTIONS_PER_INTERRUPT,
    NO_CONVOLUTION_FLAG,
    PRIMARY,
    PROCESSOR,
    Mailbox,
    Registers,
)
from spacecraft.memory import FDS_WORDS, VALUES, Memories, Memory, Usage
from spacecraft.radio import Transmission
from telemetry.arrays import Integers, Words
from telemetry.clock import INTERRUPT_TICKS, NEVER, TICKS_PER_SECOND
from telemetry.formats import FORMATS, PICTURE_SIZE, FrameFormat

RUNAWAY_INSTRUCTIONS = 500_000_000
"""Quiet time is forced on a program that runs this many instructions after the last event."""
QUIET_INSTRUCTIONS = 500_000_000
"""How much work a run will do to follow programs that do not rest in quiet time."""
NO_WINDOW: Words = np.zeros((0, FDS_WORDS), np.uint16)
NO_PLATE: Words = np.zeros((0, PICTURE_SIZE // 2), np.uint16)

_WARM_UP_FRAMES = 3
_LONG_AGO = -(1 << 30) * INTERRUPT_TICKS
_FRAMES_AT_ONCE = 1024


class FlightDataSubsystem:
    def __init__(
        self, memories: Memories, tape: Words, read_instruments: Callable[[int], Words]
    ) -> None:
        self.memories = memories
        self._read_instruments = read_instruments
        self.tape = tape
        self.board_registers = np.zeros(1, BOARD)
        self.processor_registers = np.zeros(2, PROCESSOR)
        self.board: Registers = self.board_registers[0]
        self.plate = NO_PLATE
        """The picture that the camera is reading out, two pixels to a word."""
        self.window = NO_WINDOW
        """The 18-bit memory that is being read out, as it stood at the order. It never changes."""
        self.counts_warm_up = True
        self.usage = np.zeros((2, 2, FDS_WORDS), np.int64)
        """Which words each unit has executed and written. The craft itself cannot see this."""
        self._uncounted = np.zeros(self.usage.shape, np.int64)
        """Takes the place of `usage` for what is run in quiet time."""
        self._scratch = np.zeros(SCRATCH_SHAPE, np.uint16)
        self._sent = np.empty((_FRAMES_AT_ONCE, dma.MAX_FRAME_WORDS), np.uint16)
        self._log = np.empty((_FRAMES_AT_ONCE, dma.LOG_COLUMNS), np.int64)

    def switch_on(self, craft: int, clock_offset: int, bit_ticks: int) -> None:
        board, cpus = self.board, self.processor_registers
        board["tick"], board["clock_offset"] = _LONG_AGO, clock_offset
        board["craft_bit"], board["quiet_allowance"] = craft == 1, QUIET_INSTRUCTIONS
        board["frame_words"], board["bit_ticks"], board["convolutional"] = 480, bit_ticks, 1
        board["tape_due"] = board["line_due"] = board["link_due"] = board["readings_tick"] = NEVER
        cpus["time"] = cpus["next_interrupt"] = cpus["stalled_until"] = (
            _LONG_AGO // INTERRUPT_TICKS * INSTRUCTIONS_PER_INTERRUPT
        )
        cpus["waiting"] = cpus["divider"] = 1

    @property
    def awake(self) -> bool:
        return bool(self.board["awake"])

    @property
    def ran_away(self) -> bool:
        return bool(self.processor_registers["executed"].sum() > self.board["instructions_allowed"])

    @property
    def frame_ticks(self) -> int:
        return int(self.board["frame_words"] * 16 * self.board["bit_ticks"])

    @property
    def follows_quiet_time(self) -> bool:
        return bool(self.board["quiet_allowance"] > 0)

    @property
    def link(self) -> tuple[FrameFormat, int]:
        """The format and the ticks in a bit that the primary has been ordered to use."""
        place, high, low = self.memories["fds-a"].read(Mailbox.LINK_FORMAT, 3)
        bit_ticks = (high & ~NO_CONVOLUTION_FLAG) << 16 | low
        return FORMATS[place % len(FORMATS)], min(
            max(bit_ticks, dma.MIN_BIT_TICKS), dma.MAX_BIT_TICKS
        )

    @property
    def link_text(self) -> str:
        layout, bit_ticks = self.link
        return f"format {layout.name} at {TICKS_PER_SECOND / bit_ticks:,.0f} bit/s"

    def show(self, memory: Memory | None) -> None:
        """Let a readout fetch from an 18-bit memory, in which each word then appears as two."""
        self.window = NO_WINDOW
        if memory is not None:
            self.window = memory.cells[VALUES].astype(">u4").view(">u2").astype(np.uint16)[None]

    def power_tape(self, is_on: bool) -> None:
        was_off, self.board["tape_off"] = self.board["tape_off"], not is_on
        if is_on and was_off:
            dma.start_tape(self.board, self.memories.fds[PRIMARY])

    def order(self, first: Mailbox, values: Sequence[int]) -> None:
        """Leave an order for the primary's program."""
        self.memories["fds-a"].write(first, values)
        self.processor_registers["attention"][PRIMARY] = 1

    def wake(self, tick: int, until_tick: int = 0) -> None:
        """Simulate from `tick` until the program has nothing to send and `until_tick` is past."""
        board = self.board
        if self.awake:
            self._renew_allowance()
        else:
            usage = self.usage
            self.usage = usage if self.counts_warm_up else self._uncounted
            self.begin_warm_up(tick)
            self.advance(tick)
            board["awake"], self.usage = 1, usage
        board["awake_until"] = max(board["awake_until"], until_tick)
        board["frames_to_go"] = dma.FRAMES_TO_FLUSH
        board["frames_allowed"] = dma.FRAMES_AFTER_ACTIVITY

    def begin_warm_up(self, tick: int) -> None:
        """Prepare to run a few frames before `tick`, which Earth will not receive.

        After quiet time the frames in the buffers are stale. The warm-up replaces them, and leaves
        a frame under way at `tick`.
        """
        start_tick = tick - _WARM_UP_FRAMES * self.frame_ticks
        if self.board["follows_primary"] and self.board["tick"] != _LONG_AGO:
            self._run_unheard(start_tick)
        self._skip_to(start_tick)
        self._renew_allowance()
        self.board["awake"], self.board["awake_until"] = 1, tick + 1

    def advance(self, tick: int) -> list[Transmission]:
        """Run to `tick`, or until quiet time begins. Returns the frames that ended on the way."""
        sent = []
        while self.awake and self.board["tick"] < tick:
            if frames := self._run_until(tick, self.usage):
                sent += _group_frames(self._sent[:frames], self._log[:frames])
        return sent

    def _run_until(self, tick: int, usage: Usage) -> int:
        board, frames = self.board, 0
        while True:
            frames += scheduler.run_until(
                tick,
                self.board_registers,
                self.processor_registers,
                self.memories.fds,
                usage,
                self.tape,
                self.plate,
                self.window,
                self._scratch,
                self._sent[frames:],
                self._log[frames:],
            )
            if not board["readings_due"]:
                return frames
            board["readings"] = self._read_instruments(int(board["readings_tick"]))
            board["readings_due"] = 0

    def _run_unheard(self, tick: int) -> None:
        """Simulate quiet time as if Earth listened, and throw the frames away."""
        board, executed = self.board, self.processor_registers["executed"]
        while board["tick"] < tick and self.follows_quiet_time:
            before = int(executed.sum())
            board["awake"], board["awake_until"] = 1, tick + 1
            board["instructions_allowed"] = before + board["quiet_allowance"]
            frames_cost = (
                self._run_until(tick, self._uncounted) * scheduler.INSTRUCTIONS_PER_FRAME_HEARD
            )
            board["quiet_allowance"] -= int(executed.sum()) - before + frames_cost

    def _renew_allowance(self) -> None:
        self.board["instructions_allowed"] = (
            self.processor_registers["executed"].sum() + RUNAWAY_INSTRUCTIONS
        )

    def _skip_to(self, tick: int) -> None:
        interrupts = (tick - int(self.board["tick"])) // INTERRUPT_TICKS
        if interrupts <= 0:
            return
        cpus, is_start = self.processor_registers, self.board["tick"] == _LONG_AGO
        end_time = int(cpus["time"][PRIMARY]) + interrupts * INSTRUCTIONS_PER_INTERRUPT
        if not is_start:
            scheduler.run_second_alone(
                end_time,
                self.board_registers,
                cpus,
                self.memories.fds,
                self._uncounted,
                self.window,
                self._scratch,
            )
        self.board["tick"] += interrupts * INTERRUPT_TICKS
        if self.board["tape_due"] != NEVER:
            self.board["tape_due"] += interrupts * INTERRUPT_TICKS
        skipped = (end_time - cpus["time"]) // INSTRUCTIONS_PER_INTERRUPT
        for name in ("time", "stalled_until", "next_interrupt"):
            cpus[name] += skipped * INSTRUCTIONS_PER_INTERRUPT
        dma.align_frame(self.board)


def _group_frames(frames: Words, log: Integers) -> list[Transmission]:
    starts, words, bit_ticks = log[:, :3].T
    follows = starts[1:] == (starts + words * 16 * bit_ticks)[:-1]
    breaks = np.flatnonzero(~follows | (log[1:, 1:4] != log[:-1, 1:4]).any(axis=1)) + 1
    groups = []
    for first, end in pairwise([0, *breaks, len(log)]):
        start_tick, length, ticks, convolutional, state = log[first].tolist()
        groups.append(
            Transmission(
                start_tick, ticks, frames[first:end, :length].copy(), bool(convolutional), state
            )
        )
    return groups
