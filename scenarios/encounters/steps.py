"""Actions with UTC times, so that they can be moved to a scenario that has another start."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime

from scenarios.schema.actions import MAX_ACTIONS, Timed
from scenarios.schema.origin import Origin
from scenarios.schema.scenario import Scenario
from scenarios.sky.times import utc_of
from scenarios.sky.trajectory import check_date
from telemetry.errors import VoyagerError


@dataclass(frozen=True, slots=True)
class Step:
    utc_s: float
    action: Timed
    place: int | None = None
    """Its index among the file's own actions, if it is one of them."""
    details: Mapping[str, object] = field(default_factory=dict)
    """The fields in which this step differs from `action`, which thousands of steps may share."""


@dataclass(frozen=True)
class _Rearranged(Origin):
    """Reports a mistake in an action at the line of the original file that it came from."""

    places: tuple[int, ...] = ()

    def place(self, *location: str | int) -> str:
        if location[:1] != ("at",) or len(location) < 2:
            return super().place(*location)
        index = int(location[1])
        return (
            super().place("at", self.places[index], *location[2:])
            if index < len(self.places)
            else self.name
        )


def utc_s_of(scenario: Scenario, moment: float | datetime) -> float:
    return scenario.start.timestamp() + scenario.seconds_from_start(moment)


def own_steps(scenario: Scenario) -> Iterator[Step]:
    """The [[at]] tables, with a step for each repeat."""
    if sum(action.repeat for action in scenario.at) > MAX_ACTIONS:
        raise VoyagerError(
            f"{scenario.origin.name} has over {MAX_ACTIONS:,} actions, counting repeats. Use fewer."
        )
    for place, action in enumerate(scenario.at):
        first_s = utc_s_of(scenario, action.time)
        with scenario.origin.errors_at("at", place, "time"):
            check_date(scenario.craft, first_s)
            check_date(scenario.craft, first_s + (action.repeat - 1) * action.every)
        once = action.model_copy(update={"repeat": 1, "every": 0.0})
        again = once.model_copy(update={"note": ""})
        for turn in range(action.repeat):
            yield Step(first_s + turn * action.every, again if turn else once, place)


def with_steps(scenario: Scenario, steps: list[Step], **changes: object) -> Scenario:
    """Copy a scenario, with these steps as its actions.

    The file's own actions come first, in the file's order. The others follow in order of time.
    """
    steps = sorted(
        steps,
        key=lambda step: (math.inf, step.utc_s) if step.place is None else (step.place, step.utc_s),
    )
    at = tuple(
        step.action.model_copy(update={"time": utc_of(step.utc_s), **step.details})
        for step in steps
    )
    origin, places = scenario.origin, tuple(step.place for step in steps if step.place is not None)
    rebuilt = scenario.model_copy(update={"at": at, **changes})
    return rebuilt.with_origin(_Rearranged(origin.name, origin.folder, origin.text, places))
