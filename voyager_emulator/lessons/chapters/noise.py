"""BPSK, Gaussian noise, the best threshold, and constellations."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from telemetry.arrays import Reals
from telemetry.codes import classic
from telemetry.codes.classic import modulation
from telemetry.codes.classic.words import as_text
from telemetry.link.budget import HIGH_GAIN_DIAMETER_M
from voyager_emulator.api.link import link_budget
from voyager_emulator.lessons.answers import Number
from voyager_emulator.lessons.blocks import (
    Block,
    Digits,
    Exercise,
    Formula,
    Heading,
    Pictures,
    Plot,
    Prose,
    Reveal,
    Row,
    Series,
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.experiments import (
    received_panel,
    send_picture,
)
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.wording import (
    counted,
    odds,
)

_BITS = 8
_SAMPLES = 8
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
    yield from _waves(choices)
    yield from _noisy_wave(choices, ebn0_db)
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
        live="pictures",
        controls="ebn0 picture marks",
        given={"compared": [classic.uncoded()], **choices.given_picture()},
    )
    yield Heading("Try it")
    enough_db = next(
        tenths / 10 for tenths in range(200) if modulation.flip_probability(tenths / 10) < 1e-5
    )
    yield Exercise(
        "How strong must the signal be for only 1 bit in 100,000 to go wrong? Remember it: codes will beat it.",
        f"About {enough_db} dB, which is {10 ** (enough_db / 10):.0f} times the energy of 0 dB.",
        "voyager learn noise --ebn0 6",
        Number("Eb/N0 in dB", enough_db, within=0.25, units=["db", "decibels"]),
    )


def _waves(choices: Choices) -> Iterator[Block]:
    bits = choices.bits(_BITS)
    yield Heading("Bits as waves")
    yield Prose(
        "For a 1, send a wave that goes up and then down. For a 0, send the same wave upside down. This is called "
        f"**BPSK**, for binary phase-shift keying. Here are the first {_BITS} bits of your message, "
        f"`{live('bits', as_text(bits))}`:"
    )
    yield _wave_plot(
        "The wave turns over wherever the bit changes. A real one has many more cycles in each bit.",
        modulation.bpsk_waveform(bits, 1, 3 * _SAMPLES),
        live="clean_wave",
        controls="message",
        hint="Click a bit to turn its wave over.",
    )


def _noisy_wave(choices: Choices, ebn0_db: float) -> Iterator[Block]:
    randomness = choices.noise()
    secret, noise = randomness.integers(0, 2, _BITS), randomness.standard_normal((_BITS, _SAMPLES))
    # Averaging over one bit divides the noise by the square root of half its samples.
    sigma = modulation.noise_sigma(ebn0_db) * math.sqrt(_SAMPLES / 2)
    noisy = modulation.bpsk_waveform(secret, 1, _SAMPLES) + sigma * noise
    levels = modulation.matched_filter(noisy, 1)
    guesses = (levels > 0).astype(np.int64)
    wrong = np.flatnonzero(guesses != secret)
    yield Heading("Be the receiver")
    yield Prose(f"Here are {_BITS} other bits, as they arrive with the noise. Can you read them?")
    yield _wave_plot(
        "Up and then down is a 1. Down and then up is a 0.",
        noisy,
        live="noisy_wave",
        controls="ebn0 noise",
        hint="Click each ? to make your guess. Drag the slider right for a stronger signal, and left for more noise.",
        given={"ebn0": ebn0_db, "secret": secret, "noise": noise.ravel()},
    )
    rows = [
        Row("sent", secret),
        Row("level", [f"{level:+.2f}" for level in levels]),
        Row("guess", guesses, counted(len(wrong), "error"), wrong),
    ]
    method = Prose(
        "The receiver multiplies what it hears by the wave for a 1, and averages over the length of a bit. This is a "
        "**matched filter**, and much of the "
        "noise cancels. What is left is one number, the **level**: +1 or −1, plus an error. Above 0, we guess 1."
    )
    yield Reveal("Read the bits, then see the answer", [method, Digits(rows, live="levels")])


def _wave_plot(caption: str, wave: Reals, **on_page: Any) -> Plot:
    time = np.arange(wave.size) / wave.shape[1]
    return Plot(
        caption, "time, in bits", "voltage", [Series("", time, wave.ravel(), "wave")], **on_page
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
        f"it is {live('ebn0', ebn0_db, 'g')} dB, and the levels scatter by "
        f"σ = {live('sigma', sigma, '.2f')} around +1 and −1."
    )
    yield Plot(
        "A bit is wrong when its level falls on the far side of the dividing line.",
        "level",
        "how likely",
        bells,
        upright_lines={"dividing line": 0.0},
        live="bells",
        controls="ebn0 zeros",
        hint=f"Drag the dividing line. At {live('threshold', 0, '.2f')}, {live('wrong_here', flip, '.2%')} of the bits "
        "are wrong: the shaded parts. Make 0s more common, and find the best place for it again.",
        given={"common_zero": _COMMON_ZERO},
    )
    yield Prose(
        "The share of a bell curve that lies more than x times σ above its middle is written Q(x), the "
        "**Q function**. It gives the chance that a bit is wrong, the **bit error rate**:"
    )
    yield Formula(
        f"chance of error = Q(1/σ) = Q(√(2 E_{{b}}/N_{{0}})) = {live('flip', flip, '.3g')}, "
        f"or {live('odds', odds(flip))}"
    )
    yield Prose(
        "Dividing at 0 is the **maximum likelihood** (ML) rule, and it is the best when 0s and 1s are equally common. "
        f"If you knew that {_COMMON_ZERO:.0%} of the bits were 0s, you would want more evidence for a 1. The **maximum "
        f"a posteriori** (MAP) rule moves the line to (σ^{{2}}/2) ln(P_{{0}}/P_{{1}}) = "
        f"{live('moved', moved, '.2f')}, and the chance of error becomes "
        f"{live('moved_error', modulation.error_probability(moved, sigma, _COMMON_ZERO), '.3g')}."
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
        f"A wave can be shifted by any part of a cycle, so we could use {live('shifts', len(points))} shifts and send "
        f"{live('bits_each', counted(bits_each, 'bit'))} "
        "with each. Drawn as points round a circle, they make a **constellation**. With the same energy for each bit, "
        f"{live('crowded_wrong', wrong_share, '.2%')} of the bits came out wrong, against "
        f"{live('two_wrong', modulation.flip_probability(ebn0_db), '.2%')} for two "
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
        live="constellation",
        controls="ebn0 bits_each",
        hint="A dot turns red when the noise carries it into another point's slice.",
        given={"bits_each": bits_each},
    )
