"""How soon the console is usable, and how smooth it stays at 115.2 kbit/s.

This needs playwright, and chromium on PATH.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from benchmarks.peers import MissingPeerError

_SCENARIO = """
craft = 1
start = 1979-03-05T00:00:00Z
link = { mode = "IM-3", antenna = "64m", transmitter_w = 21.3 }
at = [{ do = "take-picture", target = "jupiter", camera = "wide", repeat = 4, every = "48s" }]
"""
_WATCH_S = 8
_TIME_NEW_LINES = """async (milliseconds) => {
    const { watch } = await import("/static/server.js");
    const times = [];
    watch("lines", () => times.push(performance.now()));
    await new Promise((resolve) => setTimeout(resolve, milliseconds));
    return times;
}"""


def main() -> None:
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        raise MissingPeerError("There is no chromium on PATH.")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        (scenario := Path(folder, "fast.toml")).write_text(_SCENARIO, "utf-8")
        page = driver.chromium.launch(executable_path=chromium).new_page(
            viewport={"width": 1280, "height": 720}
        )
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
