import base64
import io
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from scenarios.mission.display import white_level
from scenarios.planning.shots import Shot
from scenarios.sky.scenes.view import View
from voyager_emulator.report.mission import images, picture_selection
from voyager_emulator.report.mission.chart import round_levels
from voyager_emulator.report.mission.time_axis import WIDTH, TimeAxis

START_S = 289_400_000.0


def taken(number, target="io", colour="clear", aim=(0, 0), apart_s=48):
    shutter_s = START_S + apart_s * number
    shot = Shot(
        target, "rendered", View(1, shutter_s, target, "wide", colour, aim_deg=aim), "wide", colour
    )
    return SimpleNamespace(
        id=number, shot=shot, shutter_s=shutter_s, wrong_pixels=0, lost_lines=0, geometry=None
    )


def disc(radius):
    return (200 * (np.hypot(*np.ogrid[-400:400, -400:400]) < radius)).astype(np.uint8)


@given(st.lists(st.tuples(st.floats(3e8, 2e9), st.floats(0, 1e6)), min_size=1, max_size=40))
def test_the_time_axis_keeps_order_and_cuts_nothing_that_is_busy(busy):
    axis = TimeAxis([(start, start + length) for start, length in busy])
    xs = axis.xs(sorted(start for start, _ in busy))
    assert (np.diff(xs) >= 0).all()
    assert xs[0] > 0
    assert xs[-1] < WIDTH
    for start, length in busy:
        assert not any(
            axis.x(start) < cut.x + cut.width / 2 < axis.x(start + length) for cut in axis.cuts
        )


def test_acts_months_apart_fill_the_axis_at_one_scale():
    axis = TimeAxis([(1e9, 1e9 + 3600), (1e9 + 1e7, 1e9 + 1e7 + 7200)])
    first, second = axis.x(1e9 + 3600) - axis.x(1e9), axis.x(1e9 + 1e7 + 7200) - axis.x(1e9 + 1e7)
    assert first > WIDTH / 4
    assert second == pytest.approx(2 * first, abs=0.5)


@given(st.floats(-1e5, 1e5), st.floats(0, 1e5))
def test_levels_take_in_their_values(low, span):
    levels = round_levels(low, low + span, 4, 0.001)
    assert levels[0] - 1e-3 <= low <= low + span <= levels[-1] + 1e-3
    assert 2 <= len(levels) <= 7


@pytest.mark.parametrize("place", [(0, 0), (799, 799), (333, 512)])
def test_one_wrong_pixel_is_magnified_and_ringed(place):
    sent, received = disc(300), disc(300)
    received[place] ^= 1
    window = images.detail_window(sent, received)
    assert (window.of(sent) != window.of(received)).sum() == 1
    source = images.error_map(sent, sent != received, *np.zeros((2, *sent.shape), bool))
    red = np.array(
        Image.open(io.BytesIO(base64.b64decode(source.partition(",")[2]))).convert("RGB")
    )[..., 0]
    distances = np.hypot(*(np.argwhere(red > 200) - place).T)
    assert distances.min() == 0
    assert 15 < distances.max() < 22


def test_speckles_do_not_spoil_the_stretch():
    dim = disc(300) // 2
    speckled = dim.copy()
    speckled[::37, ::41] = 255
    assert white_level(dim) <= white_level(speckled) < 1.2 * white_level(dim) < 140


def test_cut_line_ends_are_filled_and_nothing_else_changes():
    whole = np.full((800, 800), 90, np.uint8)
    whole[:, 300:500] = np.arange(1, 801)[:, None] % 200 + 1
    cut = whole.copy()
    cut[0::2, 600:] = cut[1::2, :200] = 0
    assert (images.filled_in(cut) == whole).all()


def test_colour_sets_are_three_filters_on_one_view_close_in_time():
    def sets(pictures):
        return [
            [frame.id for frame in frames] for frames in picture_selection.colour_sets(pictures)
        ]

    colours = ["orange", "orange", "green", "clear", "violet"]
    assert sets([taken(number, colour=colour) for number, colour in enumerate(colours)]) == [
        [1, 2, 4]
    ]
    trio = list(enumerate(["orange", "green", "violet"]))
    assert not sets([taken(number, colour=colour, aim=(number, 0)) for number, colour in trio])
    assert not sets([taken(number, colour=colour, apart_s=3600) for number, colour in trio])
    assert not sets(
        [taken(number, "io" if number else "europa", colour) for number, colour in trio]
    )


def test_highlights_are_varied_and_well_filled_and_open_few_files():
    frames, opened = {"io": disc(330), "europa": disc(150), "dark": disc(0)}, []
    pictures = [
        taken(number, "europa" if number % 100 == 7 else "io" if number % 2 else "dark")
        for number in range(2000)
    ]
    ranker = picture_selection.PictureRanker(
        lambda picture: opened.append(picture.id) or frames[picture.shot.target], []
    )
    assert [picture.shot.target for picture in ranker.best(pictures, 12)] == ["io", "europa"]
    assert len(opened) < 200
