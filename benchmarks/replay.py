"""How soon a tour is ready, how soon its page is usable, and how smoothly it plays without a GPU.

This needs playwright, and chromium on PATH. Give the folders of finished runs, such as one of
`voyager run jupiter-1 --full`, to time their pages instead: `python -m benchmarks.replay FOLDER`.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.browser import chromium

_OPENINGS, _PLACES, _WATCH_MS = 5, 12, 1500
_TIME_OPENING = """async () => {
    await Voyager.player.skyView.ready;
    await new Promise(requestAnimationFrame);
    return performance.now();
}"""
_TIME_FRAMES = """async ([share, milliseconds]) => {
    const { player } = Voyager;
    player.seek(player.recording.timeAt(share * player.recording.length));
    player.play(true);
    const times = [];
    while (times.length < 2 || times.at(-1) - times[0] < milliseconds)
        times.push(await new Promise(requestAnimationFrame));
    return times;
}"""


def main(folders: list[str] | None = None) -> None:
    if folders:
        for folder in folders:
            time_page(Path(folder, "replay.html"))
        return
    with tempfile.TemporaryDirectory() as temporary:
        for name in ("jupiter-1", "saturn-1"):
            command = [sys.executable, "-m", "voyager_emulator", "replay", name, "--no-browser"]
            started = time.perf_counter()
            subprocess.run(command, cwd=temporary, check=True, capture_output=True)
            print(f"replay {name} is ready after {time.perf_counter() - started:.1f} s")
            time_page(Path(temporary, f"out/{name}-tour/replay.html"))


def time_page(path: Path) -> None:
    with chromium("--disable-gpu") as browser:
        waits_ms = []
        # Each page has a context of its own, so nothing is cached. The first waits for the disk too.
        for _ in range(_OPENINGS):
            for context in browser.contexts:
                context.close()
            page = browser.new_page(viewport={"width": 1280, "height": 720}, offline=True)
            page.goto(f"{path.resolve().as_uri()}#1977-01-01")
            waits_ms.append(page.evaluate(_TIME_OPENING))
        print(
            f"  {path.stat().st_size / 1e6:.1f} MB, usable after {np.median(waits_ms) / 1000:.2f} s, "
            f"and {max(waits_ms) / 1000:.2f} s at the slowest of {_OPENINGS} openings"
        )
        for view in ("Behind the craft", "Above", "Camera"):
            page.get_by_role("button", name=view).dispatch_event("click")
            shares = (np.arange(_PLACES) + 0.5) / _PLACES
            times_ms = [page.evaluate(_TIME_FRAMES, [share, _WATCH_MS]) for share in shares]
            rates = [1000 / np.diff(times).mean() for times in times_ms]
            print(
                f"  {view}: {np.mean(rates):.0f} frames a second, and {min(rates):.0f} at the "
                f"slowest of {_PLACES} places"
            )


if __name__ == "__main__":
    main(sys.argv[1:])
