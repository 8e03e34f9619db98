"""A sweep: one scenario, run for every combination of some settings, with several seeds."""

import copy
import itertools
import math
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from ground.files.values import folded, parse_number, quoted
from scenarios.batch.runner import fly
from scenarios.encounters import expand
from scenarios.planning.plan import Plan
from scenarios.results.expectations import judge
from scenarios.results.retention import Retention
from scenarios.schema.files import to_tables, validate
from scenarios.schema.scenario import Scenario
from telemetry.errors import VoyagerError, VoyagerWarning

MAX_RUNS = 100_000
MAX_COMBINATIONS = 5_000
MEASURES = (
    "pictures_taken",
    "pictures_received",
    "pictures_exact",
    "wrong_pixels",
    "lost_lines",
    "frames_sent",
    "frames_decoded",
    "frames_corrected",
    "frames_failed",
    "expectations_failed",
)
UNSET = "default"
"""This value removes the key. For `link.code`, that gives the coding that was flown."""

Value = str | float | int | bool


@dataclass(frozen=True)
class Window:
    """The part of an encounter that each run covers."""

    full: bool = False
    since: str | datetime | None = None
    until: str | datetime | None = None


def parse_values(text: str) -> list[Value]:
    """A list with commas, in which first:last:step stands for a range.

    >>> parse_values("golay, rs"), parse_values("1:2:0.5,4")
    (['golay', 'rs'], [1, 1.5, 2, 4])
    """
    values: list[Value] = []
    for part in map(str.strip, text.split(",")):
        # With leading zeros it is a time of day or a duration, such as 01:30:00.
        if part.count(":") == 2 and not re.search(r"(^|:)0\d|\d-\d", part):
            values += _range(*(parse_number(end, "range") for end in part.split(":")))
        elif part:
            values.append(_plain(float(part)) if re.fullmatch(r"-?\d{1,9}(\.\d+)?", part) else part)
    if not values:
        raise VoyagerError(f"{quoted(text)} holds no values. Write them like golay,rs or 1:4:0.25.")
    return values


def _range(first: float, last: float, step: float) -> list[Value]:
    if step <= 0 or last < first:
        raise VoyagerError(
            f"The range {first:g}:{last:g}:{step:g} is empty. Write first:last:step, with a step above 0."
        )
    if (last - first) / step >= MAX_COMBINATIONS:
        raise VoyagerError(
            f"A sweep may have {MAX_COMBINATIONS:,} combinations. Use a larger step than {step:g}."
        )
    return [
        _plain(round(first + place * step, 10))
        for place in range(math.floor((last - first) / step + 1e-9) + 1)
    ]


def _plain(number: float) -> Value:
    return int(number) if number.is_integer() else number


class Campaign:
    """Making one checks every combination, so that a mistake shows before the first run."""

    def __init__(
        self,
        scenario: Scenario,
        settings: Mapping[str, Sequence[Value]],
        seeds: int,
        window: Window,
    ) -> None:
        combinations = math.prod(map(len, settings.values()))
        if not 1 <= seeds <= MAX_RUNS:
            raise VoyagerError(f"--seeds is {seeds}. Give a number from 1 to {MAX_RUNS:,}.")
        if not 0 < combinations <= MAX_COMBINATIONS or combinations * seeds > MAX_RUNS:
            raise VoyagerError(
                f"This sweep has {combinations:,} combinations and {combinations * seeds:,} runs. The limits are "
                f"{MAX_COMBINATIONS:,} and {MAX_RUNS:,}. Use fewer values or seeds."
            )
        if len(set(map(folded, settings))) < len(settings):
            raise VoyagerError(
                f"A key is set twice among {', '.join(settings)}. Give each once, with all its values."
            )
        if "seed" in map(folded, settings):
            raise VoyagerError(
                "The seed cannot be set in a sweep. Use --seeds N, which counts up from the scenario's."
            )
        self.seeds = range(scenario.seed, scenario.seed + seeds)
        self.combinations = [
            dict(zip(settings, row, strict=True)) for row in itertools.product(*settings.values())
        ]
        self._scenario, self._tables, self._window = scenario, to_tables(scenario), window
        for combination in self.combinations:
            self._variant(combination)
        self._plan(self.combinations[0])

    def __len__(self) -> int:
        return len(self.combinations) * len(self.seeds)

    def runs(self) -> Iterator[Plan]:
        """A plan for each seed of each combination. It holds its pictures, so a worker needs no
        files.
        """
        for combination in self.combinations:
            with warnings.catch_warnings():
                # The check has given each warning already.
                warnings.simplefilter("ignore", VoyagerWarning)
                plan = self._plan(combination)
            files = {
                id(shot.source): shot
                for shot in plan.shots.values()
                if isinstance(shot.source, Path)
            }
            pixels = {key: shot.self_contained().source for key, shot in files.items()}
            plan.shots = {
                n: replace(s, source=pixels.get(id(s.source), s.source))
                for n, s in plan.shots.items()
            }
            yield from map(plan.with_seed, self.seeds)

    def _plan(self, combination: dict[str, Value]) -> Plan:
        window = self._window
        return Plan(
            expand(
                self._variant(combination), full=window.full, since=window.since, until=window.until
            )
        )

    def _variant(self, combination: dict[str, Value]) -> Scenario:
        tables = copy.deepcopy(self._tables)
        for key, value in combination.items():
            _set(tables, key, value)
        name = " ".join(
            [
                self._scenario.origin.name,
                *(f"--set {key}={value}" for key, value in combination.items()),
            ]
        )
        return validate(tables, replace(self._scenario.origin, name=name, text=""))


def _set(tables: dict[str, Any], key: str, value: Value) -> None:
    """Keys are joined with dots, and [[at]] tables counted from 1: at.2.time."""
    holder: Any = tables
    *parents, last = key.split(".")
    for part in parents:
        if isinstance(holder, list):
            if not (part.isdecimal() and len(part) < 9 and 1 <= int(part) <= len(holder)):
                raise VoyagerError(
                    f"--set {key}: {quoted(part)} should be a number from 1 to {len(holder)}."
                )
            holder = holder[int(part) - 1]
        elif isinstance(holder, dict):
            holder = holder.setdefault(_spelling(part, holder), {})
            holder = list(holder) if isinstance(holder, tuple) else holder
    if not isinstance(holder, dict):
        raise VoyagerError(
            f"--set {key} does not name a key of a table. Write it like link.ebn0 or at.1.time."
        )
    holder.pop(_spelling(last, holder), None)
    if folded(value) != UNSET:
        holder[last] = value


def _spelling(key: str, table: dict[str, Any]) -> str:
    return next((known for known in table if folded(known) == folded(key)), key)


def measure_run(plan: Plan) -> tuple[int, ...]:
    """Run a plan, keeping no pictures, and give its `MEASURES`."""
    results = fly(plan, Retention.none())
    results.recorder.craft.close()
    pictures, frames = results.picture_counts(), results.frame_counts()
    flaws = (
        sum(each.wrong_pixels for each in results.pictures),
        sum(each.lost_lines for each in results.pictures),
    )
    counted = (frames[name] for name in ("sent", "decoded", "corrected", "failed"))
    return *pictures.values(), *flaws, *counted, sum(not verdict.met for verdict in judge(results))
