"""The readings of the fields and particles instruments, and the boundary that they may show."""

from typing import NamedTuple

import numpy as np

from ground.receiver import FrameBatch
from telemetry.arrays import Integers, Reals, Words
from telemetry.clock import COUNT_TICKS, MOD60_TICKS
from telemetry.formats import LABEL_WORDS
from telemetry.science import SCIENCE_CHANNELS, SCIENCE_NUMBERS

_DAY_S = 86_400
_FALL = 5.0
"""The ions must fall to a fifth of their usual rate, and stay there."""
_MIN_DAYS = 2


class Crossing(NamedTuple):
    """The craft left the Sun's bubble between two readings."""

    last_inside_s: float
    first_outside_s: float
    changes: dict[str, tuple[float, float]]
    """The medians before and after, of the ions, the cosmic rays and the field that arrived."""


def science_sets(batch: FrameBatch) -> tuple[Integers, Integers, Words]:
    """For each verified frame with a set of readings: its row, the craft's clock, and the words."""
    labels, count = batch.labels, len(SCIENCE_CHANNELS)
    is_set = labels.verified & labels.is_science & (labels.payload_words == count)
    rows = np.flatnonzero(is_set & batch.verified & (labels.mod60 < 60))
    clock_ticks = labels.count[rows] * COUNT_TICKS + labels.mod60[rows] * MOD60_TICKS
    return rows, clock_ticks, batch.records[rows, LABEL_WORDS : LABEL_WORDS + count]


def find_heliopause(utc_s: Reals, values: Reals) -> Crossing | None:
    """Look for the ions of the Sun's bubble to vanish for good, while the cosmic rays do not fall.

    Leaving a planet's magnetosphere takes the cosmic-ray counts down too, and so is not mistaken.
    """
    ions = values[:, SCIENCE_NUMBERS["ions_500kev"]]
    times_s, ions = utc_s[~np.isnan(ions)], ions[~np.isnan(ions)]
    if len(ions) < 20:
        return None
    # Medians of nine readings, so that no wrong bit of an uncoded frame has a say.
    steady = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(ions, 4, "edge"), 9), axis=1)
    usual = np.median(steady[times_s < times_s[0] + _MIN_DAYS * _DAY_S])
    inside = np.flatnonzero(steady > max(usual, np.percentile(steady, 90)) / _FALL)
    if not len(inside) or not (
        times_s[0] + _MIN_DAYS * _DAY_S < times_s[inside[-1]] < times_s[-1] - _MIN_DAYS * _DAY_S
    ):
        return None
    last_s, first_s = times_s[inside[-1] : inside[-1] + 2].tolist()
    changes = {}
    for name in ("ions_500kev", "nuclei_70mev", "b"):
        column = values[:, SCIENCE_NUMBERS[name]]
        sides = [column[side & ~np.isnan(column)] for side in (utc_s <= last_s, utc_s > last_s)]
        if all(map(len, sides)):
            changes[name] = float(np.median(sides[0])), float(np.median(sides[1]))
    before, after = changes.get("nuclei_70mev", (1, 0))
    return Crossing(last_s, first_s, changes) if after > before else None
