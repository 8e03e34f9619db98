"""The extended Golay code: its matrix, its syndromes, and its three outcomes."""

import math
from collections.abc import Iterator

import numpy as np

from telemetry.arrays import Integers
from telemetry.codes import classic
from telemetry.codes.classic.bounds import ball_size
from telemetry.codes.classic.golay_codes import quadratic_residues
from telemetry.codes.classic.words import as_text, weight
from voyager_emulator.lessons.answers import Number
from voyager_emulator.lessons.blocks import (
    Block,
    Cases,
    Digits,
    Exercise,
    Game,
    Heading,
    Plot,
    Prose,
    Reveal,
    Row,
    Series,
    Table,
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.experiments import (
    picture_through,
)
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.wording import (
    CLICK_A_BIT,
    chosen_rows,
    counted,
    damage,
    decoded_row,
    listed,
    matrix_rows,
    positions,
    received_row,
    verdict,
)


def teach(choices: Choices) -> Iterator[Block]:
    code = classic.golay24()
    n, k = code.length, code.dimension
    message = choices.bits(k)
    sent = code.encode(message)
    received = damage(code, sent, choices.error_places(n, 3, 10, 20))
    yield Prose(
        f"It sends {k} bits of message with {n - k} check bits, chosen so that any two possible words differ in at "
        f"least {code.distance} positions. After {code.corrects} flips, a word is {code.corrects} away from the truth "
        f"and still at least {code.distance - code.corrects} away from anything else. This is the **extended Golay "
        f"code**, {code.parameters}. It guarded Voyager's science and engineering data at Jupiter and Saturn."
    )
    yield Heading("Sending")
    yield Prose(
        f"The whole code is the {k} rows below. On the right of the first row, count from 0: the zeros are at "
        f"{listed(quadratic_residues(11))}. Those are the remainders that square numbers leave when you divide by 11, "
        "the **quadratic residues**. The next ten rows slide that pattern along, and a border of ones finishes it off. "
        "(We do not know Voyager's own matrix, but every linear code of this size and distance is this one with its "
        "columns shuffled.)"
    )
    yield Digits(matrix_rows(code.generator, "row"), k)
    yield Prose(
        f"Your message starts with `{live('bits', as_text(message))}`. Take the rows where it has a 1, and add each "
        "column, with 1 + 1 = 0. The left half of the sum is the message again, which makes this a "
        "**systematic code**. The right half is its check bits."
    )
    yield Digits(chosen_rows(code, message), k, live="sum", controls="message")
    yield from _receiving(code, sent, received)

    yield Heading("Corrected, detected or fooled")
    yield Prose("You are the noise. How few flips does it take to fool the decoder?")
    yield Game("golay", code, sent)
    introduction = Prose("Here is every way to flip up to five bits, each put through the decoder:")
    tallies = Table(
        ["Errors", "Ways", "Corrected", "Detected", "Fooled"],
        [_tally(code, errors) for errors in range(1, 6)],
    )
    reason = Prose(
        f"Four errors leave a word halfway between codewords, so the decoder knows not to guess. Five always land "
        "within three of a wrong one, and the decoder makes a **miscorrection**. "
        f"(A receiver that corrected nothing could detect up to {code.distance - 1}.)"
    )
    yield Reveal("Try first, then see the answer", [introduction, tallies, reason])
    weights = Series("", list(code.weights), list(code.weights.values()), "bars")
    yield Plot(
        f"The {2**k:,} codewords by their number of ones: {listed(list(code.weights.values()))}. "
        f"The empty stretch from 1 to {code.distance - 1} is what protects the message.",
        "ones in the word",
        "codewords",
        [weights],
    )

    yield Heading("On a picture")
    yield picture_through([classic.uncoded(), code], choices.ebn0_db(6), choices)
    yield Prose(
        "You will often read that the Jupiter pictures themselves were Golay coded. At full speed there was no room "
        "for that, since the code doubles the bits. A few specks do a picture little harm, so the protection went to "
        "measurements, where one wrong bit is a wrong result."
    )

    yield Heading("Try it")
    yield Exercise(
        "Flip five bits. How many bits of the decoded word are wrong? Try other fives.",
        f"Always {code.distance}. The decoder adds three flips to your five and arrives at a neighbouring codeword. "
        f"Any five positions belong to exactly one of the {code.weights[8]} codewords of weight 8: {code.weights[8]} "
        f"× {math.comb(8, 5)} = {math.comb(n, 5):,}.",
        "voyager learn golay --errors 1,2,3,4,5",
        Number("Wrong bits", code.distance, units=["bits", "always"]),
    )


def _receiving(code: classic.LinearCode, sent: Integers, received: Integers) -> Iterator[Block]:
    k, decoded, syndrome = code.dimension, code.decode(received), code.syndrome(received)
    yield Heading("Receiving")
    yield Digits(
        [Row("sent", sent), received_row(sent, received)],
        k,
        numbered=True,
        live="word",
        controls="errors",
        hint=CLICK_A_BIT,
        given={"code": code, "errors": np.flatnonzero(sent != received)},
    )
    yield Prose(
        "The receiver sees only the second line. It works out the check bits afresh from the left half, and compares "
        "them with the right half. The disagreements are the **syndrome**."
    )
    yield Digits(
        [
            Row("worked out", code.encode(received[:k])[k:]),
            Row("received", received[k:]),
            Row("syndrome", syndrome, counted(weight(syndrome), "disagreement")),
        ],
        live="syndrome",
    )
    yield Prose(
        "An error in the right half causes one disagreement. An error in the left half causes a whole row's worth. "
        f"Each of the {ball_size(code.length, code.corrects) - 1:,} ways to make 1, 2 or 3 errors gives a different "
        "syndrome, so the receiver can look it up in a table."
    )
    blamed = np.flatnonzero(decoded.codeword != received)
    findings = {
        "found": f"The table blames {live('changed', positions(blamed))}. You can check that this accounts for the "
        "syndrome:",
        "missing": "This syndrome is not in the table.",
    }
    finding = "missing" if decoded.failed else "found" if blamed.size else "clean"
    yield Cases(finding, findings, live="finding")
    parts = [Row(f"position {place + 1}", code.check[:, place]) for place in blamed]
    yield Digits([*parts, Row("sum", syndrome, "the syndrome")] if parts else [], live="parts")
    yield Digits(
        [received_row(sent, received), decoded_row(sent, received, decoded)],
        k,
        numbered=True,
        live="journey",
    )
    yield verdict(sent, received, decoded)


def _tally(code: classic.LinearCode, errors: int) -> list[str]:
    # The outcome depends on the errors alone, so the word sent may as well be all zeros.
    decoded = code.decode(code.words_of_weight(errors))
    corrected, detected = int((~decoded.codeword.any(axis=1)).sum()), int(decoded.failed.sum())
    ways = len(decoded.failed)
    return [
        f"{count:,}" for count in (errors, ways, corrected, detected, ways - corrected - detected)
    ]
