"""The commands, their flags, and what they print and write."""

import csv
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from PIL import Image

from tests.released.examples import PICTURE, local_archive
from tests.released.promise import SAMPLES, json_types, lost, sections, voyager


def flags(command):
    """From --help, for each flag: "value" or "switch", and its default where that is no phrase."""
    result = voyager(*command.split()[1:], "--help")
    assert result.returncode == 0, result.stderr
    found = {}
    for title, text in re.findall(
        r"^(Arguments|Options):\n((?: .*\n)+)", result.stdout, re.MULTILINE
    ):
        for place, entry in enumerate(re.split(r"\n(?=  \S)", text), start=1):
            head = re.split(r"\s{2,}", entry.strip())[0]
            unwrapped = " ".join(re.sub(r"(?<=\w-)\n +", "", entry).split())
            default = [
                f"default={each}" for each in re.findall(r"\[default: (\S+?)[];]", unwrapped)
            ]
            if title == "Arguments":
                found[f"argument {place}"] = default
                continue
            words = head.replace(",", " ").replace(" / ", " ").split()
            names = [word for word in words if word.startswith("-")]
            found |= dict.fromkeys(names, ("switch" if names == words else "value", *default))
    return found


@pytest.mark.parametrize("command", sections("flags.txt"))
def test_every_flag_is_kept(command):
    assert lost("flags.txt", command, flags(command)) == []


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, which holds the files that the command lines name."""
    monkeypatch.chdir(tmp_path)
    Image.fromarray(PICTURE).save("ramp.png")
    Path("silence.f32").write_bytes(bytes(40_000))
    Path("log.csv").write_text("frame,utc,target\nC1648109,1979-03-08T13:28:44,IO\n")
    Path("frames").mkdir()
    shutil.copy("ramp.png", "frames/C1648109.png")
    for name in (
        "hello.packed",
        "scenarios/small.toml",
        "scenarios/unmet.toml",
        "programs/golay.hex",
    ):
        shutil.copy(SAMPLES / name, ".")
    return tmp_path


@pytest.mark.parametrize("line", sections("command-lines.txt"))
def test_a_command_line_gives_what_it_gave(line, folder):
    before = set(folder.rglob("*"))
    with local_archive() as address:
        result = voyager(*shlex.split(line.replace("LOCAL_ARCHIVE", address))[1:])
    today = {"exit code": [result.returncode]}
    if "--json" in line and result.stdout:
        today |= json_types(json.loads(result.stdout), "json")
    for path in sorted(set(folder.rglob("*")) - before):
        name = path.relative_to(folder).as_posix()
        if path.is_file() and ".voyager-output" not in name:
            today[name] = []
            if path.suffix == ".csv":
                today[name] = next(csv.reader(path.read_text("utf-8-sig").splitlines()))
            elif path.name == "summary.json":
                today |= json_types(json.loads(path.read_text("utf-8")), name)
                assert "--json" not in line or json.loads(result.stdout) == json.loads(
                    path.read_text("utf-8")
                )
    assert lost("command-lines.txt", line, today) == [], result.stderr


def test_every_lesson_keeps_its_name():
    assert (
        lost(
            "lessons.txt",
            "voyager learn",
            {"lessons": re.findall(r"[a-z-]+", voyager("learn").stdout)},
        )
        == []
    )


def test_a_released_recording_is_decoded(folder):
    assert json.loads(voyager("decode", "hello.packed", "--json").stdout)["texts"] == [
        "Hello from 0.1"
    ]


def test_a_new_run_takes_over_a_released_output_folder(folder):
    out = Path(shutil.copytree(SAMPLES / "results", "results"))
    (out / "mine.txt").write_text("My notes")
    assert list(out.glob("pictures/*.png"))
    result = voyager("send", "--text", "Hello", "--out", out)
    assert result.returncode == 0, result.stderr
    assert not list(out.glob("pictures/*.png")) and not list(out.glob("edited-*"))
    assert (out / "summary.json").read_bytes() != (SAMPLES / "results/summary.json").read_bytes()
    assert (out / "mine.txt").read_text() == "My notes"


def test_an_edited_file_of_a_released_output_folder_is_saved(folder):
    out = Path(shutil.copytree(SAMPLES / "results", "results"))
    (out / "events.csv").write_text("My notes")
    assert voyager("send", "--text", "Hello", "--out", out).returncode == 0
    assert [(path.name, path.read_text()) for path in out.glob("edited-1/*")] == [
        ("events.csv", "My notes")
    ]
