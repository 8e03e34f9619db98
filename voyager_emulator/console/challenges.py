"""Rescues to try: an anomaly scenario with the remedy left out. See challenges.toml."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from importlib import resources

import numpy as np

from ground.assembly import ReceivedPicture
from scenarios.schema import actions
from scenarios.schema.expectations import Expectations
from scenarios.schema.files import library, parse_scenario
from scenarios.schema.origin import Origin
from scenarios.schema.scenario import Scenario
from telemetry.errors import VoyagerError
from voyager_emulator.console.live import LiveRun
from voyager_emulator.console.logbook import Json


@dataclass(frozen=True)
class Challenge:
    name: str
    title: str
    level: str
    scenario: str
    until: datetime
    briefing: str
    hint: list[Json]
    history: Json
    """What JPL did: how long it `took`, its `steps`, and a `caveat` on what is ours."""
    picture: dict[str, str] = field(default_factory=dict)
    goal: list[Json] = field(default_factory=list)
    """Engineering readings that win, in a challenge that has no test picture."""

    def derive(self) -> Scenario:
        whole = built_in_scenario(self.scenario)
        last_s = whole.seconds_from_start(self.until)
        kept = [
            action.model_copy(
                update={"note": ""}
                | (self.picture if isinstance(action, actions.TakePicture) else {})
            )
            for action in whole.at
            if whole.seconds_from_start(action.time) <= last_s
        ]
        changes = {
            "title": self.title,
            "description": self.briefing,
            "duration": last_s,
            "expect": Expectations(),
        }
        return whole.model_copy(update=changes | {"at": tuple(kept)})


def built_in_scenario(name: str) -> Scenario:
    """Load a built-in scenario. The name is never taken for a file's."""
    if name not in library():
        raise VoyagerError(
            f"There is no built-in scenario of that name. They are: {', '.join(library())}."
        )
    return parse_scenario(Origin(name, None, library()[name]))


@cache
def challenges() -> dict[str, Challenge]:
    text = (resources.files(__package__) / "challenges.toml").read_text("utf-8")
    return {table["name"]: Challenge(**table) for table in tomllib.loads(text)["challenge"]}


class Referee:
    """Judges from what Earth has received.

    A later picture that equals the first wins, or else readings that meet all the goals at once.
    """

    def __init__(self, challenge: Challenge, run: LiveRun) -> None:
        self.won_s: float | None = None
        self._challenge, self._run = challenge, run
        self._reference: ReceivedPicture | None = None
        self._readings: dict[str, float] = {}
        if challenge.goal:
            run.earth.on_readings = self._judge_readings
        else:
            run.earth.on_picture = self._judge_picture

    @property
    def is_open(self) -> bool:
        """Whether the fault has happened. Before that, a new picture would prove nothing."""
        return self._run.utc_s >= self._challenge.until.timestamp()

    def allow(self, action: actions.Timed) -> None:
        if self.won_s is not None:
            return
        if not isinstance(action, actions.Commanded | actions.Listen):
            raise VoyagerError(
                "In a challenge you have only what the engineers had: commands, and listening."
            )
        if not self.is_open:
            raise VoyagerError(
                "Your shift has not begun. First let time run on, and watch what arrives."
            )

    def view(self) -> Json:
        challenge = self._challenge
        picture_goals = [
            ("One sound picture", self._reference is not None),
            ("A readout that shows the fault", self._run.earth.readouts.has_shown_a_difference),
            ("A new picture, just as sound", self.won_s is not None),
        ]
        return {
            "name": challenge.name,
            "briefing": challenge.briefing,
            "hints": challenge.hint,
            "picture": {"do": "take-picture"} | challenge.picture if challenge.picture else None,
            "goals": [(goal["text"], self._is_met(goal)) for goal in challenge.goal]
            or picture_goals,
            "is_open": self.is_open,
            "took_s": None if self.won_s is None else self.won_s - challenge.until.timestamp(),
            "debrief": None if self.won_s is None else self._debrief(self.won_s),
        }

    def _debrief(self, won_s: float) -> Json:
        """JPL's steps, and the commands that the player sent, by the seconds into their shift."""
        start_s, world = self._challenge.until.timestamp(), self._run.world
        sent = ((world.utc_s(each.sent_tick), each.label) for each in self._run.uplinks.all)
        yours = [(utc_s - start_s, label) for utc_s, label in sent if start_s <= utc_s <= won_s]
        return self._challenge.history | {"yours": [*yours, (won_s - start_s, "craft rescued")]}

    def _is_met(self, goal: Json) -> bool:
        value = self._readings.get(goal["channel"])
        return value is not None and goal.get("at_least", value) <= value <= goal.get(
            "at_most", value
        )

    def _judge_readings(self, readings: Mapping[str, float]) -> None:
        if self.is_open and self.won_s is None:
            self._readings |= readings
            if all(map(self._is_met, self._challenge.goal)):
                self._win("the engineering readings meet every goal")

    def _judge_picture(self, picture: ReceivedPicture) -> None:
        first, log, utc_s = self._reference, self._run.earth.log, self._run.utc_s
        if first is None:
            self._reference = picture
        elif self.won_s is not None or picture.id == first.id:
            return
        elif picture.compressed != first.compressed:
            way = "went through" if picture.compressed else "did not go through"
            log.note(
                utc_s, "info", "no test", f"{picture.id} {way} the compressor, so it does not count"
            )
        elif wrong := np.count_nonzero(picture.pixels != first.pixels):
            log.note(
                utc_s, "alarm", "test picture", f"{wrong:,} pixels differ from those of {first.id}"
            )
        else:
            self._win(f"{picture.id} equals {first.id} in every pixel")

    def _win(self, reason: str) -> None:
        self.won_s = self._run.utc_s
        self._run.earth.log.note(self.won_s, "good", "craft rescued", reason)
