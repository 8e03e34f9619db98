"""One message through the whole emulator, with a look at the signal after each stage."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ground.files.values import format_duration
from telemetry.arrays import Bytes, Flags
from telemetry.codes import convolutional, reed_solomon
from telemetry.formats import CRUISE_FORMATS, LABEL_WORDS
from telemetry.link.channel import SOFT_RMS
from voyager_emulator.api.send import send_text
from voyager_emulator.lessons.answers import Keyword
from voyager_emulator.lessons.blocks import (
    Block,
    Cases,
    Digits,
    Exercise,
    Heading,
    Panel,
    Pictures,
    Plot,
    Prose,
    Row,
    Series,
    Table,
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.memory_budget import CRUISE_RATE_BPS
from voyager_emulator.lessons.wording import counted, listed
from voyager_emulator.results.run import Run

Levels = NDArray[np.float32]

_FORMAT = CRUISE_FORMATS["rs"]
_FRAME_BYTES = 2 * _FORMAT.frame_words
_SYNC_BYTES = 4
_MESSAGE_START = 2 * (_FORMAT.header_words + LABEL_WORDS)
_CHECKS_START = 2 * (_FORMAT.header_words + _FORMAT.record_words)
_CHECKS_END = _CHECKS_START + reed_solomon.DEPTH * reed_solomon.CHECKS
_NOISELESS_DB = 40
_MAP_WIDTH = 96


def teach(choices: Choices) -> Iterator[Block]:
    run, levels = _fly(choices, choices.ebn0)
    # The ground never has this second, noiseless flight. It lets us mark the errors.
    _, clean_levels = _fly(choices, _NOISELESS_DB)
    sent_frames, heard_frames = _viterbi(clean_levels), _viterbi(levels)
    message = choices.message_bytes
    number = int(
        (sent_frames[:, _MESSAGE_START : _MESSAGE_START + message.size] == message)
        .all(axis=1)
        .argmax()
    )
    sent, heard = sent_frames[number], heard_frames[number]
    symbols, frame_levels = (
        each.reshape(len(sent_frames), -1)[number] for each in (clean_levels > 0, levels)
    )
    yield Prose(
        "Everything in this course, one stage after another. We have just put your message into the memory of an "
        "emulated Voyager 2, as it was in 2017, and listened for it with one 34 m dish."
    )
    yield from _on_board(sent, message.size)
    yield from _in_flight(
        run, choices.ebn0_db(run.ebn0_db[0] if run.ebn0_db else 0), symbols, frame_levels
    )
    yield from _on_the_ground(run, sent, heard, symbols != (frame_levels > 0))
    yield Heading("Try it")
    yield Exercise(
        "Weaken the signal a few tenths of a decibel at a time. Does the message fade away, or vanish?",
        "It vanishes. The Viterbi decoder's errors grow steadily, and you see none of them until one of the four "
        "words has too many. Engineers keep a **link margin** of a few decibels between the signal and that cliff.",
        "voyager learn link --ebn0 1.2",
        Keyword("Fade or vanish", ("vanish", "vanishes", "vanished"), ("fade", "fades", "faded")),
    )
    yield Exercise(
        "Send a message of your own, then a picture with `voyager send`. Open the report that it writes.",
        "Try `--code none`, `--code golay` and `--code rs`, and compare what each costs in time with what it saves.",
        'voyager send --text "hello"',
    )


def _fly(choices: Choices, ebn0_db: float | None) -> tuple[Run, Levels]:
    with tempfile.TemporaryDirectory() as folder:
        recording = Path(folder) / "symbols.f32"
        run = send_text(choices.text, ebn0_db=ebn0_db, seed=choices.seed, save_symbols=recording)
        return run, np.fromfile(recording, "<f4")


def _viterbi(levels: Levels) -> Bytes:
    return np.packbits(convolutional.VOYAGER.decode(levels)).reshape(-1, _FRAME_BYTES)


def _on_board(frame: Bytes, message_size: int) -> Iterator[Block]:
    yield Heading("On board")
    yield Prose(
        f"The computer sends a **frame** of {_FRAME_BYTES} bytes every {_FORMAT.frame_bits / CRUISE_RATE_BPS:.0f} "
        f"seconds. Each starts with the same {_SYNC_BYTES} bytes, the **sync word**, so that the ground can "
        "find its place, and Reed-Solomon check bytes are added at the end. This one holds your message. "
        "The bytes are written in hexadecimal, two characters each."
    )
    parts = {
        "sync word": (0, _SYNC_BYTES),
        "format, clock and label": (_SYNC_BYTES, _MESSAGE_START),
        "your message": (_MESSAGE_START, _MESSAGE_START + message_size),
        "room for more": (_MESSAGE_START + message_size, _CHECKS_START),
        f"checks of {reed_solomon.DEPTH} interleaved words": (_CHECKS_START, _CHECKS_END),
        "unused": (_CHECKS_END, _FRAME_BYTES),
    }
    rows = [
        (
            name,
            stop - start,
            frame[start:stop][:6].tobytes().hex(" ").upper() + " …" * (stop - start > 6),
        )
        for name, (start, stop) in parts.items()
    ]
    yield Table(
        ["Part", "Bytes", "Begins, in hex"],
        rows,
        live="parts",
        controls="message",
        given={
            "frame": frame,
            "parts": list(parts.items()),
            "label_bytes": 2 * LABEL_WORDS,
            "depth": reed_solomon.DEPTH,
        },
    )
    yield Prose(
        "The sync word, the clock and the checks are those of the real Voyager. The label, and the sending of text, "
        "are our own."
    )


def _in_flight(run: Run, ebn0_db: float, symbols: Flags, levels: Levels) -> Iterator[Block]:
    first_byte = slice(16 * _MESSAGE_START, 16 * (_MESSAGE_START + 1))
    sent, rounded = symbols[first_byte].astype(np.int64), (levels[first_byte] > 0).astype(np.int64)
    flipped = np.flatnonzero(sent != rounded)
    yield Heading("Across the gap")
    yield Prose(
        "The convolutional code turns each bit into two symbols, and the radio turns each symbol into a wave. They "
        f"travel for {format_duration(run.summary['light_time_s'])}. Here are the symbols for the first byte of your "
        "message, and what the dish makes of them:"
    )
    yield Digits(
        [Row("sent", sent), Row("rounded", rounded, counted(len(flipped), "error"), flipped)],
        group=2,
        live="symbols",
    )
    edges = np.arange(-30.5, 31, 4) / SOFT_RMS
    middles = (edges[:-1] + edges[1:]) / 2
    bells = [
        Series(f"a {bit} was sent", middles, np.histogram(levels[symbols == bit], edges)[0])
        for bit in (0, 1)
    ]
    yield Plot(
        f"The levels of the frame's {len(levels):,} symbols, of which "
        f"{live('flipped', np.mean(symbols != (levels > 0)), '.1%')} fall on the wrong side of 0. "
        f"Eb/N0 is {live('level', ebn0_db, '.1f')} dB for each bit that enters the convolutional code.",
        "level",
        "symbols",
        bells,
        upright_lines={"dividing line": 0.0},
        live="bells",
        controls="ebn0",
        given={"ebn0": round(ebn0_db, 1), "edges": edges},
    )


def _on_the_ground(run: Run, sent: Bytes, heard: Bytes, flipped_symbols: Flags) -> Iterator[Block]:
    mended = heard.copy()
    is_mended = reed_solomon.VOYAGER.correct_frames(mended[:_CHECKS_END]).ok
    wrong_bytes = (sent != heard)[:_CHECKS_END].reshape(-1, reed_solomon.DEPTH).sum(axis=0)
    yield Heading("On the ground")
    yield Prose(
        "The Viterbi decoder weighs every level and follows the likeliest path. The receiver finds the sync word, and "
        f"deals the bytes into {reed_solomon.DEPTH} Reed-Solomon words. Each word can mend {reed_solomon.CHECKS // 2} "
        f"wrong bytes, and these have {live('wrong_bytes', listed(wrong_bytes.tolist()))}."
    )
    yield Pictures(
        [
            _error_map("As it arrived", flipped_symbols, "wrong symbol", per_dot=2),
            _error_map(
                "After Viterbi", np.unpackbits(sent ^ heard)[: 8 * _CHECKS_END] > 0, "wrong bit"
            ),
            _error_map(
                "After Reed-Solomon",
                np.unpackbits(sent ^ mended)[: 8 * _CHECKS_END] > 0,
                "wrong bit",
            ),
        ],
        "The frame, row by row like a page of text. Each dot is one bit, and it is white if something is wrong there.",
        live="maps",
        controls="ebn0 noise",
        hint="Weaken the signal, and watch each stage give way in turn.",
        given={"map_width": _MAP_WIDTH},
    )
    outcomes = {
        "corrected": "All four words decode, so the message is exactly as it was sent. Had only some of them decoded, "
        "the station would have gone round again, which is called **iterative decoding**.",
        "retried": "That was too many for one pass, but the station has one more trick, **iterative decoding**. "
        "It tells the Viterbi decoder which bytes are now certain and runs it again, which shortens the bursts in "
        "the other words.",
        "lost": "**The message is lost.** The station could not make good its frame, and prints nothing rather than "
        "guess.",
    }
    outcome = "lost" if not run.texts else "corrected" if is_mended.all() else "retried"
    yield Cases(outcome, outcomes, live="verdict")
    yield Table(["Printed at the station"], [[text] for text in run.texts], live="printed")


def _error_map(title: str, is_wrong: Flags, noun: str, per_dot: int = 1) -> Panel:
    dots = np.zeros(_FORMAT.frame_bits, np.uint8)
    dots[: len(is_wrong) // per_dot] = 255 * is_wrong.reshape(-1, per_dot).any(axis=1)
    return Panel(title, dots.reshape(-1, _MAP_WIDTH), counted(int(is_wrong.sum()), noun))
