"""`voyager play`: games and experiments with codes."""

from pathlib import Path
from typing import Annotated

import typer

from voyager_emulator import terminal

games = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Play with codes: golay, mogul, codes or budget.",
)


def register(app: typer.Typer) -> None:
    app.add_typer(games, name="play")


@games.command()
def golay(
    flip: Annotated[
        list[str] | None, typer.Option(help="Positions, such as 3,7,20. Repeat it to flip more.")
    ] = None,
    message: Annotated[
        str | None, typer.Option(help="Your own message: text, or twelve bits.")
    ] = None,
) -> None:
    """Flip bits of a Golay word: is it corrected, detected or fooled?"""
    from voyager_emulator.lessons.games import play_golay

    play_golay(flip or (), message)


@games.command()
def mogul(
    move: Annotated[
        list[str] | None, typer.Option(help="Coins to turn, such as 2,9, or hint. Repeatable.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Another number deals another row.")] = 1,
) -> None:
    """Play the coin game against an opponent that plays perfectly."""
    from voyager_emulator.lessons.games import play_mogul

    play_mogul(move or (), seed)


@games.command()
def codes(
    ebn0: Annotated[
        float, typer.Option(metavar="DB", help="Signal to noise per picture bit, -10 to 20.")
    ] = 5.0,
    picture: Annotated[Path | None, typer.Option(metavar="FILE", help="Your own picture.")] = None,
    generator: Annotated[
        str | None, typer.Option(help="Add your own code: rows like 10110,01011, or a file.")
    ] = None,
    field: Annotated[int, typer.Option(help="How many different digits your code has.")] = 2,
    seed: Annotated[int, typer.Option(help="Another number gives other noise.")] = 1,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the pictures to a page here.")
    ] = None,
) -> None:
    """Send one picture through every code, at equal energy per bit, and vote on the best."""
    from voyager_emulator.lessons import as_text, course, experiments
    from voyager_emulator.lessons.choices import Choices

    choices = Choices.checked(None, None, ebn0, picture, generator, field, seed)
    sheet = experiments.contest(choices)
    if out is None:
        as_text.show(sheet.as_blocks(), pause=True)
        terminal.say("For sharp pictures, add:  --out contest")
    else:
        terminal.say(f"Open {course.write_sheet(out, 'codes', sheet, choices)} in a browser.")


@games.command()
def budget(
    things: Annotated[list[str] | None, typer.Argument(help="Files, or sizes such as 3MB.")] = None,
    memory: Annotated[
        str | None, typer.Option(help="A size. By default Voyager's: about 70kB.")
    ] = None,
    rate: Annotated[str, typer.Option(help="In bit/s, such as 160 or 115.2k.")] = "160",
) -> None:
    """You have 70 KB and 160 bit/s: what fits, and how long does it take?"""
    from spacecraft.memory import CAPACITY_BYTES
    from voyager_emulator.lessons import as_text, what_fits

    as_text.show(
        what_fits(
            *things or (), memory=CAPACITY_BYTES if memory is None else memory, rate_bps=rate
        ).as_blocks()
    )
