"""Soft decisions, Wolf's trellis and Viterbi's algorithm."""

import math
from collections.abc import Iterator

import numpy as np

from telemetry.arrays import Integers, Reals
from telemetry.codes import classic
from telemetry.codes.classic.modulation import noise_sigma
from telemetry.codes.classic.wolf_trellis import WolfTrellis
from voyager_emulator.lessons.answers import Number, Tried
from voyager_emulator.lessons.blocks import (
    Block,
    Cases,
    Digits,
    Exercise,
    Heading,
    Plot,
    Prose,
    Row,
    Series,
    Sketch,
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.experiments import (
    error_plot,
    uncoded_curve,
)
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.wording import (
    SURVIVORS_HINT,
    decoded_row,
    received_row,
    verdict,
)

_EBN0_DB = 2


def teach(choices: Choices) -> Iterator[Block]:
    code = classic.hamming()
    trellis = WolfTrellis(code)
    sent = code.encode(choices.bits(code.dimension))
    noise = _telling_noise(code, choices)
    levels = _levels(code, sent, noise, choices)
    rounded = (levels > 0).astype(np.int64)
    hard, soft = code.decode(rounded), trellis.decode(levels)
    yield Prose(
        "A level of +0.1 and a level of +1.8 both round to 1, but one is a mumble and the other a shout. So far we "
        "have thrown that away, by making a **hard decision** on each bit."
    )
    start = "Here is the start of your message in Hamming's code, with noise"
    introductions = {
        "picked": f"{start} that we picked because rounding gets it wrong:",
        "chosen": f"{start} at {live('ebn0', choices.ebn0_db(_EBN0_DB), 'g')} dB:",
        "dragged": f"{start} of your own making:",
    }
    yield Cases("picked" if choices.ebn0 is None else "chosen", introductions, live="introduction")
    yield Sketch(
        live="bars",
        controls="message ebn0 noise",
        hint="Drag a level up or down. A short bar is a mumble.",
        given={
            "code": code,
            "ebn0": choices.ebn0_db(_EBN0_DB),
            "noise": noise,
            "is_picked": choices.ebn0 is None,
        },
    )
    rows = [Row("sent", sent), Row("level", [f"{level:+.1f}" for level in levels])]
    yield Digits(
        [*rows, received_row(sent, rounded), decoded_row(sent, rounded, hard)],
        numbered=True,
        live="journey",
    )
    yield verdict(sent, rounded, hard)

    yield Heading("Keep the levels")
    yield Prose(
        "Give each codeword a score: add up the levels at the positions where it has a 1. The highest score belongs to "
        "the codeword most likely to have been sent. This is **soft-decision decoding**. The best three are:"
    )
    ranked = sorted(
        code.codewords(),
        key=lambda word: (-round(word @ levels, 6), not np.array_equal(word, soft)),
    )[:3]
    yield Digits(
        [
            Row(f"score {word @ levels:+.1f}", word, "the one sent" * np.array_equal(word, sent))
            for word in ranked
        ],
        live="ranked",
    )
    winners = {
        "corrected": "The winner is the word that was sent.",
        "fooled": "The winner is not the word that was sent. The noise made another look at least as likely.",
    }
    yield Cases("corrected" if np.array_equal(soft, sent) else "fooled", winners, live="winner")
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
        check=Number("The bit that the scores choose", 1),
    )
    yield Exercise(
        "Make the noise so bad that even the best score is wrong.",
        "Below 0 dB it takes only a few tries. Soft decisions make the best guess there is, and it is still a guess.",
        "voyager learn trellis --ebn0 -8",
        Tried("An Eb/N0, in dB", "too_noisy"),
    )


def _levels(code: classic.LinearCode, sent: Integers, noise: Reals, choices: Choices) -> Reals:
    """The noise is counted in the direction of each bit, so it does the same harm to any message."""
    sigma = noise_sigma(choices.ebn0_db(_EBN0_DB) + 10 * math.log10(code.rate))
    return np.asarray(((2 * sent - 1) * (1 + sigma * noise)).round(1) + 0.0)


def _telling_noise(code: classic.LinearCode, choices: Choices) -> Reals:
    """Draw noise until only soft decisions get it right, unless the student chose its strength."""
    randomness, zeros = choices.noise(), np.zeros(code.length, np.int64)
    while True:
        noise = randomness.standard_normal(code.length)
        levels = _levels(code, zeros, noise, choices)
        is_hard_wrong = code.decode(levels > 0).outcome(zeros) == "fooled"
        is_soft_right = (code.codewords()[1:] @ levels).max() < -0.25
        if choices.ebn0 is not None or (is_hard_wrong and levels.all() and is_soft_right):
            return noise


def _paths(trellis: WolfTrellis, levels: Reals, winner: Integers) -> Iterator[Block]:
    code, path = trellis.code, trellis.path(winner)
    yield Heading("Without trying them all")
    yield Prose(
        f"Scoring {2**code.dimension} codewords is easy, but long codes have far too many. Jack Wolf's idea was to "
        "read a word from the left, keeping only the syndrome so far: its **state**. A 0 leaves the state alone and a "
        "1 changes it. Every codeword is then a path from state 0 back to state 0, through a **Wolf trellis** of just "
        f"{max(map(len, trellis.states))} states."
    )
    branches = np.array(
        [
            [(place, before), (place + 1, after), (np.nan, np.nan)]
            for place, before, _, after in trellis.branches()
        ]
    )
    yield Prose(
        "When two paths meet, they have the same choices ahead, so the one that is behind can never catch up. Drop it, "
        "and keep the **survivor**. That is the **Viterbi algorithm**."
    )
    yield Plot(
        "A flat step is a 0, and a sloping one is a 1.",
        "bits read",
        "state",
        [
            Series("all codewords", branches[..., 0].ravel(), branches[..., 1].ravel(), "faint"),
            Series("the winner", range(len(path)), path, "measured"),
        ],
        live="trellis",
        controls="step",
        hint=SURVIVORS_HINT,
    )
    yield Prose(
        "It keeps one best score for each state, moving a column at a time. At the end it follows the winning choices "
        "backwards:"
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
    yield Digits(
        [*rows, Row("winner", winner)], numbered=True, ruler_label="bits read", live="scores"
    )
