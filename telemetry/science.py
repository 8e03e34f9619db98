"""The channels of the fields and particles instruments, and the word that each reading becomes.

The layout is ours. A word of 0 is no reading: the instrument is off, or has nothing to measure.
"""

from typing import NamedTuple

import numpy as np

from telemetry.arrays import Reals, Words


class ScienceChannel(NamedTuple):
    instrument: str
    """It is also the name of the instrument's load."""
    name: str
    unit: str
    meaning: str


WAVE_CHANNELS_HZ = (
    *(10, 17.8, 31.1, 56.2, 100, 178, 311, 562),
    *(1000, 1780, 3110, 5620, 10_000, 17_800, 31_100, 56_200),
)
SCIENCE_CHANNELS = (
    ScienceChannel("magnetometer", "b", "nT", "Strength of the magnetic field"),
    ScienceChannel("magnetometer", "br", "nT", "Field away from the Sun"),
    ScienceChannel("magnetometer", "bt", "nT", "Field along the planets' motion"),
    ScienceChannel("magnetometer", "bn", "nT", "Field toward the north"),
    ScienceChannel("low-energy-particles", "ions_50kev", "counts/s", "Slow ions"),
    ScienceChannel("low-energy-particles", "ions_500kev", "counts/s", "Ions from the Sun's bubble"),
    ScienceChannel("low-energy-particles", "electrons_30kev", "counts/s", "Slow electrons"),
    ScienceChannel("cosmic-rays", "nuclei_70mev", "counts/s", "Cosmic rays from the galaxy"),
    ScienceChannel("cosmic-rays", "electrons_6mev", "counts/s", "Fast electrons"),
    ScienceChannel("plasma", "speed", "km/s", "Speed of the plasma"),
    ScienceChannel("plasma", "density", "1/cm3", "Density of the plasma"),
    ScienceChannel("plasma", "temperature", "K", "Temperature of the plasma"),
    *(
        ScienceChannel("plasma-waves", f"e_{hz:g}hz", "V/m", f"Electric field at {hz:,g} Hz")
        for hz in WAVE_CHANNELS_HZ
    ),
)
SCIENCE_NUMBERS = {channel.name: number for number, channel in enumerate(SCIENCE_CHANNELS)}
INSTRUMENTS = tuple(dict.fromkeys(channel.instrument for channel in SCIENCE_CHANNELS))
FIELD_COUNT_NT = 8 / 4096
"""One count of the magnetometer's finest range, which is ±8 nT."""

_FIELDS = 4
"""The first channels are a range above 13 bits. Each range is eight times as wide as the last."""
_RANGES, _HALF_RANGE = 7, 4096
_STEPS_PER_DECADE, _LOWEST_DECADE = 2048, -12
"""The other channels are logarithmic, in steps of about 0.1%."""


def to_words(values: Reals) -> Words:
    """Digitise rows of readings, in the order of the channels. NaN is no reading.

    >>> row = np.full((1, len(SCIENCE_CHANNELS)), 400.0)
    >>> row[0, :3] = 0.44, -3000, np.nan
    >>> to_values(to_words(row))[0, [0, 1, 2, 9]].round(2).tolist()
    [0.44, -3000.0, nan, 399.99]
    """
    known = np.nan_to_num(values)
    field_nt = known[:, :_FIELDS]
    ranges = np.ceil(
        np.log2(np.maximum(abs(field_nt) / ((_HALF_RANGE - 1) * FIELD_COUNT_NT), 1)) / 3
    )
    ranges = np.minimum(ranges, _RANGES - 1)
    counts = np.round(field_nt / (FIELD_COUNT_NT * 8**ranges)).clip(
        1 - _HALF_RANGE, _HALF_RANGE - 1
    )
    decades = np.log10(np.maximum(known[:, _FIELDS:], 1e-30)) - _LOWEST_DECADE
    steps = np.clip(np.round(decades * _STEPS_PER_DECADE), 1, 0xFFFF)
    words = np.hstack([(2 * ranges + 3) * _HALF_RANGE + counts, steps])
    return np.where(np.isnan(values), 0, words).astype(np.uint16)


def to_values(words: Words) -> Reals:
    """The opposite of `to_words`. The lowest logarithmic step stands for zero."""
    ranges, counts = np.divmod(words[:, :_FIELDS].astype(np.int64), 2 * _HALF_RANGE)
    field_nt = (counts - _HALF_RANGE) * FIELD_COUNT_NT * 8.0 ** (ranges - 1)
    steps = words[:, _FIELDS:]
    others = np.where(steps == 1, 0, 10.0 ** (steps / _STEPS_PER_DECADE + _LOWEST_DECADE))
    field_nt[ranges == 0] = np.nan
    return np.where(words == 0, np.nan, np.hstack([field_nt, others]))
