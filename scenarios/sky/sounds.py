"""Synthetic plasma waves. They are ours, made to resemble what the Voyagers are known to have heard."""

from collections.abc import Callable

import numpy as np

from telemetry import waves
from telemetry.arrays import Pixels, Reals

_RATE_HZ = waves.SAMPLE_RATE_HZ
_POWER_SUPPLY_HZ = 2400
"""The craft's own power supply hums in the real frames."""

Random = np.random.Generator


def synthetic_frame(name: str, seed: int) -> Pixels:
    random, time_s = np.random.default_rng(seed), np.arange(waves.FRAME_SAMPLES) / _RATE_HZ
    hum = 0.03 * np.sin(2 * np.pi * _POWER_SUPPLY_HZ * time_s)
    return waves.to_frame(SOUNDS[name](random, time_s) + hum + 0.05 * _band(random, 2000, 5000))


def _band(random: Random, centre_hz: float, width_hz: float) -> Reals:
    """Noise of unit power, in a bell of frequencies."""
    hz = np.fft.rfftfreq(waves.FRAME_SAMPLES, 1 / _RATE_HZ)
    spectrum = random.standard_normal(2 * len(hz)).view(np.complex128)
    noise = np.fft.irfft(spectrum * np.exp(-np.minimum(((hz - centre_hz) / width_hz) ** 2, 40)))
    return np.asarray(noise / noise.std())


def _chirps(
    random: Random, count: int, length_s: float, pitch_hz: Callable[[Reals, float], Reals]
) -> Reals:
    """Tones at random moments. `pitch_hz` takes the part of one that has passed, and a chance."""
    sound, part = np.zeros(waves.FRAME_SAMPLES), np.linspace(0, 1, round(length_s * _RATE_HZ))
    for start in random.integers(0, len(sound) - len(part), count):
        phase = 2 * np.pi * np.cumsum(pitch_hz(part, random.random())) / _RATE_HZ
        sound[start : start + len(part)] += (
            random.uniform(0.3, 1) * np.sin(np.pi * part) * np.sin(phase)
        )
    return sound


def _bow_shock(random: Random, time_s: Reals) -> Reals:
    """Electrons ring ahead of the shock, and then the shock itself roars."""
    crossed = 0.5 + 0.5 * np.tanh((time_s - 30) / 0.6)
    ringing = _band(random, 6000, 25) * abs(_band(random, 0, 0.8))
    roar = _band(random, 0, 900) * (1 + 0.4 * _band(random, 0, 3))
    return np.asarray(0.4 * ringing * (1 - crossed) + 0.6 * roar * crossed)


def _whistlers(random: Random, _time_s: Reals) -> Reals:
    """The crack of lightning, drawn out because low notes cross a magnetosphere more slowly."""
    falling = _chirps(random, 14, 1.8, lambda part, chance: 7000 / (1 + (1 + chance) * part) ** 2)
    return np.asarray(falling + 0.1 * _band(random, 300, 400))


def _chorus(random: Random, _time_s: Reals) -> Reals:
    """Rising notes from trapped electrons, like birds at dawn."""
    rising = _chirps(random, 260, 0.25, lambda part, chance: 2200 + 900 * chance + 1500 * part**2)
    return np.asarray(rising + 0.12 * _band(random, 600, 300))


def _dust(random: Random, time_s: Reals) -> Reals:
    """Grains strike the craft like hail as it crosses the plane of the rings."""
    chance = (3 + 400 * np.exp(-(((time_s - 24) / 8) ** 2))) / _RATE_HZ
    hits = (random.random(len(time_s)) < chance) * random.exponential(1, len(time_s))
    return np.convolve(hits, np.exp(-np.arange(90) / 20) * np.cos(np.arange(90) / 9), "same")


def _interstellar(random: Random, _time_s: Reals) -> Reals:
    """The thin gas between the stars rings at a pitch that gives its density."""
    return np.asarray(0.12 * _band(random, 2650, 15) * (1 + 0.4 * _band(random, 0, 0.3)))


SOUNDS: dict[str, Callable[[Random, Reals], Reals]] = {
    "bow-shock": _bow_shock,
    "whistlers": _whistlers,
    "chorus": _chorus,
    "dust": _dust,
    "interstellar": _interstellar,
}
