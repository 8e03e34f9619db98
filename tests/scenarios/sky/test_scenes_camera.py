"""The camera's part in a scene: settings, exposure, filters, the tube, colour, and sameness from
run to run.
"""

import csv
import gzip
import hashlib
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from scenarios.sky.bodies import FLYBYS
from scenarios.sky.scenes.colour import agreement
from scenarios.sky.scenes.filters import dn_per_second
from scenarios.sky.scenes.packed import Lookup, pack
from scenarios.sky.scenes.raster import sample, wrapped
from scenarios.sky.scenes.render import combine_colour, render
from scenarios.sky.scenes.vidicon import reseau_marks
from scenarios.sky.scenes.view import FILTERS, TARGETS, View, filter_from_log, target_from_log
from telemetry.compression import in_scan_order, pixels_that_fit
from telemetry.errors import VoyagerError

JUPITER_S, URANUS_S, NEPTUNE_S = (FLYBYS[number].closest_utc_s for number in (0, 4, 5))
DAY_S = 86_400
URANUS = View(2, URANUS_S - 8 * DAY_S, "uranus")
MIDDLE = np.s_[350:450, 350:450]


def colour_of(view, gap_s=0, filters=("orange", "green", "blue")):
    views = [
        replace(view, filter=name, utc_s=view.utc_s + gap_s * (turn - 1))
        for turn, name in enumerate(filters)
    ]
    return combine_colour({view.filter: render(view) for view in views})


def test_a_picture_is_the_same_in_another_process_and_in_another_order():
    views = [replace(URANUS, camera="wide"), URANUS, View(2, URANUS_S - 9_000, "ariel", "wide")]
    program = (
        "import hashlib, pickle, sys\n"
        "import scenarios.sky.scenes.view\n"
        "assert 'numba' not in sys.modules\n"
        "from scenarios.sky.scenes.render import render\n"
        "for view in pickle.load(sys.stdin.buffer): print(hashlib.sha256(render(view)).hexdigest())"
    )
    other = subprocess.run(
        [sys.executable, "-c", program], input=pickle.dumps(views[::-1]), capture_output=True
    )
    assert other.stdout.decode().split()[::-1] == [
        hashlib.sha256(render(view)).hexdigest() for view in views
    ]


def test_a_portrait_ignores_the_craft_and_the_date_but_not_the_seed():
    portrait = View(2, 1.5e9, "jupiter", portrait=True)
    assert np.array_equal(
        render(portrait), render(replace(portrait, craft=1, utc_s=0.0, camera="wide"))
    )
    difference = render(portrait).astype(int) - render(replace(portrait, seed=1))
    assert 0.8 < difference.std() < 1.4


@pytest.mark.parametrize("target", [target for target in TARGETS if target != "dark"])
def test_every_target_has_a_well_exposed_portrait(target):
    pixels = render(View(1, 0.0, target, portrait=True))
    assert pixels.shape == (800, 800)
    assert pixels.dtype == np.uint8
    assert pixels.max() > 130
    assert (pixels == 255).mean() < (0.3 if target.endswith("rings") or target == "sun" else 0.01)


def test_the_red_spot_is_red_and_south_of_the_equator():
    picture = colour_of(View(2, 0.0, "jupiter", portrait=True)).astype(float)
    redness = ndimage.uniform_filter(picture[..., 0] - picture[..., 2], 41)
    row, column = np.unravel_index(redness.argmax(), redness.shape)
    assert redness.max() > 100
    assert 450 < row < 550
    assert 250 < column < 400


def test_the_signal_grows_with_the_exposure_until_it_saturates():
    none, short, double, long = (
        np.median(render(replace(URANUS, exposure_s=s))[MIDDLE]) for s in (0, 0.96, 1.92, 15)
    )
    assert (double - none) / (short - none) == pytest.approx(2, abs=0.03)
    assert none < 8
    assert long == 255


@pytest.mark.parametrize(("planet", "utc_s"), [("uranus", URANUS_S), ("neptune", NEPTUNE_S)])
def test_the_real_exposures_give_usable_pictures(reference, planet, utc_s):
    with gzip.open(reference(f"logs/vg2_{planet}.csv.gz"), "rt", encoding="utf-8") as log:
        rows = [row for row in csv.DictReader(log) if row["target"] == planet.upper()]
    for camera, code in (("narrow", "NA"), ("wide", "WA")):
        # Long clear exposures were searches for moons.
        for name in set(FILTERS[camera]) - {"sodium-d", "clear"}:
            same = [
                row
                for row in rows
                if row["camera"] == code and filter_from_log(row["filter"]) == name
            ]
            usual_s = float(np.median([float(row["exposure_s"]) for row in same]))
            peak = np.percentile(
                render(View(2, utc_s - 3 * DAY_S, planet, camera, name, usual_s))[MIDDLE], 90
            )
            assert 35 < peak < 255, (camera, name, usual_s)


def test_every_name_in_the_real_logs_is_understood(reference):
    for path in reference("logs").iterdir():
        with gzip.open(path, "rt", encoding="utf-8") as log:
            names = {(row["target"], row["camera"], row["filter"]) for row in csv.DictReader(log)}
        for target, camera, name in names:
            View(
                2,
                URANUS_S,
                target_from_log(target),
                "wide" if camera == "WA" else "narrow",
                filter_from_log(name),
            )


@pytest.mark.parametrize("filters", [("orange", "green", "blue"), ("violet", "orange", "green")])
def test_automatic_exposure_keeps_the_colours(filters):
    red, green, blue = np.median(
        colour_of(View(2, NEPTUNE_S - 9 * DAY_S, "neptune"), 96, filters)[MIDDLE], axis=(0, 1)
    )
    assert (red / green, blue / green) == pytest.approx((0.63, 1.54), abs=0.07)
    red, green, blue = np.median(
        colour_of(View(1, 0.0, "titan", portrait=True), 0, filters)[MIDDLE], axis=(0, 1)
    )
    assert red > 1.3 * green > 2.2 * blue


def test_clouds_that_move_between_frames_leave_no_colour_fringes():
    view = View(1, JUPITER_S - 4 * DAY_S, "jupiter")
    at_once, in_turn = colour_of(view).astype(int), colour_of(view, 96)
    stacked = np.dstack([render(replace(view, filter=name, utc_s=view.utc_s + s)) for name, s in
                         (("orange", -96), ("green", 0), ("blue", 96))])  # fmt: skip
    assert (at_once - in_turn).std() < 0.4 * (at_once - stacked).std()


def test_frames_that_cannot_be_registered_give_the_mean_tint_and_are_known_for_it():
    frames = {
        name: render(View(1, 0.0, "io", filter=name, portrait=True))
        for name in ("orange", "green", "blue")
    }
    jumbled = frames | {"orange": frames["orange"][::-1], "blue": frames["blue"].T}
    true, tinted = (combine_colour(each)[250:550, 250:550] + 1.0 for each in (frames, jumbled))
    true_hues, hues = (np.log(picture[..., ::2] / picture[..., 1:2]) for picture in (true, tinted))
    assert hues.std(axis=(0, 1)).max() < 0.3 * true_hues.std(axis=(0, 1)).min()
    assert hues.mean(axis=(0, 1)) == pytest.approx(true_hues.mean(axis=(0, 1)), abs=0.1)
    assert agreement(jumbled) < 0.5 < 0.8 < agreement(frames)


def test_without_an_orange_frame_the_earth_is_still_blue_and_saturn_yellow():
    filters, portrait_s = ("green", "blue", "violet"), 634_970_880
    red, green, blue = colour_of(View(1, portrait_s, "earth"), 48, filters)[400, 400].astype(int)
    assert blue > 1.15 * green > 1.25 * red
    red, green, blue = colour_of(View(1, portrait_s, "saturn"), 48, filters)[400, 400].astype(int)
    assert red > green > 1.2 * blue


@pytest.mark.parametrize("shortest", ["violet", "uv"])
def test_without_a_green_frame_saturn_is_still_yellow(shortest):
    saturn = View(1, 634_970_880, "saturn")
    true, made = (
        colour_of(saturn, 48, filters)[400, 400].astype(float)
        for filters in (("orange", "green", "violet"), ("orange", "blue", shortest))
    )
    assert made / made[0] == pytest.approx(true / true[0], abs=0.08)


def test_gains_balance_frames_of_equal_exposure():
    gains = {name: dn_per_second("narrow", name) for name in ("orange", "green", "blue")}
    frames = {name: render(replace(URANUS, filter=name, exposure_s=3)) for name in gains}
    fixed, automatic = (
        np.mean(each[MIDDLE], axis=(0, 1))
        for each in (combine_colour(frames, gains), colour_of(URANUS))
    )
    assert fixed / fixed[1] == pytest.approx(automatic / automatic[1], abs=0.03)


def test_a_colour_picture_has_no_reseau_marks_and_a_black_sky():
    grey, colour = render(replace(URANUS, filter="green")), colour_of(URANUS)[..., 1].astype(int)
    column, row = np.round(min(reseau_marks(), key=lambda mark: np.hypot(*(mark - 400)))).astype(
        int
    )
    assert grey[row, column] < 0.4 * grey[row, column + 6]
    assert colour[row, column] == pytest.approx(colour[row, column + 6], abs=5)
    assert colour[:40].mean() < 1


def test_a_dark_frame_has_gentle_noise_and_bright_corners():
    dark = render(View(2, URANUS_S, "dark"))
    assert 0.5 < dark[MIDDLE].std() < 1.1
    assert dark[-20:, -20:].mean() > dark[MIDDLE].mean() + 3


def test_most_of_a_picture_of_uranus_fits_the_compressor():
    assert pixels_that_fit(in_scan_order(render(URANUS))).mean() > 700


def test_detail_holds_up_far_inside_the_maps_resolution():
    """At 0.2 km a pixel, a texel of Io's map is 40 pixels wide; magnified, it would be as smooth as
    the noise.
    """
    pixels = ndimage.median_filter(render(View(1, JUPITER_S + 3 * 3600, "io")), 3).astype(float)
    fine = pixels - ndimage.gaussian_filter(pixels, 4)
    assert np.median(np.abs(fine)) > 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"target": "jupitre"}, "jupiter"),
        ({"camera": "zoom"}, "narrow"),
        ({"filter": "sodium-d"}, "narrow-angle filter"),
        ({"exposure_s": -1}, "exposure"),
        ({"exposure_s": float("nan")}, "exposure"),
        ({"aim_deg": (float("inf"), 0)}, "aim_deg"),
        ({"pointing_error_deg": (1,)}, "pointing_error_deg"),
        ({"utc_s": 0.0}, "launched"),
    ],
)
def test_a_bad_view_is_refused_by_name(settings, message):
    with pytest.raises(VoyagerError, match=message):
        replace(URANUS, **settings)


def test_colour_needs_three_whole_frames():
    frame = np.zeros((800, 800), np.uint8)
    with pytest.raises(VoyagerError, match="three filters"):
        combine_colour({"green": frame, "blue": frame})
    with pytest.raises(VoyagerError, match="whole frames"):
        combine_colour({"green": frame, "blue": frame, "orange": frame[:10]})
    assert not combine_colour({"green": frame, "blue": frame, "orange": frame}).any()


def test_both_samplers_agree_with_scipy():
    random = np.random.default_rng(0)
    planes = random.normal(size=(2, 24, 40)).astype(np.float32)
    work = np.vstack([random.uniform(-2, 3, (2, 1500)), np.zeros(1500)]).astype(np.float32)
    places = [work[1] * 24 - 0.5, work[0] * 40 - 0.5]
    expected = ndimage.map_coordinates(planes[1], places, order=1, mode="grid-wrap")
    assert sample(wrapped(planes), work[0], work[1])[1] == pytest.approx(expected, abs=0.01)
    Lookup(pack(planes, (16, 16)), [(1, 2.0, 2)]).add_to(work)
    assert work[2] == pytest.approx(2 * expected, abs=0.02)
