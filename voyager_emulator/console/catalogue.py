"""What the page can choose from, which is the same for every run."""

import tomllib
from dataclasses import asdict
from typing import Any

from ground.files.text import decode_text
from scenarios.schema.files import SCENARIO_LIMIT_BYTES, library, parse_scenario
from scenarios.schema.origin import Origin
from scenarios.schema.scenario import Scenario
from spacecraft.assembler.library import built_in_sources
from telemetry.engineering import CHANNELS
from telemetry.errors import VoyagerError
from voyager_emulator.console.challenges import built_in_scenario, challenges
from voyager_emulator.console.listing import instruction_cards
from voyager_emulator.console.logbook import Json
from voyager_emulator.console.mission import Mission, Options
from voyager_emulator.console.requests import forms
from voyager_emulator.console.views import RATES_BPS


class Catalogue:
    """`own` is the user's scenario file, or a built-in one with their `options`."""

    def __init__(self, own: Scenario | None, options: Options | None = None) -> None:
        self._own, self._options = own, options

    def view(self) -> Json:
        scenarios = [
            {"name": name, "title": tables["title"], "year": str(tables.get("start", ""))[:4]}
            for name, text in library().items()
            for tables in [tomllib.loads(text)]
        ]
        return {
            "own": self._own and (self._own.title or "Untitled scenario"),
            "scenarios": sorted(
                scenarios,
                key=lambda each: (each["name"] not in ("first-light", "today"), each["year"]),
            ),
            "challenges": [
                {
                    "name": each.name,
                    "title": each.title,
                    "level": each.level,
                    "briefing": each.briefing,
                }
                for each in challenges().values()
            ],
            "forms": forms(),
            "rates_bps": RATES_BPS,
            "channels": [asdict(channel) for channel in CHANNELS],
            "programs": built_in_sources(),
            "instructions": instruction_cards(),
        }

    def mission(self, kind: Any, name: Any) -> Mission:
        if kind == "own" and self._own:
            return Mission.of(self._own, options=self._options)
        if kind == "scenario":
            return Mission.of(built_in_scenario(str(name)))
        if kind == "challenge" and (challenge := challenges().get(str(name))):
            return Mission.of(challenge.derive(), challenge)
        raise VoyagerError("There is no such scenario or challenge. Choose one from the list.")


def uploaded_mission(data: bytes, name: str) -> Mission:
    """It has no folder, so it cannot name a file."""
    return Mission.of(
        parse_scenario(Origin(name, None, decode_text(data, name, SCENARIO_LIMIT_BYTES)))
    )
