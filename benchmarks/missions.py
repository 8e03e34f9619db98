"""The wall time and peak memory of whole runs, started as a user would start them.

Runs are compared with release 0.1, which is taken from git's history, and with libfec's Viterbi
decoder. The real Jupiter log is used if VOYAGER_REFERENCE_DATA has it.
"""

import os
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.commands import Cost, best_of, cost, release_01, show
from benchmarks.peers import libfec_viterbi_seconds

PICTURE_BITS = 800 * 6912
STORIES = (
    "heartbeat-1977 receiver-1978 scan-platform-1981 stuck-bit-1986 bit-flip-2010 power-2020 "
    "mispointing-2023 chip-failure-2023 s-band-2024 cosmic-rays heliopause-2012"
)
ENCOUNTER = ("run", "jupiter-1")
# The approach has the same bodies in view throughout, so a longer window differs only in its
# number of pictures.
ONE_DAY, TEN_DAYS = ("--from", "-13d", "--until", "-12d"), ("--from", "-20d", "--until", "-10d")
MANY_PICTURES = """format = 1
craft = 1
start = 1979-01-01T00:00:00Z
link = { mode = "IM-3" }
at = [{ time = "0s", do = "take-picture", target = "jupiter", repeat = 100000, every = "96s" }]
"""


def compare(name: str, ours: Cost, released: Cost) -> None:
    show(name, ours)
    print(f"  release 0.1: {released.wall_s:.2f} s; ours takes {ours.wall_s / released.wall_s:.2f}")


def time_first_runs() -> None:
    def cold(*arguments: str, source: Path | None = None) -> Cost:
        with tempfile.TemporaryDirectory() as cache:
            return cost(*arguments, cache=cache, source=source)

    show("voyager --help", *best_of(5, lambda: cost("--help")))
    light = ("run", "first-light")
    with release_01() as old:
        cost(*light), cost(*light, source=old)
        pair = best_of(3, lambda: cold(*light), lambda: cold(*light, source=old))
        compare("first-light, compiling", *pair)
        compare("first-light", *best_of(5, lambda: cost(*light), lambda: cost(*light, source=old)))
    show("send --text, compiling", cold("send", "--text", "Hello"))


def time_stories() -> None:
    for name in STORIES.split():
        show(name, *best_of(2, lambda name=name: cost("run", name)))


def time_planning() -> None:
    with release_01() as old:
        (path := old / "many.toml").write_text(MANY_PICTURES)
        check = partial(cost, "check", str(path))
        compare("check, 100,000 pictures", *best_of(3, check, partial(check, source=old)))


def time_a_picture() -> None:
    """Time two windows, with two workers and as two independent runs with one worker each."""
    log = Path(os.environ.get("VOYAGER_REFERENCE_DATA", ""), "logs", "vg1_jupiter.csv.gz")
    command = (*ENCOUNTER, *(("--log", str(log)) if log.is_file() else ()))
    print("the real log" if log.is_file() else "jupiter-1's own list, as there is no real log")
    # Both windows end together, so that both have to paint the close maps of the same bodies.
    runs = {
        f"{name}, {way}": partial(
            cost, *command, "--from", since, "--until", "-24h", "--workers", workers, copies=copies
        )
        for name, since in (("twelve hours", "-36h"), ("three days", "-96h"))
        for way, workers, copies in (("2 workers", "2", 1), ("2 independent runs", "1", 2))
    }
    libfec = partial(libfec_viterbi_seconds, PICTURE_BITS)
    before_s = min(libfec() for _ in range(5))
    small, small_apart, large, large_apart = map(show, runs, best_of(2, *runs.values()))
    libfec_s = min(before_s, *(libfec() for _ in range(5)))
    picture_s, apart_s = _further_s(small, large), _further_s(small_apart, large_apart)
    print(
        f"  a further picture: {picture_s * 1e3:.1f} ms; libfec: {libfec_s * 1e3:.0f} ms, "
        f"{libfec_s / picture_s:.1f} times that\n"
        f"  2 workers do {apart_s / picture_s:.0%} of what independent runs do for a further "
        f"picture, and {large_apart.wall_s / 2 / large.wall_s:.0%} over the whole three days"
    )


def _further_s(small: Cost, large: Cost) -> float:
    return (large.wall_s - small.wall_s) / (large.pictures - small.pictures)


def time_the_encounter() -> None:
    with release_01() as old:
        cost(*ENCOUNTER, "--from", "0h", "--until", "1h", source=old)
        compare("jupiter-1", cost(*ENCOUNTER), cost(*ENCOUNTER, source=old))


def time_scaling() -> None:
    small = show("a day of the approach, 2 workers", cost(*ENCOUNTER, *ONE_DAY, "--workers", "2"))
    two = show("ten days, 2 workers", cost(*ENCOUNTER, *TEN_DAYS, "--workers", "2"))
    print(
        f"  {two.pictures / small.pictures:.1f} times the pictures: {two.wall_s / small.wall_s:.1f} "
        f"times the time, {two.peak_mb / small.peak_mb:.2f} times the memory"
    )


def main() -> None:
    time_first_runs()
    time_stories()
    time_planning()
    time_a_picture()
    time_the_encounter()
    time_scaling()
