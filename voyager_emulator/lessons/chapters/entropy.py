"""Entropy, Huffman's code and Morse's, and why Voyager sent differences."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from telemetry import compression
from telemetry.codes.classic.huffman import HuffmanCode
from telemetry.codes.classic.information import entropy
from telemetry.codes.classic.morse import SIGNS, to_morse
from voyager_emulator.lessons.answers import Tried
from voyager_emulator.lessons.blocks import (
    Block,
    Cases,
    Digits,
    Exercise,
    Formula,
    Heading,
    Panel,
    Pictures,
    Plot,
    Prose,
    Row,
    Series,
    Sketch,
    Table,
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.wording import (
    counted,
)

_MAX_ROWS = 12


def teach(choices: Choices) -> Iterator[Block]:
    yield Prose(
        "Part of the answer is that it used fewer bits for each, which is called **source coding**. "
        "Morse code has the idea already. E is common in "
        f"English, so it gets the shortest sign (`{to_morse('E')}`), and Q is rare, so it gets a long one "
        f"(`{to_morse('Q')}`). But Morse needs a pause after every letter, or a dot and a dash could be either A or ET."
    )
    yield from _huffman(choices.text)
    yield from _pictures(choices)
    yield Heading("Try it")
    yield Exercise(
        "Find a message for which Huffman's code reaches the entropy exactly. What do its counts have in common?",
        f"In `aaaabbcd` the shares are 1/2, 1/4, 1/8 and 1/8, and both come to {entropy([4, 2, 1, 1]):g} bits. It "
        "happens whenever every share is 1/2, 1/4, 1/8 and so on, because then each surprise is a whole number of "
        "bits.",
        "voyager learn entropy --message aaaabbcd",
        Tried("Your message", "exact"),
    )


def _huffman(text: str) -> Iterator[Block]:
    counts = dict(Counter(text).most_common())
    code = HuffmanCode(counts)
    yield Heading("Huffman's recipe")
    yield Prose(
        "Count the letters of a message. Join the two rarest into a group, giving a 0 to one and a 1 to the other. "
        "Treat the group as one letter and join again, putting each new bit in front, until a single group is left. "
        "The result is a **Huffman code**."
    )
    yield Sketch(
        live="tree",
        controls="message joins",
        hint="Type any text, and step through the joins. Each letter's word grows under it.",
        given={"morse": SIGNS, "max_rows": _MAX_ROWS},
    )
    joins = [
        (
            step,
            repr("".join(zeros)),
            repr("".join(ones)),
            sum(counts[letter] for letter in zeros + ones),
        )
        for step, (zeros, ones) in enumerate(code.joins[:_MAX_ROWS], 1)
    ]
    yield Table(["Join", "Gets a 0", "Gets a 1", "Count together"], joins, live="joins")
    yield Prose(
        "Common letters are joined last, so their words stay short. No word is the start of another, so no pauses are "
        "needed: this is a **prefix code**."
    )
    cut = {"cut": f"(Both tables stop after {_MAX_ROWS} rows.)"}
    yield Cases("cut" if len(counts) > _MAX_ROWS else "whole", cut, live="tables")
    rows = [
        (
            repr(letter),
            count,
            code.words[letter],
            SIGNS.get(letter.upper(), ""),
            f"{math.log2(len(text) / count):.2f}",
        )
        for letter, count in counts.items()
    ]
    yield Table(
        ["Letter", "Count", "Huffman", "Morse", "Surprise, bits"], rows[:_MAX_ROWS], live="words"
    )
    start = text[:8]
    yield Digits(
        [
            Row("message", [letter.strip() or "_" for letter in start]),
            Row("bits", [code.words[c] for c in start]),
        ],
        live="start",
    )
    yield Prose(
        f"The whole message takes {live('coded', counted(len(code.encode(text)), 'bit'))} in place of "
        f"{live('plain', 8 * len(text.encode()))}, if "
        "the listener already has the table. Could a cleverer code do better? A letter that comes half the time is 1 "
        "bit of **surprise**, one that comes a quarter of the time is 2 bits, and so on. The average surprise is the "
        "**entropy**. With p for each letter's share:"
    )
    yield Formula(
        f"H = Σ p log_{{2}}(1/p) = {live('entropy', entropy(list(counts.values())), '.2f')} bits a letter"
    )
    yield Prose(
        "Claude Shannon proved in 1948 that no code can average less, unless it finds a pattern that links one letter "
        f"to the next. Huffman's code takes {live('average', code.bits_per_symbol, '.2f')} bits a letter here."
    )


def _pictures(choices: Choices) -> Iterator[Block]:
    picture = choices.pixels
    steps = np.diff(picture, axis=1).view(np.int8).astype(np.int64)
    grey_counts, step_counts = (
        np.bincount(values.ravel(), minlength=256) for values in (picture, steps + 128)
    )
    widths = compression.block_widths(compression.in_scan_order(picture))
    voyager_bits = (
        float((compression.WIDTH_BITS + compression.BLOCK_PIXELS * widths).mean())
        / compression.BLOCK_PIXELS
    )
    yield Heading("Send the change")
    yield Prose(
        "Most pictures have just such a pattern: a pixel is usually much like its neighbour. So send the step from "
        "each pixel to the next. Nothing is lost, since the ground can add the steps up again. This is "
        "**delta coding**."
    )
    line, start = picture[len(picture) // 2], picture.shape[1] // 2
    yield Digits(
        [
            Row("pixels", line[start : start + 10]),
            Row(
                "steps",
                [" ", *(f"{step:+}" for step in np.diff(line[start : start + 10].astype(int)))],
            ),
        ],
        live="steps",
    )
    yield Pictures(
        [
            Panel("The pixels", picture, f"entropy {entropy(grey_counts):.2f} bits each"),
            Panel(
                "The steps",
                np.clip(128 + 8 * steps, 0, 255).astype(np.uint8),
                f"entropy {entropy(step_counts):.2f} bits each",
            ),
        ],
        f"On the right, mid-grey is a step of 0, and the contrast is raised. {choices.picture_credit}",
        live="views",
        controls="picture",
        given={
            "block_pixels": compression.BLOCK_PIXELS,
            "width_bits": compression.WIDTH_BITS,
            **choices.given_picture(full_size=True),
        },
    )
    near = slice(128 - 12, 128 + 13)
    shares = Series("", np.arange(-128, 128)[near], 100 * step_counts[near] / steps.size, "bars")
    yield Plot(
        "The more the steps crowd round 0, the less surprise there is to send.",
        "step",
        "% of pixels",
        [shares],
        live="shares",
    )
    yield Prose(
        f"From Uranus on, Voyager 2 did this. It took {compression.BLOCK_PIXELS} steps at a time, and gave them only "
        f"as many bits as the largest needed. For this picture that comes to "
        f"{live('compressed', voyager_bits, '.2f')} bits a pixel in place of 8."
    )
    yield Prose(
        "There is a catch. One wrong bit used to spoil one pixel. Now it spoils every pixel to the end of the line. "
        "The fewer bits you send, the more each one matters."
    )
