"""Bursts, and the shuffle that shares them out."""

from collections.abc import Iterator

import numpy as np

from telemetry.codes import classic, reed_solomon
from telemetry.codes.classic.interleaving import deinterleave, interleave
from telemetry.codes.classic.words import in_blocks
from voyager_emulator.lessons.answers import Number
from voyager_emulator.lessons.blocks import (
    Block,
    Digits,
    Exercise,
    Heading,
    Pictures,
    Plot,
    Prose,
    Row,
    Series,
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.experiments import (
    received_panel,
)
from voyager_emulator.lessons.flight_codes import CONVOLUTIONAL, GOLAY_DEPTH
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.wording import (
    counted,
)

_DEPTH = 4


def teach(choices: Choices) -> Iterator[Block]:
    yield Prose(
        "Because of **burst errors**, which come in clumps. "
        "The Viterbi decoder is right nearly all the time, but when it takes a "
        "wrong path it stays on it for a while, and gets several bits wrong together. A second code, wrapped round the "
        "first, could clean up after it. But a burst puts all its errors into one word, while the words on either side "
        "have strength to spare."
    )
    yield from _by_hand(choices)
    yield from _after_viterbi(choices)
    yield Heading("Try it")
    yield Exercise(
        f"What is the longest burst that these {_DEPTH} shuffled words always survive?",
        f"{_DEPTH} bits: one for each word. A fifth falls in a word that already has one.",
        "voyager learn interleaving --errors 9-13",
        Number("Bits", _DEPTH, units=["bits"]),
    )
    yield Exercise(
        f"And {GOLAY_DEPTH} shuffled Golay words?",
        f"Golay words mend three errors each, so 3 × {GOLAY_DEPTH} = {3 * GOLAY_DEPTH} bits.",
        check=Number("Bits", 3 * GOLAY_DEPTH, units=["bits"]),
    )


def _by_hand(choices: Choices) -> Iterator[Block]:
    code = classic.hamming()
    words = code.encode(choices.bits(_DEPTH * code.dimension).reshape(_DEPTH, -1))
    burst = np.zeros(words.size, np.int64)
    burst[choices.error_places(words.size, 9, 10, 11, 12)] = 1
    letters = np.array(list("ABCD"))
    owners = np.repeat(np.arange(_DEPTH), code.length).reshape(words.shape)
    introductions = {
        1: f"Here is the start of your message as {_DEPTH} Hamming words, A to D. Each can mend one error. Sent one "
        f"after another, they meet {live('errors', counted(int(burst.sum()), 'error'))}:",
        _DEPTH: "Now send the first bit of every word, then the second bit of every word, and so on. The receiver "
        "deals them back into place like cards. This is **interleaving**. The errors strike at the very same moments:",
    }
    for depth, introduction in introductions.items():
        stream = interleave(words, depth) ^ burst
        received = deinterleave(stream, depth, code.length)
        yield Heading("In order" if depth == 1 else "Shuffled")
        yield Prose(introduction)
        on_air = [
            Row("word", letters[interleave(owners, depth)].tolist()),
            Row("received", stream, marked=np.flatnonzero(burst)),
        ]
        yield Digits(
            on_air,
            group=code.length if depth == 1 else depth,
            numbered=True,
            live=f"on_air_{depth}",
            controls="message burst errors" if depth == 1 else "burst",
            hint="Drag the burst along, and watch the words below.",
            given={"code": code, "errors": np.flatnonzero(burst), "depth": _DEPTH},
        )
        yield Digits(
            [
                Row(
                    f"word {letter}",
                    word,
                    code.decode(word).outcome(sent),
                    np.flatnonzero(word != sent),
                )
                for letter, word, sent in zip(letters, received, words, strict=True)
            ],
            code.dimension,
            live=f"words_{depth}",
        )
    yield Prose(
        "It costs no extra bits, only the memory to hold the words and a little waiting. The number of words shuffled "
        "together is the **depth**. However a burst of b bits falls, no word gets more than b / depth of it, rounded "
        "up."
    )


def _after_viterbi(choices: Choices) -> Iterator[Block]:
    code, picture, ebn0_db = classic.golay24(), choices.thumbnail, choices.ebn0_db(1.8)
    messages = in_blocks(np.unpackbits(picture), GOLAY_DEPTH * code.dimension).reshape(
        -1, code.dimension
    )
    words, panels, counts = code.encode(messages), [], []
    for title, depth in (
        ("Golay words in order", 1),
        (f"Shuffled, depth {GOLAY_DEPTH}", GOLAY_DEPTH),
    ):
        stream = np.packbits(interleave(words, depth))
        heard = np.unpackbits(CONVOLUTIONAL.send(stream, ebn0_db, choices.seed))
        received = deinterleave(heard, depth, code.length)
        pixels = np.packbits(code.decode(received).message)[: picture.size].reshape(picture.shape)
        panels.append(received_panel(title, picture, pixels))
        histogram = np.bincount((received != words).sum(axis=1))
        counts.append(Series(title, np.arange(len(histogram)), histogram, "measured"))
    yield Heading("Behind a real Viterbi decoder")
    yield Prose(
        "Here a picture goes through Golay's code and then the convolutional code, as Voyager's measurements did. Two "
        "codes used like this make a **concatenated code**. "
        "The noise is as strong both times. (Voyager's own depth is not "
        "known for sure, so ours is a choice.)"
    )
    yield Pictures(
        panels,
        f"Eb/N0 is {live('ebn0', ebn0_db, 'g')} dB for each bit that enters the convolutional code. "
        f"{choices.picture_credit}",
        live="pictures",
        controls="ebn0 picture marks",
        given={
            "golay": code,
            "depths": [1, GOLAY_DEPTH],
            "ebn0": ebn0_db,
            **choices.given_picture(),
        },
    )
    yield Plot(
        "Shuffling removes no errors. It shares them out, and Golay's code mends any word to the left of the line.",
        "errors in one Golay word",
        "words",
        counts,
        log_y=True,
        upright_lines={"limit of the code": code.corrects + 0.5},
        live="histogram",
    )
    yield Prose(
        f"Voyager's Reed-Solomon words are interleaved too, {reed_solomon.DEPTH} at a time, a byte from each in turn."
    )
