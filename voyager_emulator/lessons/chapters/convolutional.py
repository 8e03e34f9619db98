"""Voyager's convolutional code, a step at a time."""

from collections.abc import Iterator

import numpy as np

from telemetry.arrays import Integers
from telemetry.codes import classic
from telemetry.codes.classic.words import as_text, count_in_base, distance
from telemetry.codes.convolutional import VOYAGER
from telemetry.codes.plain import viterbi
from telemetry.codes.trellis import STATES, TAPS
from voyager_emulator.lessons.answers import Tried
from voyager_emulator.lessons.blocks import (
    Block,
    Cases,
    Digits,
    Exercise,
    Heading,
    Prose,
    Row,
    Sketch,
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.experiments import (
    picture_through,
)
from voyager_emulator.lessons.flight_codes import CONVOLUTIONAL
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.wording import (
    SURVIVORS_HINT,
    counted,
    received_row,
)

_MEMORY = STATES.bit_length() - 1
_BITS = 8
_SYMBOLS = 2 * (_BITS + _MEMORY)


def teach(choices: Choices) -> Iterator[Block]:
    message = choices.bits(_BITS)
    sent = _encode(message)
    yield Prose(
        f"One with no words at all. The bits of the message slide through a window {_MEMORY + 1} bits wide. Each time "
        "a new one enters, two parity bits go to the radio, each watching its own five places in the window. This is a "
        "**convolutional code**, and its encoder is so simple that it takes just a few chips. The window is a "
        "**shift register**, and its width is the code's **constraint length**."
    )
    watched = [["x" if tap >> age & 1 else " " for age in range(_MEMORY + 1)] for tap in TAPS]
    taps = [
        Row("first watches", watched[0], "and is sent inverted"),
        Row("second watches", watched[1]),
    ]
    yield Heading("Sliding through")
    yield Prose(
        f"Here go the first {_BITS} bits of your message, `{live('bits', as_text(message))}`, entering from the left. "
        "The window starts full of zeros. Inverting the first symbol of each pair makes sure that "
        "even a long run of zeros keeps the signal changing, which helps the receiver to keep time."
    )
    history = np.concatenate([np.zeros(_MEMORY, np.int64), message])
    windows = [
        Row(
            f"{bit} enters",
            history[step : step + _MEMORY + 1][::-1],
            f"send {as_text(sent[2 * step : 2 * step + 2])}",
        )
        for step, bit in enumerate(message)
    ]
    yield Sketch(
        live="register",
        controls="message entered",
        hint="Step the bits through. Each ⊕ adds up the places that it watches.",
        given={"taps": taps},
    )
    yield Digits([*taps, *windows], live="windows")
    others = count_in_base(1, 2**_BITS, 2, _BITS)
    gaps = np.array([distance(_encode(message ^ other), sent) for other in others])
    yield Prose(
        f"Then {_MEMORY} zeros push the last bit out. Every bit has left its mark on a stretch of {2 * (_MEMORY + 1)} "
        f"symbols. Send any of the other {len(others)} bytes instead, and at least {gaps.min()} symbols change. "
        "That is the code's **free distance**."
    )
    yield from _decoding(choices, message, sent)

    yield Heading("On a picture")
    yield picture_through(
        [classic.uncoded(), classic.golay24(), CONVOLUTIONAL], choices.ebn0_db(3), choices
    )
    yield Prose(
        "Both codes send two symbols for each bit. Golay's decoder here sees only rounded bits, while Viterbi's also "
        "weighs how sure each one is, at no extra cost. That is a large part of why this code flew."
    )
    yield Heading("Try it")
    yield Exercise(
        "Six errors are more than this code promises to mend. Compare six that are spread out with six close together.",
        f"With errors at 1, 6, 11, 16, 21 and 26 the message is {_fate([0, 5, 10, 15, 20, 25])}. With 1, 2, 4, 5, 6 "
        f"and 7 it is {_fate([0, 1, 3, 4, 5, 6])}. What matters is how many errors fall within a few windows of each "
        "other.",
        "voyager learn convolutional --errors 1,2,4,5,6,7",
        Tried(f"Six positions, from 1 to {_SYMBOLS}, that spoil the message", "spoiling"),
    )


def _decoding(choices: Choices, message: Integers, sent: Integers) -> Iterator[Block]:
    received = sent.copy()
    received[choices.error_places(_SYMBOLS, 3, 8, 9, 20)] ^= 1
    decoded = _decode(received)
    wrong = np.flatnonzero(decoded != message)
    yield Heading("Finding the path")
    yield Prose(
        f"What the encoder sends next depends only on the last {_MEMORY} bits and the new one. Those {_MEMORY} bits "
        f"are its **state**, so every possible message is a path through a trellis of {STATES} states. Viterbi's "
        "algorithm finds the path whose symbols are nearest to what arrived, and its work for each bit stays the same "
        "however long the message runs."
    )
    best = _encode(decoded)
    rows = [
        Row("sent", sent),
        received_row(sent, received),
        Row("best path", best, f"{distance(best, received)} away"),
    ]
    yield Digits(
        rows,
        group=2,
        numbered=True,
        live="symbols",
        controls="errors",
        hint="Click a received symbol to flip it.",
        given={"errors": np.flatnonzero(sent != received)},
    )
    yield Sketch(live="trellis", controls="step", hint=SURVIVORS_HINT)
    yield Digits(
        [Row("message", message), Row("decoded", decoded, counted(len(wrong), "error"), wrong)],
        live="decoded",
    )
    outcomes = {
        "fooled": "**Fooled.** Another path fits at least as well as the true one, and the decoder has no way to know.",
        "corrected": "The best path is the true one, and the message is exactly as it was sent.",
    }
    yield Cases("fooled" if wrong.size else "corrected", outcomes, live="verdict")


def _encode(message: Integers) -> Integers:
    return VOYAGER.encode(np.pad(message, (0, _MEMORY))).astype(np.int64)


def _decode(received: Integers) -> Integers:
    """The receiver knows that zeros came before and after."""
    zeros = dict.fromkeys([*range(_MEMORY), *range(_MEMORY + _BITS, 2 * _MEMORY + _BITS)], 0)
    soft = np.pad(2 * received - 1, (2 * _MEMORY, 0)).tolist()
    return np.array(viterbi.decode(soft, zeros)[_MEMORY:-_MEMORY])


def _fate(places: list[int]) -> str:
    received = _encode(np.zeros(_BITS, np.int64))
    received[places] ^= 1
    return "spoiled" if _decode(received).any() else "recovered"
