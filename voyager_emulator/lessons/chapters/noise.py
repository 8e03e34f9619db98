"""BPSK, Gaussian noise, the best threshold, and constellations."""

import math
from collections.abc import Iterator

import numpy as np

from telemetry.codes import classic
from telemetry.codes.classic import modulation
from telemetry.codes.classic.words import as_text
from telemetry.link.budget import HIGH_GAIN_DIAMETER_M
from voyager_emulator.api.link import link_budget
from voyager_emulator.lessons.blocks import (
    Block,
    Digits,
    Exercise,
    Formula,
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
    send_picture,
)
from voyager_emulator.lessons.wording import (
    counted,
    odds,
)

_BITS = 8
_COMMON_ZERO = 0.9


def teach(choices: Choices) -> Iterator[Block]:
    ebn0_db = choices.ebn0_db(0)
    link = link_budget(2, "2017-06-01", "DSS-43")
    yield Prose(
        f"Voyager 2 speaks with {link.transmitter_w:.0f} watts, like a fridge's lamp, through a dish "
        f"{HIGH_GAIN_DIAMETER_M} m wide. In 2017 its signal took {link.light_time_s / 3600:.0f} hours to reach us, "
        "spreading out all the way. The biggest dish of the Deep Space Network, 70 m across, caught about "
        f"10^{{−{-(link.received_power_dbm - 30) / 10:.0f}}} of a watt. The receiver adds a hiss of its own, because "
        "its atoms jiggle with heat. That hiss is the **noise**, and it is where the errors come from."
    )
    yield from _waves(choices, ebn0_db)
    yield from _bells(ebn0_db)
    yield from _constellation(choices, ebn0_db)
    yield Heading("What it does to a picture")
    sent = choices.thumbnail
    panels = [
        received_panel(
            f"{level:g} dB", sent, send_picture(classic.uncoded(), sent, level, choices.seed)
        )
        for level in (ebn0_db, ebn0_db + 3, ebn0_db + 6)
    ]
    yield Pictures(
        panels,
        f"Each has twice the energy of the one before, and no code. {choices.picture_credit}",
    )
    yield Heading("Try it")
    enough_db = next(
        tenths / 10 for tenths in range(200) if modulation.flip_probability(tenths / 10) < 1e-5
    )
    yield Exercise(
        "How strong must the signal be for only 1 bit in 100,000 to go wrong? Remember it: codes will beat it.",
        f"About {enough_db} dB, which is {10 ** (enough_db / 10):.0f} times the energy of 0 dB.",
        "voyager learn noise --ebn0 6",
    )


def _waves(choices: Choices, ebn0_db: float) -> Iterator[Block]:
    bits, samples = choices.bits(_BITS), 24
    clean = modulation.bpsk_waveform(bits, 1, samples)
    # Averaging over one bit divides the noise by the square root of half its samples.
    noisy = clean - choices.noise().normal(
        0, modulation.noise_sigma(ebn0_db) * math.sqrt(samples / 2), clean.shape
    )
    levels = modulation.matched_filter(noisy, 1)
    guesses = (levels > 0).astype(np.int64)
    wrong = np.flatnonzero(guesses != bits)
    time = np.arange(clean.size) / samples
    yield Heading("Bits as waves")
    yield Prose(
        "For a 1, send a wave. For a 0, send the same wave upside down. This is called **BPSK**, for binary "
        f"phase-shift keying. Here are the first {_BITS} bits of your message, `{as_text(bits)}`:"
    )
    yield Plot(
        "The wave turns over wherever the bit changes. A real one has many more cycles in each bit.",
        "time, in bits",
        "voltage",
        [
            Series("with noise", time, noisy.ravel(), "faint"),
            Series("as sent", time, clean.ravel()),
        ],
    )
    yield Prose(
        "The receiver multiplies what it hears by the wave for a 1, and averages over the length of a bit. Much of the "
        "noise cancels. What is left is one number, the **level**: +1 or −1, plus an error. Above 0, we guess 1."
    )
    yield Digits(
        [
            Row("sent", bits),
            Row("level", [f"{level:+.2f}" for level in levels]),
            Row("guess", guesses, counted(len(wrong), "error"), wrong),
        ]
    )


def _bells(ebn0_db: float) -> Iterator[Block]:
    sigma, flip = modulation.noise_sigma(ebn0_db), modulation.flip_probability(ebn0_db)
    moved = modulation.map_threshold(sigma, _COMMON_ZERO)
    levels = np.linspace(-1 - 3.5 * sigma, 1 + 3.5 * sigma, 200)
    bells = [
        Series(f"a {bit} was sent", levels, np.exp(-((levels - centre) ** 2) / (2 * sigma**2)))
        for bit, centre in ((0, -1), (1, 1))
    ]
    yield Heading("How often is the guess wrong?")
    yield Prose(
        "It depends on one ratio: E_{b}, the energy received for each bit, against N_{0}, the strength of the noise. "
        "The ratio is given in **decibels**. At 0 dB the two are equal, and every 3 dB more doubles the energy. Here "
        f"it is {ebn0_db:g} dB, and the levels scatter by σ = {sigma:.2f} around +1 and −1."
    )
    yield Plot(
        "A bit is wrong when its level falls on the far side of the dividing line.",
        "level",
        "how likely",
        bells,
        upright_lines={"dividing line": 0.0},
    )
    yield Prose(
        "The share of a bell curve that lies more than x times σ above its middle is written Q(x). So:"
    )
    yield Formula(
        f"chance of error = Q(1/σ) = Q(√(2 E_{{b}}/N_{{0}})) = {flip:.3g}, or {odds(flip)}"
    )
    yield Prose(
        "Dividing at 0 is the **maximum likelihood** (ML) rule, and it is the best when 0s and 1s are equally common. "
        f"If you knew that {_COMMON_ZERO:.0%} of the bits were 0s, you would want more evidence for a 1. The **maximum "
        f"a posteriori** (MAP) rule moves the line to (σ^{{2}}/2) ln(P_{{0}}/P_{{1}}) = {moved:.2f}, and the chance of "
        f"error becomes {modulation.error_probability(moved, sigma, _COMMON_ZERO):.3g}."
    )


def _constellation(choices: Choices, ebn0_db: float) -> Iterator[Block]:
    noise, count, bits_each = choices.noise(), 600, 3
    points = modulation.psk_constellation(2**bits_each)
    sent = noise.integers(0, len(points), 100 * count)
    scatter = noise.normal(
        0, modulation.noise_sigma(ebn0_db + 10 * math.log10(bits_each)), (2, len(sent))
    )
    heard = points[sent] + scatter[0] + 1j * scatter[1]
    guessed = np.abs(heard[:, None] - points).argmin(axis=1)
    wrong_share = np.unpackbits((guessed ^ sent).astype(np.uint8)).sum() / (bits_each * len(sent))
    yield Heading("Why only two waves?")
    yield Prose(
        f"A wave can be shifted by any part of a cycle, so we could use {len(points)} shifts and send {bits_each} bits "
        "with each. Drawn as points round a circle, they make a **constellation**. With the same energy for each bit, "
        f"{wrong_share:.2%} of the bits came out wrong, against {modulation.flip_probability(ebn0_db):.2%} for two "
        "waves. Crowding saves room on the dial. Voyager has plenty of that and very little energy, so it keeps to two."
    )
    yield Plot(
        "The receiver picks the nearest point, and the points are close.",
        "part like a sine",
        "part like a cosine",
        [
            Series("received", heard.real[:count], heard.imag[:count], "points"),
            Series("sent", points.real, points.imag, "points"),
        ],
        square=True,
    )
