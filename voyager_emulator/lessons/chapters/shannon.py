"""Coding gain, capacity, and how near Voyager comes to Shannon's limit."""

import math
from collections.abc import Iterator

import numpy as np

from telemetry.codes import classic
from telemetry.codes.classic.information import bsc_capacity, shannon_limit_db
from telemetry.codes.classic.modulation import flip_probability
from telemetry.codes.classic.trials import word_failure_probability
from voyager_emulator.api.error_curve import error_curve
from voyager_emulator.lessons.answers import Keyword
from voyager_emulator.lessons.blocks import (
    Block,
    Exercise,
    Formula,
    Heading,
    Prose,
    Series,
    Table,
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.experiments import (
    crossing_db,
    error_plot,
    every_code,
    picture_through,
    uncoded_curve,
)
from voyager_emulator.lessons.flight_codes import CONVOLUTIONAL, WITH_REED_SOLOMON
from voyager_emulator.lessons.wording import (
    odds,
)

TARGET = 1e-5
_MAX_BITS = 20_000_000


def teach(choices: Choices) -> Iterator[Block]:
    yield from _golay_sums()
    yield Heading("Every code, the same energy")
    yield Prose(
        "One picture, one ration of energy, and the codes of this course. Those that begin with the convolutional code "
        "use soft decisions. The others see only rounded bits, and send a digit that is not binary as several bits, "
        "which wastes some energy."
    )
    codes = every_code() + ([choices.generator] if choices.generator else [])
    yield picture_through(codes, choices.ebn0_db(4), choices, show_sent=True)
    yield Prose(
        "Adding Golay's code to the convolutional one halves the energy of every symbol again, and in a weak signal "
        "that is a bad bargain. Voyager could afford it because its measurements were a trickle beside its pictures. "
        "Reed-Solomon's few check bytes cost so little that they could go on everything."
    )
    yield from _limit(choices)
    yield Heading("Try it")
    yield Exercise(
        "Turn the signal down to 1 dB. Which of Voyager's three codes does best now, and why?",
        "The convolutional code alone. The outer codes take a share of the energy, and with so many errors they can "
        "mend too little in return. A strong code is nearly perfect above its threshold and useless below it.",
        "voyager play codes --ebn0 1",
        Keyword(
            "Convolutional alone, with Golay, or with Reed-Solomon",
            ("convolutional", "conv", "alone"),
            ("golay", "reed", "solomon", "rs"),
        ),
    )


def _golay_sums() -> Iterator[Block]:
    code, levels_db = classic.golay24(), np.linspace(5, 9, 401)
    ebn0_db = crossing_db(levels_db, [flip_probability(level) for level in levels_db], 1 / 2000)
    plain, weak = flip_probability(ebn0_db), flip_probability(ebn0_db + 10 * math.log10(code.rate))
    lost_plain, lost_coded = 1 - (1 - plain) ** code.dimension, word_failure_probability(code, weak)
    yield Prose(
        f"Voting among three copies did not. Let us do the sum for Golay's code. Say that with no code, {odds(plain)} "
        f"bits goes wrong. The code sends twice as many symbols, so each gets half the energy, and now {odds(weak)} "
        f"goes wrong: {weak / plain:.0f} times as many. That looks like a bad start. But it takes {code.corrects + 1} "
        "errors in one word to do any harm."
    )
    yield Table(
        [
            f"{code.dimension} bits",
            "Symbols sent",
            "Each is wrong",
            "Errors that spoil it",
            "Message is spoiled",
        ],
        [
            ("No code", code.dimension, odds(plain), "1 or more", odds(lost_plain)),
            (
                "Golay",
                code.length,
                odds(weak),
                f"{code.corrects + 1} or more",
                odds(lost_coded),
            ),
        ],
    )
    yield Prose(
        f"For the same energy, the coded message is {lost_plain / lost_coded:.0f} times safer."
    )


def _limit(choices: Choices) -> Iterator[Block]:
    yield Heading("How far can this go?")
    yield Prose(
        "Claude Shannon gave the answer in 1948. A noisy channel has a **channel capacity**: "
        "so many bits for each symbol. Send less, and a long enough code can make errors as rare as you like. Send "
        "more, and no code can. If each symbol flips with chance p, we have a **binary symmetric channel**. Subtract "
        "the entropy of the flips:"
    )
    yield Formula(f"C = 1 − H(p), which for p = 0.11 is {bsc_capacity(0.11):.2f}")
    limit_db = shannon_limit_db(1 / 2)
    yield Prose(
        "So even with 11 symbols in 100 wrong, half of what you send can be message. For a receiver that keeps the "
        f"levels, a code of rate 1/2 needs E_{{b}}/N_{{0}} of at least **{limit_db:.2f} dB**. However many check bits "
        f"you add, nothing works below **−{-shannon_limit_db(0):.2f} dB**, the **Shannon limit**. Here is how near "
        "Voyager comes, by measurement:"
    )
    curves = [
        uncoded_curve(0, 10),
        _measured("golay", "Golay, rounded", [2, 3, 4, 5, 6, 7, 7.5, 8], choices.seed),
        _measured("conv", CONVOLUTIONAL.name, [1, 2, 3, 4, 4.3], choices.seed),
        _measured("conv+rs", WITH_REED_SOLOMON.name, [1.6, 1.9, 2.1, 2.2, 2.3, 2.4], choices.seed),
    ]
    yield error_plot(
        curves,
        "A better code has its cliff further left. No code of rate 1/2 can have its cliff beyond the line.",
        {"Shannon's limit, rate 1/2": limit_db},
    )
    needs_db = [crossing_db(curve.x, curve.y, TARGET) for curve in curves]
    yield Prose(f"To get only {odds(TARGET)} bits wrong, you need:")
    yield Table(
        ["Code", "Eb/N0, dB", "Gain, dB", "Bits for the same energy"],
        [
            (
                curve.label,
                f"{need:.1f}",
                f"{needs_db[0] - need:.1f}",
                f"{10 ** ((needs_db[0] - need) / 10):.1f} ×",
            )
            for curve, need in zip(curves, needs_db, strict=True)
        ],
    )
    gain = 10 ** ((needs_db[0] - needs_db[-1]) / 10)
    yield Prose(
        f"The saving is the **coding gain**. Voyager's pair of codes does as much as a transmitter {gain:.1f} times as "
        f"strong, or a dish {math.sqrt(gain):.1f} times as wide, and the rarer you want errors to be, the more it "
        f"gains. It stops {needs_db[-1] - shannon_limit_db(WITH_REED_SOLOMON.rate):.1f} dB short of the limit for its "
        "rate. The turbo and **LDPC codes** of newer spacecraft, and of your phone, come within about 1 dB."
    )


def _measured(scheme: str, label: str, levels_db: list[float], seed: int) -> Series:
    points = error_curve(scheme, levels_db, frame_errors=200, max_bits=_MAX_BITS, seed=seed).points
    return Series(label, levels_db, [point.ber for point in points], "measured")
