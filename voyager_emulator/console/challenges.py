"""Rescues to try: an anomaly scenario with the remedy left out. See challenges.toml."""

import tomllib
from dataclasses import dataclass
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
    picture: dict[str, str]
    briefing: str
    hint: list[Json]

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
            "duration": None,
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
    """Judges from what Earth has received. A later picture that equals the first wins."""

    def __init__(self, challenge: Challenge, run: LiveRun) -> None:
        self.won_s: float | None = None
        self._challenge, self._run = challenge, run
        self._reference: ReceivedPicture | None = None
        run.earth.on_picture = self._judge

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
        goals = {
            "One sound picture": self._reference is not None,
            "A readout that shows the fault": self._run.earth.readouts.has_shown_a_difference,
            "A new picture, just as sound": self.won_s is not None,
        }
        return {
            "name": challenge.name,
            "briefing": challenge.briefing,
            "hints": challenge.hint,
            "picture": {"do": "take-picture"} | challenge.picture,
            "goals": list(goals.items()),
            "is_open": self.is_open,
            "took_s": None if self.won_s is None else self.won_s - challenge.until.timestamp(),
        }

    def _judge(self, picture: ReceivedPicture) -> None:
        first = self._reference
        if first is None:
            self._reference = picture
        elif (
            self.won_s is None and picture.compressed == first.compressed and picture.id != first.id
        ):
            log, utc_s = self._run.earth.log, self._run.utc_s
            if wrong := np.count_nonzero(picture.pixels != first.pixels):
                log.note(
                    utc_s,
                    "alarm",
                    "test picture",
                    f"{wrong:,} pixels differ from those of {first.id}",
                )
            else:
                self.won_s = utc_s
                log.note(
                    utc_s, "good", "craft rescued", f"{picture.id} equals {first.id} in every pixel"
                )
