"""What goes wrong in a long run must cost as little of it as possible."""

import csv
import re
import warnings
from datetime import timedelta

import numpy as np
import pytest

import voyager_emulator
from scenarios.batch import runner
from scenarios.encounters.loading import load_plan
from scenarios.workers.errors import WorkersLostError
from voyager_emulator import VoyagerError, VoyagerWarning

IDS = ("C1638912", "C1639012", "C1639112")
"""They are 48 minutes apart, so each is a stretch of its own."""


def frame(level):
    return b"LBLSIZE=800 RECSIZE=800 NL=800 NS=800".ljust(800) + bytes([level]) * 640_000


@pytest.fixture
def replay(tmp_path):
    """Replays three real frames, of which the first and the last are cut short."""
    (tmp_path / "frames").mkdir()
    for name, size in zip(IDS, (5000, None, 5000), strict=True):
        (tmp_path / f"frames/{name}_RAW.IMG").write_bytes(frame(77)[:size])
    times = ("11:55", "12:43", "13:31")
    rows = [f"{name},1979-03-05 {time},DARK" for name, time in zip(IDS, times, strict=True)]
    (tmp_path / "log.csv").write_text("\n".join(["id,utc,target", *rows]))
    given = {"log": tmp_path / "log.csv", "archive": tmp_path / "frames", "full": True}
    return lambda **options: voyager_emulator.run("jupiter-1", tmp_path / "out", **given, **options)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_frame_that_is_cut_short_is_rendered_with_a_warning(replay, workers):
    with pytest.warns(VoyagerWarning) as caught:
        result = replay(workers=workers)
    named = [
        re.search(r"(C\d+)_RAW.IMG is cut short.*rendered instead", str(w.message)) for w in caught
    ]
    assert [match[1] for match in named if match] == [IDS[0], IDS[2]]
    assert [picture.scene for picture in result.pictures] == ["rendered", "archive", "rendered"]
    assert [np.median(picture.pixels()) == 77 for picture in result.pictures] == [
        False,
        True,
        False,
    ]


def test_the_rendered_picture_shows_its_target_as_it_would_without_the_archive(replay, tmp_path):
    (tmp_path / "log.csv").write_text(f"id,utc,target\n{IDS[0]},1979-03-05 11:55,IO")
    with pytest.warns(VoyagerWarning, match="rendered instead"):
        (stand_in,) = replay().pictures
    (usual,) = voyager_emulator.run("jupiter-1", log=tmp_path / "log.csv").pictures
    assert usual.pixels().mean() > 30
    assert np.abs(stand_in.pixels() - usual.pixels().astype(int)).mean() < 1


def test_a_resumed_run_takes_fresh_copies_of_the_frames_that_it_has_not_reached(replay, tmp_path):
    def interrupt(_, caption):
        if "1 of 3" in caption:
            raise KeyboardInterrupt

    with pytest.warns(VoyagerWarning), pytest.raises(KeyboardInterrupt):
        replay(progress=interrupt)
    for name in IDS:
        (tmp_path / f"frames/{name}_RAW.IMG").write_bytes(frame(77))
    with warnings.catch_warnings(action="error", category=VoyagerWarning):
        result = replay(resume=True)
    assert [picture.scene for picture in result.pictures] == ["rendered", "archive", "archive"]
    assert [np.median(picture.pixels()) == 77 for picture in result.pictures] == [False, True, True]


def test_a_run_that_loses_its_workers_offers_to_resume(voyager, monkeypatch):
    def lose_the_workers(*_):
        raise WorkersLostError("The scheduler has gone away.")

    monkeypatch.setattr(runner, "_straight_through", lose_the_workers)
    result = voyager("run", "first-light", "--out", "here")
    assert result.returncode == 2
    assert "gone away.\nWhat is finished is kept in here. Add --resume" in result.stderr
    with pytest.raises(VoyagerError, match=r"gone away\.$"):
        voyager_emulator.run("first-light")


@pytest.mark.parametrize("offset", [timedelta(hours=-12), np.timedelta64(-720, "m")])
def test_a_window_may_be_given_by_a_negative_offset_and_a_datetime64(offset, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    end = np.datetime64("1979-03-05T00:06:00.000000000")
    result = voyager_emulator.run(
        "jupiter-1", "~/out", since=offset, until=end, workers=np.int64(1)
    )
    assert [f"{picture.shutter_utc:%d %H:%M}" for picture in result.pictures] == ["05 00:05"] * 2
    assert result.out == tmp_path / "out"


def test_control_characters_in_a_title_or_a_name_do_not_reach_the_tables(tmp_path):
    (tmp_path / "s.toml").write_text(
        'title = "a\\u001b[2J"\nlink = {mode = "IM-3"}\nat = [{do = "note", note = "b\\u0007"}, '
        '{do = "take-picture", image = "c\\u009b.img"}]'
    )
    (tmp_path / "c\x9b.img").write_bytes(frame(1))
    out = voyager_emulator.run(tmp_path / "s.toml", tmp_path / "out").out
    tables = {path.name: path.read_text("utf-8") for path in out.glob("*.csv")}
    assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f]", "".join(tables.values()))
    assert next(csv.DictReader(tables["pictures.csv"].splitlines()))["target"] == r"c\x9b"
    assert r"b\x07" in tables["events.csv"]


def test_unknown_targets_get_one_warning_and_the_archives_own_names_none(tmp_path):
    targets = (
        "Mirnada",
        "U_RINGS",
        "SIGMA SGR",
        "CAL LAMPS",
        "Miranda (limb)",
        "mirnada",
        "Unk_Sat",
    )
    rows = [
        f"C26846{11 + 3 * n},1986-01-24T16:{39 + 3 * n}:09,{name}" for n, name in enumerate(targets)
    ]
    (tmp_path / "log.csv").write_text("\n".join(["frame,utc,target", *rows]))
    with pytest.warns(VoyagerWarning) as caught:
        load_plan("uranus", log=tmp_path / "log.csv")
    assert [str(w.message).partition("sky: ")[2] for w in caught if "sky: " in str(w.message)] == [
        "'Mirnada' on lines 2, 7 (did you mean Miranda?); 'Miranda (limb)' on line 6 (did you mean Miranda?)."
    ]
