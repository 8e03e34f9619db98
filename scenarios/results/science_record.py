"""The fields and particles that Earth received, as science.csv and as a line of the log."""

from array import array
from collections.abc import Iterable
from functools import cached_property
from typing import IO

import numpy as np

from ground.files.values import format_utc
from ground.science import Crossing, find_heliopause
from scenarios.planning.world import World
from scenarios.results.ground_log import LogLine
from scenarios.sky.times import utc_of
from telemetry.arrays import Reals
from telemetry.science import SCIENCE_CHANNELS, SCIENCE_NUMBERS, to_values

SCIENCE_FILE = "science.csv"


class ScienceRecord:
    """Read it only when the run is over."""

    def __init__(self) -> None:
        self._times_s, self._words = array("d"), array("H")

    def add(self, sets: Iterable[tuple[float, list[int]]]) -> None:
        for utc_s, words in sets:
            if any(words):
                self._times_s.append(utc_s)
                self._words.extend(words)

    def __len__(self) -> int:
        return len(self._times_s)

    @cached_property
    def utc_s(self) -> Reals:
        """When each set was measured, in order."""
        return np.sort(self._times_s)

    @cached_property
    def values(self) -> Reals:
        """A row for each set, with NaN where a channel had no reading."""
        words = np.array(self._words, np.uint16).reshape(-1, len(SCIENCE_CHANNELS))
        return to_values(words[np.argsort(self._times_s, kind="stable")])

    @cached_property
    def crossing(self) -> Crossing | None:
        return find_heliopause(self.utc_s, self.values)

    def lines(self, world: World) -> list[LogLine]:
        if (crossing := self.crossing) is None:
            return []
        first, last = (format_utc(utc_of(at_s))[:16] for at_s in crossing[:2])
        changes = (
            f"{name} from {before:.3g} to {after:.3g} {SCIENCE_CHANNELS[SCIENCE_NUMBERS[name]].unit}"
            for name, (before, after) in crossing.changes.items()
        )
        detail = f"crossed between {first} and {last}: {', '.join(changes)}"
        arrival_s = world.arrival_s(world.tick_at(crossing.first_outside_s))
        return [LogLine(arrival_s, "ground", "heliopause found", detail)]

    def write(self, file: IO[str]) -> None:
        """There may be a million rows, and no cell needs quotes, so this is no `TableWriter`."""
        file.write("utc,instrument,channel,value,unit\n")
        around = [(f",{c.instrument},{c.name},", f",{c.unit}\n") for c in SCIENCE_CHANNELS]
        for utc_s, row in zip(self.utc_s.tolist(), self.values.tolist(), strict=True):
            utc = format_utc(utc_of(utc_s))
            file.writelines(
                f"{utc}{before}{value:.5g}{after}"
                for (before, after), value in zip(around, row, strict=True)
                if value == value  # It is not NaN.
            )
