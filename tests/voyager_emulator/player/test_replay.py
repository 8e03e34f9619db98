"""`voyager replay`: tours, finished runs, films, and the pace of the telling."""

import json
import re
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageSequence
from scipy.ndimage import gaussian_filter

import voyager_emulator
from scenarios.encounters import expand
from scenarios.results.chapters import chapters_of
from scenarios.schema.files import load_scenario, parse_scenario
from scenarios.schema.origin import Origin
from scenarios.sky.bodies import BODIES, FLYBYS, from_craft_km
from scenarios.sky.vectors import direction, unit
from telemetry.errors import VoyagerError
from voyager_emulator.player.pace import STEPS_PER_SECOND, Limit, pace

TOURS = {
    "jupiter-1": "jupiter jupiter-rings amalthea io europa ganymede callisto",
    "jupiter-2": "jupiter jupiter-rings amalthea io europa ganymede callisto",
    "saturn-1": "saturn saturn-rings titan mimas enceladus tethys dione rhea",
    "saturn-2": "saturn saturn-rings titan enceladus tethys iapetus hyperion",
    "uranus": "uranus uranus-rings miranda ariel umbriel titania oberon",
    "neptune": "neptune neptune-rings triton proteus",
    "pale-blue-dot": "earth sun neptune",
}
SMALL = """craft = 1
link = { mode = "IM-3", antenna = "70m" }
[encounter]
planet = "jupiter"
observe = [{ target = "io", from = "-20d", until = "-1d", every = "1h" }]
"""


def pictures(scenario):
    return [action for action in scenario.at if action.do == "take-picture"]


@pytest.mark.parametrize("name", TOURS)
def test_each_encounter_has_a_tour_with_titled_chapters(name):
    tour = expand(load_scenario(name), tour=True)
    assert 20 <= len(pictures(tour)) <= 200
    assert {picture.target for picture in pictures(tour)} >= set(TOURS[name].split())
    assert all(chapter.title and chapter.target for chapter in chapters_of(tour))
    assert not tour.expect.check


def test_a_tour_takes_the_very_pictures_of_the_whole_encounter():
    def identities(scenario):
        return {
            (p.time, p.target, p.camera, p.filter, p.aim, p.exposure) for p in pictures(scenario)
        }

    scenario = load_scenario("jupiter-1")
    tour = identities(expand(scenario, tour=True))
    assert tour < identities(expand(scenario, full=True))
    days = [(each[0].timestamp() - FLYBYS[0].closest_utc_s) / 86_400 for each in tour]
    assert min(days) < -50 and max(days) > 30
    assert any(f"{time:%m-%d %H:%M}" == "03-08 13:28" for time, *_ in tour)


@pytest.mark.parametrize(
    ("tour", "words"),
    [
        ('{ target = "europa", from = "-3d" }', "line 6.*no picture of europa"),
        ('{ target = "io", from = "-3d", filters = "green" }', "no picture of io through green"),
        ('{ target = "io", from = "-3d", views = 201 }', "200"),
        (
            '{target = "io", from = "-20d", views = 150}, {target = "io", from = "-9d", views = 99}',
            "249",
        ),
        ("", "marks no tour"),
    ],
)
def test_a_mistaken_tour_is_explained(tour, words):
    with pytest.raises(VoyagerError, match=words):
        expand(parse_scenario(Origin("mine.toml", text=f"{SMALL}tour = [{tour}]")), tour=True)


def test_the_command_flies_the_tour_unless_it_is_given_a_window(voyager, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setenv("BROWSER", "any")
    monkeypatch.setattr("webbrowser.open", opened.append)
    (tmp_path / "mine.toml").write_text(f'{SMALL}tour = [{{ target = "io", from = "-3d" }}]')
    assert "1 taken" in voyager("replay", "mine.toml").stdout
    assert opened == [(tmp_path / "out/mine-tour/replay.html").as_uri()]
    window = ("--from", "-3d", "--until", "-70h", "--seed", 5)
    summary = json.loads(voyager("replay", "mine.toml", *window, "--json", "--no-browser").stdout)
    assert (summary["pictures"]["taken"], summary["seed"], len(opened)) == (2, 5, 1)
    before = (tmp_path / "out/mine/replay.html").stat().st_mtime_ns
    assert "replay.html" in voyager("replay", "out/mine").stdout
    assert opened[1].endswith("out/mine/replay.html")
    assert (tmp_path / "out/mine/replay.html").stat().st_mtime_ns == before


def test_the_command_has_every_option_of_run(voyager):
    def flags(command):
        return set(re.findall(r"^  (--[\w-]+)", voyager(command, "--help").stdout, re.MULTILINE))

    assert flags("replay") - flags("run") == {"--film", "--film-of", "--browser"}
    assert flags("replay") > flags("run") > {"--from", "--maps"}


@pytest.mark.parametrize("name", ["turn.webp", "new/turn.GIF"])
def test_a_film_has_the_longest_series_north_up(tour, voyager, tmp_path, name):
    for _ in range(2):  # It may replace a film of its own.
        assert voyager("replay", tour.out, "--film", name, "--no-browser").returncode == 0
    with Image.open(tmp_path / name) as film:
        frames = [np.array(frame.convert("L"), float) for frame in ImageSequence.Iterator(film)]
    assert len(frames) == 3
    # Raw frames of Jupiter have south nearly up, so the film is nearer to them upside down.
    raw = tour.pictures[0].pixels().astype(float)
    belts = [each[280:520, 390:410].mean(axis=1) for each in (frames[0], raw[::-1, ::-1], raw)]
    assert np.corrcoef(belts)[0, 1] > np.corrcoef(belts)[0, 2] + 0.4
    # With celestial north up, the belts lean as Jupiter's pole does.
    sight = unit(from_craft_km(1, "jupiter", tour.pictures[0].shutter_utc.timestamp()))
    west = unit(np.cross(sight, direction(0, 90)))
    pole = BODIES["jupiter"].pole
    down, right = np.gradient(gaussian_filter(frames[0], 3)[320:480, 320:480])
    lean = np.arctan2(-2 * (right * down).sum(), (down**2 - right**2).sum()) / 2
    assert np.degrees(
        lean - np.arctan2(pole @ west, pole @ np.cross(west, sight))
    ) == pytest.approx(0, abs=3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("empty",), "has no replay.html"),
        (("done", "--full"), "Leave out --full"),
        (("done", "--film", "a.mp4"), ".webp or .gif"),
        (("first-light", "--film", "mine.gif"), "is not an earlier film"),
        (("first-light", "--film", "mine.gif/a.gif"), "is a file, not a folder"),
        (("first-light", "--film", "a.gif", "--film-of", "pluto"), "pluto"),
        (("first-light", "--film-of", "io"), "Add --film"),
        (("done", "--film", "a.gif", "--film-of", "Ganymede"), "two or more pictures"),
        (("jupiter-3",), "Did you mean"),
    ],
)
def test_bad_input_is_explained_and_nothing_is_lost(tour, voyager, tmp_path, arguments, words):
    (tmp_path / "empty").mkdir()
    (tmp_path / "mine.gif").write_text("mine")
    shutil.copytree(tour.out, tmp_path / "done")
    result = voyager("replay", *arguments, "--no-browser")
    assert result.returncode == 2 and words in result.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["done", "empty", "mine.gif"]
    assert (tmp_path / "mine.gif").read_text() == "mine"


def test_a_finished_runs_page_stands_for_its_folder(tour):
    assert voyager_emulator.replay(tour.report, open_browser=False) == tour.replay


spans = st.tuples(st.floats(0, 1e7), st.floats(1, 1e5), st.floats(0.1, 5))


@given(st.lists(spans, max_size=20), st.integers(1, 10**7 - 1))
def test_the_pace_runs_forward_over_the_whole_run_and_slows_where_it_should(given_spans, divide_s):
    limits = [Limit(3e8 + at, 3e8 + at + length, watch) for at, length, watch in given_spans]
    chapters = [Limit(3e8, 3e8 + divide_s, 6), Limit(3e8 + divide_s, 3.11e8, 9)]
    times_s = pace(limits, chapters, longest_s=1000, easing_s=0.3)
    assert (times_s[0], times_s[-1]) == (3e8, 3.11e8) and (np.diff(times_s) > 0).all()
    for from_s, until_s, watch_s in [*limits, *chapters]:
        steps = times_s.searchsorted(until_s) - times_s.searchsorted(from_s) + 2
        assert steps / STEPS_PER_SECOND >= 0.98 * watch_s
    assert len(pace(limits, chapters, 20, 0.3)) <= 20 * STEPS_PER_SECOND + 1
