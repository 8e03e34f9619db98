import csv
import json

import pytest
from PIL import Image

import voyager_emulator

SCENARIO = """
title = "$x^$ <b>"
at = [{do = "take-picture", image = "grey.png", mode = "IM-15"}]
[link]
mode = "IM-3"
"""


@pytest.fixture
def scenario(tmp_path):
    Image.linear_gradient("L").resize((800, 800)).save(tmp_path / "grey.png")
    (tmp_path / "s.toml").write_text(SCENARIO)
    return tmp_path / "s.toml"


def test_a_sweep_has_a_row_for_each_run_and_each_is_what_run_gives(voyager, scenario, tmp_path):
    settings = ["--set", "link.code=default,rs", "--set", "Link.EbN0=2.5:3:0.5", "--seeds", 2]
    assert voyager("sweep", scenario, *settings, "--workers", 2, "--out", "o").returncode == 0
    rows = list(csv.DictReader((tmp_path / "o/sweep.csv").open()))
    assert [tuple(row.values())[:3] for row in rows] == [
        (code, level, seed) for code in ("default", "rs") for level in ("2.5", "3") for seed in "12"
    ]
    assert [row["pictures_exact"] for row in rows] == ["0"] * 4 + ["1"] * 4
    assert Image.open(tmp_path / "o/sweep.png").width > 1000

    scenario.write_text(SCENARIO + "ebn0 = 3")
    assert voyager_emulator.run(scenario, seed=2).pictures[0].wrong_pixels == int(
        rows[3]["wrong_pixels"]
    )
    assert rows[2]["wrong_pixels"] != rows[3]["wrong_pixels"]


def test_an_action_can_be_swept(voyager, scenario):
    result = voyager("sweep", scenario, "--set", "at.1.mode=IM-15,IM-6", "--workers", 1, "--json")
    assert [row["wrong_pixels"] for row in json.loads(result.stdout)] == [
        800 * 272,
        800 * 440,
    ]  # 115.2k is too fast.


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--set", "link.cod=rs"], "Did you mean code?"),
        (["--set", "link.code=rs,turbo"], "--set link.code=turbo"),
        (["--set", "link.ebn0"], "with its values"),
        (["--set", "link.ebn0=4:1:1"], "is empty"),
        (["--set", "link.ebn0=0:4:1e-9"], "5,000 combinations"),
        (["--set", "link.ebn0=0:nan:1"], "NaN"),
        (["--set", "link.ebn0=0:4:0.01", "--seeds", 1000], "The limits are"),
        (["--set", "at.2.time=1h"], "a number from 1 to 1"),
        (["--set", "title.x.y=1"], "does not name a key"),
        (["--set", "link.ebn0=1,2", "--set", "link.EBN0=2"], "set twice"),
        (["--set", "seed=1,2"], "--seeds"),
        (["--seeds", 0], "--seeds is 0"),
    ],
)
def test_a_mistake_shows_before_the_first_run(voyager, scenario, tmp_path, options, message):
    result = voyager("sweep", scenario, *options)
    assert result.returncode == 2 and message in result.stderr
    assert not (tmp_path / "out").exists()
