"""Scenario files as people write them, through `check`, `new`, `list` and `run`."""

import csv
import json
import time
import tomllib

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import voyager_emulator
from scenarios.planning.plan import Plan
from scenarios.schema.actions import ACTIONS
from scenarios.schema.files import library, load_scenario, parse_scenario, scenario_text, validate
from scenarios.schema.origin import Origin
from voyager_emulator import VoyagerError

CLEAN = """\
format = 1
title = "Café at Jupiter"
craft = 1
start = 1979-03-05T12:00:00Z
duration = "90m"
seed = 7

[link]
rate = 115200
code = "golay"
antenna = "64m"

[[at]]
time = "30m"
do = "take-picture"
image = "pictures/new.png"

[expect]
pictures_received = 1
"""


@pytest.fixture
def write(tmp_path):
    (tmp_path / "pictures").mkdir()
    Image.new("L", (800, 800), 9).save(tmp_path / "pictures/new.png")

    def write(content):
        (tmp_path / "s.toml").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return tmp_path / "s.toml"

    return write


def meaning(path):
    plan = Plan(load_scenario(path))
    settings = plan.scenario.model_dump(exclude={"at"}, warnings=False)
    return settings, plan.setup.sequence_words, [shot.source for shot in plan.shots.values()]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(write, encoding):
    assert meaning(write(CLEAN.replace("\n", "\r\n").encode(encoding))) == meaning(write(CLEAN))


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("[link]", "[ LINK ]"),
        ("[[at]]", "[[At]]"),
        ('do = "take-picture"', '  Do   =  " Take_Picture "  '),
        ('code = "golay"', 'CODE = "Golay"'),
        ('code = "golay"', "code = “golay”"),
        ('code = "golay"', "code = golay  # no quotes"),
        ("pictures_received = 1", 'Pictures-Received = "1"'),
        ("craft = 1", 'craft = "1"'),
        ("craft = 1", 'craft = "Voyager 1"'),
        ("seed = 7", "seed = 007"),
        ("pictures/new.png", "pictures\\new.png"),
        ("pictures/new.png", "Pictures\\\\NEW.PNG"),
        ("115200", '"115.2k"'),
        ("115200", "115.2 kbit/s"),
        ('"90m"', '"1h30m"'),
        ('"90m"', "5400"),
        ('"90m"', "01:30:00"),
        ('"30m"', "1979-03-05T12:30:00Z"),
        ('"30m"', '"1979-064 12:30"'),
        ("1979-03-05T12:00:00Z", "1979-03-05 12:00:00"),
        ("1979-03-05T12:00:00Z", "1979-03-05 12:00"),
        ("1979-03-05T12:00:00Z", "1979-03-05T13:00:00+01:00"),
        ("1979-03-05T12:00:00Z", '"1979-064T12:00:00"'),
    ],
)
def test_ways_of_typing_the_same_thing(write, monkeypatch, clean, typed):
    expected = meaning(write(CLEAN))
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "Asia/Tokyo")
        time.tzset()
        found = meaning(write(CLEAN.replace(clean, typed)))
    time.tzset()
    assert clean in CLEAN and found == expected


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("rate =", "rte =", "line 9 (link.rte): Unknown key 'rte'. Did you mean rate?"),
        (
            "image =",
            "imgae =",
            "line 16 ([[at]] number 1, imgae): Unknown key 'imgae'. Did you mean image?",
        ),
        ("[expect]", "[expct]", "line 18 (expct): Unknown key 'expct'. Did you mean expect?"),
        (
            "take-picture",
            "take-pitcure",
            "line 15 ([[at]] number 1, do): Unknown action 'take-pitcure'. Did you mean",
        ),
        (
            "1979-03-05T",
            "1979-02-30T",
            "line 4 (start): Cannot read the date '1979-02-30T12:00:00Z'",
        ),
        ("1979-03-05T12:00:00Z", '"03/05/1979"', "ambiguous"),
        ("1979-03-05T", "1969-03-05T", "line 4 (start): "),
        ('"90m"', '"75y"', "line 5 (duration): "),
        ('"90m"', '"-1h"', "is negative"),
        ('"90m"', "inf", "is infinite"),
        ("115200", "nan", "is NaN"),
        ('"30m"', '"3h"', "line 14 ([[at]] number 1, time): This is after the end"),
        ('"30m"', "1979-03-01", "This is before the start"),
        ("new.png", "old.png", "There is no picture at"),
        ('"64m"', '"65m"', "line 11 (link.antenna): Unknown antenna '65m'"),
        ("craft = 1", "craft = 3", "line 3 (craft): There is no Voyager '3'. The craft is 1 or 2"),
        ("format = 1", "format = 2", "upgrade voyager-emulator"),
        ("seed = 7", "seed = 7\nseed = 8", "given twice"),
        ('image = "pictures/new.png"', "", 'needs image = "FILE" or target'),
        ("[link]", "[link", "This is not TOML"),
        ("[link]", "[[link]]", "line 8 (link): This must be a table"),
        (
            "[expect]\npictures_received = 1",
            "[[expect.check]]\nmeasure = 'x'",
            "line 19 (expect.check.1.measure)",
        ),
        ('time = "30m"', "repeat = 100000000", "repeat count 100000000 is out of range"),
        ('time = "30m"', "repeat = 40", "waiting for the camera"),
        (
            "[expect]",
            '[[at]]\ndo = "flip-bit"\nunit = "fds-a"\naddress = 8192\nbit = 0\n[expect]',
            "words 0 to 8191",
        ),
        (
            "[expect]",
            '[[at]]\ndo = "flip-bit"\nunit = "fds-a"\naddress = 0\nbit = 16\n[expect]',
            "has no bit 16",
        ),
        (
            "[expect]",
            '[[at]]\ndo = "flip-bit"\nunit = "fds-a"\nbit = 1\n[expect]',
            "Add a line address = ",
        ),
    ],
)
def test_a_mistake_gets_its_place_and_a_remedy(voyager, write, tmp_path, clean, typed, message):
    path = write(CLEAN.replace(clean, typed))
    for command in ("check", "run"):
        result = voyager(command, path.name)
        assert result.returncode == 2 and message in result.stderr and "s.toml" in result.stderr
    assert not (tmp_path / "out").exists()


def test_a_missing_scenario_suggests_the_nearest(voyager):
    result = voyager("run", "frist-light")
    assert result.returncode == 2 and "Did you mean first-light?" in result.stderr


def test_an_unmet_expectation_exits_with_1(voyager, write):
    result = voyager("run", write(CLEAN.replace("pictures_received = 1", "pictures_received = 2")))
    assert result.returncode == 1 and "pictures_received: expected 2, found 1" in result.stderr


def test_first_light(voyager, tmp_path):
    result = voyager("run", "first-light", "--out", "o", "--json")
    summary, rows = (
        json.loads(result.stdout),
        list(csv.DictReader((tmp_path / "o/pictures.csv").open())),
    )
    assert result.returncode == 0 and summary == json.loads(
        (tmp_path / "o/summary.json").read_text()
    )
    assert [(row["code"], row["scene"]) for row in rows] == [
        (code, "rendered") for code in ("none", "golay", "rs")
    ]
    assert summary["light_time_s"] / 3600 == pytest.approx(15.8, abs=0.05)
    assert 0 < summary["memory"]["peak_bytes"] <= summary["memory"]["capacity_bytes"] == 69_632
    events = list(csv.DictReader((tmp_path / "o/events.csv").open()))
    assert [event["utc"] for event in events] == sorted(event["utc"] for event in events)
    assert [event["event"] for event in events].count("command received") == 2


def test_new_writes_a_scenario_that_runs_and_never_replaces_a_file(voyager, tmp_path):
    assert voyager("new", "mine.toml").returncode == voyager("run", "mine.toml").returncode == 0
    assert (tmp_path / "out/mine/report.html").exists()
    assert "exists already" in voyager("new", "mine.toml", "--like", "first-light").stderr
    voyager("new", "copy.toml", "--like", "First-Light")
    assert (tmp_path / "copy.toml").read_text() == library()["first-light"]


@pytest.mark.parametrize("name", library())
def test_each_built_in_scenario_is_listed_fits_the_schema_and_can_be_written_again(voyager, name):
    assert name in voyager("list").stdout
    tables = json.loads(json.dumps(tomllib.loads(library()[name]), default=str))
    jsonschema.validate(tables, json.loads(voyager("schema").stdout))
    scenario = load_scenario(name)
    assert scenario_text(parse_scenario(Origin(text=scenario_text(scenario)))) == scenario_text(
        scenario
    )


def test_the_schema_refuses_an_unknown_key():
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"link": {"speed": 1}}, voyager_emulator.scenario_schema())


VALUES = st.sampled_from(
    [
        0,
        1,
        -1,
        7,
        1e300,
        10**30,
        float("nan"),
        "",
        "1h",
        "rs",
        "fds-a",
        "io",
        "2017-06-02",
        True,
        [],
        {},
    ]
)
VALUES |= st.text(max_size=8) | st.lists(st.integers(-5, 5), max_size=3)


@given(st.data())
def test_any_values_give_a_plan_or_our_error(data):
    name = data.draw(st.sampled_from(list(ACTIONS)))
    action = data.draw(
        st.dictionaries(st.sampled_from(list(ACTIONS[name].model_fields)), VALUES, max_size=4)
    )
    tables = data.draw(
        st.dictionaries(
            st.sampled_from(["link", "start", "duration", "expect", "tape"]), VALUES, max_size=1
        )
    )
    try:
        plan = Plan(validate(tables | {"at": [action | {"do": name}]}, Origin("any.toml")))
    except VoyagerError as error:
        assert "any.toml" in str(error)
    else:
        assert plan.scenario.at[0].do == name


@given(st.integers(0, len(CLEAN)), st.integers(0, 20), st.text(max_size=10))
def test_any_text_gives_a_scenario_or_our_error(start, length, text):
    try:
        assert (
            parse_scenario(
                Origin("any.toml", text=CLEAN[:start] + text + CLEAN[start + length :])
            ).format
            == 1
        )
    except VoyagerError as error:
        assert "any.toml" in str(error)
