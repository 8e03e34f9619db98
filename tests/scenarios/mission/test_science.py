"""Fields and particles, from the instruments through science.asm to science.csv."""

import csv
import json
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import voyager_emulator
from ground.files.measurements import read_measurements
from ground.science import find_heliopause
from scenarios.schema.files import library
from scenarios.sky.surroundings import model_readings
from scenarios.sky.times import posix_s
from spacecraft.assembler.library import built_in_program
from telemetry import science
from telemetry.errors import VoyagerError, VoyagerWarning

MAGNETOMETER = "fields/V1_48s_2012_211-241_140814.dat"
LISTEN = '{do = "listen", time = "1h", duration = "1h"}'
HEAD = 'craft = 1\nstart = 2005-01-01T00:00:00Z\nprograms = {fds-a = "science.asm"}\n'


def received(result):
    """The times and values of each channel, and the instruments that sent any."""
    series, instruments = defaultdict(list), set()
    if (result.out / "science.csv").exists():
        with (result.out / "science.csv").open() as file:
            for row in csv.DictReader(file):
                series[row["channel"]].append((posix_s(row["utc"]), float(row["value"])))
                instruments.add(row["instrument"])
    return {name: np.array(pairs).T for name, pairs in series.items()}, instruments


def run(tmp_path, *actions, head=HEAD, link="{ebn0 = 5}"):
    (path := tmp_path / "mine.toml").write_text(
        f"{head}\nlink = {link}\nat = [{', '.join(actions)}]"
    )
    return voyager_emulator.run(path)


def test_the_science_load_moves_nothing_of_the_flight_program():
    flight, load = built_in_program("flight.asm"), built_in_program("science.asm")
    assert flight.labels.items() <= load.labels.items()
    assert np.count_nonzero((flight.words != load.words) & flight.loaded) == 1


def test_each_48_s_brings_the_model_s_readings_with_their_own_times(tmp_path):
    series, instruments = received(run(tmp_path, LISTEN))
    assert instruments == set(science.INSTRUMENTS)
    times_s = series["b"][0]
    assert set(np.diff(times_s[times_s > posix_s("2005-01-01T01:00")])) == {48}
    model = model_readings(1, times_s)
    for number, channel in enumerate(science.SCIENCE_CHANNELS):
        slack = {"abs": science.FIELD_COUNT_NT} if channel.unit == "nT" else {"rel": 0.001}
        assert series[channel.name][1] == pytest.approx(model[:, number], **slack)


def test_the_real_magnetometer_file_comes_back_and_the_crossing_is_found(reference, tmp_path):
    table = json.dumps(str(reference(MAGNETOMETER)))
    text = library()["heliopause-2012"].replace(
        "history = true", f"history = true\ntable = {table}"
    )
    (tmp_path / "real.toml").write_text(text)
    result = voyager_emulator.run(tmp_path / "real.toml")
    assert result.summary["expectations"] == {"met": 2, "failed": 0}
    series, instruments = received(result)
    assert "plasma" not in instruments
    assert "The craft crossed the heliopause" in result.report.read_text("utf-8")

    rows = np.loadtxt(reference(MAGNETOMETER), skiprows=12, usecols=range(2, 7), encoding="latin-1")
    real_s = posix_s("2012-01-01") + (rows[:, 0] - 1) * 86_400
    for column, name in enumerate(("b", "br", "bt", "bn"), start=1):
        times_s, values = series[name]
        nearest = ((real_s[1:] + real_s[:-1]) / 2).searchsorted(times_s)
        assert len(times_s) > 4000 and abs(real_s[nearest] - times_s).max() < 27
        assert abs(values - rows[nearest, column]).max() <= science.FIELD_COUNT_NT
    days = (series["b"][0] - posix_s("2012-01-01")) // 86_400 + 1
    medians_nt = [np.median(series["b"][1][days == day]) for day in (235, 239)]
    assert medians_nt == pytest.approx([0.27, 0.44], abs=0.005)


def test_an_instrument_that_is_off_sends_nothing(tmp_path):
    off = '{do = "switch-load", load = "magnetometer", on = false, time = "90m"}'
    series, _ = received(run(tmp_path, LISTEN, off))
    off_s = posix_s("2005-01-01T01:30")
    assert off_s - 100 < series["b"][0].max() < off_s + 2
    assert series["speed"][0].max() > off_s + 1500


@pytest.mark.parametrize(
    ("start", "history", "off"),
    [
        ("2007-01-31T22:30:00Z", "true", {"plasma"}),
        ("2026-06-01T00:00:00Z", "true", {"plasma", "cosmic-rays", "low-energy-particles"}),
        ("2026-06-01T00:00:00Z", "false", set()),
    ],
)
def test_history_switches_instruments_off_on_their_real_dates(tmp_path, start, history, off):
    head = HEAD.replace("2005-01-01T00:00:00Z", start) + f"science = {{history = {history}}}"
    series, _ = received(run(tmp_path, LISTEN, head=head))
    late_s = posix_s(start) + 6000
    channels = [each for each in science.SCIENCE_CHANNELS if each.name in series]
    still_on = {each.instrument for each in channels if series[each.name][0].max() > late_s}
    assert still_on == set(science.INSTRUMENTS) - off
    if start < "2008":
        assert 0 < posix_s("2007-02-01") - series["speed"][0].max() < 100


@pytest.mark.parametrize(
    "fault",
    [
        '{do = "fail-memory", unit = "fds-a", address = "next_channel + 1", words = 1}',
        '{do = "flip-bit", unit = "fds-a", address = "next_channel + 1", bit = 2}',
        '{do = "fail-memory", unit = "fds-a", address = "sample_instruments", words = 30}',
    ],
)
def test_a_damaged_routine_sends_nothing_true(tmp_path, fault):
    series, _ = received(run(tmp_path, fault, LISTEN))
    times_s, values = series.get("speed", np.zeros((2, 0)))
    late = times_s > posix_s("2005-01-01T00:30")
    true = (
        model_readings(1, times_s[late])[:, science.SCIENCE_NUMBERS["speed"]] if late.any() else []
    )
    assert not np.isclose(values[late], true, rtol=0.01).any()


def test_pictures_come_first_and_sampling_never_puts_off_quiet_time(tmp_path):
    picture, note = (
        '{do = "take-picture", target = "io", time = "1h"}',
        '{do = "note", time = "3d"}',
    )
    released = run(tmp_path, picture, note, head=HEAD.replace("science.asm", "flight.asm"))
    result = run(tmp_path, picture, note)
    assert result.summary["frames"]["sent"] == released.summary["frames"]["sent"]
    assert result.pictures[0].wrong_pixels == 0
    assert 0 < result.summary["science_sets"] < 25
    assert not (released.out / "science.csv").exists()


def test_a_fast_link_sends_each_set_once(tmp_path):
    listen = '{do = "listen", duration = "8m"}'
    series, _ = received(run(tmp_path, listen, link='{mode = "IM-3", ebn0 = 9}'))
    assert set(np.diff(series["b"][0])) == {48} and len(series["b"][0]) >= 9


@given(st.floats(-5e5, 5e5), st.floats(1e-11, 1e19))
def test_a_word_is_within_half_a_count_of_its_reading(field_nt, other):
    row = np.array([[field_nt] * 4 + [other] * (len(science.SCIENCE_CHANNELS) - 4)])
    back = science.to_values(science.to_words(row))[0]
    assert back[0] == pytest.approx(field_nt, abs=science.FIELD_COUNT_NT / 2 + 1e-9, rel=0.0011)
    assert back[-1] == pytest.approx(other, rel=0.0006)


@pytest.mark.parametrize(
    ("craft", "first", "found"),
    [
        (1, "2012-07-23", "2012-08-25"),
        (2, "2018-10-20", "2018-11-05"),
        (1, "2012-07-01", None),
        (1, "1979-02-20", None),
    ],
)
def test_only_a_lasting_change_is_taken_for_the_heliopause(craft, first, found):
    times_s = posix_s(first) + np.arange(0, 42 * 86_400, 1800.0)
    crossing = find_heliopause(times_s, model_readings(craft, times_s))
    assert (crossing and crossing.first_outside_s) == (
        found and pytest.approx(posix_s(found), abs=20_000)
    )


@pytest.mark.parametrize(
    "text",
    [
        "utc,b,speed\n2005-01-01 01:00,0.5,\n2005-01-01 00:00,0.25,400\n",
        "Time;B\n2005-001T00:00;0,25\n2005-001T01:00;0,5\n",
        "utc,instrument,channel,value,unit\n2005-01-01,magnetometer,b,0.25,nT\n2005-01-01T01:00,,B,0.5,\n",
        "Notes\n SC\tYr\t\tDOY\t F1\tBr\tBt\tBn\nFLT1 5 1.0 0.25 0 0 0\nFLT1 5 1.02 999.999 0 0 0\n"
        "FLT1 5 1.0416666667 0.5 0 0 0\n",
    ],
)
def test_tables_of_each_form_are_read(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    series = read_measurements(tmp_path / "t.csv")["b"]
    assert series.utc_s - posix_s("2005-01-01") == pytest.approx([0, 3600], abs=0.01)
    assert series.values.tolist() == [0.25, 0.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("when,b\n2005-01-01,1", "no column named utc"),
        ("utc,field\n2005-01-01,1", "no readings.*such as b"),
        ("utc,b\n2005-01-01,strong", "line 2.*strong"),
        ("utc,speed\n2005-01-01,-1", "line 2: speed cannot be negative"),
        ("utc,channel,value,unit\n2005-01-01,b,1,gauss", "line 2: b is measured in nT"),
        ("SC Yr DOY F1 Br Bt Bn\nFLT1 12 211.2 0.4 0.1", "line 2: There are 5 fields"),
    ],
)
def test_a_bad_table_is_explained(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(VoyagerError, match=message):
        run(tmp_path, LISTEN, head=HEAD + 'science = {table = "t.csv"}')


def test_a_table_without_the_science_load_is_said_to_be_unused(tmp_path):
    (tmp_path / "t.csv").write_text("utc,b\n2005-01-01,1")
    with pytest.warns(VoyagerWarning, match='fds-a = "science.asm"'):
        run(tmp_path, '{do = "note"}', head='science = {table = "t.csv"}')
