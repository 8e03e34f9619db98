"""Linear codes: generator and check matrices, weights, duals, and a student's own code."""

from collections.abc import Iterator

from telemetry.arrays import Integers
from telemetry.codes import classic
from telemetry.codes.classic.octonions import TRIPLES, octonion_words
from telemetry.codes.classic.words import as_text
from telemetry.errors import VoyagerError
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
    compare_curves,
    picture_through,
)
from voyager_emulator.lessons.wording import (
    chosen_rows,
    counted,
    damage,
    journey,
    matrix_rows,
    verdict,
)

MAX_LENGTH_SHOWN = 32


def teach(choices: Choices) -> Iterator[Block]:
    code = choices.generator or classic.LinearCode(
        classic.octonion_code().generator, name="this code"
    )
    if code.length > MAX_LENGTH_SHOWN:
        raise VoyagerError(
            f"This lesson shows every digit, so it takes codes of length up to {MAX_LENGTH_SHOWN}, not {code.length}. "
            "For longer ones, use: voyager play codes --generator"
        )
    q, k = code.field.size, code.dimension
    message = choices.bits(k) if q == 2 else choices.digits(k, q)
    sent = code.encode(message)
    received = damage(code, sent, choices.error_places(code.length, min(2, code.length)))
    yield Prose(
        "It keeps a few codewords and builds the rest. In a **linear code**, the sum of two codewords is always a "
        f"codeword, so {counted(k, 'row')} can stand for all {q**k:,} of them. The rows make up the **generator "
        "matrix**" + (". This one is yours:" if choices.generator else ":")
    )
    yield Digits(matrix_rows(code.generator, "row"))
    recipe = (
        "Take row 1 if the first bit is a 1, row 2 if the second is, and so on. Add each column, with 1 + 1 = 0."
        if q == 2
        else f"Multiply row 1 by the first digit, row 2 by the second, and so on. Add each column, in {code.field}."
    )
    yield Prose(f"Your message gives us `{as_text(message)}`. {recipe}")
    yield Digits(chosen_rows(code, message))

    yield Heading("How good is it?")
    yield Prose(
        "The difference between two codewords is itself a codeword. So there is no need to compare every pair: the "
        f"distance of the code is the smallest weight other than 0. Here that is {code.distance}, which makes this a "
        f"**{code.parameters} code**. It is sure to correct {counted(code.corrects, 'error')} in a word."
    )
    weights = Series("", list(code.weights), list(code.weights.values()), "bars")
    yield Plot(
        "The wider the gap after weight 0, the better the code.", "weight", "codewords", [weights]
    )
    yield from _checks(code, sent, received)
    yield Heading("On the air")
    yield Prose(
        f"Distance is not everything. This code sends {code.length} digits for every {k} of message, so each is "
        "weaker, and it must mend more errors than that causes. Short codes often fail to. A code earns its keep only "
        "where its curve is below the dashed one."
    )
    yield compare_curves(code, bits=100_000, seed=choices.seed)
    yield picture_through([classic.uncoded(), code], choices.ebn0_db(6.5), choices)
    yield from _curiosities()

    yield Heading("Try it")
    answer = classic.LinearCode(["100110", "010101", "001011"])
    yield Exercise(
        "Can you beat no code at 6.5 dB with rows of seven bits? Start from this one, and add a row.",
        f"Add `{as_text(classic.hamming().generator[3])}`, and you have built Hamming's code. It carries a fourth bit "
        "of message for the same seven symbols, so each symbol can be stronger.",
        f"voyager learn matrices --generator {','.join(map(as_text, classic.hamming().generator[:3]))}",
    )
    yield Exercise(
        "The code below has a flaw. Find it, and change one bit so that every single error is corrected.",
        f"The last row has weight 2. Make it `{as_text(answer.generator[2])}` and the code is {answer.parameters}.",
        "voyager learn matrices --generator 100110,010101,001010",
    )


def _checks(code: classic.LinearCode, sent: Integers, received: Integers) -> Iterator[Block]:
    decoded = code.decode(received)
    yield Heading("Checking it")
    if len(code.check):
        yield Prose(
            "Every generator has a partner, the **check matrix**. Multiply a codeword by any of its rows, position by "
            "position, and the products add up to 0. A damaged word is a codeword plus its errors, so these sums, the "
            "**syndrome**, depend on the errors alone. For the word received below, it is "
            f"`{as_text(code.syndrome(received))}`. The decoder looks that up in a table of the errors that it can be "
            "sure of."
        )
        yield Digits(matrix_rows(code.check, "check"))
    else:
        yield Prose(
            "This matrix has as many rows as columns. Every word is a codeword, so there is nothing to check."
        )
    yield Digits(journey(sent, received, decoded), numbered=True)
    yield Prose(verdict(sent, received, decoded))
    if len(code.check):
        is_own_dual = (
            2 * code.dimension == code.length
            and not code.field.dot(code.generator, code.generator.T).any()
        )
        yield Prose(
            "Use the check matrix as a generator and you get another code, the **dual**: here "
            f"{code.dual().parameters}." + " In fact this code is its own dual." * is_own_dual
        )


def _curiosities() -> Iterator[Block]:
    mariner = classic.hadamard(5, augmented=True)
    yield Heading("Where do good matrices come from?")
    yield Prose(
        f"Some come from duals. The dual of Hamming's code is the **simplex code**, {classic.simplex(3).parameters}, "
        "whose codewords are all equally far apart. Put a 0 in front of each for a **Hadamard code**, "
        f"{classic.hadamard(3).parameters}. Mariner 9 sent its pictures of Mars with a larger one, plus a row of ones: "
        f"{mariner.parameters}. That corrects {mariner.corrects} errors in a word, but only {mariner.rate:.0%} of what "
        "it sends is picture."
    )
    code = classic.octonion_code()
    yield Prose(
        "Others turn up in algebra. The **octonions** are numbers with eight parts: an ordinary one, and seven square "
        "roots of −1 named e_{1} to e_{7}. These multiply in seven triples, such as e_{1} × e_{2} = e_{4}. For each "
        "triple, write a 0 for the parts that its products can reach, and a 1 for the rest:"
    )
    rows = [
        Row(" ".join(f"e{unit}" for unit in triple), word)
        for triple, word in zip(TRIPLES, octonion_words(), strict=False)
    ]
    yield Digits(rows)
    yield Prose(
        f"With their opposites, all zeros and all ones, these are the {len(code.codewords())} words of an "
        f"{code.parameters} code. It is Hamming's with a parity bit added, its columns in another order."
    )
