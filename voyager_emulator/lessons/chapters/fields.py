"""Finite fields, the ternary Golay code, and counting subspaces."""

from collections.abc import Iterator

import numpy as np

from telemetry.arrays import Integers
from telemetry.codes import classic
from telemetry.codes.classic import FiniteField
from telemetry.codes.classic.bounds import ball_size, q_binomial
from telemetry.codes.classic.words import as_text
from voyager_emulator.lessons.answers import YES, Number
from voyager_emulator.lessons.blocks import (
    Block,
    Digits,
    Exercise,
    Formula,
    Heading,
    Panel,
    Pictures,
    Prose,
    Row,
    Sketch,
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.wording import (
    damage,
    huge,
    journey,
    matrix_rows,
    verdict,
)


def teach(choices: Choices) -> Iterator[Block]:
    five = np.arange(5)
    yield Prose(
        "To correct errors we solve equations, and for that we must be able to add, subtract, multiply and divide "
        "without ever leaving the alphabet. An alphabet like that is a **finite field** or **Galois field**, "
        "written GF(q) if it has q digits. You know one already: GF(2), where 1 + 1 = 0 and every digit is its "
        "own square."
    )
    yield Heading("Sums on a clock")
    yield Prose(
        "Try the digits 0 to 4, keeping only the remainder after dividing by 5. This is "
        "**modular arithmetic**. So 3 × 4 = 12 becomes "
        f"{FiniteField(5).multiply(3, 4)}. In the times table, every row holds a 1. That means that any multiplication "
        "can be undone, which is what dividing is."
    )
    yield _times_table(FiniteField(5).multiply(five[:, None], five))
    yield Prose("With six digits it fails. Nothing times 2 gives 1, and 2 × 3 = 0.")
    yield _times_table(np.outer(range(6), range(6)) % 6)
    yield Sketch(
        live="clock",
        controls="clock",
        hint=f"Try other clocks. On this one, {live('stuck', 'no rows')} cannot be undone. Which clocks have none?",
    )
    yield Prose(
        "Clock sums make a field only when q is prime. For a power of a prime there is another way: read a digit's "
        "bits as a polynomial, so that `110` is x^{2} + x, and agree on one rule that keeps products short. For GF(8) "
        "the rule is x^{3} = x + 1. For other sizes, such as 6 or 10, there is no field at all. Here is 6 × 3 in "
        "GF(8), and then the whole table:"
    )
    yield Formula(
        "(x^{2} + x)(x + 1) = x^{3} + x^{2} + x^{2} + x = x^{3} + x = (x + 1) + x = "
        f"{FiniteField(8).multiply(6, 3)}"
    )
    eight = np.arange(8)
    yield _times_table(FiniteField(8).multiply(eight[:, None], eight))
    bytes_ = np.arange(256)
    yield Pictures(
        [
            Panel(
                "Adding in GF(256)", FiniteField(256).add(bytes_[:, None], bytes_).astype(np.uint8)
            ),
            Panel(
                "Multiplying in GF(256)",
                FiniteField(256).multiply(bytes_[:, None], bytes_).astype(np.uint8),
            ),
        ],
        "Voyager's field, in which every byte is a digit. Each pixel is one entry of a table, from black for 0 to "
        "white for 255.",
    )
    yield from _ternary(choices)

    yield Heading("How many codes are there?")
    yield Prose(
        f"A linear code of one row is that row and its multiples. With three digits from GF(3) there are {3**3 - 1} "
        f"rows other than `000`, and a row and its double give the same code, so there are {q_binomial(3, 1, 3)} "
        "codes. The count for any size is called a **q-binomial coefficient**. For six rows of eleven digits it is "
        f"more than {huge(q_binomial(11, 6, 3))}, so Golay did not find his by trying them all."
    )
    yield Heading("Try it")
    yield Exercise(
        "Use the table for GF(8) to divide 5 by 3.",
        f"Look for the 5 in row 3. It is in column {FiniteField(8).divide(5, 3)}, so that is the answer.",
        check=Number("5 divided by 3", int(FiniteField(8).divide(5, 3))),
    )
    small = classic.LinearCode(["1011", "0112"], 3)
    yield Exercise(
        f"The code with rows `1011` and `0112` over GF(3) has distance {small.distance}. Is it perfect?",
        f"Yes. It is {small.parameters}, with {len(small.codewords())} balls of {ball_size(4, small.corrects, 3)} "
        f"words, and there are {3**4} words in all. Try it with six digits, too: there is no such field, so "
        "there is no linear code.",
        "voyager learn matrices --generator 1011,0112 --field 3",
        YES,
    )


def _times_table(products: Integers) -> Digits:
    rows = [
        Row(f"{a} ×", row[1:], marked=np.flatnonzero(row[1:] == 1), tone="good")
        for a, row in enumerate(products)
    ]
    return Digits(rows[1:], numbered=True, ruler_label="")


def _ternary(choices: Choices) -> Iterator[Block]:
    code, dual = classic.ternary_golay(), classic.ternary_golay_dual()
    n, k = code.length, code.dimension
    message = choices.digits(k, 3)
    sent = code.encode(message)
    places = choices.error_places(n, 4, 9)
    received = damage(code, sent, places)
    decoded = code.decode(received)
    yield Heading("Golay's other code")
    yield Prose(
        "Everything that we did with bits works in any field. Over GF(3), where 2 + 1 = 0, Golay found a second "
        f"perfect code, the **ternary Golay code**, {code.parameters}. "
        f"A ball of radius {code.corrects} holds {ball_size(n, code.corrects, 3)} = "
        f"3^{{{n - k}}} words, one for each syndrome. A Finnish football magazine had printed it two years before, as "
        f"a way to place {3**k} bets on {n} matches, each a win, a draw or a loss, and be sure of getting "
        f"{n - code.corrects} right."
    )
    yield Digits([*matrix_rows(code.check, "check")])
    yield Prose(
        f"These are its checks. (Used as a generator they give the dual, {dual.parameters}, which is not perfect.) "
        f"From your message we take the digits `{live('digits', as_text(message))}`. Multiply the received word by "
        "each check, digit by digit, and add up: the syndrome is "
        f"`{live('syndrome', as_text(code.syndrome(received)))}`. "
        "It must tell both where each "
        "error is and how big."
    )
    yield Digits(
        journey(sent, received, decoded),
        k,
        numbered=True,
        live="journey",
        controls="message errors",
        hint="Click a received digit, or a digit of the message, to step it through 0, 1 and 2.",
        given={"code": code, "errors": places},
    )
    yield verdict(sent, received, decoded)
