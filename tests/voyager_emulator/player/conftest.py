import pytest

import voyager_emulator

MARKUP = "</script><img src=x onerror=alert(1)> {{ 7 * 7 }} &amp;"
TOUR = f"""
title = "{MARKUP}"
description = "{MARKUP}"
craft = 1
link = {{ mode = "IM-3", stations = ["goldstone", "canberra", "madrid"], transmitter_w = 21.3 }}

[encounter]
planet = "jupiter"
observe = [
  {{ target = "jupiter", from = "-35d", until = "-34d", every = "1h", filters = ["green", "blue"] }},
  {{ target = "io", from = "1h30m", camera = "wide", filters = ["orange", "green", "violet"] }},
  {{ target = "ganymede", from = "4h30m" }},
]
tour = [
  {{ target = "jupiter", from = "-35d", until = "-34d18h", views = 3, filters = ["green"] }},
  {{ target = "io", from = "0s" }},
  {{ target = "ganymede", from = "0s" }},
]

[[at]]
time = 1979-03-05T13:30:00Z
do = "note"
title = "{MARKUP}"
note = "{MARKUP}"

[[at]]
time = 1979-03-05T15:14:00Z
do = "note"
title = "Past Io"
target = "io"
note = "Io is very near."

[[at]]
time = 1979-03-05T17:00:00Z
do = "set-noise"
ebn0 = 2.8
"""


@pytest.fixture(scope="session")
def tour(tmp_path_factory):
    """Three frames of Jupiter, Io in colour, and a noisy Ganymede from behind the planet."""
    folder = tmp_path_factory.mktemp("tour")
    (folder / "mine.toml").write_text(TOUR, "utf-8")
    return voyager_emulator.run(folder / "mine.toml", folder / "out", tour=True)
