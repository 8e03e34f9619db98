"""Soft decisions, Wolf's trellis and Viterbi's algorithm."""

import math
from collections.abc import Iterator

import numpy as np

from telemetry.arrays import Integers, Reals
from telemetry.codes import classic
from telemetry.codes.classic.modulation import noise_sigma
from telemetry.codes.classic.wolf_trellis import WolfTrellis
from voyager_emulator.lessons.blocks import (
    Block,
    Digits,
    Exercise,
    Heading,
    Plot,
    Prose,
    Row,
    Series,
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.experiments import (
    error_plot,
    uncoded_curve,
)
from voyager_emulator.lessons.wording import (
    decoded_row,
    received_row,
    verdict,
)


def teach(choices: Choices) -> Iterator[Block]:
    code = classic.hamming()
    trellis = WolfTrellis(code)
    sent = code.encode(choices.bits(code.dimension))
    levels = _telling_levels(trellis, sent, choices)
    rounded = (levels > 0).astype(np.int64)
    hard, soft = code.decode(rounded), trellis.decode(levels)
    yield Prose(
        "A level of +0.1 and a level of +1.8 both round to 1, but one is a mumble and the other a shout. So far we "
        "have thrown that away. Here is the start of your message in Hamming's code, with noise "
        + (
            "that we picked because rounding gets it wrong:"
            if choices.ebn0 is None
            else f"at {choices.ebn0:g} dB:"
        )
    )
    rows = [Row("sent", sent), Row("level", [f"{level:+.1f}" for level in levels])]
    yield Digits(
        [*rows, received_row(sent, rounded), decoded_row(sent, rounded, hard)], numbered=True
    )
    yield Prose(verdict(sent, rounded, hard))

    yield Heading("Keep the levels")
    yield Prose(
        "Give each codeword a score: add up the levels at the positions where it has a 1. The highest score belongs to "
        "the codeword most likely to have been sent. This is **soft-decision** decoding. The best three are:"
    )
    ranked = sorted(
        code.codewords(),
        key=lambda word: (-round(word @ levels, 6), not np.array_equal(word, soft)),
    )[:3]
    yield Digits(
        [
            Row(f"score {word @ levels:+.1f}", word, "the one sent" * np.array_equal(word, sent))
            for word in ranked
        ]
    )
    yield Prose(
        "The winner is the word that was sent."
        if np.array_equal(soft, sent)
        else "The winner is not the word that was sent. The noise made another look at least as likely."
    )
    yield from _paths(trellis, levels, soft)

    yield Heading("What it is worth")
    golay, levels_db, bits = classic.golay24(), [1, 2, 3, 4, 5], 48_000
    curves = [
        Series(
            label,
            levels_db,
            classic.bit_error_rates(golay, levels_db, bits=bits, seed=choices.seed, soft=is_soft),
            "measured",
        )
        for label, is_soft in (("Golay, rounded", False), ("Golay, soft", True))
    ]
    yield error_plot(
        [uncoded_curve(1, 5), *curves],
        "Further left means less energy for the same errors. The spacecraft does nothing new: the gain is all in the "
        "listening.",
    )
    yield Heading("Try it")
    yield Exercise(
        "One bit was sent three times, and the levels are −0.1, −0.2 and +0.9. What does a vote say? What do the "
        "scores say?",
        "The vote says 0, by two to one. But `111` scores +0.6 and `000` scores 0, so a 1 is likelier.",
    )
    yield Exercise(
        "Make the noise so bad that even the best score is wrong.",
        "Below 0 dB it takes only a few seeds. Soft decisions make the best guess there is, and it is still a guess.",
        "voyager learn trellis --ebn0 -4 --seed 2",
    )


def _telling_levels(trellis: WolfTrellis, sent: Integers, choices: Choices) -> Reals:
    """Draw noise until only soft decisions get it right, unless the student chose the noise."""
    code, noise = trellis.code, choices.noise()
    sigma = noise_sigma(choices.ebn0_db(2) + 10 * math.log10(code.rate))
    while True:
        levels = (2 * sent - 1 + noise.normal(0, sigma, code.length)).round(1) + 0.0
        is_hard_wrong = code.decode(levels > 0).outcome(sent) == "fooled"
        scores = np.sort(code.codewords() @ levels)
        if choices.ebn0 is not None or (
            is_hard_wrong and levels.all() and sent @ levels > scores[-2] + 0.25
        ):
            return np.asarray(levels)


def _paths(trellis: WolfTrellis, levels: Reals, winner: Integers) -> Iterator[Block]:
    code, path = trellis.code, trellis.path(winner)
    yield Heading("Without trying them all")
    yield Prose(
        f"Scoring {2**code.dimension} codewords is easy, but long codes have far too many. Jack Wolf's idea was to "
        "read a word from the left, keeping only the syndrome so far: its **state**. A 0 leaves the state alone and a "
        "1 changes it. Every codeword is then a path from state 0 back to state 0, through a **trellis** of just "
        f"{max(map(len, trellis.states))} states."
    )
    branches = np.array(
        [
            [(place, before), (place + 1, after), (np.nan, np.nan)]
            for place, before, _, after in trellis.branches()
        ]
    )
    yield Plot(
        "A flat step is a 0, and a sloping one is a 1.",
        "bits read",
        "state",
        [
            Series("all codewords", branches[..., 0].ravel(), branches[..., 1].ravel(), "faint"),
            Series("the winner", range(len(path)), path, "measured"),
        ],
    )
    yield Prose(
        "When two paths meet, they have the same choices ahead, so the one that is behind can never catch up. Drop it. "
        "That is **Viterbi's algorithm**. It keeps one best score for each state, moving a column at a time. At the "
        "end it follows the winning choices backwards:"
    )
    scores = trellis.scores(levels)
    rows = [
        Row(
            f"state {state}",
            [
                f"{scores[step, state]:+.1f}" if state in trellis.states[step] else " "
                for step in range(1, len(path))
            ],
            marked=[step for step, visited in enumerate(path[1:]) if visited == state],
            tone="good",
        )
        for state in reversed(range(scores.shape[1]))
    ]
    yield Digits([*rows, Row("winner", winner)], numbered=True, ruler_label="bits read")
