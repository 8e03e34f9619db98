import csv
import gzip
from datetime import datetime

import numpy as np

from ground.files.pictures import png_bytes, read_picture


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_a_window_of_an_encounter_comes_down_whole(voyager, tmp_path):
    result = voyager(
        "run", "jupiter-1", "--from", "-12h", "--until", "1979-03-05 00:07:00", "--out", "here"
    )
    assert (result.returncode, result.stderr) == (0, "")
    rows = rows_of(tmp_path / "here/pictures.csv")
    assert [(row["scene"], row["code"], row["lost_lines"]) for row in rows] == [
        ("rendered", "none", "0")
    ] * 3
    assert read_picture(tmp_path / "here" / rows[0]["file"]).mean() > 50


def test_an_archived_frame_replaces_the_rendered_one(voyager, tmp_path):
    frame = np.random.default_rng(1).integers(0, 256, (800, 800), np.uint8)
    (tmp_path / "frames").mkdir()
    (tmp_path / "frames/C1638912.png").write_bytes(png_bytes(frame))
    (tmp_path / "log.csv").write_text(
        "id,utc,target\nC1638912,1979-03-05 11:55,IO\nC1638913,1979-03-05 11:56,DARK\n"
    )
    assert (
        voyager(
            "run", "jupiter-1", "--log", "log.csv", "--archive", "frames", "--out", "here"
        ).returncode
        == 0
    )
    assert [row["scene"] for row in rows_of(tmp_path / "here/pictures.csv")] == [
        "archive",
        "rendered",
    ]
    assert (read_picture(tmp_path / "here/pictures/C1638912.png") != frame).sum() < 10


def test_the_pds_index_arrives_when_it_really_did(voyager, tmp_path, reference):
    window = ("--from", "1986-01-23T19:40", "--until", "1986-01-23T20:00")
    result = voyager(
        "run", "uranus", "--log", reference("archive/RAWIMAGES.TAB"), *window, "--out", "here"
    )
    assert result.returncode == 0
    with gzip.open(reference("logs/vg2_uranus.csv.gz"), "rt") as file:
        real = {
            row["frame"]: row["ert"]
            for row in csv.DictReader(file)
            if window[1] <= row["utc"] < window[3]
        }
    ours = {row["id"]: row["first_received_utc"] for row in rows_of(tmp_path / "here/pictures.csv")}
    assert ours.keys() == real.keys()
    for name, arrival in ours.items():
        assert (
            abs(
                (
                    datetime.fromisoformat(arrival) - datetime.fromisoformat(f"{real[name]}Z")
                ).total_seconds()
            )
            < 5
        )


def test_an_empty_window_writes_nothing(voyager, tmp_path):
    result = voyager("run", "neptune", "--from", "1999-01-01", "--out", "here")
    assert result.returncode == 2
    assert "1989-06-06" in result.stderr
    assert not (tmp_path / "here").exists()
