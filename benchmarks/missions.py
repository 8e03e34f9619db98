"""The wall time and peak memory of whole runs, started as a user would start them.

The time for one full-rate picture is also compared with libfec's Viterbi decoder.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks.peers import libfec_viterbi_seconds

PICTURE_BITS = 800 * 6912
RESCUES = "receiver-1978 scan-platform-1981 stuck-bit-1986 bit-flip-2010 mispointing-2023 chip-failure-2023"
ENCOUNTER = ("run", "jupiter-1")
# The approach has the same bodies in view throughout, so a longer window differs only in its
# number of pictures.
ONE_DAY, TEN_DAYS = ("--from", "-13d", "--until", "-12d"), ("--from", "-20d", "--until", "-10d")


@dataclass(frozen=True)
class Cost:
    wall_s: float
    peak_mb: float
    """The peak memory of the largest process, workers included."""
    pictures: int

    def __str__(self) -> str:
        return f"{self.wall_s:7.2f} s {self.peak_mb:5.0f} MB" + (
            f" {self.pictures:6,} pictures" if self.pictures else ""
        )


def cost(*arguments: str, copies: int = 1, cache: str | None = None) -> Cost:
    """Measure `copies` independent runs of a `voyager` command, started together."""
    with tempfile.TemporaryDirectory() as folder:
        places = [Path(tempfile.mkdtemp(dir=folder)) for _ in range(copies)]
        command = [sys.executable, "-m", "voyager_emulator", *arguments]
        environment = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
        started = time.perf_counter()
        processes = [
            subprocess.Popen(command, cwd=at, stdout=subprocess.DEVNULL, env=environment)
            for at in places
        ]
        endings = [os.wait4(process.pid, 0) for process in processes]
        wall_s = time.perf_counter() - started
        if any(status for _, status, _ in endings):
            raise RuntimeError(f"voyager {' '.join(arguments)} failed")
        pictures = sum(
            json.loads(path.read_bytes())["pictures"]["taken"]
            for path in Path(folder).rglob("summary.json")
        )
    return Cost(wall_s, max(usage.ru_maxrss for _, _, usage in endings) / 1024, pictures)


def show(name: str, measured: Cost) -> Cost:
    print(f"{name:44}{measured}", flush=True)
    return measured


def main() -> None:
    show("voyager --help", min((cost("--help") for _ in range(5)), key=lambda each: each.wall_s))
    with tempfile.TemporaryDirectory() as cache:
        show("first-light, compiling", cost("run", "first-light", cache=cache))
        show("first-light", cost("run", "first-light", cache=cache))
    cost("run", "stuck-bit-1986")
    for name in RESCUES.split():
        show(name, cost("run", name))

    show("heliopause-2012", cost("run", "heliopause-2012"))
    show("jupiter-1, 1 worker", cost(*ENCOUNTER, "--workers", "1"))
    before_s = libfec_viterbi_seconds(PICTURE_BITS)
    day = show("jupiter-1, 2 workers", cost(*ENCOUNTER, "--workers", "2"))
    libfec_s, picture_s = (
        min(before_s, libfec_viterbi_seconds(PICTURE_BITS)),
        day.wall_s / day.pictures,
    )
    print(
        f"  a picture: {picture_s * 1e3:.0f} ms; libfec: {libfec_s * 1e3:.0f} ms, {libfec_s / picture_s:.1f} times that"
    )

    small = show("a day of the approach, 2 workers", cost(*ENCOUNTER, *ONE_DAY, "--workers", "2"))
    two = show("ten days, 2 workers", cost(*ENCOUNTER, *TEN_DAYS, "--workers", "2"))
    growth = (two.pictures / small.pictures, two.wall_s / small.wall_s, two.peak_mb / small.peak_mb)
    print(
        "  {:.1f} times the pictures: {:.1f} times the time, {:.2f} times the memory".format(
            *growth
        )
    )
    one = show("ten days, 1 worker", cost(*ENCOUNTER, *TEN_DAYS, "--workers", "1"))
    apart = show(
        "ten days twice, in independent processes",
        cost(*ENCOUNTER, *TEN_DAYS, "--workers", "1", copies=2),
    )
    print(
        f"  2 workers against 1: {one.wall_s / two.wall_s:.2f}; two processes: {2 * one.wall_s / apart.wall_s:.2f}"
    )
