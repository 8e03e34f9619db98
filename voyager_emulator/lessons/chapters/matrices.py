"""Linear codes: generator and check matrices, weights, duals, and a student's own code."""

from collections.abc import Iterator
from dataclasses import replace

from telemetry.arrays import Integers
from telemetry.codes import classic
from telemetry.codes.classic.octonions import TRIPLES, octonion_words
from telemetry.codes.classic.words import as_text
from telemetry.errors import VoyagerError
from voyager_emulator.lessons.answers import Tried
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
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.experiments import (
    compare_curves,
    picture_through,
)
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.wording import (
    chosen_rows,
    counted,
    damage,
    journey,
    listed,
    matrix_rows,
    verdict,
)

MAX_LENGTH_SHOWN = 32
_CURVE_BITS = 100_000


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
    places = choices.error_places(code.length, min(2, code.length))
    received = damage(code, sent, places)
    yield Prose(
        "It keeps a few codewords and builds the rest. In a **linear code**, the sum of two codewords is always a "
        f"codeword, so {live('rows', counted(k, 'row'))} can stand for all {live('codewords', q**k, ',')} of them. "
        "The rows make up the **generator "
        "matrix**" + (". This one is yours:" if choices.generator else ":")
    )
    yield Digits(
        matrix_rows(code.generator, "row"),
        live="generator",
        controls="resize generator field",
        hint=f"Click any digit to change it, or type rows of your own. This is a "
        f"**{live('parameters', code.parameters)}** code, and all that follows is about it.",
        given={"code": code, "errors": places, "max_length": MAX_LENGTH_SHOWN},
    )
    start = f"Your message gives us `{live('digits', as_text(message))}`."
    recipes = {
        "binary": f"{start} Take row 1 if the first bit is a 1, row 2 if the second is, and so on. Add each column, "
        "with 1 + 1 = 0.",
        "other": f"{start} Multiply row 1 by the first digit, row 2 by the second, and so on. Add each column, in "
        f"GF({live('field', q)}).",
    }
    yield Cases("binary" if q == 2 else "other", recipes, live="recipe")
    yield Digits(chosen_rows(code, message), live="sum", controls="message")

    yield Heading("How good is it?")
    yield Prose(
        "The difference between two codewords is itself a codeword. So there is no need to compare every pair: the "
        "distance of the code is the smallest weight other than 0. "
        f"Here that is {live('distance', code.distance)}, which makes this a "
        f"**{live('parameters', code.parameters)} code**. It is sure to correct "
        f"{live('corrects', counted(code.corrects, 'error'))} in a word. Here is its **weight distribution**:"
    )
    weights = Series("", list(code.weights), list(code.weights.values()), "bars")
    yield Plot(
        "The wider the gap after weight 0, the better the code.",
        "weight",
        "codewords",
        [weights],
        live="weights",
    )
    yield from _checks(code, sent, received)
    yield Heading("On the air")
    yield Prose(
        f"Distance is not everything. This code sends {live('length', code.length)} digits for every "
        f"{live('dimension', k)} of message, so each is "
        "weaker, and it must mend more errors than that causes. Short codes often fail to. A code earns its keep only "
        "where its curve is below the dashed one."
    )
    curves = compare_curves(code, bits=_CURVE_BITS, seed=choices.seed)
    given = {"curve_bits": _CURVE_BITS, "curve_db": curves.series[1].x}
    yield replace(Plot(**vars(curves)), live="curves", given=given)
    yield picture_through([classic.uncoded(), code], choices.ebn0_db(6.5), choices)
    yield from _curiosities()

    yield Heading("Try it")
    *three, fourth = map(as_text, classic.hamming().generator)
    yield Exercise(
        f"Can you beat no code at 6.5 dB with rows of seven bits? Start from {listed([f'`{row}`' for row in three])}, "
        "and add a row.",
        f"Add `{fourth}`, and you have built Hamming's code. It carries a fourth bit "
        "of message for the same seven symbols, so each symbol can be stronger.",
        f"voyager learn matrices --generator {','.join(three)}",
        Tried("The fourth row", "fourth_row"),
        given={"three_rows": ",".join(three)},
    )
    flawed, answer = (
        ["100110", "010101", "001010"],
        classic.LinearCode(["100110", "010101", "001011"]),
    )
    yield Exercise(
        f"The code with rows {listed([f'`{row}`' for row in flawed])} has a flaw. Find it, and change one bit so that "
        "every single error is corrected.",
        f"The last row has weight 2. Make it `{as_text(answer.generator[2])}` and the code is {answer.parameters}.",
        f"voyager learn matrices --generator {','.join(flawed)}",
        Tried("The mended rows", "mended", ", ".join(flawed)),
        given={"flawed_rows": ", ".join(flawed)},
    )


def _checks(code: classic.LinearCode, sent: Integers, received: Integers) -> Iterator[Block]:
    decoded = code.decode(received)
    yield Heading("Checking it")
    has_checks = len(code.check) > 0
    explanations = {
        "some": "Every generator has a partner, the **check matrix**. Multiply a codeword by any of its rows, position "
        "by position, and the products add up to 0. A damaged word is a codeword plus its errors, so these sums, the "
        "**syndrome**, depend on the errors alone. For the word received below, it is "
        f"`{live('syndrome', as_text(code.syndrome(received)) if has_checks else '')}`. The decoder looks that up in a "
        "table of the errors that it can be sure of, which is **syndrome decoding**.",
        "none": "This matrix has as many rows as columns. Every word is a codeword, so there is nothing to check.",
    }
    yield Cases("some" if has_checks else "none", explanations, live="checks")
    yield Digits(matrix_rows(code.check, "check"), live="check")
    yield Digits(
        journey(sent, received, decoded),
        numbered=True,
        live="journey",
        controls="errors",
        hint="Click a received digit to change it.",
    )
    yield verdict(sent, received, decoded)
    is_own_dual = (
        2 * code.dimension == code.length
        and not code.field.dot(code.generator, code.generator.T).any()
    )
    dual = (
        "Use the check matrix as a generator and you get another code, the **dual code**: here "
        f"{live('dual', code.dual().parameters if has_checks else '')}."
    )
    yield Cases(
        "own" if is_own_dual else "other" if has_checks else "none",
        {"own": f"{dual} In fact this code is its own dual.", "other": dual},
        live="duality",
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
