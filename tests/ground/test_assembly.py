import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from ground.assembly import PictureAssembler, Quality
from ground.receiver import Receiver
from telemetry.frames import Content
from tests.ground.frame_builder import BY_NAME, frame, picture_frames, transmit

STRIP = np.random.default_rng(0).integers(1, 256, (800, 12), np.uint8)
"""A narrow window keeps the tests quick."""
COLUMNS = slice(100, 112)
PLAIN = BY_NAME["none"]


def strip_frames(name="none", **options):
    return picture_frames(STRIP, BY_NAME[name], first_pixel=100, **options)


def assemble(frames, ebn0_db=20, piece=1 << 30):
    soft, receiver, assembler = transmit(frames, ebn0_db), Receiver(), PictureAssembler()
    batches = [
        batch
        for start in range(0, len(soft), piece)
        for batch in receiver.feed(soft[start : start + piece])
    ]
    return [
        picture for batch in batches + receiver.finish() for picture in assembler.add(batch)
    ] + assembler.finish()


def without_label(data):
    return data[:16] + bytes(range(54)) + data[70:]


@pytest.mark.parametrize("name", ["none", "golay", "rs", "IM-3", "IM-12"])
def test_a_picture_arrives_whole(name):
    frames = strip_frames(name, from_tape=True)
    idle = frame(BY_NAME[name])
    (picture,) = assemble([idle, *frames[:3], idle, *frames[3:], idle], piece=5000)
    assert (picture.id, picture.code, picture.lost_lines) == (
        "C1648109",
        BY_NAME[name].picture_code,
        0,
    )
    assert (picture.window, picture.from_tape, picture.compressed) == (range(100, 112), True, False)
    assert (picture.first_symbol, picture.last_symbol) == (
        16 * len(idle),
        16 * len(idle) * (len(frames) + 2),
    )
    assert np.array_equal(picture.pixels[:, COLUMNS], STRIP)
    assert (picture.quality[:, COLUMNS] == Quality.RECEIVED).all()
    assert (
        np.count_nonzero(picture.pixels)
        == np.count_nonzero(picture.quality != Quality.NOT_SENT)
        == STRIP.size
    )


def test_the_code_may_change_on_the_way():
    (picture,) = assemble(strip_frames("golay")[:5] + strip_frames("rs", start_word=5 * 221))
    assert picture.code == "golay+rs"
    assert np.array_equal(picture.pixels[:, COLUMNS], STRIP)


def test_missing_frames_lose_their_lines_and_move_none():
    frames = strip_frames()
    (picture,) = assemble(frames[:1] + frames[2:])
    expected = STRIP.copy()
    expected.ravel()[886:1772] = 0
    assert np.array_equal(picture.pixels[:, COLUMNS], expected)
    assert np.array_equal(picture.quality[:, COLUMNS] == Quality.LOST, expected == 0)
    assert picture.lost_lines == 75


def test_a_picture_is_returned_when_it_ends_or_the_next_begins():
    receiver, assembler, frames = Receiver(), PictureAssembler(), strip_frames()
    soft = transmit(frames[:2] + strip_frames(count=7) + frames[-1:])
    assert assembler.in_progress() is None
    pictures = [
        picture for batch in receiver.feed(soft[:20_000]) for picture in assembler.add(batch)
    ]
    assert (pictures, assembler.in_progress().lost_lines) == ([], 800 - 73)
    pictures = [
        picture for batch in receiver.feed(soft[20_000:]) for picture in assembler.add(batch)
    ]
    assert [(picture.id, picture.lost_lines) for picture in pictures] == [
        ("C1648109", 800 - 147),
        ("C0000709", 0),
    ]
    assert assembler.finish() == []


@pytest.mark.parametrize("piece", [3000, 1 << 30])
@pytest.mark.parametrize("hit", [[3], [3, 4, 5]])
def test_frames_without_a_label_are_placed_where_only_they_fit(hit, piece):
    frames = [without_label(data) if i in hit else data for i, data in enumerate(strip_frames())]
    (picture,) = assemble(frames, piece=piece)
    assert np.array_equal(picture.pixels[:, COLUMNS], STRIP)
    assert np.count_nonzero(picture.quality == Quality.DAMAGED) == 886 * len(hit)


def test_frames_without_a_label_are_left_out_where_there_is_a_choice():
    frames = strip_frames()
    (picture,) = assemble(
        [*frames[:3], without_label(frame(PLAIN)), without_label(frames[3]), *frames[4:]]
    )
    assert np.count_nonzero(picture.quality == Quality.LOST) == 886
    assert not (picture.quality == Quality.DAMAGED).any()


def test_a_frame_is_not_placed_across_a_loss_of_signal():
    frames = strip_frames()
    (picture,) = assemble([*frames[:3], without_label(frame(PLAIN)), bytes(960), *frames[4:]])
    assert np.count_nonzero(picture.quality == Quality.LOST) == 886


def test_a_failed_frame_is_used_and_marked():
    frames = strip_frames("rs")
    broken = np.frombuffer(frames[2], np.uint8).copy()
    broken[100:200:4] ^= 0xFF
    broken[103] ^= 0xFF
    (picture,) = assemble([*frames[:2], broken.tobytes(), *frames[3:]])
    wrong, quality = picture.pixels[:, COLUMNS] != STRIP, picture.quality[:, COLUMNS]
    assert wrong.sum() == 25
    assert (quality[wrong] == Quality.DAMAGED).all()
    assert np.count_nonzero(quality == Quality.CORRECTED) == 2


def test_what_the_stream_cut_off_is_lost():
    frames = strip_frames()
    (picture,) = assemble([frames[0], frames[1][:500]])
    arrived = picture.quality[:, COLUMNS] != Quality.LOST
    assert 886 + 400 < arrived.sum() <= 886 + 430
    assert np.array_equal(picture.pixels[:, COLUMNS][arrived], STRIP[arrived])


def test_a_craft_stuck_on_its_last_frame_sends_one_picture():
    frames = strip_frames()
    assert len(assemble(frames + frames[-1:] * 5)) == 1
    assert len(assemble(frames * 2)) == 2


@pytest.mark.parametrize(
    "nonsense",
    [
        {"mod60": 60},
        {"line": 800},
        {"word": 400},
        {"payload_words": 444},
        {"first_pixel_by_4": 1},
        {"line": 799},
    ],
    ids=str,
)
def test_a_label_out_of_range_makes_no_picture(nonsense):
    fields = {"content": int(Content.PICTURE), "pixels_by_4": 200, "payload_words": 443}
    assert len(assemble([frame(PLAIN, **fields)] * 2)) == 1
    assert assemble([frame(PLAIN, **fields | nonsense)] * 2) == []


WORD = st.integers(0, 810) | st.integers(0, 65_535)
LABELS = st.fixed_dictionaries(
    {
        "line": WORD,
        "word": WORD,
        "payload_words": WORD,
        "count": st.integers(0, 1),
        "compressed": st.booleans(),
    }
    | {
        "pixels_by_4": st.integers(0, 255),
        "first_pixel_by_4": st.integers(0, 255),
        "content": st.just(1),
    }
)


@given(st.lists(LABELS, min_size=1, max_size=4))
def test_any_labels_stay_inside_the_picture(labels):
    for picture in assemble([frame(PLAIN, b"\xff" * 886, **fields) for fields in labels]):
        assert picture.pixels.shape == picture.quality.shape == (800, 800)
        assert not picture.pixels[picture.quality <= Quality.LOST].any()


def test_compressed_lines_are_expanded_and_their_cut_ends_marked():
    # Pixel 7, then blocks of width 8 in which every difference but the first is +1: 57 blocks and 2
    # pixels fit.
    bits = f"{7:08b}" + "111" + "0" * 8 + "00000001" * 4 + ("111" + "00000001" * 5) * 57
    lines = np.tile(np.packbits(np.uint8(list(bits[:2480]))), (800, 1))
    frames = picture_frames(lines[:4], BY_NAME["IM-O"], compressed=True)
    (picture,) = assemble(frames[:2] + frames[3:])
    ramp = np.pad((7 + np.arange(287)) % 256, (0, 513))
    assert np.array_equal(picture.pixels[:4], [ramp, ramp[::-1], 0 * ramp, ramp[::-1]])
    assert (
        picture.quality[0].tolist()
        == picture.quality[1, ::-1].tolist()
        == [Quality.RECEIVED] * 287 + [0] * 513
    )
    assert (picture.quality[2] == Quality.LOST).all()
    assert picture.lost_lines == 797


@pytest.mark.parametrize(("name", "least", "most"), [("golay", 0, 20), ("none", 2800, 3800)])
def test_a_real_picture_at_the_edge_of_the_link(reference, name, least, most):
    sent = np.array(Image.open(reference("pictures/C1648109.png")))
    (picture,) = assemble(picture_frames(sent, BY_NAME[name]), 2.4)
    assert least <= np.count_nonzero(picture.pixels != sent) <= most
    assert picture.lost_lines == 0
