"""A scenario's notes, told in step with what is on the page."""

import bisect

from scenarios.planning.plan import Plan
from scenarios.schema import actions


class Story:
    """On Earth, a note about the craft is told when the signal from that moment arrives."""

    def __init__(self, plan: Plan) -> None:
        world = plan.world
        of_earth = {action.note for action in plan.scenario.at if _happens_on_earth(action)}
        aboard = [(note.tick, note.text) for note in plan.notes]
        earth = [
            (tick if text in of_earth else world.tick_at(world.arrival_s(tick)), text)
            for tick, text in aboard
        ]
        self._world = world
        self._ticks = [(there[0], here[0]) for there, here in zip(aboard, earth, strict=True)]
        self._lines = {
            view: sorted(lines, key=lambda line: line[0])
            for view, lines in (("earth", earth), ("craft", aboard))
        }

    def tick_told(self, utc_s: float) -> int | None:
        """When Earth is told the note of a moment, if this run has one there."""
        near = (told for tick, told in self._ticks if abs(self._world.utc_s(tick) - utc_s) < 1)
        return max(near, default=None)

    def told(self, tick: int) -> dict[str, str]:
        """The latest line for each view."""
        latest = {}
        for view, lines in self._lines.items():
            place = bisect.bisect(lines, tick, key=lambda line: line[0])
            latest[view] = lines[place - 1][1] if place else ""
        return latest


def _happens_on_earth(action: actions.Timed) -> bool:
    is_sent = isinstance(action, actions.Commanded) and action.via == "uplink"
    return is_sent or isinstance(action, actions.Rain | actions.SetNoise)
