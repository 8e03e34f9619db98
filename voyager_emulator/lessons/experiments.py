"""Comparing codes by a picture or by error curves, at equal energy for each message bit."""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import TYPE_CHECKING, Union

import numpy as np

from ground.files.arguments import checks_arguments
from telemetry.arrays import Pixels
from telemetry.codes import classic
from telemetry.codes.classic import BlockCode
from telemetry.codes.classic.modulation import flip_probability
from telemetry.errors import VoyagerError
from voyager_emulator.lessons.blocks import (
    Numbers,
    Panel,
    Pictures,
    Plot,
    Prose,
    Reveal,
    Series,
    Table,
)
from voyager_emulator.lessons.choices import Choices, Picture
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.results import CurveComparison, PictureComparison, Sheet
from voyager_emulator.lessons.wording import counted

if TYPE_CHECKING:
    from scenarios.error_rates.schemes import Scheme

AnyCode = Union[BlockCode, "Scheme"]


def every_code() -> list[AnyCode]:
    from voyager_emulator.lessons import flight_codes

    return [
        classic.uncoded(),
        classic.repetition(3),
        classic.parity(9),
        classic.hamming(3),
        classic.hamming(4),
        classic.hadamard(5, augmented=True),
        classic.golay23(),
        classic.golay24(),
        classic.ternary_golay(),
        classic.ResidueCode(),
        classic.SmallReedSolomon(15, 11, 16),
        flight_codes.CONVOLUTIONAL,
        flight_codes.WITH_GOLAY,
        flight_codes.WITH_REED_SOLOMON,
    ]


@checks_arguments
def compare_pictures(
    *codes: BlockCode, ebn0_db: float = 5.0, picture: Picture | None = None, seed: int = 1
) -> PictureComparison:
    """Send one picture through each of several codes, with the same energy for each.

    Args:
        *codes: Block codes from `telemetry.codes.classic`. With none, every code of the course is
            used, including Voyager's own.
        ebn0_db: Eb/N0 for each bit of the picture, from -10 to 20.
        picture: A picture file, or a two-dimensional array of uint8. It is reduced to 200 x 200.
            The default is a rendered Jupiter.
        seed: The seed of the noise.

    Returns:
        The picture as it was sent and as each code delivered it, with counts of wrong pixels. It
        prints as text, and a notebook shows it.

    Examples:
        >>> grey = np.full((800, 800), 128, np.uint8)
        >>> result = compare_pictures(classic.hamming(3), ebn0_db=12, picture=grey)
        >>> "no wrong pixels" in str(result)
        True
    """
    choices = Choices.checked(ebn0=ebn0_db, picture=picture, seed=seed)
    pictures = picture_through(_checked(codes) or every_code(), ebn0_db, choices, show_sent=True)
    return PictureComparison(**vars(pictures))


@checks_arguments
def compare_curves(
    *codes: BlockCode,
    ebn0_db: Sequence[float] = (0, 1, 2, 3, 4, 5, 6, 7, 8),
    bits: int = 200_000,
    seed: int = 1,
) -> CurveComparison:
    """Measure the bit error rates of several codes, and plot them beside that of no code.

    Args:
        *codes: Block codes from `telemetry.codes.classic`.
        ebn0_db: From 1 to 100 values of Eb/N0, for each message bit.
        bits: How many random bits to send at each value.
        seed: The seed of the bits and the noise.

    Returns:
        The plot. It prints as text, and a notebook shows it.

    Examples:
        >>> result = compare_curves(classic.hamming(3), ebn0_db=[2, 4], bits=4000)
        >>> "share of bits wrong" in str(result)
        True
    """
    if not 1 <= np.size(ebn0_db) <= 100:
        raise VoyagerError("Give from 1 to 100 values of Eb/N0, such as ebn0_db=[2, 4, 6].")
    levels_db = np.sort(np.ravel(ebn0_db)).tolist()
    measured = [
        Series(
            code.name,
            levels_db,
            classic.bit_error_rates(code, levels_db, bits=bits, seed=seed),
            "measured",
        )
        for code in _checked(codes)
    ]
    caption = (
        f"Lower is better. Each dot is {bits:,} random bits sent and decoded; "
        "where none came wrong there is no dot."
    )
    plot = error_plot([uncoded_curve(levels_db[0], levels_db[-1]), *measured], caption)
    return CurveComparison(**vars(plot))


def contest(choices: Choices) -> Sheet:
    """Every code, and the student's own, on one picture. Names and scores wait for the vote."""
    unshuffled = every_code() + ([choices.generator] if choices.generator else [])
    codes = [unshuffled[place] for place in choices.noise().permutation(len(unshuffled))]
    named = picture_through(codes, choices.ebn0_db(5.0), choices, show_sent=True)
    sent, *received = named.panels
    lettered = [
        Panel(letter, panel.pixels)
        for letter, panel in zip(ascii_uppercase, received, strict=False)
    ]
    ranked = sorted(
        (int((panel.pixels != sent.pixels).sum()), panel.title, code.name)
        for panel, code in zip(lettered, codes, strict=True)
    )
    ballot = Pictures(
        [Panel(sent.title, sent.pixels), *lettered],
        f"The same picture was sent {len(codes)} times, each with a different code. {choices.picture_credit}",
        live=named.live,
        controls="ebn0 picture",
        given=named.given,
    )
    rules = Prose(
        f"Every code got the same total energy for the picture: Eb/N0 was {live('ebn0', choices.ebn0_db(5.0), 'g')} dB "
        "for each of its bits. So a code that sends more symbols must send each more "
        "faintly. The textbook codes see only rounded bits. Voyager's three, which start with the convolutional code, "
        "also hear how strong each symbol was."
    )
    ranking = Table(
        ["Picture", "Code", "Wrong pixels"],
        [(letter, name, f"{count:,}") for count, letter, name in ranked],
        live="ranking",
    )
    reveal = Reveal("Vote first, then see the scores", [ranking, rules])
    return Sheet("One picture, every code", "Which picture came through best?", [ballot, reveal])


def uncoded_curve(from_db: float, to_db: float) -> Series:
    levels_db = np.linspace(from_db, to_db, 40)
    return Series(
        "no code", levels_db, [flip_probability(level_db) for level_db in levels_db], "dashed"
    )


def crossing_db(levels_db: Numbers, error_rates: Numbers, target: float) -> float:
    """Return the level at which a falling error curve passes `target`.

    Between points, the logarithm of the error rate is interpolated linearly.

    Examples:
        >>> crossing_db([2, 4], [1e-3, 1e-5], 1e-4)
        3.0
    """
    rates = np.asarray(error_rates, np.float64)
    return float(
        np.interp(-np.log10(target), -np.log10(rates[rates > 0]), np.asarray(levels_db)[rates > 0])
    )


def error_plot(
    series: Sequence[Series], caption: str, limits: dict[str, float] | None = None
) -> Plot:
    return Plot(
        caption,
        "Eb/N0 per message bit, dB",
        "share of bits wrong",
        series,
        log_y=True,
        upright_lines=limits,
    )


def picture_through(
    codes: Sequence[AnyCode], ebn0_db: float, choices: Choices, *, show_sent: bool = False
) -> Pictures:
    sent = choices.thumbnail
    panels = [Panel("sent", sent, counted(sent.size, "pixel"))] if show_sent else []
    panels += [
        received_panel(code.name, sent, send_picture(code, sent, ebn0_db, choices.seed))
        for code in codes
    ]
    return Pictures(
        panels,
        f"Eb/N0 is {live('ebn0', ebn0_db, 'g')} dB for each bit of the picture. {choices.picture_credit}",
        live="pictures",
        controls="ebn0 picture marks",
        given={"compared": codes, "ebn0": ebn0_db, **choices.given_picture()},
    )


def send_picture(code: AnyCode, pixels: Pixels, ebn0_db: float, seed: int) -> Pixels:
    if isinstance(code, BlockCode):
        received = np.packbits(
            classic.send_bits(code, np.unpackbits(pixels), ebn0_db, seed=seed).received
        )
    else:
        received = code.send(pixels.ravel(), ebn0_db, seed)
    return received.reshape(pixels.shape)


def received_panel(title: str, sent: Pixels, received: Pixels) -> Panel:
    return Panel(title, received, counted(int((sent != received).sum()), "wrong pixel"))


def _checked(codes: Sequence[BlockCode]) -> Sequence[BlockCode]:
    for code in codes:
        if not isinstance(code, BlockCode):
            raise VoyagerError(
                'Give each code as an argument of its own, such as hamming() or LinearCode(["110", "011"]).'
            )
    return codes
