"""Hamming's code: three parity checks that spell out where the error is."""

from collections.abc import Iterator

import numpy as np

from telemetry.codes import classic
from telemetry.codes.classic.words import as_text, from_bits
from voyager_emulator.lessons.answers import Number
from voyager_emulator.lessons.blocks import (
    Block,
    Digits,
    Exercise,
    Formula,
    Heading,
    Prose,
    Row,
    Sketch,
    Table,
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.experiments import (
    picture_through,
)
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.wording import (
    CLICK_A_BIT,
    damage,
    journey,
    matrix_rows,
    positions,
    received_row,
    verdict,
)


def teach(choices: Choices) -> Iterator[Block]:
    code = classic.hamming()
    message = choices.bits(code.dimension)
    sent = code.encode(message)
    places = choices.error_places(code.length, 3)
    received = damage(code, sent, places)
    syndrome, decoded = code.syndrome(received), code.decode(received)
    yield Prose(
        "Think of a number from 0 to 7. I can find it with three yes-or-no questions. In 1950 Richard Hamming saw that "
        "a parity check is such a question: is the error among these bits? Three checks can name any of seven "
        "positions, or say that all is well. The result is the **Hamming code**."
    )

    yield Heading("Four bits in, seven out")
    yield Prose(
        f"Your message starts with `{live('bits', as_text(message))}`. Call those bits x_{{1}} to x_{{4}}. "
        "Each of three new bits is "
        "the parity of a different three of them. From now on, sums keep only odd or even, so **1 + 1 = 0**."
    )
    for place in range(code.dimension, code.length):
        used = np.flatnonzero(code.generator[:, place])
        names, values = (
            " + ".join(f"x_{{{i + 1}}}" for i in used),
            " + ".join(map(str, message[used])),
        )
        worked = live(f"sum_{place + 1}", f"{values} = {sent[place]}")
        yield Formula(f"x_{{{place + 1}}} = {names} = {worked}")
    yield Digits(
        [Row("sent", sent), received_row(sent, received)],
        code.dimension,
        numbered=True,
        live="word",
        controls="message errors",
        hint=CLICK_A_BIT,
        given={"code": code, "errors": places},
    )

    yield Heading("Three questions")
    yield Prose(
        "Those choices make the number of ones even in each of the three groups below, in every codeword. The receiver "
        "counts each group, and writes down 1 if it is odd."
    )
    groups = [
        Row(
            f"check {number}",
            [bit if is_used else " " for bit, is_used in zip(received, row, strict=True)],
            f"they add up to {received @ row}: {'odd' if result else 'even'}, write {result}",
        )
        for number, (row, result) in enumerate(zip(code.check, syndrome, strict=True), 1)
    ]
    yield Sketch(
        live="circles",
        hint="Each circle is a check, and turns red when its count is odd. Click a bit to flip it. Only one bit lies "
        "in all the red circles and in no other.",
    )
    yield Digits(groups, code.dimension, numbered=True, live="groups")
    spelt = from_bits(syndrome)
    yield Prose(
        f"The answers, `{live('syndrome', as_text(syndrome))}`, are the **syndrome**. In binary that is "
        f"{live('spelt', spelt)}, so the decoder blames {live('blamed', positions([spelt - 1] if spelt else []))}."
    )
    yield Digits(journey(sent, received, decoded), code.dimension, numbered=True, live="journey")
    yield verdict(sent, received, decoded)
    yield Prose(
        "To see why the syndrome spells a position, write a 1 wherever a check looks. This is the **check matrix**. "
        "Read downwards, its columns count from 1 to 7 in binary. A single error upsets just the checks in its column."
    )
    yield Digits(matrix_rows(code.check, "check"), numbered=True)

    yield Heading("A family")
    family = [classic.hamming(checks) for checks in (2, 3, 4, 5)]
    yield Prose(
        "Each further check doubles the positions that can be named, so longer codes spend a smaller share on checks. "
        "They still mend just one error in a word. The shortest of the family is our old vote among three copies."
    )
    yield Table(
        ["Checks", "Code", "Rate"], [(len(c.check), c.parameters, f"{c.rate:.2f}") for c in family]
    )
    yield picture_through([classic.uncoded(), code, family[2]], choices.ebn0_db(6.5), choices)

    yield Heading("Try it")
    yield Exercise(
        "Put errors at positions 3 and 5. Before you try it: which position will the decoder blame?",
        f"Position {from_bits(code.syndrome('0010100'))}. The columns `011` and `101` add up to "
        f"`{as_text(code.syndrome('0010100'))}`, so the decoder flips a good bit and makes three errors out of two. A "
        "parity bit over the whole word would tell one error from two. That is the **extended Hamming code**, "
        f"{classic.extended_hamming().parameters}.",
        "voyager learn hamming --errors 3,5",
        Number("Position", from_bits(code.syndrome("0010100")), units=["position"]),
    )
