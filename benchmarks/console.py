"""How soon the console is usable, how smooth it stays at 115.2 kbit/s, and how long a day takes.

This needs playwright, and chromium on PATH.
"""

import math
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from benchmarks.browser import chromium
from scenarios.schema.files import load_scenario
from voyager_emulator.console.control_room import ControlRoom
from voyager_emulator.console.mission import Mission

_SCENARIO = """
craft = 1
start = 1979-03-05T00:00:00Z
link = { mode = "IM-3", antenna = "64m", transmitter_w = 21.3 }
at = [{ do = "take-picture", target = "jupiter", camera = "wide", repeat = 4, every = "48s" }]
"""
_WATCH_S = 8
_BEAT_S = 0.25
_TIME_NEW_LINES = """async (milliseconds) => {
    const { watch } = await import("/static/server.js");
    const times = [];
    watch("lines", () => times.push(performance.now()));
    await new Promise((resolve) => setTimeout(resolve, milliseconds));
    return times;
}"""


def main() -> None:
    time_page()
    time_auto_speed("jupiter-1")


def time_auto_speed(name: str) -> None:
    """Fly a default day without waiting, and add up how long each beat would have lasted."""
    room, wall_s = ControlRoom(Mission.of(load_scenario(name))), 0.0
    while room.run.has_more():
        started = time.process_time()
        room.pass_time(_BEAT_S, math.inf)
        room.snapshot()
        wall_s += max(_BEAT_S, time.process_time() - started)
    print(f"auto speed gets through {name} in {wall_s / 60:.1f} minutes")


def time_page() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        (scenario := Path(folder, "fast.toml")).write_text(_SCENARIO, "utf-8")
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        command = [
            sys.executable,
            "-m",
            "voyager_emulator",
            "console",
            str(scenario),
            "--port",
            "0",
            "--no-browser",
        ]
        started = time.perf_counter()
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as server:
            try:
                assert server.stdout
                address = server.stdout.readline().split()[-1]
                print(f"address printed after {time.perf_counter() - started:.2f} s")
                page.goto(address)
                page.locator("#channels div").first.wait_for(state="attached")
                print(f"page usable after     {time.perf_counter() - started:.2f} s")
                page.locator("#earth-date:not(:empty)").wait_for(timeout=120_000)
                print(f"clocks shown after    {time.perf_counter() - started:.2f} s")
                page.locator("#scene").wait_for(timeout=120_000)
                for speed in ("1", "10"):
                    page.select_option("#speed", speed)
                    times_ms = page.evaluate(_TIME_NEW_LINES, _WATCH_S * 1000)
                    longest_ms = max(later - earlier for earlier, later in pairwise(times_ms))
                    print(
                        f"115.2 kbit/s at {speed} times real time: the picture grows {len(times_ms) / _WATCH_S:.0f} "
                        f"times a second, longest wait {longest_ms:.0f} ms, pace {page.inner_text('#measured')}"
                    )
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
