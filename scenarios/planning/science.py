"""What the instruments other than the cameras are given to measure, and when they go off."""

import hashlib
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ground.files.measurements import Series, read_measurements
from ground.files.sounds import read_sound
from ground.files.text import resolve_path
from scenarios.planning.shots import Shot
from scenarios.schema import actions
from scenarios.schema.scenario import Scenario
from scenarios.sky.sounds import synthetic_frame
from scenarios.sky.surroundings import model_readings
from scenarios.sky.times import posix_s
from scenarios.sky.trajectory import END_S, LAUNCH_UTC
from telemetry import science
from telemetry.arrays import Reals, Words
from telemetry.clock import MOD60_TICKS, to_seconds
from telemetry.errors import VoyagerError, VoyagerWarning

SWITCHED_OFF = {
    1: {"plasma": "2007-02-01", "cosmic-rays": "2025-02-25", "low-energy-particles": "2026-04-17"},
    2: {"plasma": "2024-09-26", "low-energy-particles": "2025-03-24"},
}
"""The real dates, as of November 2026. The other instruments were still on."""

_BLOCK_COUNTS = 256
_COUNT_S = to_seconds(MOD60_TICKS)


class Surroundings:
    """The instruments' words at a tick: from the user's table, and from our model for the rest."""

    def __init__(self, scenario: Scenario) -> None:
        self._craft, self._start_s = scenario.craft, scenario.start.timestamp()
        self.table: dict[str, Series] = {}
        self.table_name = self.digest = ""
        if scenario.science.table is not None:
            path = _own_file(scenario.science.table, scenario)
            self.table, self.table_name = read_measurements(path), path.name
            self.digest = hashlib.sha256(path.read_bytes()).hexdigest()
        self._first_tick, self._block = 0, np.zeros((0, 0), np.uint16)

    def __call__(self, tick: int) -> Words:
        """Counts are asked for in turn, so many are worked out at once."""
        place, beyond = divmod(tick - self._first_tick, MOD60_TICKS)
        if beyond or not 0 <= place < len(self._block):
            ticks = tick + MOD60_TICKS * np.arange(_BLOCK_COUNTS)
            self._first_tick, place = tick, 0
            self._block = science.to_words(self._readings(self._start_s + ticks * to_seconds(1)))
        words: Words = self._block[place]
        return words

    def _readings(self, utc_s: Reals) -> Reals:
        known_s = np.clip(utc_s, posix_s(LAUNCH_UTC[self._craft]), END_S - 1)
        readings = model_readings(self._craft, known_s)
        for name, series in self.table.items():
            readings[:, science.SCIENCE_NUMBERS[name]] = _nearest(series, utc_s)
        return readings


def _nearest(series: Series, utc_s: Reals) -> Reals:
    """The value of the nearest row, or NaN in a gap, which is a wait of well over the usual step."""
    times_s = series.utc_s
    place = ((times_s[1:] + times_s[:-1]) / 2).searchsorted(utc_s)
    step_s = max(float(np.median(np.diff(times_s))) if len(times_s) > 1 else 0, _COUNT_S)
    return np.where(abs(times_s[place] - utc_s) <= 0.55 * step_s, series.values[place], np.nan)


def warn_if_never_sampled(scenario: Scenario) -> None:
    is_patched = any(isinstance(action, actions.Patch) for action in scenario.at)
    if (
        scenario.science.table
        and "fds_a" not in scenario.programs.model_fields_set
        and not is_patched
    ):
        message = (
            f"{scenario.science.table} is not used, as the usual flight program samples no "
            'instruments. Add fds-a = "science.asm" under [programs].'
        )
        warnings.warn(message, VoyagerWarning, stacklevel=3)


def history_of(scenario: Scenario) -> Iterator[tuple[float, actions.SwitchLoad]]:
    """The commands that switch instruments off as they really were, by seconds from the start."""
    for load, date in SWITCHED_OFF[scenario.craft].items() if scenario.science.history else ():
        off_s = max(posix_s(date) - scenario.start.timestamp(), 0)
        yield off_s, actions.SwitchLoad(load=load, on=False)


def sound_shots(action: actions.RecordWaves, scenario: Scenario, seed: int) -> list[Shot]:
    """A shot for each frame of a sound."""
    if action.sound:
        return [Shot(action.sound, "rendered", synthetic_frame(action.sound, seed), is_sound=True)]
    path = _own_file(str(action.file), scenario)
    with warnings.catch_warnings():
        if (action.part or 1) > 1:  # The first part has said what was done to the file.
            warnings.simplefilter("ignore", VoyagerWarning)
        frames = read_sound(path)
    if action.part:
        if action.part > len(frames):
            raise VoyagerError(f"{path} has {len(frames)} frame(s) of 48 s. Give a lower part.")
        frames = [frames[action.part - 1]]
    return [Shot(path.stem, "file", frame, is_sound=True) for frame in frames]


def parts_of(action: actions.RecordWaves, scenario: Scenario) -> list[int]:
    """The numbers of the frames that the action records."""
    if action.sound or action.part:
        return [action.part or 1]
    with warnings.catch_warnings(action="ignore", category=VoyagerWarning):
        return list(range(1, len(sound_shots(action, scenario, 0)) + 1))


def _own_file(name: str, scenario: Scenario) -> Path:
    if scenario.origin.folder is None:
        raise VoyagerError("This scenario cannot name a file. Save it as a file of your own first.")
    return resolve_path(name, scenario.origin.folder)
