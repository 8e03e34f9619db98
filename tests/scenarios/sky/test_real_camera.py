"""The twist in a run, smear, metering, and a user's maps."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import voyager_emulator
from scenarios.encounters.loading import load_plan
from scenarios.planning.map_folder import MAX_MAP_WIDTH, MapFolder
from scenarios.sky.bodies import BODIES, FLYBYS, body_axes, from_craft_km
from scenarios.sky.scenes.measure import measure
from scenarios.sky.scenes.pointing import axes_of
from scenarios.sky.scenes.render import combine_colour, render
from scenarios.sky.scenes.view import View, pixel_rad
from scenarios.sky.times import posix_s
from telemetry.errors import VoyagerError, VoyagerWarning

JUPITER_S = FLYBYS[0].closest_utc_s


def geometry_of(tmp_path, *actions, head=""):
    (scenario := tmp_path / "mine.toml").write_text(
        f'craft = 1\nstart = 1979-02-01T00:00:00Z\n{head}\nlink = {{mode = "IM-3", ebn0 = 9}}\n'
        f"at = [{', '.join(actions)}]"
    )
    result = voyager_emulator.run(scenario)
    return list(csv.DictReader((result.out / "geometry.csv").open())), result


def picture(more="", time="1m"):
    return f'{{do = "take-picture", target = "jupiter", time = "{time}"{more}}}'


def test_a_scenario_names_its_star_and_changes_it(tmp_path):
    roll = '{do = "set-star", star = "Canopus", time = "1h"}'
    (before, after), _ = geometry_of(
        tmp_path, picture(), roll, picture(time="5h"), head='star = "vega"'
    )
    # The kernel has 169.2° two days earlier, with Canopus.
    assert float(after["north_deg"]) == pytest.approx(169.2, abs=1)
    assert abs(float(before["north_deg"]) - 169.2) > 10
    assert after["pointing"] == "planned"
    assert float(after["km_per_pixel"]) == pytest.approx(
        float(after["range_km"]) * 9.25e-6, rel=1e-3
    )


def test_a_window_after_the_roll_starts_with_the_new_star():
    plans = [
        load_plan("jupiter-1", since=f"1979-{day}", until=f"1979-{day}T03:00")
        for day in ("03-04", "03-08", "04-08")
    ]
    assert [plan.scenario.star for plan in plans] == ["canopus", "arcturus", "canopus"]
    assert str(plans[1].scenario.start.date()) in ("1979-03-07", "1979-03-08")


def test_aim_is_right_and_up_in_the_twisted_picture(tmp_path):
    (_, row), result = geometry_of(tmp_path, picture(), picture(", aim = [0.05, 0.025]", "2m"))
    centred, aimed = (np.argwhere(p.pixels() > 25).mean(axis=0)[::-1] for p in result.pictures)
    shift = np.radians([-0.05, 0.025]) / pixel_rad("narrow")
    assert [float(row["target_x"]), float(row["target_y"])] == pytest.approx(400 + shift, abs=1)
    assert aimed - centred == pytest.approx(shift, abs=1)


def test_a_portrait_is_never_twisted_and_a_plain_view_has_the_ecliptic_s_north_up():
    portrait = View(1, JUPITER_S, "io", portrait=True)
    assert np.array_equal(render(portrait), render(replace(portrait, star="vega")))
    assert measure(portrait).north_deg is None
    right, down, _ = axes_of(View(1, JUPITER_S, "io"))
    assert right[2] == pytest.approx(0) and down[2] < -0.9


def test_a_moon_is_smeared_by_as_far_as_it_moves_unless_it_is_tracked():
    view = View(1, JUPITER_S - 5 * 3600, "amalthea", filter="uv", exposure_s=50, star="canopus")
    ends = from_craft_km(1, "amalthea", view.utc_s + np.array([-25.0, 25.0])) @ axes_of(view).T
    moved = np.diff(ends[:, :2] / ends[:, 2:], axis=0)[0] / pixel_rad("narrow")
    along = moved / np.linalg.norm(moved)

    def lengths(pixels):
        places = np.argwhere(pixels[100:700, 100:700] > 16)[:, ::-1]
        return np.ptp(places @ along), np.ptp(places @ (along[1], -along[0]))

    smeared, sharp = lengths(render(view)), lengths(render(replace(view, track=True)))
    assert np.linalg.norm(moved) > 40
    assert smeared[0] - sharp[0] == pytest.approx(np.linalg.norm(moved), rel=0.15)
    assert smeared[1] == pytest.approx(sharp[1], abs=3)


@pytest.mark.parametrize(
    "view",
    [
        View(1, posix_s("1979-03-03T02:39:47"), "io", star="canopus", filter="orange"),
        View(1, 342_899_599.0, "titan", filter="orange", star="canopus"),
        View(2, 506_992_011.0, "uranus", "wide", "blue", None, (-3.09, -2.8), star="canopus"),
    ],
    ids=["Io over Jupiter", "backlit Titan", "a thin crescent"],
)
def test_automatic_exposure_neither_burns_out_nor_goes_dark(view):
    pixels = render(view)
    assert (pixels == 255).mean() < 0.005
    assert np.percentile(pixels, 99.9) > 130


def test_the_sun_s_glare_does_not_white_out_a_faint_ring():
    pixels = render(View(2, FLYBYS[1].closest_utc_s + 24.5 * 3600, "jupiter-rings", "wide"))
    assert 20 < np.median(pixels) < 120


def test_backlit_titan_is_orange():
    view = View(1, 342_899_599.0, "titan", star="canopus")
    frames = {name: render(replace(view, filter=name)) for name in ("orange", "green", "violet")}
    colour = combine_colour(frames).reshape(-1, 3)
    red, green, blue = colour[colour.max(axis=1) > 40].mean(axis=0)
    assert red > 1.2 * green > 1.2 * 1.3 * blue


def spot_map(longitude_deg, latitude_deg, width=720):
    """Grey, with one white spot. Longitude 0 is at the left edge."""
    longitudes = (np.arange(width) + 0.5) * 360 / width
    latitudes = 90 - (np.arange(width // 2)[:, None] + 0.5) * 360 / width
    is_spot = np.hypot((longitudes - longitude_deg + 180) % 360 - 180, latitudes - latitude_deg) < 2
    return np.where(is_spot, 255, 60).astype(np.uint8)


@pytest.mark.parametrize(
    ("name", "mode", "left_edge_deg", "width"),
    [
        ("europa.png", "L", 0, 720),
        ("Europa_global.TIF", "RGB", 180, 1001),
        ("EUROPA.png", "P", -90, 720),
    ],
)
def test_a_spot_on_a_map_is_drawn_at_its_longitude_and_latitude(
    tmp_path, name, mode, left_edge_deg, width
):
    view = View(1, JUPITER_S - 20 * 3600, "europa", star="canopus")
    own_axes, centre_km = body_axes("europa", view.utc_s), from_craft_km(1, "europa", view.utc_s)
    x, y, _ = own_axes @ -centre_km
    longitude_deg, latitude_deg = np.degrees(np.arctan2(y, x)) + 15, 25
    pixels = spot_map(longitude_deg - left_edge_deg, latitude_deg, width)
    Image.fromarray(pixels).convert(mode).save(tmp_path / name)
    if left_edge_deg:
        (tmp_path / "maps.toml").write_text(f"[Europa]\nleft-edge-deg = {left_edge_deg}")
    view = replace(view, maps=(MapFolder(tmp_path).map_of("europa"),))

    east, north = np.radians([longitude_deg, latitude_deg])
    up = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    spot_km = axes_of(view) @ (up @ own_axes * BODIES["europa"].equatorial_radius_km)
    pixel_km = np.linalg.norm(centre_km) * pixel_rad("narrow")
    found = np.argwhere(render(view) == 255).mean(axis=0)[::-1]
    assert found == pytest.approx(399.5 + spot_km[:2] / pixel_km, abs=1)
    assert measure(view).maps == name


def test_a_huge_map_is_reduced_and_a_tiny_one_is_drawn(tmp_path):
    Image.new("L", (9000, 4500), 90).save(tmp_path / "io.png")
    Image.new("RGB", (2, 1), "red").save(tmp_path / "jupiter.bmp")
    folder = MapFolder(tmp_path)
    assert Image.open(io.BytesIO(folder.map_of("io").content)).width == MAX_MAP_WIDTH
    view = View(1, JUPITER_S, "jupiter", portrait=True, maps=(folder.map_of("jupiter"),))
    orange, blue = (render(replace(view, filter=name))[450, 350] for name in ("orange", "blue"))
    assert orange > 120 and blue < 12


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, "has no map. Name each picture for its body"),
        ({"io.jpg": "not a picture"}, "io.jpg is not a picture"),
        ({"maps.toml": "[oi]\nleft_edge_deg = 1"}, r"maps.toml, line 1.*io"),
        ({"maps.toml": "[io]\nleft_edge_deg = west"}, "maps.toml, line 2.*west"),
        ({"maps.toml": "[io]\nfile = 'gone.png'"}, "line 2.*no file at"),
        ({"maps.toml": "left_edge_deg = 180"}, r"line 1.*such as \[io\]"),
    ],
)
def test_a_bad_folder_of_maps_is_explained(tmp_path, files, message):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with pytest.raises(VoyagerError, match=message):
        MapFolder(tmp_path).map_of("io")


def test_maps_that_are_not_used_are_named(tmp_path):
    for name in ("titan.png", "ganymed.png"):
        Image.new("L", (8, 4)).save(tmp_path / name)
    with pytest.warns(VoyagerWarning) as caught:
        load_plan("jupiter-1", maps=tmp_path, since="-5m", until="0s")
    assert "not using ganymed.png" in str(caught[0].message)
    assert "maps of titan, which this run does not draw" in str(caught[1].message)
