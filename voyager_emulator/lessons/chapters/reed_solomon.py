"""Redundant residues, and Reed-Solomon codes from a line through two points."""

from collections.abc import Iterator

import numpy as np

from telemetry.arrays import Bytes
from telemetry.codes import reed_solomon
from telemetry.codes.classic import ResidueCode, SmallReedSolomon
from voyager_emulator.lessons.answers import NO, Number
from voyager_emulator.lessons.blocks import (
    Block,
    Digits,
    Exercise,
    Formula,
    Heading,
    Plot,
    Prose,
    Row,
    Series,
    Table,
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.flight_codes import RS_LENGTH, RS_MESSAGE_BYTES
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.wording import (
    damage,
    journey,
    listed,
    received_row,
    verdict,
)

_MIXED = (10, 12)
"""Wrong bytes and lost bytes, in one word."""


def teach(choices: Choices) -> Iterator[Block]:
    yield Prose(
        "Two points fix a straight line. If I send you six points of my line, and two get knocked out of place, you "
        "can still lay a ruler through the other four. Irving Reed and Gustave Solomon made a code of that in 1960: "
        "the **Reed-Solomon code**."
    )
    yield from _line(choices)
    yield from _outcomes()
    yield from _voyagers(choices)
    yield from _residues(choices)
    yield Heading("Try it")
    yield Exercise(
        "Voyager's decoder is told that 10 bytes of a word were lost. How many wrong bytes can it still mend among "
        "the rest?",
        f"{(reed_solomon.CHECKS - 10) // 2}, since 2 × {(reed_solomon.CHECKS - 10) // 2} + 10 = {reed_solomon.CHECKS}.",
        check=Number("Wrong bytes", (reed_solomon.CHECKS - 10) // 2, units=["bytes"]),
    )
    yield Exercise(
        "Move three of the six points. Can a decoder still be sure of the line?",
        "No. The true line passes through only three of the points, and another line may do as well or better.",
        "voyager learn reed-solomon --errors 1,3,6",
        NO,
    )


def _line(choices: Choices) -> Iterator[Block]:
    q = 11
    code = SmallReedSolomon(6, 2, q)
    message = choices.digits(2, q) if choices.message else np.array([1, 3])
    sent = code.encode(message)
    places = choices.error_places(code.length, 2, 5)
    received = damage(code, sent, places)
    decoded = code.decode(received)
    slope = int(code.field.subtract(message[1], message[0]))
    yield Heading("A line through the message")
    yield Prose(
        f"We work in GF({q}), so all sums go round a clock of {q}. The message is two digits, "
        f"{live('digits', listed(message.tolist()))}. Take them as the heights of a line at x = 0 and x = 1. That line "
        f"is y = {live('height', message[0])} + {live('slope', slope)}x. Send its height at {code.length} places."
    )
    x = np.linspace(0, code.length - 1, 501)
    heights = (message[0] + (slope - q * (slope > q // 2)) * x + 0.5) % q - 0.5
    heights[1:][np.abs(np.diff(heights)) > 1] = np.nan
    is_right = received == sent
    yield Plot(
        "A line that runs off the top of the clock comes back at the bottom. Position 1 is x = 0.",
        "x",
        "y",
        [
            Series("the line sent", x, heights, "faint"),
            Series("arrived intact", code.points[is_right], received[is_right], "points"),
            Series("knocked off", code.points[~is_right], received[~is_right], "points"),
        ],
        live="line",
        controls="message errors",
        hint="Drag any point up or down. The decoder lays its ruler through four points or more, if it can.",
        given={
            "code": code,
            "errors": places,
            "first_digits": None if choices.message else message,
        },
    )
    yield Digits(journey(sent, received, decoded), code.dimension, numbered=True, live="journey")
    yield verdict(sent, received, decoded)
    yield Prose(
        f"Two different lines share at most one point, so two codewords differ in at least {code.distance} positions. "
        "For a message of k digits, use a curve (a polynomial) that k points fix. Two of those share at most k − 1 "
        "points, so among n points the distance is:"
    )
    yield Formula("d = n − k + 1")
    yield Prose(
        "That is Singleton's bound exactly. No code can do better, and one that does as well is called **maximum "
        "distance separable**, or MDS."
    )


def _outcomes() -> Iterator[Block]:
    code = SmallReedSolomon(7, 5, 8)
    rows = []
    for errors in (1, 2, 3):
        decoded = code.decode(code.words_of_weight(errors))
        corrected, detected = (~decoded.codeword.any(axis=1)).mean(), decoded.failed.mean()
        rows.append(
            (
                errors,
                *(f"{share:.0%}" for share in (corrected, detected, abs(1 - corrected - detected))),
            )
        )
    yield Heading("Past the limit")
    yield Prose(
        "With too many errors a decoder may give up, or it may be fooled. Here is every case for a small Reed-Solomon "
        f"code, {code.parameters} over {code.field}. A code with many checks has so much empty space between its balls "
        "that it is almost never fooled."
    )
    yield Table(["Errors", "Corrected", "Detected", "Fooled"], rows)


def _voyagers(choices: Choices) -> Iterator[Block]:
    checks = reed_solomon.CHECKS
    data = np.resize(np.append(choices.message_bytes, np.uint8(ord(" "))), RS_MESSAGE_BYTES)
    sent = reed_solomon.VOYAGER.encode(data)
    rows = []
    for errors, erasures in ((checks // 2, 0), (checks // 2 + 1, 0), (0, checks), _MIXED):
        word, count = sent.copy(), errors + erasures
        word[:count] = np.where(sent[:count] == ord("#"), ord("%"), ord("#"))
        decoded = reed_solomon.VOYAGER.decode(word, np.arange(RS_LENGTH) < erasures)
        damage_done = ", ".join(
            [f"{errors} wrong"] * bool(errors) + [f"{erasures} known lost"] * bool(erasures)
        )
        rows.append(
            (damage_done, _readable(word), _readable(decoded.data) if decoded.ok else "(gives up)")
        )
    yield Heading("Voyager's version")
    yield Prose(
        f"Voyager's digits are bytes, from GF(256). It adds {checks} check bytes to {RS_MESSAGE_BYTES} of message: "
        f"{checks / RS_MESSAGE_BYTES:.0%} extra, where Golay's code adds 100%. A wrong byte costs two checks, one to "
        "find it and one to mend it. A byte that is known to be lost, an **erasure**, costs only one."
    )
    yield Formula(f"2 × errors + erasures ≤ {checks}")
    yield Prose(
        "It makes no difference whether one bit of a byte is wrong or all eight, so this code shrugs off errors that "
        "come in clumps. Here is the start of a word filled with your message:"
    )
    yield Table(
        ["Bytes", "Received", "Decoded"],
        rows,
        live="words",
        controls="wrong_bytes lost_bytes",
        hint="The sliders damage the last row. "
        f"It needs {live('needed', 2 * _MIXED[0] + _MIXED[1])} of the {checks} checks.",
        given={"wrong_bytes": _MIXED[0], "lost_bytes": _MIXED[1]},
    )


def _readable(data: Bytes) -> str:
    return data[:24].tobytes().decode(errors="replace")


def _residues(choices: Choices) -> Iterator[Block]:
    code = ResidueCode()
    number = int.from_bytes(choices.message_bytes[:4].tobytes(), "big") % code.size
    sent = code.residues(number)
    received = damage(code, sent, [1])
    yield Heading("The same trick with whole numbers")
    yield Prose(
        f"The start of your message can be read as the number {live('number', number, ',')}. Divide it by each of "
        f"{code.length} numbers that share no factor, and send the remainders. "
        f"By the **Chinese remainder theorem**, any {code.dimension} of "
        f"them fix a number below {code.size:,}, as two points fix a line. This is a **redundant residue number "
        "system**."
    )
    yield Digits(
        [Row("divided by", code.alphabets), Row("leaves", sent), received_row(sent, received)],
        code.dimension,
        live="residues",
        hint="Click a received remainder to spoil that one instead.",
        given={"residue_code": code, "bad_residue": 1},
    )
    yield Prose(
        "To find the bad remainder, leave out each in turn. Only one choice gives a number that is small enough."
    )
    guesses = [code.number_without(received, place) for place in range(code.length)]
    rows = [
        (m, f"{guess:,}", "yes" if guess < code.size else "no")
        for m, guess in zip(code.alphabets, guesses, strict=True)
    ]
    yield Table(["Left out", "The others give", "Small enough?"], rows, live="guesses")
