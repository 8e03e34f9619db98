"""The cost of a `voyager` command, as it is now or as release 0.1 had it."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from benchmarks.peers import MissingPeerError

RELEASE_01 = "5b85639"
ROOT = Path(__file__).parents[1]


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


@contextmanager
def release_01() -> Iterator[Path]:
    """Yield a folder that holds that release's source."""
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "release.zip")
        if subprocess.call(["git", "archive", "--output", archive, RELEASE_01], cwd=ROOT):
            raise MissingPeerError("Release 0.1 is not in git's history. Run this in a full clone.")
        shutil.unpack_archive(archive, folder)
        yield Path(folder)


def cost(
    *arguments: str, copies: int = 1, cache: str | None = None, source: Path | None = None
) -> Cost:
    """Measure `copies` independent runs of a command, started together."""
    with tempfile.TemporaryDirectory() as folder:
        places = [Path(tempfile.mkdtemp(dir=folder)) for _ in range(copies)]
        command = [sys.executable, "-m", "voyager_emulator", *arguments]
        environment = os.environ | {"PYTHONPATH": str(source or ROOT), "PYTHONWARNINGS": "ignore"}
        environment |= {"NUMBA_CACHE_DIR": cache} if cache else {}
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


def best_of(rounds: int, *contenders: Callable[[], Cost]) -> list[Cost]:
    """The quickest run of each. They take turns, so that all meet the same load on the machine."""
    turns = [[contender() for contender in contenders] for _ in range(rounds)]
    return [min(runs, key=lambda run: run.wall_s) for runs in zip(*turns, strict=True)]


def show(name: str, measured: Cost) -> Cost:
    print(f"{name:44}{measured}", flush=True)
    return measured
