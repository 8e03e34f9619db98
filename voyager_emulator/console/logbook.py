"""A log that keeps only its latest lines."""

from collections import deque
from typing import Any, Literal

Json = dict[str, Any]
Kind = Literal["info", "good", "alarm", "command", "picture"]

MAX_LINES = 300


class Logbook:
    def __init__(self) -> None:
        self.count = 0
        """Of all the lines that it has ever had."""
        self.lines: deque[Json] = deque(maxlen=MAX_LINES)

    def note(self, utc_s: float, kind: Kind, event: str, detail: str = "") -> None:
        self.count += 1
        self.lines.append(
            {"number": self.count, "utc_s": utc_s, "kind": kind, "event": event, "detail": detail}
        )
