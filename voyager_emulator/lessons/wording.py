"""Phrases and rows that stay true whatever numbers a student's choices lead to."""

import math
from collections.abc import Sequence

import numpy as np

from telemetry.arrays import Integers
from telemetry.codes.classic import BlockCode, Decoded, LinearCode
from voyager_emulator.lessons.blocks import Cases, Row
from voyager_emulator.lessons.markup import live

CLICK_A_BIT = "Click a received bit to flip it, or a bit of the message to send another."
SURVIVORS_HINT = (
    f"Step through it. This step keeps {live('kept', '1 path')} and drops {live('dropped', 'no paths')}, shown dashed. "
    "Along the top is what arrived. The leading path is gold until it has won, and its bits are along the bottom."
)


def counted(count: int, noun: str) -> str:
    """
    >>> counted(0, "error"), counted(1, "error"), counted(2048, "word")
    ('no errors', '1 error', '2,048 words')
    """
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s" if count else f"no {noun}s"


def listed(items: Sequence[object]) -> str:
    """
    >>> listed([3, 7, 20])
    '3, 7 and 20'
    """
    words = [str(item) for item in items]
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)


def positions(places: Sequence[int] | Integers) -> str:
    """
    >>> positions([0]), positions([2, 4]), positions([])
    ('position 1', 'positions 3 and 5', 'no position')
    """
    if not len(places):
        return "no position"
    return f"position{'s' * (len(places) != 1)} {listed([place + 1 for place in places])}"


def odds(probability: float) -> str:
    """
    >>> odds(0.0125), odds(0.4), odds(3e-12)
    ('1 in 80', '1 in 2.5', 'under 1 in a billion')
    """
    if probability < 1e-9:
        return "under 1 in a billion"
    return f"1 in {float(f'{1 / probability:.2g}'):,.10g}"


def huge(number: int) -> str:
    """Write a large number as a power of ten, in the markup of prose.

    Examples:
        >>> huge(2**100)
        '10^{30}'
    """
    return f"10^{{{math.floor(math.log10(number))}}}"


def damage(code: BlockCode, sent: Integers, places: Sequence[int]) -> Integers:
    """The word with a different digit at each of these places."""
    received = sent.copy()
    for place in places:
        size = code.alphabets[place]
        received[place] = (sent[place] + 1 + (size // 2 + 5 * place) % (size - 1)) % size
    return received


def received_row(sent: Integers, received: Integers) -> Row:
    wrong = np.flatnonzero(sent != received)
    return Row("received", received, counted(len(wrong), "error"), wrong)


def decoded_row(sent: Integers, received: Integers, decoded: Decoded) -> Row:
    outcome = decoded.outcome(sent)
    if outcome == "detected":
        return Row("decoded", "?" * len(sent), outcome)
    if outcome == "fooled":
        return Row("decoded", decoded.codeword, outcome, np.flatnonzero(decoded.codeword != sent))
    return Row(
        "decoded", decoded.codeword, outcome, np.flatnonzero(decoded.codeword != received), "good"
    )


def journey(sent: Integers, received: Integers, decoded: Decoded) -> list[Row]:
    return [Row("sent", sent), received_row(sent, received), decoded_row(sent, received, decoded)]


def verdict(sent: Integers, received: Integers, decoded: Decoded) -> Cases:
    """What happened to one word, as a sentence or two."""
    places, outcome = np.flatnonzero(decoded.codeword != received), decoded.outcome(sent)
    changed = live("changed", positions(places))
    wrong = live("left_wrong", counted(int((decoded.codeword != sent).sum()), "digit"))
    texts = {
        "clean": "**Clean.** The word is a codeword, so the decoder leaves it alone.",
        "corrected": f"**Corrected.** The decoder changes {changed}, and the word is exactly as it was sent.",
        "detected": "**Detected.** This is no codeword, and none is close enough to trust. The decoder says so.",
        "unseen": "**Fooled.** The errors turned one codeword into another, so the decoder sees nothing wrong.",
        "fooled": "**Fooled.** The errors carried the word close to another codeword. The decoder changes "
        f"{changed} and reports success, with {wrong} wrong.",
    }
    return Cases(
        "unseen" if outcome == "fooled" and not places.size else outcome, texts, live="verdict"
    )


def matrix_rows(matrix: Integers, name: str) -> list[Row]:
    return [Row(f"{name} {number}", row) for number, row in enumerate(matrix, 1)]


def chosen_rows(code: LinearCode, message: Integers) -> list[Row]:
    """The rows of the generator that a message calls for, and their sum."""
    rows = [
        Row(f"{digit} × " * (digit > 1) + f"row {number}", code.field.multiply(digit, row))
        for number, (digit, row) in enumerate(zip(message.tolist(), code.generator, strict=True), 1)
        if digit
    ]
    return [*rows, Row("sum", code.encode(message), "the codeword")]
