"""Pictures, measured with a ruler, against the geometry and against real frames."""

import math
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from scenarios.sky.bodies import BODIES, FLYBYS, body_position_km, from_craft_km
from scenarios.sky.scenes.pointing import line_of_sight
from scenarios.sky.scenes.render import render
from scenarios.sky.scenes.view import (
    FIELD_DEG,
    View,
    apparent_diameter_pixels,
)
from scenarios.sky.times import posix_s

JUPITER_1, JUPITER_2, SATURN_1, SATURN_2, URANUS, NEPTUNE = FLYBYS
PORTRAIT_S = posix_s("1990-02-14T04:48:00")


def during(flyby, hours, target, camera="narrow", **settings):
    return View(flyby.craft, flyby.closest_utc_s + 3600 * hours, target, camera, **settings)


def unit(vector):
    return vector / np.linalg.norm(vector)


def project(view, point_km):
    """The row and column of a point given from the craft, in a view of the target's centre with
    north up.
    """
    ahead = unit(from_craft_km(view.craft, view.target, view.utc_s))
    right = unit(np.cross(ahead, [0, 0, 1]))
    scale = 400 / math.tan(math.radians(FIELD_DEG[view.camera] / 2)) / (point_km @ ahead)
    return 399.5 - scale * (point_km @ np.cross(right, ahead)), 399.5 + scale * (point_km @ right)


def level(pixels, place):
    row, column = map(round, place)
    return np.median(pixels[row - 1 : row + 2, column - 1 : column + 2])


def disc(pixels, threshold=20):
    labels, _ = ndimage.label(ndimage.binary_opening(pixels > threshold))
    return ndimage.binary_fill_holes(labels == np.bincount(labels[labels > 0]).argmax())


def widest(mask):
    rows, columns = np.nonzero(mask & ~ndimage.binary_erosion(mask))
    return (
        max(
            np.ptp(rows * math.sin(angle) + columns * math.cos(angle))
            for angle in np.arange(0, 3.14, 0.03)
        )
        + 1
    )


@pytest.mark.parametrize(
    "view",
    [
        during(URANUS, -200, "uranus"),
        during(URANUS, -22, "uranus", "wide"),
        during(URANUS, -3, "titania"),
    ],
    ids=lambda view: f"{view.target}-{view.camera}",
)
def test_a_disc_has_its_true_angular_size(view):
    range_km = np.linalg.norm(from_craft_km(view.craft, view.target, view.utc_s))
    degrees = 2 * math.degrees(math.asin(BODIES[view.target].equatorial_radius_km / range_km))
    expected = 800 * degrees / FIELD_DEG[view.camera]
    assert apparent_diameter_pixels(
        view.craft, view.target, view.camera, view.utc_s
    ) == pytest.approx(expected, 1e-3)
    assert widest(disc(render(view), 45)) == pytest.approx(expected, rel=0.012)


@pytest.mark.parametrize(
    ("file", "view"),
    [
        ("C2682006.jpg", View(2, posix_s("1986-01-23T19:47:10"), "uranus", "wide", "blue")),
        ("C1537730.png", View(1, posix_s("1979-01-30T18:33:23"), "jupiter", "narrow", "orange")),
    ],
)
def test_a_disc_is_as_large_as_in_the_real_frame(reference, file, view):
    real = np.asarray(Image.open(reference(f"pictures/{file}")).convert("L").resize((800, 800)))
    assert disc(render(view), 50).sum() ** 0.5 == pytest.approx(
        disc(real, 50).sum() ** 0.5, rel=0.04
    )


def test_jupiter_is_oblate():
    rows = np.flatnonzero(disc(render(view := during(JUPITER_1, -900, "jupiter"))).any(axis=1))
    flattened = len(rows) / apparent_diameter_pixels(1, "jupiter", "narrow", view.utc_s)
    assert flattened == pytest.approx(66_854 / 71_492, abs=0.01)


@pytest.mark.parametrize("hours", [-3, 3, 4.5, 5.5, 7])
def test_the_lit_part_follows_the_phase_and_faces_the_sun(hours):
    view = during(NEPTUNE, hours, "triton", "wide")
    diameter = apparent_diameter_pixels(2, "triton", "wide", view.utc_s)
    if not 100 < diameter < 700:
        view = (
            replace(view, camera="narrow")
            if diameter < 100
            else replace(view, utc_s=view.utc_s + 1800)
        )
    sight = from_craft_km(2, "triton", view.utc_s)
    sun = -unit(body_position_km("triton", view.utc_s))
    radius = apparent_diameter_pixels(2, "triton", view.camera, view.utc_s) / 2
    lit = render(view) > 16
    assert lit.sum() / (math.pi * radius**2) == pytest.approx((1 - unit(sight) @ sun) / 2, abs=0.04)
    sunward = np.subtract(project(view, sight + 1000 * sun), 399.5)
    assert unit(np.subtract(ndimage.center_of_mass(lit), 399.5)) @ unit(sunward) > 0.99


def test_io_and_its_shadow_cross_jupiter():
    times_s = JUPITER_1.closest_utc_s - 86_400 * np.arange(18, 20, 0.002)
    io_km = body_position_km("io", times_s) - body_position_km("jupiter", times_s)
    sun = -unit(body_position_km("jupiter", times_s[0]))
    best = np.argmax(io_km @ sun)
    view = View(1, times_s[best], "jupiter")
    aside_km = io_km[best] - (io_km[best] @ sun) * sun
    shadow_km = aside_km + sun * math.sqrt(71_400**2 - aside_km @ aside_km)
    row, column = project(view, from_craft_km(1, "jupiter", view.utc_s) + shadow_km)
    pixels = render(view)
    assert level(pixels, (row, column)) < 10
    assert (
        min(
            level(pixels, (row + down, column + across))
            for down in (-16, 16)
            for across in (-16, 16)
        )
        > 80
    )

    craft = -unit(from_craft_km(1, "jupiter", times_s[0]))
    view = View(1, times_s[np.argmax(io_km @ craft)], "jupiter")
    place = project(view, from_craft_km(1, "io", view.utc_s))
    light_time_s = np.linalg.norm(from_craft_km(1, "jupiter", view.utc_s)) / 299_792.458
    view = replace(view, utc_s=view.utc_s + light_time_s)
    orange, violet = (render(replace(view, filter=name)) for name in ("orange", "violet"))
    assert level(orange, place) > 150
    # Io is yellower than the clouds behind it.
    assert level(violet, place) / level(orange, place) < 0.68


def saturn_from_above():
    view = during(SATURN_1, 110, "saturn", "wide")
    centre_km, pole = from_craft_km(1, "saturn", view.utc_s), BODIES["saturn"].pole
    sun = -unit(body_position_km("saturn", view.utc_s))
    return view, centre_km, pole, sun, unit(sun - (sun @ pole) * pole)


def test_saturn_shades_its_rings():
    view, centre_km, pole, _, noon = saturn_from_above()
    pixels = render(view)
    assert level(pixels, project(view, centre_km - 110_000 * noon)) < 9
    assert level(pixels, project(view, centre_km + 110_000 * noon)) > 40
    assert level(pixels, project(view, centre_km + 110_000 * unit(np.cross(pole, centre_km)))) > 40


def test_the_rings_shade_saturn():
    view = during(SATURN_2, 420, "saturn")  # From the south, with the Sun to the north.
    centre_km, pole = from_craft_km(2, "saturn", view.utc_s), BODIES["saturn"].pole
    sun = -unit(body_position_km("saturn", view.utc_s))
    facing = unit(sun - unit(centre_km))
    facing = unit(facing - (facing @ pole) * pole)

    def cloud_km(latitude_deg):
        return (
            60_268 * math.cos(math.radians(latitude_deg)) * facing
            + 54_364 * math.sin(math.radians(latitude_deg)) * pole
        )

    def sunbeam_radius_km(latitude_deg):
        return np.linalg.norm(
            cloud_km(latitude_deg) - sun * (cloud_km(latitude_deg) @ pole) / (sun @ pole)
        )

    pixels, latitudes = render(view), np.arange(-25, 0, 0.05)
    under_b_ring = min(latitudes, key=lambda latitude: abs(sunbeam_radius_km(latitude) - 105_000))
    assert sunbeam_radius_km(-22) > 141_000
    assert level(pixels, project(view, centre_km + cloud_km(under_b_ring))) < 20
    assert level(pixels, project(view, centre_km + cloud_km(-22))) > 70


@pytest.mark.parametrize(("hours", "lit_face"), [(-260, True), (260, False)])
def test_the_b_ring_outshines_the_c_ring_only_on_the_lit_face(hours, lit_face):
    view = during(SATURN_2, hours, "saturn", "wide", exposure_s=0.2 if lit_face else 2)
    centre_km = from_craft_km(2, "saturn", view.utc_s)
    ansa = unit(np.cross(BODIES["saturn"].pole, centre_km))
    ansa *= -np.sign(ansa @ body_position_km("saturn", view.utc_s))
    pixels = render(view)
    c_ring, b_ring = (
        level(pixels, project(view, centre_km + radius_km * ansa))
        for radius_km in (85_000, 107_000)
    )
    assert (b_ring > c_ring + 10) if lit_face else (c_ring > b_ring + 10)


def test_jupiters_ring_shows_against_the_sun_and_not_with_it():
    """The real C2069302 is this exposure, 27 hours after closest approach."""
    after, before = (
        render(during(JUPITER_2, hours, "jupiter-rings", "wide", exposure_s=15.36))
        for hours in (27, -27)
    )
    middle = np.s_[360:440, 360:440]
    assert np.sort(after[middle], axis=None)[-50] > np.sort(before[middle], axis=None)[-50] + 6


def test_aim_and_pointing_error_both_move_the_target():
    view = during(URANUS, -900, "uranus")
    still = np.array(ndimage.center_of_mass(disc(render(view))))
    for field in ("aim_deg", "pointing_error_deg"):
        moved = ndimage.center_of_mass(disc(render(replace(view, **{field: (0.106, 0.053)}))))
        assert moved - still == pytest.approx([100, -200], abs=0.5)  # The camera goes right and up.


@pytest.mark.parametrize("error_deg", [(6, 0), (0, -90), (180, 0)])
def test_a_large_pointing_error_gives_empty_sky(error_deg):
    assert (render(during(SATURN_2, -90, "saturn", pointing_error_deg=error_deg)) > 25).sum() < 100


def test_the_earth_is_a_pale_blue_dot_in_a_sunbeam():
    assert apparent_diameter_pixels(1, "earth", "narrow", PORTRAIT_S) == pytest.approx(
        0.23, abs=0.01
    )
    blue, orange = (
        render(View(1, PORTRAIT_S, "earth", filter=name)).astype(int) for name in ("blue", "orange")
    )
    beam = np.median(blue[395:405, 380:420])
    assert 3 <= (blue > beam + 80).sum() <= 16
    assert blue[399:401, 399:401].min() > max(beam + 100, orange[399:401, 399:401].max())
    assert beam > 1.4 * np.median(blue[:, 380:420])


def test_the_sun_saturates_and_glares():
    pixels = render(View(1, PORTRAIT_S, "sun", "wide"))
    assert (pixels[380:420, 380:420] == 255).all()
    assert pixels[250:300, 375:425].mean() > 2 * pixels[50:100, 375:425].mean()


def direction_deg(craft, target, utc_s):
    x, y, z = np.moveaxis(line_of_sight(craft, target, utc_s), -1, 0)
    return np.degrees(np.arctan2(y, x)) % 360, np.degrees(np.arctan2(z, np.hypot(x, y)))


def test_directions_and_sizes_take_arrays_of_times():
    times_s = URANUS.closest_utc_s + np.array([-9e6, -9e3, 9e6])
    for target in ("uranus", "miranda", "uranus-rings", "sky"):
        together = np.array(
            [
                *direction_deg(2, target, times_s),
                apparent_diameter_pixels(2, target, "wide", times_s),
            ]
        )
        apart = [
            (*direction_deg(2, target, at), apparent_diameter_pixels(2, target, "wide", at))
            for at in times_s
        ]
        assert pytest.approx(np.array(apart)) == together.T
    # From far away the Sun is opposite to where Voyager 1 is seen from it: longitude 256, latitude
    # 35.
    assert direction_deg(1, "sun", posix_s("2025-01-01")) == pytest.approx((76.5, -35), abs=1)
