"""The Golay and Mogul games. Without a keyboard, each plays the given moves and stops."""

from collections.abc import Iterator, Sequence

import numpy as np

from telemetry.arrays import Integers
from telemetry.codes import classic
from telemetry.codes.classic import mogul
from telemetry.errors import VoyagerError
from voyager_emulator.lessons import wording
from voyager_emulator.lessons.as_text import ask, is_interactive, show
from voyager_emulator.lessons.blocks import Block, Digits, Prose, Row
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.terminal import say

MOGUL_RULES = (
    f"{mogul.COINS} coins lie in a row. A move turns over 1 to {mogul.MAX_COINS_TURNED} of them, and the "
    "leftmost coin that you turn must go from heads (H) to tails. Whoever leaves all tails wins."
)


def play_golay(moves: Sequence[str] = (), message: str | None = None) -> None:
    """Each move flips some bits of a Golay word, on top of the flips before it."""
    code = classic.golay24()
    sent = code.encode(Choices.checked(message=message).bits(code.dimension))
    received = sent.copy()
    show(
        [
            Prose(
                "You are the noise. Flip bits of this Golay word, and see what the decoder makes of it."
            )
        ]
    )
    if not moves:
        show([Digits([Row("sent", sent)], code.dimension, numbered=True)])
    for move in _moves(
        moves, "Positions to flip, such as 3,7 (r to reset, q to quit): ", "--flip 3,7,20"
    ):
        try:
            received = (
                sent.copy()
                if move in ("r", "reset")
                else wording.damage(code, received, _places(move))
            )
        except VoyagerError as error:
            _report_bad_move(error, is_typed=not moves)
            continue
        decoded = code.decode(received)
        journey = Digits(wording.journey(sent, received, decoded), code.dimension, numbered=True)
        show([journey, wording.verdict(sent, received, decoded)])


def play_mogul(moves: Sequence[str] = (), seed: int = 1) -> None:
    """You move first, from a row that you can win. The move "hint" is played perfectly for you."""
    coins = opening_row(Choices.checked(seed=seed).noise())
    show(
        [
            Prose(f"{MOGUL_RULES} You go first, and this row can be won."),
            _board([coin_row("start", coins)]),
        ]
    )
    for move in _moves(
        moves, "Coins to turn, such as 2,9 (hint, or q to quit): ", "--move hint --move 24"
    ):
        try:
            yours = mogul.best_move(coins) if move in ("h", "hint") else _places(move)
            coins = mogul.turn_coins(coins, yours)
        except VoyagerError as error:
            _report_bad_move(error, is_typed=not moves)
            continue
        rows, comment = (
            [coin_row("you", coins, yours)],
            "**You win.** Every row that you left was a Golay codeword.",
        )
        if coins.any():
            is_losing = mogul.winning_move(coins) is None
            comment = (
                "You left a codeword: you are winning."
                if is_losing
                else "I leave you a codeword, so I will win."
            )
            mine = mogul.best_move(coins)
            coins = mogul.turn_coins(coins, mine)
            rows.append(coin_row("me", coins, mine))
            comment = comment if coins.any() else "**I win.** `voyager learn mogul` gives away how."
        show([_board(rows), Prose(comment)])
        if not coins.any():
            return


def opening_row(randomness: np.random.Generator) -> Integers:
    """A row that the first player can win."""
    while True:
        coins = randomness.integers(0, 2, mogul.COINS)
        if mogul.winning_move(coins):
            return coins


def coin_row(label: str, coins: Integers, turned: Sequence[int] = (), note: str = "") -> Row:
    return Row(label, [".H"[coin] for coin in coins], note, turned, "focus")


def _board(rows: Sequence[Row]) -> Block:
    return Digits(rows, group=6, numbered=True)


def _places(move: str) -> list[int]:
    return Choices.checked(errors=move).error_places(mogul.COINS)


def _moves(given: Sequence[str], prompt: str, example: str) -> Iterator[str]:
    if given:
        yield from (move.strip().lower() for move in given)
    elif not is_interactive():
        show([Prose(f"There is no keyboard here, so give your moves as options: `{example}`")])
    else:
        while (move := ask(prompt)) is not None and move.lower() not in ("q", "quit", "exit"):
            if move:
                yield move.lower()


def _report_bad_move(error: VoyagerError, is_typed: bool) -> None:
    """Print the error if the move was typed, so that the game goes on. Otherwise raise it."""
    if not is_typed:
        raise error
    say(error)
