"""The parity bit, sending twice, and the repetition code."""

import math
from collections.abc import Iterator

import numpy as np

from telemetry.arrays import Integers
from telemetry.codes import classic
from telemetry.codes.classic.modulation import flip_probability
from telemetry.codes.classic.trials import word_failure_probability
from telemetry.codes.classic.words import distance, weight
from voyager_emulator.lessons.answers import NO, Number
from voyager_emulator.lessons.blocks import (
    Block,
    Cases,
    Digits,
    Exercise,
    Heading,
    Prose,
    Row,
    Table,
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.experiments import (
    picture_through,
)
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.wording import (
    CLICK_A_BIT,
    counted,
    damage,
    odds,
    positions,
)


def teach(choices: Choices) -> Iterator[Block]:
    code = classic.parity(9)
    message = choices.bits(code.dimension)
    sent = code.encode(message)
    places = choices.error_places(code.length, 3)
    received = damage(code, sent, places)
    errors = distance(sent, received)
    yield Prose(
        "A wrong bit looks just like a right one. To notice it, sender and receiver must agree on a rule that every "
        "good message obeys. The cheapest rule is this: **the number of ones is even**. Your first byte has "
        f"{live('ones', counted(weight(message), 'one'))}, so we add a {live('parity', sent[-1])}. "
        "That extra bit is the **parity bit**."
    )
    rows = [
        Row("sent", sent, counted(weight(sent), "one")),
        Row(
            "received", received, counted(weight(received), "one"), np.flatnonzero(sent != received)
        ),
    ]
    yield Digits(
        rows,
        code.dimension,
        numbered=True,
        live="word",
        controls="message errors",
        hint=CLICK_A_BIT,
        given={"code": code, "errors": places},
    )
    outcomes = {
        "detected": "The count is odd, so something went wrong. But any of the nine bits could be to blame.",
        "fooled": f"The count is even, so the word passes, with {live('errors', errors)} errors in it. They cancel in "
        "pairs.",
        "clean": "The count is even, so the word passes. One flip, anywhere, would have made it odd.",
    }
    yield Cases(code.decode(received).outcome(sent), outcomes, live="verdict")
    yield Prose(
        "Parity notices an odd number of errors, misses an even number, and mends none. Your laptop would just ask for "
        "the message again. Asking Voyager, and waiting for the answer, takes about two days."
    )
    yield from _voting(choices, message)


def _voting(choices: Choices, message: Integers) -> Iterator[Block]:
    code, ebn0_db = classic.repetition(3), choices.ebn0_db(4)
    copies = code.encode(message[:, None])
    spoiled = np.zeros_like(copies)
    spoiled[[1, 4, 6, 6], [0, 2, 0, 1]] = 1
    copies ^= spoiled
    bad_copies = spoiled.sum(axis=1)
    voted = code.decode(copies).message[:, 0]
    yield Heading("Take a vote")
    yield Prose(
        "Sending everything twice is little better: when the copies differ, which do you believe? With three copies "
        f"you can take a **majority vote**. Here we have spoiled {live('spoiled', counted(int(spoiled.sum()), 'bit'))}:"
    )
    rows = [
        Row(f"copy {number}", copy, marked=np.flatnonzero(copy != message))
        for number, copy in enumerate(copies.T, 1)
    ]
    yield Digits(
        [
            Row("message", message),
            *rows,
            Row("vote", voted, marked=np.flatnonzero(voted != message)),
        ],
        numbered=True,
        live="vote",
        hint="Click a bit of any copy to spoil it, or to mend it.",
        given={"repetition": code, "spoiled": spoiled.T},
    )
    yield Prose(
        f"One bad copy is outvoted, as at {live('outvoted', positions(np.flatnonzero(bad_copies == 1)))}. Two bad "
        f"copies win, as at {live('outvoting', positions(np.flatnonzero(bad_copies > 1)))}. This is our first "
        "**error-correcting code**, the **repetition code**. It looks like a good one: "
        "if 1 bit in 100 flips, the vote is wrong only "
        f"{odds(word_failure_probability(code, 0.01))} times."
    )

    yield Heading("The bill arrives")
    weak_db = ebn0_db - 10 * math.log10(3)
    plain, weak = flip_probability(ebn0_db), flip_probability(weak_db)
    yield Prose(
        "But Voyager's transmitter has only so much power. To send three copies in the same time, it must give each a "
        "third of the energy. We call the bits that go on the air **symbols**, and weaker symbols flip more often. A "
        "fair contest gives every code **the same energy for each bit of the message**."
    )
    yield Table(
        ["", "Each symbol, dB", "Symbols flipped", "Message bits wrong"],
        [
            ("Say it once", f"{ebn0_db:.1f}", f"{plain:.3g}", f"{plain:.3g}"),
            (
                "Three times, and vote",
                f"{weak_db:.1f}",
                f"{weak:.3g}",
                f"{word_failure_probability(code, weak):.3g}",
            ),
        ],
        live="bill",
    )
    yield picture_through([classic.uncoded(), code], ebn0_db, choices)
    yield Prose(
        "On those terms the vote is **worse than no code at all**, however strong the signal. Each extra bit guards "
        "only one bit of the message. A good code makes each extra bit guard many at once."
    )

    yield Heading("Try it")
    yield Exercise(
        "Slip a damaged word past the parity check. What is the fewest flips that will do it?",
        "Two, in any positions. The first makes the count odd and the second makes it even again.",
        "voyager learn parity --errors 3,8",
        Number("Flips", 2, units=["flip", "flips", "bits"]),
    )
    yield Exercise(
        "Would five copies do better than three, at the same energy for each message bit?",
        f"No. At 4 dB, one copy leaves {_voted_errors(1):.2%} of the bits wrong, three leave {_voted_errors(3):.2%} "
        f"and five leave {_voted_errors(5):.2%}.",
        check=NO,
    )


def _voted_errors(copies: int) -> float:
    return word_failure_probability(
        classic.repetition(copies), flip_probability(4 - 10 * math.log10(copies))
    )
