"""A scenario's notes as chapters, for the replay and the console."""

from typing import NamedTuple

from scenarios.schema import actions
from scenarios.schema.scenario import Scenario

_TITLE_WORDS = 6


class Chapter(NamedTuple):
    utc_s: float
    title: str
    text: str
    target: str | None
    """What the sky view should look at."""

    @property
    def name(self) -> str:
        """Its title, or else its first few words.

        >>> Chapter(0, "", "A chip dies, and its 256 words read as 0.", None).name
        'A chip dies, and its 256…'
        """
        words = self.text.split()
        return self.title or " ".join(words[:_TITLE_WORDS]) + "…" * (len(words) > _TITLE_WORDS)


def chapters_of(scenario: Scenario) -> list[Chapter]:
    """A chapter for each moment that has a note, in order. Notes of one moment are joined."""
    found: dict[int, Chapter] = {}
    for action in scenario.at:
        if action.note:
            note = action if isinstance(action, actions.Note) else actions.Note()
            utc_s = scenario.start.timestamp() + scenario.seconds_from_start(action.time)
            before = found.get(round(utc_s), Chapter(utc_s, "", "", None))
            text = f"{before.text} {action.note}".strip()
            title, target = before.title or note.title, before.target or note.target
            found[round(utc_s)] = Chapter(utc_s, title, text, target)
    return [found[moment] for moment in sorted(found)]
