"""Distance, weight, balls and rate; correcting, detecting and erasures."""

from collections.abc import Iterator

import numpy as np

from telemetry.arrays import Integers
from telemetry.codes import classic
from telemetry.codes.classic.bounds import ball_size
from telemetry.codes.classic.words import as_text, count_in_base, distance
from voyager_emulator.lessons.answers import Tried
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
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.wording import (
    CLICK_A_BIT,
    counted,
    damage,
    listed,
    received_row,
    verdict,
)


def teach(choices: Choices) -> Iterator[Block]:
    code = classic.LinearCode(["10110", "01011"])
    messages, codewords = count_in_base(0, 4, 2, 2), code.codewords()
    sent = code.encode(choices.bits(code.dimension))
    places = choices.error_places(code.length, 4)
    received = damage(code, sent, places)
    decoded = code.decode(received)
    yield Prose(
        "If someone writes to you about the planet Jupider, you know what they meant. No other planet has a name "
        "anything like it. A code works the same way: it allows only a few words, the **codewords**, and keeps them "
        f"unlike each other. Of the {2**code.length} words of {code.length} bits, this code allows {len(codewords)}:"
    )
    yield Digits(
        [
            Row(f"{as_text(m)} is sent as", word)
            for m, word in zip(messages, codewords, strict=True)
        ],
        code.dimension,
    )
    yield Prose(
        "The **Hamming distance** between two words is the number of positions in which they differ. (A word's "
        "distance from all zeros, its number of ones, is its **weight**.) The two closest codewords set the "
        "**minimum distance** of the whole "
        f"code, here d = {code.distance}. With n = {code.length} bits sent for k = {code.dimension} of message, it is "
        f"called a **{code.parameters} code**, and its **rate** is k/n = {code.rate:g}."
    )

    yield Heading("Choose the nearest")
    yield Prose(
        f"Your message starts with `{live('bits', as_text(sent[: code.dimension]))}`. "
        "Few errors are likelier than many, so the "
        "receiver compares what it heard with every codeword and looks for one that is a single flip away, or none. "
        "This is **nearest-neighbour decoding**."
    )
    candidates = [
        Row(
            "codeword",
            word,
            f"distance {distance(word, received)}",
            np.flatnonzero(word != received),
            "focus",
        )
        for word in codewords
    ]
    yield Digits(
        [Row("sent", sent), received_row(sent, received), *candidates],
        code.dimension,
        numbered=True,
        live="candidates",
        controls="message errors",
        hint=CLICK_A_BIT,
        given={"code": code, "errors": places},
    )
    yield verdict(sent, received, decoded)

    yield Heading("Why it works")
    ball = ball_size(code.length, code.corrects)
    yield Prose(
        f"Picture a **ball** round each codeword, holding the {ball} words that are at most "
        f"{counted(code.corrects, 'flip')} from it. As the codewords are {code.distance} or more apart, no two balls "
        f"touch, so a word in a ball has just one explanation. The other {2**code.length - len(codewords) * ball} "
        "words lie between the balls."
    )
    yield _balls(code, received)
    yield Formula("d = 2t + 1 corrects t errors")
    yield Prose(
        "You can spend the same distance in other ways. A receiver that never corrects will **detect** up to d − 1 "
        "errors, since it takes d to reach another codeword. And if it knows which bits were lost, as when the signal "
        "drops out, it can fill in d − 1 of those **erasures**. Only one codeword fits what is left:"
    )
    lost = list(range(code.distance - 1))
    filled = code.decode_with_erasures(
        np.where(np.isin(range(code.length), lost), 0, sent), lost
    ).codeword
    heard = ["?" if place in lost else bit for place, bit in enumerate(sent)]
    yield Digits(
        [Row("heard", heard, marked=lost), Row("filled in", filled, marked=lost, tone="good")],
        code.dimension,
        live="erasures",
        hint="Click a bit to lose it, or to hear it again. What happens when three are lost?",
        given={"lost": lost},
    )

    yield Heading("Try it")
    yield Exercise(
        "Two errors are too many for this code. Find a pair that it detects.",
        "Positions 1 and 2, for one. They land the word between the balls.",
        "voyager learn distance --errors 1,2",
        Tried("Two positions", "detected"),
    )
    yield Exercise(
        "Now find a pair that fools it.",
        "Positions 1 and 3, for one. They land the word inside the wrong ball.",
        "voyager learn distance --errors 1,3",
        Tried("Two positions", "fooled"),
    )


def _balls(code: classic.LinearCode, received: Integers) -> Plot:
    """Every word as a dot, with each codeword's neighbours in a ring around it."""
    words, codewords = count_in_base(0, 2**code.length, 2, code.length), code.codewords()
    decoded = code.decode(words)
    centres = 3.4 * np.arange(len(codewords))
    flipped = (words != decoded.codeword).argmax(axis=1)
    spots = centres[decoded.message @ np.array([2, 1])] + decoded.corrections * 1j * np.exp(
        -2j * np.pi * flipped / code.length
    )
    spots[decoded.failed] = np.linspace(-0.8, centres[-1] + 0.8, decoded.failed.sum()) - 2j
    outlines = (
        np.append(1.35 * np.exp(2j * np.pi * np.linspace(0, 1, 60)), np.nan) + centres[:, None]
    )
    groups = {
        "codeword": ~decoded.failed & (decoded.corrections == 0),
        "one flip away": decoded.corrections == 1,
        "in no ball": decoded.failed,
        "what you received": (words == received).all(axis=1),
    }
    dots = [
        Series(label, spots[chosen].real, spots[chosen].imag, "points")
        for label, chosen in groups.items()
    ]
    caption = (
        f"All {len(words)} words. "
        f"In order, the balls are round {listed([f'`{as_text(w)}`' for w in codewords])}."
    )
    return Plot(
        caption,
        "",
        "",
        [Series("", outlines.real.ravel(), outlines.imag.ravel(), "faint"), *dots],
        square=True,
        live="balls",
        hint="Click any word to receive it.",
    )
