"""The shutter times that a run covers. Times named `_s` are POSIX seconds."""

import math
from dataclasses import dataclass
from datetime import datetime

from ground.files.values import format_utc
from scenarios.schema.encounter import read_signed_moment
from scenarios.schema.origin import CommandLine
from scenarios.schema.scenario import Scenario
from scenarios.sky.bodies import FLYBYS
from scenarios.sky.times import DAY_S, EARLIEST_S, LATEST_S, utc_of
from telemetry.errors import VoyagerError

When = str | datetime | float


@dataclass(frozen=True)
class Window:
    """A span of time. It includes its start but not its end, so windows can be laid end to end."""

    from_s: float = -math.inf
    until_s: float = math.inf

    def __contains__(self, utc_s: float) -> bool:
        return self.from_s <= utc_s < self.until_s

    def __str__(self) -> str:
        ends = {"from": self.from_s, "until": self.until_s}
        return (
            " ".join(
                f"{word} {shown(utc_s)}" for word, utc_s in ends.items() if math.isfinite(utc_s)
            )
            or "at all"
        )


class Calendar:
    """Reads the times of an [encounter] table, and of --from and --until."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._zero_s = scenario.start.timestamp()
        if planet := scenario.encounter and scenario.encounter.planet:
            closest_s = {
                flyby.planet: flyby.closest_utc_s
                for flyby in FLYBYS
                if flyby.craft == scenario.craft
            }
            with scenario.origin.errors_at("encounter", "planet"):
                if planet not in closest_s:
                    raise VoyagerError(
                        f"Voyager {scenario.craft} never passed {planet.title()}. Write craft = 2."
                    )
            self._zero_s = round(closest_s[planet])

    def utc_s(self, moment: float | datetime) -> float:
        return moment.timestamp() if isinstance(moment, datetime) else self._zero_s + moment

    def span(self, since: float | datetime | None, until: float | datetime | None) -> Window:
        window = Window(
            -math.inf if since is None else self.utc_s(since),
            math.inf if until is None else self.utc_s(until),
        )
        if window.until_s <= window.from_s:
            raise VoyagerError(
                f"The window {window} is empty. Make the end later than the beginning."
            )
        return window

    def default_window(self) -> Window:
        if (encounter := self._scenario.encounter) is None:
            return Window()
        with self._scenario.origin.errors_at("encounter", "until"):
            if encounter.planet and encounter.since is None and encounter.until is None:
                return self.span(-DAY_S / 2, DAY_S / 2)
            return self.span(encounter.since, encounter.until)

    def chosen_window(self, full: bool, since: When | None, until: When | None) -> Window:
        if since is None and until is None:
            return Window() if full else self.default_window()
        if full:
            raise VoyagerError(
                "--full is the whole encounter, and --from and --until are a part. Give one or the other."
            )
        return self.span(_option("from", since), _option("until", until))


def _option(name: str, given: When | None) -> float | datetime | None:
    with CommandLine().errors_at(name):
        return None if given is None else read_signed_moment(given)


def shown(utc_s: float) -> str:
    if not EARLIEST_S <= utc_s <= LATEST_S:
        return "before 1975" if utc_s < EARLIEST_S else "after 2054"
    return format_utc(utc_of(round(utc_s))).replace(".000", "")
