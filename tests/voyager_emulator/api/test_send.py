import csv
import json
from datetime import datetime

import komm
import numpy as np
import pytest
import reedsolo
from PIL import Image

import voyager_emulator


@pytest.fixture
def picture(tmp_path):
    Image.fromarray(np.random.default_rng(3).integers(0, 256, (800, 800), np.uint8)).save(
        tmp_path / "mine.png"
    )
    return tmp_path / "mine.png"


def only_row(folder):
    (row,) = csv.DictReader((folder / "pictures.csv").read_text().splitlines())
    return row


@pytest.mark.parametrize(
    ("code", "fewest", "most", "payload_bytes"),
    [("rs", 0, 0, 786), ("golay", 0, 20, 442), ("none", 2900, 3700, 886)],
)
def test_io_at_the_edge_of_hearing(voyager, reference, tmp_path, code, fewest, most, payload_bytes):
    source = reference("pictures/C1648109.png")
    result = voyager("send", source, "--ebn0", 2.4, "--code", code, "--out", "o")
    assert (
        result.returncode == 0 and "Eb/N0 2.4 dB per telemetry bit (Es/N0 -0.6 dB)" in result.stdout
    )
    row = only_row(tmp_path / "o")
    received = Image.open(tmp_path / "o" / row["file"])
    wrong = np.count_nonzero(np.asarray(received) != np.asarray(Image.open(source)))
    assert fewest <= wrong <= most
    assert (received.mode, row["code"], row["scene"], int(row["wrong_pixels"])) == (
        "L",
        code,
        "file",
        wrong,
    )

    shutter, first, last = (
        datetime.fromisoformat(row[f"{name}_utc"])
        for name in ("shutter", "first_received", "last_received")
    )
    light_time_s = json.loads((tmp_path / "o/summary.json").read_text())["light_time_s"]
    assert light_time_s == pytest.approx(15.78 * 3600, abs=30)
    assert 50 < (first - shutter).total_seconds() - light_time_s <= 50 + 2 * 48
    assert (last - first).total_seconds() == pytest.approx(
        -(-640_000 // payload_bytes) * 960 * 8 / 160, abs=0.1
    )


@pytest.mark.parametrize("code", ["none", "golay", "rs"])
def test_at_0_db_it_ends_normally_and_reports_the_loss(voyager, picture, tmp_path, code):
    result = voyager("send", picture, "--ebn0", 0, "--code", code, "--out", "o", "--json")
    summary = json.loads(result.stdout)
    assert result.returncode == 0 and summary["pictures"]["exact"] == 0
    assert summary["frames"]["failed"] > summary["frames"]["decoded"]
    assert int(only_row(tmp_path / "o")["wrong_pixels"]) > 640_000 / 4


def test_others_can_decode_the_saved_symbols_and_so_can_we(voyager, picture, tmp_path):
    assert voyager("send", picture, "--ebn0", 2.4, "--save-symbols", "saved/s.f32").returncode == 0
    frames = 5
    soft = np.fromfile(tmp_path / "saved/s.f32", "<f4", count=frames * 15_360).astype(float)
    soft[::2] *= -1
    # komm's polynomials have the newest bit lowest, so 133 and 171 are mirrored.
    # In komm, a positive symbol means 0.
    code = komm.TerminatedConvolutionalCode(
        komm.ConvolutionalCode([[0o155, 0o117]]), frames * 7680, "direct-truncation"
    )
    data = np.packbits(
        komm.ViterbiDecoder(code, input_type="soft").decode(-soft).astype(np.uint8)
    ).reshape(frames, 960)
    codec, corrections = reedsolo.RSCodec(32, fcr=1, prim=0x11D), 0
    for frame in data:
        for way in range(4):
            _, word, places = codec.decode(frame[way:956:4].tobytes())
            frame[way:956:4] = list(word)
            corrections += len(places)
        assert frame[:4].tobytes().hex() == "03915ed3"
    assert corrections > 0
    assert np.asarray(Image.open(picture)).tobytes()[:786] in data.tobytes()

    assert voyager("decode", "saved/s.f32", "--out", "d").returncode == 0
    (decoded,) = (tmp_path / "d/pictures").iterdir()
    assert np.array_equal(np.asarray(Image.open(decoded)), np.asarray(Image.open(picture)))


def test_without_the_convolutional_code_errors_follow_the_q_function(picture):
    (received,) = voyager_emulator.send(
        picture, code="none", ebn0_db=6, convolutional=False
    ).pictures
    assert received.wrong_pixels == pytest.approx(640_000 * (1 - (1 - 2.388e-3) ** 8), rel=0.03)


def test_the_seed_decides_the_noise(picture):
    first, again, other = (
        voyager_emulator.send(picture, code="none", seed=s).pictures[0].pixels() for s in (1, 1, 2)
    )
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_colour_goes_as_three_frames(voyager, tmp_path):
    colours = np.random.default_rng(4).integers(0, 256, (800, 800, 3), np.uint8)
    Image.fromarray(colours).save(tmp_path / "été 1.PNG")
    result = voyager("send", "été 1.PNG", "--color", "--out", "o")
    assert "3 exact" in result.stdout
    assert np.array_equal(np.asarray(Image.open(tmp_path / "o/color.png")), colours)


def test_text_goes_through_the_whole_link_and_stays_text(voyager, tmp_path):
    result = voyager("send", "--text", "=1+1 [red]héllo\x1b[2J", "--out", "o")
    assert "Received: =1+1 [red]héllo\\x1b[2J" in result.stdout
    assert not any(
        cell.startswith("=")
        for row in csv.reader((tmp_path / "o/events.csv").open())
        for cell in row
    )
    assert "lost in the noise" in voyager("send", "--text", "hello", "--ebn0", -3).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.png"], "no picture at missing.png"),
        (["notes.png"], "notes.png"),
        (["mine.png", "--code", "goley"], "--code: Unknown code 'goley'. Did you mean golay?"),
        (["mine.png", "--rate", "0"], "--rate: The rate '0' is zero"),
        (["mine.png", "--rate", "2M"], "from 10 to 115,200 bit/s"),
        (["mine.png", "--ebn0", "nan"], "--ebn0: The Eb/N0 'nan' is NaN"),
        (["mine.png", "--seed", "-1"], "--seed: The seed -1 is negative"),
        (["mine.png", "--save-symbols", "mine.png"], "not a file of symbols"),
        (["--text", "x" * 257], "1 to 256 bytes"),
        (["mine.png", "--rate", "1e-320"], "out of range"),
        (["mine.png", "--out", ""], "--out is empty"),
        ([], "Give either a picture"),
    ],
)
def test_bad_input_names_its_place_and_leaves_earlier_output(
    voyager, picture, tmp_path, arguments, message
):
    (tmp_path / "notes.png").write_text("not a picture")
    assert voyager("send", "--text", "earlier").returncode == 0
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    result = voyager("send", *arguments)
    assert result.returncode == 2 and message in result.stderr
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_a_new_run_replaces_the_old_pictures_and_spares_the_users_files(voyager, picture, tmp_path):
    voyager("send", picture, "--out", "o")
    (tmp_path / "o/pictures/mine.png").write_text("mine")
    voyager("send", "--text", "no picture this time", "--out", "o")
    assert [path.name for path in (tmp_path / "o/pictures").iterdir()] == ["mine.png"]
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs/events.csv").write_text("my own events")
    assert voyager("send", picture, "--out", "theirs").returncode == 2
    assert (tmp_path / "theirs/events.csv").read_text() == "my own events"


def test_a_received_picture_is_not_destroyed_by_sending_it_again(voyager, picture, tmp_path):
    voyager("send", picture)
    (received,) = (tmp_path / "out/send/pictures").iterdir()
    result = voyager("send", received)
    assert result.returncode == 2 and "Choose another --out" in result.stderr and received.exists()


def test_saved_symbols_replace_earlier_ones_but_not_a_recording(voyager, tmp_path):
    for text in ("first", "second"):
        assert voyager("send", "--text", text, "--save-symbols", "s.f32").returncode == 0
    assert "Message: second" in voyager("decode", "s.f32").stdout
    np.random.default_rng(1).normal(size=1000).astype("<f4").tofile(tmp_path / "real.f32")
    assert voyager("send", "--text", "hi", "--save-symbols", "real.f32").returncode == 2
    assert (tmp_path / "real.f32").stat().st_size == 4000


@pytest.mark.parametrize("kind", [np.asarray, Image.fromarray])
def test_an_array_or_a_pillow_image_is_sent(kind):
    colours = np.random.default_rng(1).integers(0, 256, (800, 800, 3), np.uint8)
    fast = {"rate_bps": 115_200, "ebn0_db": np.float32(9), "seed": np.int64(3)}
    (grey,) = voyager_emulator.send(kind(colours[..., 0]), **fast).pictures
    assert np.array_equal(grey.pixels(), colours[..., 0]) and grey.scene == "file"
    result = voyager_emulator.send(kind(colours), color=True, **fast)
    assert np.array_equal(Image.open(result.out / "color.png"), colours)
