"""What the craft sends, checked with construct, reedsolo and numpy instead of our receiver."""

import dataclasses
from datetime import UTC, datetime

import numpy as np
import pytest
import reedsolo

from spacecraft.craft import Spacecraft
from spacecraft.fds.hardware import BOARD, PROCESSOR
from spacecraft.memory import CAPACITY_BYTES
from spacecraft.setup import Setup
from spacecraft.tape import TAPE_WORDS
from telemetry.clock import ticks_per_bit, to_ticks
from telemetry.commands import Command, Opcode
from telemetry.formats import CRUISE_FORMATS, FORMATS, IMAGING_MODES
from telemetry.frames import HEADER, LABEL, Content

PICTURE = (
    np.add.outer(np.arange(800), np.arange(800)) // 7
    + np.random.default_rng(1).integers(0, 4, (800, 800))
).astype(np.uint8)


def take_picture(at_s, mode="IM-3", to_tape=False):
    arguments = {
        "shot": 0,
        "mode": list(IMAGING_MODES).index(mode),
        "scan": IMAGING_MODES[mode].scan,
    }
    arguments |= {"to_tape": to_tape, "has_identity": False, "mod60": 0, "count": 0}
    return Command(Opcode.TAKE_PICTURE, arguments).sequence_words(to_ticks(at_s))


def launch(layout, rate_bps, sequence, craft=1):
    start = datetime(2020, 7, 16, tzinfo=UTC)
    setup = Setup(
        craft,
        start,
        0,
        FORMATS.index(layout),
        ticks_per_bit(rate_bps),
        sequence_words=tuple(sequence),
    )
    return Spacecraft.launch(setup, lambda exposure: PICTURE)


def symbols(logs):
    """Each frame's start and symbols."""
    frames = [
        sent.part(row, row + 1)
        for log in logs
        for sent in log.sent
        for row in range(len(sent.frames))
    ]
    return [(frame.start_tick, frame.symbols().tobytes()) for frame in frames]


def test_the_memories_hold_69632_bytes_and_the_tape_536_mbit():
    assert (CAPACITY_BYTES, TAPE_WORDS * 16) == (69_632, 536_000_000)


FLIGHTS = {
    "none": (CRUISE_FORMATS["none"], 160, "IM-3", 80_000),
    "golay": (CRUISE_FORMATS["golay"], 160, "IM-3", 80_000),
    "rs": (CRUISE_FORMATS["rs"], 160, "IM-3", 80_000),
    "live": (IMAGING_MODES["IM-3"].format, 115_200, "IM-3", 110),
    "compressed": (IMAGING_MODES["IM-O"].format, 14_400, "IM-O", 500),
}


@pytest.mark.parametrize("flight", FLIGHTS)
def test_a_copy_of_the_memories_tape_and_registers_goes_on_with_the_same_symbols(flight):
    layout, rate_bps, mode, end_s = FLIGHTS[flight]
    sequence = take_picture(0, mode) + take_picture(40, mode)
    sequence += Command(
        Opcode.POINT, {"azimuth": 9000, "elevation": -50, "slew_rate": 2}
    ).sequence_words(to_ticks(41))
    unbroken = symbols([launch(layout, rate_bps, sequence).advance(to_ticks(end_s))])

    random = np.random.default_rng(list(FLIGHTS).index(flight))
    stops = sorted([*random.integers(1, to_ticks(100), 6), *random.integers(1, to_ticks(end_s), 6)])
    craft, logs = launch(layout, rate_bps, sequence), []
    for stop in stops:
        logs.append(craft.advance(int(stop)))
        craft = Spacecraft.restore(
            craft.snapshot(), lambda exposure: PICTURE, craft.fds.tape.copy()
        )
    logs.append(craft.advance(to_ticks(end_s)))
    assert len(unbroken) > 1400  # Two pictures need that many in every format.
    assert symbols(logs) == unbroken


def test_a_snapshot_is_the_six_memories_and_a_handful_of_registers():
    snapshot = launch(CRUISE_FORMATS["rs"], 160, take_picture(0)).snapshot()
    fds, plated_wire, board, processors, *others, detector, body = snapshot.arrays
    # Beside each word are the two masks that say which of its bits are damaged.
    assert (fds.shape, plated_wire.shape) == ((2, 3, 8192), (4, 3, 4096))
    assert (board.dtype, processors.dtype) == (BOARD, PROCESSOR)
    assert board.nbytes + processors.nbytes < 700
    assert sum(array.nbytes for array in (*others, body)) < 3000 and not detector.any()
    names = [field.name for field in dataclasses.fields(snapshot)]
    assert names == ["tick", "arrays", "latches", "readout_window"]


@pytest.mark.parametrize("craft", [1, 2])
def test_reed_solomon_frames_are_laid_out_like_the_real_ones(craft):
    (sent,) = (
        launch(CRUISE_FORMATS["rs"], 160, take_picture(0), craft).advance(to_ticks(48 * 130)).sent
    )
    codec, counts, pixels = reedsolo.RSCodec(32, fcr=1, prim=0x11D), [], b""
    assert sent.frame_ticks == to_ticks(48)
    for words in sent.frames:
        frame = words.astype(">u2").tobytes()
        assert len(frame) == 960
        assert (frame[4], frame[12]) == ((0xAF, 0x03) if craft == 1 else (0xAE, 0x02))
        assert frame[:4] == frame[8:12] == bytes.fromhex("03915ED3")
        assert frame[5:8] == frame[13:16]
        for way in range(4):
            assert bytes(codec.encode(frame[way:828:4])) == frame[way:956:4]
        header, label = HEADER.parse(frame), LABEL.parse(frame[16:]).checked.value.body
        assert header.clock.line == 1
        counts.append((header.clock.mod60, header.count_byte))
        if label.content == Content.PICTURE:
            assert (label.line * 400 + label.word) * 2 == len(pixels)
            pixels += frame[42 : 42 + 2 * label.payload_words]
    assert [mod60 for mod60, _ in counts] == [
        (counts[0][0] + step) % 60 for step in range(len(counts))
    ]
    low_bytes = [byte for mod60, byte in counts if mod60 == 0]
    assert (low_bytes[1] - low_bytes[0]) % 256 == 1
    assert len({byte for mod60, byte in counts if mod60 % 2}) == 1
    assert len(pixels) > 90_000
    assert pixels == PICTURE.tobytes()[: len(pixels)]


def test_our_frame_has_the_header_of_the_real_one_at_the_same_clock(reference):
    real = reference("signal/frames_0011.bin").read_bytes()
    craft = launch(CRUISE_FORMATS["rs"], 160, [])
    craft.advance(to_ticks(1000))
    craft.fds.board["clock_offset"] = to_ticks((28342 * 60 + 18) * 48 - 2000)
    craft.advance(to_ticks(2000))
    craft.listen()
    (sent,) = craft.advance(to_ticks(2000 + 5 * 48)).sent
    assert [frame.astype(">u2").tobytes()[:16] for frame in sent.frames] == [
        real[i : i + 16] for i in range(0, 4800, 960)
    ]


@pytest.mark.parametrize(("code", "expansion"), [("none", 1), ("golay", 2), ("rs", 1)])
def test_framing_adds_no_more_than_a_third(code, expansion):
    log = launch(CRUISE_FORMATS[code], 160, take_picture(0)).advance(to_ticks(200_000))
    assert (
        expansion < sum(sent.frames.nbytes for sent in log.sent) / PICTURE.size <= expansion * 4 / 3
    )


def test_a_dead_program_leaves_the_modulator_sending_ones_and_zeros():
    craft = launch(CRUISE_FORMATS["rs"], 160, [])
    craft.memories["fds-a"].fail(0, 8192)
    (sent,) = craft.advance(to_ticks(1000)).sent
    assert set(sent.frames[-3:].ravel().tolist()) == {0x5555}


def test_quiet_time_is_not_simulated():
    craft = launch(CRUISE_FORMATS["rs"], 160, [])
    assert sum(len(sent.frames) for sent in craft.advance(to_ticks(30 * 365 * 86_400)).sent) < 10
