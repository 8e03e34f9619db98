"""The fields and particles instruments, which digitise what is around them if they have power."""

from collections.abc import Callable

import numpy as np

from spacecraft.body.power import Power
from telemetry.arrays import Words
from telemetry.science import INSTRUMENTS, SCIENCE_CHANNELS

Surroundings = Callable[[int], Words]
"""Gives a word for each channel, at a tick."""

_INSTRUMENT_OF = np.array([INSTRUMENTS.index(each.instrument) for each in SCIENCE_CHANNELS])


class Instruments:
    def __init__(self, power: Power) -> None:
        self._power = power
        self.surroundings: Surroundings | None = None

    def read(self, tick: int) -> Words:
        if self.surroundings is None:
            return np.zeros(len(SCIENCE_CHANNELS), np.uint16)
        is_on = np.array([self._power.feeds(name) for name in INSTRUMENTS])
        return np.asarray(self.surroundings(tick) * is_on[_INSTRUMENT_OF], np.uint16)
