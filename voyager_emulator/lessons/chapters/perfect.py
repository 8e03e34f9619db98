"""The bounds, and the perfect Golay code by long division and error trapping."""

import math
from collections.abc import Iterator

import numpy as np

from telemetry.codes import classic
from telemetry.codes.classic import bounds
from telemetry.codes.classic.error_trapping import trap_errors
from telemetry.codes.classic.polynomial_division import GOLAY_POLYNOMIAL, long_division
from telemetry.codes.classic.words import from_bits, to_bits
from voyager_emulator.lessons.answers import NO
from voyager_emulator.lessons.blocks import (
    Block,
    Cases,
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
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.wording import (
    CLICK_A_BIT,
    counted,
    damage,
    huge,
    journey,
    received_row,
    verdict,
)


def teach(choices: Choices) -> Iterator[Block]:
    code = classic.golay23()
    yield from _packing(code)
    yield from _division(code, choices)
    yield Heading("Why not pick codewords at random?")
    yield Prose(
        "Shannon showed that a long enough random code is almost as good as any. But with no pattern in it, the only "
        "way to decode is to try every codeword. A message as long as one of Voyager's Reed-Solomon words, 223 bytes, "
        f"would need a list of {huge(256**223)}. The universe has about 10^{{80}} atoms."
    )
    yield Heading("Try it")
    yield Exercise(
        "Make four errors. Can you find four that this code detects?",
        "No. Every word lies in some ball, so the decoder is always sure of itself, and with four errors it is always "
        "wrong. That is the price of perfection, and the next lesson pays one more bit to avoid it.",
        "voyager learn perfect --errors 1,2,3,4",
        NO,
    )
    yield Exercise(
        "Could 12 message bits in a word of 22 be protected against three errors?",
        f"No. Each ball would hold {bounds.ball_size(22, 3):,} words, so at most {bounds.hamming_bound(22, 7):,} fit, "
        f"and we need {2**12:,}.",
        check=NO,
    )


def _packing(code: classic.LinearCode) -> Iterator[Block]:
    n, t = code.length, code.corrects
    yield Prose(
        f"Sometimes counting proves that nobody can. Say that we want to correct {t} errors in a word of {n} bits. "
        f"Then each codeword needs a ball of its own: itself, and every word that is 1, 2 or {t} flips away."
    )
    yield Formula(
        " + ".join(f"{math.comb(n, i):,}" for i in range(t + 1))
        + f" = {bounds.ball_size(n, t):,} words in a ball"
    )
    yield Formula(
        f"2^{{{n}}} words / {bounds.ball_size(n, t):,} = {bounds.hamming_bound(n, code.distance):,} balls at most"
    )
    yield Prose(
        "This is the **Hamming bound**. Marcel Golay noticed that here the division comes out exactly, at "
        f"2^{{{code.dimension}}}, and in 1949 he published a code that reaches it: the **binary Golay code**, "
        f"{code.parameters}. Its balls fill the whole space with no word left over, so it is called a **perfect code**."
    )
    lengths = np.arange(code.distance, 28)
    filled = [
        100
        * 2 ** (bounds.hamming_bound(m, code.distance).bit_length() - 1)
        * bounds.ball_size(m, t)
        / 2**m
        for m in lengths.tolist()
    ]
    yield Plot(
        f"The most that a linear code's balls could fill, when it corrects {t} errors. Only lengths {lengths[0]} (a "
        f"vote among {lengths[0]} copies) and {n} can reach 100%.",
        "length of the word",
        "% of all words",
        [Series("", lengths, filled, "bars")],
    )
    yield Prose(
        "Usually the bound cannot be reached. The true largest number of codewords of length n and distance d is "
        "written **A(n, d)**, and nobody has a formula for it. The **Gilbert bound** is what you can always get by "
        "adding codewords until none fits. The **Singleton bound** says that codewords must still differ after d − 1 "
        "positions are rubbed out."
    )
    limits = (
        bounds.gilbert_bound,
        bounds.largest_code_size,
        bounds.hamming_bound,
        bounds.singleton_bound,
    )
    yield Table(
        [
            "n",
            "d",
            "At least (Gilbert)",
            "A(n, d), published",
            "At most (Hamming)",
            "At most (Singleton)",
        ],
        [
            (*pair, *(f"{limit(*pair):,}" for limit in limits))
            for pair in ((7, 3), (10, 4), (15, 6))
        ],
    )


def _division(code: classic.LinearCode, choices: Choices) -> Iterator[Block]:
    n, k = code.length, code.dimension
    message = choices.bits(k)
    sent = code.encode(message)
    padded = from_bits(message) << (n - k)
    yield Heading("Encoding is long division")
    yield Prose(
        f"Take {k} bits of your message and add {n - k} zeros. Line up Golay's pattern, `{GOLAY_POLYNOMIAL:b}`, under "
        "the first 1, and add it, with 1 + 1 = 0. Go on until the message part is all zeros. What remains is the check "
        "bits. The pattern is called the **generator polynomial**, as this is the long division of school algebra."
    )
    rows = [Row("start", to_bits(padded, n))]
    for taken, left in long_division(padded, GOLAY_POLYNOMIAL):
        pattern = f"{GOLAY_POLYNOMIAL:b}".rjust(
            n - taken.bit_length() + GOLAY_POLYNOMIAL.bit_length()
        ).ljust(n)
        rows += [Row("add", pattern), Row("leaves", f"{left:0{n - k}b}".rjust(n))]
    yield Digits(
        [*rows, Row("send", sent, "message, remainder")],
        k,
        live="division",
        controls="message",
        given={"code": code, "polynomial": GOLAY_POLYNOMIAL},
    )

    places = choices.error_places(n, 4, 7)
    received = damage(code, sent, places)
    trapped = trap_errors(received)
    turns = len(trapped.syndromes) - 1
    yield Heading("Decoding is a hunt")
    yield Prose(
        "Divide a codeword in the same way, and nothing remains. Divide a damaged one, and if all its errors are in "
        f"the last {n - k} bits, the remainder is exactly those errors. What if they are elsewhere? This is a "
        "**cyclic code**: move a codeword's first bit to the end and it is still a codeword. So keep turning the word "
        f"until a remainder has at most {code.corrects} ones. This way of decoding is called **error trapping**."
    )
    yield Digits(
        [Row("sent", sent), received_row(sent, received)],
        k,
        numbered=True,
        live="word",
        controls="errors",
        hint=f"{CLICK_A_BIT} Try three errors far apart.",
        given={"errors": places},
    )
    on_trial = (
        "For this word no turn works, as the errors are too spread out. So the decoder flips each bit in turn on "
        "trial, and hunts for the other two. It succeeds after flipping "
        f"position {live('trial', (trapped.trial_place or 0) + 1)}."
    )
    yield Cases(
        "turns" if trapped.trial_place is None else "trial", {"trial": on_trial}, live="hunt"
    )
    remainders = [
        Row(
            counted(turn, "turn"),
            to_bits(syndrome, n - k),
            counted(syndrome.bit_count(), "one") + ": trapped" * (turn == turns),
        )
        for turn, syndrome in enumerate(trapped.syndromes)
    ]
    yield Digits(remainders, live="remainders")
    yield Prose("Flip those bits, if there are any, and turn the word back.")
    decoded = code.decode(received)
    yield Digits(journey(sent, received, decoded), k, numbered=True, live="journey")
    yield verdict(sent, received, decoded)
