"""Where a scenario came from, so that its files can be found and its mistakes given a line."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ground.files.values import folded
from telemetry.errors import VoyagerError

Location = tuple[str | int, ...]
"""Keys and list positions, such as ("at", 2, "time")."""


@dataclass(frozen=True)
class Origin:
    name: str = "scenario"
    folder: Path | None = Path()
    """None for a built-in scenario, which must not pick up the user's files."""
    text: str = ""

    def place(self, *location: str | int) -> str:
        """Describe a location for a message, with the file, the line and the key.

        >>> Origin("io.toml", text='[[at]]\\n[[at]]\\ntime = "soon"').place("at", 1, "time")
        'io.toml, line 3 ([[at]] number 2, time)'
        """
        path = ".".join(str(part + 1) if isinstance(part, int) else part for part in location)
        if location[:1] == ("at",) and len(location) > 1:
            path = ", ".join([f"[[at]] number {int(location[1]) + 1}", *map(str, location[2:3])])
        line = self._line(location)
        return self.name + (f", line {line}" if line else "") + (f" ({path})" if path else "")

    @contextmanager
    def errors_at(self, *location: str | int) -> Iterator[None]:
        try:
            yield
        except VoyagerError as error:
            raise VoyagerError(f"{self.place(*location)}: {error}") from None

    def _line(self, location: Location) -> int:
        """Find the line whose table and key match the most leading parts of `location`, or return
        0.
        """
        wanted = tuple(folded(part) for part in location)
        table: tuple[str, ...] = ()
        counts: dict[tuple[str, ...], int] = {}
        best = (0, 0)
        for number, line in enumerate(self.text.split("\n"), start=1):
            if header := re.match(r"\s*(\[\[?)([\w .-]+)\]", line):
                here = table = tuple(map(folded, header[2].split(".")))
                if header[1] == "[[":
                    counts[table] = counts.get(table, -1) + 1
                    here = table = (*table, str(counts[table]))
            elif key := re.match(r"""([\w "'.-]{1,200})=""", line):
                here = (*table, *map(folded, key[1].split(".")))
            else:
                continue
            shared = min(len(here), len(wanted))
            if here[:shared] == wanted[:shared] and shared > best[0]:
                best = (shared, number)
        return best[1]


class CommandLine(Origin):
    """The origin of a scenario made from a command's options. Mistakes then name the option."""

    def place(self, *location: str | int) -> str:
        return f"--{location[-1]}" if location and location[0] != "at" else self.name
