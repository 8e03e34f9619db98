"""The maps that lay three frames over each other, held against the frames' own pixels."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter
from scipy.signal import correlate

from scenarios.planning.shots import Shot
from scenarios.results.results import TakenPicture
from scenarios.sky.scenes.measure import measure
from scenarios.sky.scenes.render import render
from scenarios.sky.scenes.view import View
from scenarios.sky.times import posix_s
from voyager_emulator.report.mission.colour_overlay import overlay


def taken(target, camera, utc_s, aim_deg=(0, 0)):
    view = View(1, utc_s, target, camera, "green", aim_deg=aim_deg, star="canopus")
    shot = Shot(target, "rendered", view, camera, "green")
    return TakenPicture(None, shot, utc_s, "", None, measure(view)), render(view)


def miss_pixels(pixels, fixed, matrix):
    """How far the middle of a frame is from its best match, once it has been moved."""
    a, b, c, d, e, f = matrix
    inverse = np.linalg.inv([[a, c, e], [b, d, f], [0, 0, 1]])[:2].ravel()
    moved = np.array(Image.fromarray(pixels).transform((800, 800), Image.Transform.AFFINE, inverse))
    first, second = (
        gaussian_filter(each, 2, output=float) - gaussian_filter(each, 9, output=float)
        for each in (moved, fixed)
    )
    match = correlate(second[260:540, 260:540], first[300:500, 300:500], "valid")
    return np.hypot(*np.subtract(np.unravel_index(match.argmax(), match.shape), 40))


@pytest.mark.parametrize(
    ("target", "camera", "utc"),
    [
        ("jupiter", "narrow", "1979-03-05T02:00"),  # Its clouds turn past the camera.
        ("io", "wide", "1979-03-05T14:40"),  # The craft rushes past it.
        ("io", "narrow", "1979-03-04T20:00"),  # It is a whole disc.
    ],
)
def test_the_overlay_brings_the_markings_together(target, camera, utc):
    first, pixels = taken(target, camera, posix_s(utc), (0.02, 0.01))
    second, fixed = taken(target, camera, posix_s(utc) + 96)
    matrix = np.array(overlay(first, second, None))
    assert np.hypot(*matrix[4:]) > 10
    # The page works the colour in blocks of five pixels.
    assert miss_pixels(pixels, fixed, matrix) < 5
    assert miss_pixels(pixels, fixed, matrix + np.array([0, 0, 0, 0, 20, 0])) > 15


def test_real_frames_are_matched_by_their_pixels(reference):
    fixed = np.array(Image.open(reference("pictures/C1201604.png")).convert("L"))
    picture = taken("io", "narrow", posix_s("1979-03-04T20:00"))[0]
    first, second = (replace(picture, shot=replace(picture.shot, scene="archive")) for _ in "ab")
    moved = np.roll(fixed, (-36, 60), axis=(0, 1))
    found = overlay(first, second, lambda frame: moved if frame is first else fixed)
    assert found == [1, 0, 0, 1, -60, 36]
