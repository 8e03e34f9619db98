"""Which star the craft is to hold at each time."""

import bisect
from collections.abc import Iterable

from scenarios.encounters.steps import Step
from scenarios.schema.actions import SetStar


class StarSchedule:
    def __init__(self, first_star: str, stored: Iterable[Step]) -> None:
        """`stored` is the stored sequence, in the order of its times."""
        changes = [(s.utc_s, s.action.star) for s in stored if isinstance(s.action, SetStar)]
        self._times_s = [utc_s for utc_s, _ in changes]
        self._stars = [first_star, *(star for _, star in changes)]

    def at(self, utc_s: float) -> str:
        return self._stars[bisect.bisect_right(self._times_s, utc_s)]
