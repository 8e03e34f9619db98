"""However a run is shared out, stopped or resumed, it leaves the same files."""

import csv
import errno
import os
import re
import signal
import socket
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from PIL import Image

import voyager_emulator
from ground.files.output import OutputFolder
from scenarios.batch.runner import fly
from scenarios.encounters.loading import load_plan
from scenarios.mission.reception import Reception
from scenarios.mission.stretches import Stretch
from scenarios.planning.plan import Plan
from scenarios.planning.shots import Shot
from scenarios.results.retention import Retention
from scenarios.schema.files import validate
from scenarios.schema.origin import Origin
from scenarios.workers import Workers, open_workers
from voyager_emulator import VoyagerError

# Live pictures back to back, taped ones that wait for hours, an occultation, rain, compression, a change of rate in
# mid-picture and a command from Earth: every way in which one stretch could depend on another.
SCENARIO = """
craft = 1
start = 1979-03-05T14:30:00Z
at = [
  {do = "take-picture", image = "mine.png", repeat = 9, every = 48},
  {do = "take-picture", target = "jupiter", camera = "wide", time = "10m", repeat = 3, every = 48, tape = true},
  {do = "take-picture", target = "io", time = "20m", repeat = 3, every = 100},
  {do = "rain", mm_h = 4, time = "58m", duration = "1m"},
  {do = "take-picture", image = "mine.png", time = "74m", repeat = 3, every = 48},
  {do = "take-picture", image = "mine.png", time = "100m", mode = "IM-O", tape = true},
  {do = "play-tape", time = "4h"},
  {do = "take-picture", image = "mine.png", time = "4h1m", mode = "IM-15", repeat = 2, every = 48},
  {do = "set-code", code = "golay", time = "4h2m"},
  {do = "set-rate", rate = "44.8k", time = "4h3m"},
  {do = "set-mode", mode = "IM-O", time = "4h", via = "uplink"},
  {do = "take-picture", image = "mine.png", time = "5h", repeat = 2, every = 240},
  {do = "send-text", text = "hello", time = "6h"},
]
[link]
mode = "IM-3"
stations = ["goldstone", "canberra", "madrid"]
ebn0 = 3
[tape]
playback = "commanded"
"""


def files(folder):
    names = [*folder.glob("*.csv"), *folder.glob("pictures/*"), folder / "summary.json"]
    names += [*folder.glob("errors/*"), *folder.glob("readouts/*"), folder / "replay.html"]
    report = (folder / "report.html").read_text("utf-8")
    memory = re.findall(r"<summary>What is where in .*?</table>", report, re.DOTALL)
    assert any("fds-b" in table for table in memory)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in names} | {
        "the report's instruction counts": memory
    }


def everything(folder):
    return {
        path: (path.read_bytes(), path.stat().st_mtime_ns)
        for path in folder.rglob("*")
        if path.is_file()
    }


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scenario")
    Image.fromarray(np.random.default_rng(2).integers(90, 94, (800, 800)).astype(np.uint8)).save(
        folder / "mine.png"
    )
    (folder / "mixed.toml").write_text(SCENARIO)
    return folder / "mixed.toml"


@pytest.fixture(scope="module")
def straight_through(scenario):
    result = voyager_emulator.run(scenario, scenario.parent / "one", workers=1)
    assert result.summary["pictures"]["taken"] == 23 and result.texts == ["hello"]
    assert {picture.code for picture in result.pictures} == {"none", "none+golay", "golay", "rs"}
    assert sum(0 < picture.wrong_pixels < 2000 for picture in result.pictures) > 10
    assert any(picture.lost_lines for picture in result.pictures)
    return files(result.out)


def start(scenario, out, *options):
    command = [sys.executable, "-m", "voyager_emulator", "run", scenario, "--out", out, *options]
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    deadline = time.monotonic() + 300
    while not any(out.glob("pictures/*.png")):
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.005)
    return process


def test_two_workers_one_of_which_is_killed(scenario, straight_through, tmp_path):
    process = start(scenario, tmp_path / "out", "--workers", "2")
    workers = [
        child for child in psutil.Process(process.pid).children() if child.memory_info().rss > 80e6
    ]
    assert len(workers) == 2
    workers[0].kill()
    assert process.wait() == 0
    assert files(tmp_path / "out") == straight_through


def test_two_workers(scenario, straight_through, tmp_path):
    assert files(voyager_emulator.run(scenario, tmp_path, workers=2).out) == straight_through


def test_the_compressors_idle_interrupts_are_counted_alike_on_workers(scenario):
    """Its timer runs for 164 s, from the last line of a picture if there has been one."""
    actions = [
        {"do": "take-picture", "image": "mine.png"},
        {"do": "listen", "time": "1h", "duration": "115s"},
    ]
    tables = {"link": {"mode": "IM-O", "ebn0": 9}, "at": actions}
    plan = Plan(validate(tables, Origin(folder=scenario.parent)))
    alone, shared = (fly(plan, Retention.none(), workers=pool) for pool in (None, Workers(None)))
    assert alone.memory == shared.memory


def test_a_dask_cluster(scenario, straight_through, dask_cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(
        scenario.parent
    )  # The workers are elsewhere, and could not open mine.png by this name.
    result = voyager_emulator.run(scenario.name, tmp_path, scheduler=dask_cluster)
    same = {name: content == straight_through[name] for name, content in files(result.out).items()}
    assert same == dict.fromkeys(straight_through, True) | {
        "summary.json": False
    }  # It names the scenario's path.


@pytest.mark.parametrize("stop", ["kill", "interrupt"])
def test_resume(scenario, straight_through, tmp_path, stop):
    out = tmp_path / "out"
    process = start(scenario, out, "--workers", "1")
    time.sleep(0.2)
    process.kill() if stop == "kill" else process.send_signal(signal.SIGINT)
    assert process.wait() != 0
    message = process.stderr.read()
    assert "Traceback" not in message and ("--resume" in message) == (stop == "interrupt")
    assert not (out / "summary.json").exists()

    before = everything(out)
    with pytest.raises(VoyagerError, match=r"Cannot resume.*changed"):
        voyager_emulator.run(scenario, out, resume=True, seed=2)
    assert everything(out) == before

    assert (
        files(voyager_emulator.run(scenario, out, resume=True, workers=1).out) == straight_through
    )
    first = min(path for path in before if path.suffix == ".png")
    assert first.stat().st_mtime_ns == before[first][1]


def test_resume_after_a_full_disk_and_not_after_a_change(
    scenario, straight_through, tmp_path, monkeypatch
):
    write_bytes, written = OutputFolder.write_bytes, []

    def until_full(self, name, data):
        written.append(name)
        if len(written) > 12:
            with self.scratch("journal").open("ab") as journal:
                journal.write(b'[7,[["C16')
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write_bytes(self, name, data)

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(OutputFolder, "write_bytes", until_full)
        voyager_emulator.run(scenario, tmp_path, workers=1)

    with monkeypatch.context() as patch, pytest.raises(VoyagerError, match="Cannot resume"):
        patch.setattr("scenarios.batch.journal.version", lambda _: "99.0")
        voyager_emulator.run(scenario, tmp_path, resume=True)
    picture = scenario.parent / "mine.png"
    content = picture.read_bytes()
    Image.new("L", (800, 800)).save(picture)
    try:
        with pytest.raises(VoyagerError, match="Cannot resume"):
            voyager_emulator.run(scenario, tmp_path, resume=True)
    finally:
        picture.write_bytes(content)
    assert files(voyager_emulator.run(scenario, tmp_path, resume=True).out) == straight_through


def test_a_run_that_would_fill_the_disk_does_not_start(scenario, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "shutil.disk_usage", lambda _: psutil.disk_usage("/")._replace(free=1_000_000)
    )
    with pytest.raises(VoyagerError, match="needs about 10 MB"):
        voyager_emulator.run(scenario, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_very_long_run_keeps_every_row_and_a_stated_selection(
    scenario, straight_through, tmp_path, monkeypatch
):
    assert Retention.for_run(17_527, keep_all=False).describe() == "the first 3 of every 27"
    assert Retention.for_run(17_527, keep_all=True).describe() == "all"
    monkeypatch.setattr("scenarios.results.retention.MAX_PICTURE_FILES", 12)
    result = voyager_emulator.run(scenario, tmp_path, workers=1)
    assert result.summary["pictures_kept"] == "the first 3 of every 6"
    assert [picture.file is not None for picture in result.pictures[:9]] == [True] * 3 + [
        False
    ] * 3 + [True] * 3
    rows = [
        list(csv.reader(f["pictures.csv"].decode().splitlines()))
        for f in (files(tmp_path), straight_through)
    ]
    assert [row[:-1] for row in rows[0]] == [row[:-1] for row in rows[1]]


SICK = """
craft = 1
start = 1979-03-01T00:00:00Z
link = {mode = "IM-3", ebn0 = 3}
at = [
  {do = "take-picture", target = "jupiter", camera = "wide", repeat = 2, every = 48},
  {do = "read-memory", unit = "fds-a", time = "5m"},
  {do = "take-picture", target = "jupiter", camera = "wide", time = "10m", tape = true},
  {do = "flip-bit", unit = "fds-b", address = 5000, bit = 1, time = "10m30s"},
  {do = "jam-platform", time = "15m"},
  {do = "take-picture", target = "jupiter", camera = "wide", time = "3h", repeat = 2, every = 48},
]
"""


@pytest.fixture(scope="module")
def sick(tmp_path_factory):
    """A scenario, and its files from one process."""
    (path := tmp_path_factory.mktemp("sick") / "sick.toml").write_text(SICK)
    result = voyager_emulator.run(path, path.parent / "one", workers=1)
    assert len(result.pictures) == 5 and len(list(result.out.glob("readouts/*"))) == 1
    return path, files(result.out)


def test_workers_render_and_receive_for_a_sick_craft(sick, tmp_path, monkeypatch):
    rendered_here, render = [], Shot.rendered

    def counted(shot, exposure):
        rendered_here.append(exposure)
        return render(shot, exposure)

    monkeypatch.setattr(Shot, "rendered", counted)
    monkeypatch.setattr(Reception, "hear", None)
    with open_workers(2) as workers:
        results = fly(load_plan(sick[0]), Retention.none(), workers=workers)
    assert sum(picture.score is not None for picture in results.pictures) == 5
    # Only those that the jammed platform sent astray were not foreseen.
    assert [exposure.shot for exposure in rendered_here] == [3, 4]
    monkeypatch.undo()
    assert files(voyager_emulator.run(sick[0], tmp_path, workers=2).out) == sick[1]


def test_a_picture_that_a_worker_did_not_expect_is_still_scored(sick, monkeypatch):
    plan = load_plan(sick[0])
    alone = fly(plan, Retention.none())
    monkeypatch.setattr(Stretch, "among", lambda stretch, readouts: {})
    shared = fly(plan, Retention.none(), workers=Workers(None))
    assert [each.score for each in shared.pictures] == [each.score for each in alone.pictures]


def test_an_unreachable_scheduler_leaves_nothing_behind(voyager, scenario, tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        result = voyager(
            "run", scenario, "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        )
    assert result.returncode == 2 and "scheduler" in result.stderr
    assert not (tmp_path / "out").exists()
