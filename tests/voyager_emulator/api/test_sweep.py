import csv
import json

import numpy as np
import pytest
from PIL import Image

import voyager_emulator
from ground.files.output import OutputFolder
from telemetry.errors import VoyagerError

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


@pytest.fixture(params=["sweep", "ber"])
def campaign(request, scenario):
    """Runs a small sweep or error curve into a folder, and gives the table's path."""

    def run(out, **options):
        if request.param == "sweep":
            voyager_emulator.sweep(scenario, {"link.ebn0": 9}, out, **options)
        else:
            voyager_emulator.error_curve("uncoded", 3, out, bits=1000, **options)
        return out / f"{request.param}.csv"

    return run


def test_the_folder_is_locked_before_the_work_and_not_after(campaign, tmp_path):
    out, work_done = tmp_path / "o", []
    with OutputFolder(out).begin(), pytest.raises(VoyagerError, match="Another run is writing"):
        campaign(out, progress=lambda *_: work_done.append(1))
    assert not work_done

    def try_to_get_in(*_):
        with pytest.raises(VoyagerError, match="Another run is writing"):
            OutputFolder(out).begin()
        work_done.append(1)

    assert campaign(out, progress=try_to_get_in).exists() and work_done


def test_work_that_fails_leaves_the_folder_as_it_was(campaign, tmp_path):
    with pytest.raises(VoyagerError, match="number of workers"):
        campaign(tmp_path / "new/o", workers=0)
    assert not (tmp_path / "new").exists()

    table = campaign(tmp_path / "o")
    earlier = table.read_bytes()
    with pytest.raises(ZeroDivisionError):
        campaign(tmp_path / "o", progress=lambda *_: 1 / 0)
    assert table.read_bytes() == earlier
    assert campaign(tmp_path / "o").exists()


def test_settings_may_be_numpy_values(scenario):
    settings = {"link.ebn0": np.float32([8.1]), "link.rate": np.int64(7200)}
    (row,) = voyager_emulator.sweep(scenario, settings, seeds=np.int8(1)).rows
    assert json.dumps([row["link.ebn0"], row["link.rate"]]) == "[8.1, 7200]"
    with pytest.raises(VoyagerError, match=r"Cannot set link\.code"):
        voyager_emulator.sweep(scenario, {"link.code": b"rs"})
