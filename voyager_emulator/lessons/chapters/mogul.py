"""The lexicode, and the coin game that it wins."""

from collections.abc import Iterator

import numpy as np

from telemetry.arrays import Integers
from telemetry.codes import classic
from telemetry.codes.classic import mogul
from telemetry.codes.classic.words import as_text, count_in_base, distance, from_bits
from voyager_emulator.lessons.answers import Number
from voyager_emulator.lessons.blocks import (
    Block,
    Digits,
    Exercise,
    Game,
    Heading,
    Plot,
    Prose,
    Row,
    Series,
    Table,
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.games import MOGUL_RULES, coin_row, opening_row
from voyager_emulator.lessons.wording import (
    listed,
    positions,
)


def teach(choices: Choices) -> Iterator[Block]:
    yield Prose(f"The game is called **Mogul**. {MOGUL_RULES} Try a round before you read on.")
    big = classic.lexicode(mogul.COINS, mogul.MAX_COINS_TURNED + 1)
    start = opening_row(choices.noise())
    yield Game("mogul", big, start)

    small = classic.lexicode(5, 3)
    yield Heading("The laziest way to make a code")
    yield Prose(
        "Count upwards in binary. Keep each word that is far enough from all the words that you have kept so far, and "
        f"never go back. Here is the start, for length {small.length} and distance {small.distance}:"
    )
    kept = small.codewords()
    rows = []
    for number, word in enumerate(count_in_base(0, 10, 2, small.length)):
        rival = min(
            (other for other in kept if from_bits(other) < number),
            key=lambda w: distance(w, word),
            default=None,
        )
        is_close = rival is not None and distance(rival, word) < small.distance
        note = (
            f"only {distance(rival, word)} from {as_text(rival)}"
            if rival is not None and is_close
            else "keep"
        )
        rows.append(Row(str(number), word, note))
    yield Digits(rows)
    yield Prose(
        f"In the end we keep {listed([f'`{as_text(word)}`' for word in kept])}. This is a **lexicode**, as the words "
        "are tried in dictionary order. Nothing so greedy should be any good. Yet look at what it finds:"
    )
    known = (classic.hamming(), classic.extended_hamming(), classic.golay23(), classic.golay24())
    found = [classic.lexicode(code.length, code.distance) for code in known]
    yield Table(
        ["Length", "Distance", "Words kept", "The same weights as"],
        [
            (a.length, a.distance, f"{2**a.dimension:,}", b.name * (a.weights == b.weights))
            for a, b in zip(found, known, strict=True)
        ],
    )
    lengths = range(big.distance, big.length + 1)
    yield Plot(
        f"Lexicodes of distance {big.distance}. From length 18 on, every extra bit doubles the code, until it is "
        "Golay's.",
        "length",
        "message bits",
        [
            Series(
                "",
                lengths,
                [classic.lexicode(length, big.distance).dimension for length in lengths],
                "bars",
            )
        ],
    )

    yield Heading("How to win")
    yield Prose(
        "Read heads as 1, and a row of coins is a binary number. The rule about the leftmost coin says that every move "
        f"makes the number smaller. Now suppose that you leave a word of the lexicode with distance {big.distance}."
    )
    yield Prose(
        f"Your opponent cannot reach another, as that would take {big.distance} turns. So they leave a word that the "
        f"greedy search threw out. Why was it thrown out? Because a smaller codeword lay within "
        f"{mogul.MAX_COINS_TURNED} flips. "
        "**That codeword is your next move.** All tails is a codeword, so it will be you who gets there."
    )
    yield Prose(
        "Here is a game won that way. A dot is tails, and the coins just turned are marked."
    )
    yield Digits(_sample_game(start, choices.noise()), group=6, numbered=True)

    yield Heading("Try it")
    nine = np.repeat([0, 1], [mogul.COINS - 9, 9])
    yield Exercise(
        "Only the nine coins on the right show heads, and it is your move. What do you do?",
        f"Turn just the one at {positions(mogul.best_move(nine))}. That leaves eight heads, which is the smallest "
        "codeword after all tails. Your opponent must turn at least one and cannot turn all eight, and you take the "
        "rest.",
        "voyager play mogul",
        Number(
            f"The position of the coin to turn, from 1 to {mogul.COINS}",
            mogul.best_move(nine)[0] + 1,
            units=["position"],
        ),
    )


def _sample_game(coins: Integers, randomness: np.random.Generator) -> list[Row]:
    rows = [coin_row("start", coins)]
    while True:
        move = mogul.best_move(coins)
        coins = mogul.turn_coins(coins, move)
        rows.append(coin_row("you", coins, move, "a codeword"))
        if not coins.any():
            return rows
        move = np.flatnonzero(coins)[: randomness.integers(2, 6)].tolist()
        coins = mogul.turn_coins(coins, move)
        rows.append(coin_row("they", coins, move))
