"""Small pieces of real work, each of which leaves some kernels in the cache for every process.

This imports nothing of the planning, so that a process that helps to compile starts quickly.
"""

import numpy as np

from ground.receiver import correlation
from spacecraft.body import attitude, platform
from spacecraft.computers import Computers
from spacecraft.core.processor import pending
from spacecraft.fds.subsystem import FlightDataSubsystem
from spacecraft.memory import Memories
from spacecraft.tape import blank_tape
from telemetry.clock import COUNT_TICKS, ticks_per_bit
from telemetry.codes import convolutional, golay, reed_solomon
from telemetry.formats import LABEL_WORDS
from telemetry.link.channel import add_noise


def run_fds() -> None:
    fds = FlightDataSubsystem(Memories(), blank_tape(), lambda _: fds.board["readings"])
    fds.switch_on(1, 0, ticks_per_bit(160))
    fds.wake(0)
    fds.advance(COUNT_TICKS)
    fds.wake(2 * COUNT_TICKS)


def run_computers() -> None:
    computers = Computers(Memories())
    attitude.crossing_tick(computers.body, 0, attitude.DEAD_BAND_DEG)
    platform.shorter_way(platform.position(computers.body, 0, 0))
    computers.run(0)
    pending(computers.processor_registers[0])


def receive() -> None:
    label = np.zeros((1, LABEL_WORDS), np.uint16)
    golay.decode_interleaved(golay.encode_interleaved(label), LABEL_WORDS)
    symbols, _ = convolutional.VOYAGER.encode_bytes(bytes(100))
    soft = add_noise(symbols, 10.0, seed=0, first_symbol=0)
    convolutional.VOYAGER.decode_bytes(soft)
    correlation.count_locked_frames(soft, soft[:8], 100, np.array([50]), 0.5)
    correlation.score_at(soft, 0, soft[:8])


def correct() -> None:
    reed_solomon.VOYAGER.correct_frames(np.zeros((1, 255 * reed_solomon.DEPTH), np.uint8))
