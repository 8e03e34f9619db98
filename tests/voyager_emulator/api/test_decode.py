import csv
import io
import json
import struct
import sys
import tarfile
import warnings
import wave

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PIL import Image

from ground.recordings.frame_table import whole_counts
from telemetry.errors import VoyagerError, VoyagerWarning
from tests.ground.frame_builder import (
    BY_NAME,
    baseband,
    modulate,
    picture_frames,
    random_frames,
    with_noise,
)
from voyager_emulator.api.decode import decode

FRAMES = random_frames(["rs"] * 2)
SYMBOLS = with_noise(np.append(np.zeros(501), modulate(FRAMES)), 2)
PHASED = (SYMBOLS + 1j * with_noise(0 * SYMBOLS, 2, seed=1)) * np.exp(2j)
BASEBAND = baseband(modulate(FRAMES), 5, 2, offset=0.01, lead=501) / 8
"""1,600 samples/s."""


@pytest.fixture
def quick(monkeypatch, tmp_path):
    """Decode without drawing the report, which takes most of the time for a small recording."""
    monkeypatch.setattr("voyager_emulator.api.decode.recording_page", lambda *_: "")
    monkeypatch.chdir(tmp_path)


def integers(values, dtype, scale, offset=0):
    limits = np.iinfo(dtype)
    return (
        np.rint(values.view(float) * scale + offset)
        .clip(limits.min, limits.max)
        .astype(dtype)
        .tobytes()
    )


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def pcm_wav(width):
    with wave.open(file := io.BytesIO(), "wb") as writer:
        writer.setparams((2, width, 1600, 0, "NONE", ""))
        words = np.frombuffer(integers(BASEBAND, "<i4", 2**31), np.uint8).reshape(-1, 4)[
            :, 4 - width :
        ]
        writer.writeframes((words ^ 0x80 if width == 1 else words).tobytes())
    return file.getvalue()


def float_wav():
    from scipy.io import wavfile

    wavfile.write(file := io.BytesIO(), 1600, BASEBAND.view(float).astype("f4").reshape(-1, 2))
    return file.getvalue()


def frames_in(folder):
    return np.fromfile(folder / "frames.bin", np.uint8).reshape(-1, 960)[:, :956].tobytes()


def rows_in(folder):
    return list(csv.DictReader((folder / "frames.csv").read_text().splitlines()))


SENT = b"".join(data[:956] for data in FRAMES)
RAW = {
    "f32": SYMBOLS.astype("<f4").tobytes(),
    "c64": PHASED.astype("<c8").tobytes(),
    "f64": SYMBOLS.tobytes(),
    "s8": integers(SYMBOLS, "i1", 30),
    "u8": integers(SYMBOLS, "u1", 30, 128),
    "s16": integers(SYMBOLS, "<i2", 3000),
    "bits": (SYMBOLS > 0).tobytes(),
    "packed": np.packbits(SYMBOLS > 0).tobytes(),
    "text": "\r\n".join("01"[int(symbol > 0)] for symbol in SYMBOLS).encode("utf-16"),
}


@pytest.mark.parametrize("told_by", ["flag", "extension", "content"])
@pytest.mark.parametrize("name", RAW)
def test_raw_symbols(quick, tmp_path, name, told_by):
    path = tmp_path / (f"pass.{name.upper()}" if told_by == "extension" else "pass.dat")
    path.write_bytes(RAW[name])
    result = decode(path, format=name if told_by == "flag" else None)
    assert frames_in(result.out) == SENT
    assert result.sample_format == name
    assert ("inferred" not in result.read_as) if told_by == "flag" else (told_by in result.read_as)
    assert rows_in(result.out)[0]["first_symbol"] == "501"


CONTAINERS = {
    "npy of floats": lambda: npy(SYMBOLS.astype(">f2")),
    "npy of complex": lambda: npy(PHASED),
    "npy of pairs": lambda: npy(PHASED.view(float).reshape(-1, 2)),
    "npy of bools": lambda: npy(SYMBOLS > 0),
    "npy of 0 and 1": lambda: npy((SYMBOLS > 0).astype(np.uint64)[:, None]),
    "wav 8": lambda: pcm_wav(1),
    "wav 16": lambda: pcm_wav(2),
    "wav 24": lambda: pcm_wav(3),
    "wav float": float_wav,
    "wav of unknown length": lambda: pcm_wav(2)[:40] + struct.pack("<I", 0) + pcm_wav(2)[44:],
}


@pytest.mark.parametrize("kind", CONTAINERS)
def test_files_with_a_header_need_no_name(quick, kind):
    assert frames_in(decode(io.BytesIO(CONTAINERS[kind]())).out) == SENT


@pytest.mark.parametrize(
    ("name", "data"),
    [("c64", BASEBAND.astype("<c8").tobytes()), ("cs16", integers(BASEBAND, "<i2", 9000))],
    ids=["c64", "cs16"],
)
def test_raw_baseband(quick, name, data):
    result = decode(io.BytesIO(data), sample_rate_hz="3200", rate_bps=320)
    assert (frames_in(result.out), result.sample_format) == (SENT, name)


@pytest.mark.parametrize("suffix", [".sigmf-meta", ".sigmf-data", ".sigmf"])
def test_sigmf_as_its_own_library_writes_it(quick, tmp_path, suffix):
    sigmf = pytest.importorskip("sigmf")
    (tmp_path / "pass.sigmf-data").write_bytes(integers(BASEBAND, ">i2", 9000))
    fields = {"core:datatype": "ci16_be", "core:sample_rate": 1600}
    meta = sigmf.SigMFFile(data_file=tmp_path / "pass.sigmf-data", global_info=fields)
    meta.add_capture(0)
    meta.tofile(tmp_path / "pass.sigmf-meta")
    with tarfile.open(tmp_path / "pass.sigmf", "w") as archive:
        for part in ("meta", "data"):
            archive.add(tmp_path / f"pass.sigmf-{part}", f"pass/pass.sigmf-{part}")
    result = decode(f"pass{suffix}")
    assert (frames_in(result.out), result.sample_rate_hz) == (SENT, 1600)


@pytest.mark.parametrize("name", ["f32", "c64", "s8", "u8"])
def test_a_pipe_may_begin_with_a_long_silence(quick, name):
    result = decode(io.BytesIO(bytes(400_000) + RAW[name]))
    assert (frames_in(result.out), result.sample_format) == (SENT, name)


@pytest.mark.parametrize("convolutional", [True, False])
def test_pictures_come_back_from_stretches_at_different_levels(
    voyager, tmp_path, monkeypatch, convolutional
):
    strip = np.random.default_rng(0).integers(0, 256, (800, 8), np.uint8)
    symbols = modulate(picture_frames(strip, BY_NAME["rs"]), convolutional)
    stretches = [with_noise(symbols, 0 if convolutional else 6), 0.01 * with_noise(symbols, 30)]
    monkeypatch.setattr(
        sys,
        "stdin",
        io.TextIOWrapper(io.BytesIO(np.concatenate(stretches).astype("<f4").tobytes())),
    )
    run = voyager("decode", "-", "--out", "out", "--json")
    summary = json.loads(run.stdout)
    assert (run.returncode, summary["convolutional"], summary["frames"]["verified"]) == (
        0,
        convolutional,
        18,
    )
    assert summary == json.loads((tmp_path / "out/summary.json").read_text())
    assert [picture["file"] for picture in summary["pictures"]] == [
        "pictures/C1648109.png",
        "pictures/C1648109-2.png",
    ]
    for picture in summary["pictures"]:
        assert np.array_equal(
            np.array(Image.open(tmp_path / "out" / picture["file"])),
            np.pad(strip, ((0, 0), (0, 792))),
        )


@pytest.mark.parametrize("esn0_db", [-1.8, 2, 12])
def test_the_level_is_estimated_though_the_recorder_clips(quick, esn0_db):
    symbols = with_noise(modulate(FRAMES * 20), esn0_db)
    result = decode(io.BytesIO(integers(symbols / symbols.std(), "i1", 55)), format="s8")
    assert result.esn0_db == pytest.approx(esn0_db, abs=0.25)


def test_a_long_table_has_every_frame_once(quick):
    frames = random_frames(["IM-13"]) * 5000
    rows = rows_in(decode(io.BytesIO(b"".join(frames)), format="packed").out)
    assert [int(row["first_symbol"]) for row in rows] == list(range(0, 5000 * 1152, 1152))


def test_an_hour_of_noise_gives_no_frame(voyager, tmp_path):
    np.random.default_rng(0).normal(size=320 * 3600).astype("<f4").tofile(tmp_path / "b&.f32")
    run = voyager("decode", "b&.f32")
    assert (
        run.returncode,
        rows_in(tmp_path / "out/decode"),
        frames_in(tmp_path / "out/decode"),
    ) == (1, [], b"")
    assert "no usable frame" in run.stderr
    page = (tmp_path / "out/decode/report.html").read_text(encoding="utf-8")
    assert "No frame was found" in page and "b&amp;.f32" in page


def picture_file():
    Image.new("L", (8, 8)).save(file := io.BytesIO(), "png")
    return file.getvalue()


BAD = [
    ("empty.f32", b"", [], "is empty"),
    ("photo.f32", picture_file(), [], "is a picture"),
    ("pass.f32.gz", b"\x1f\x8b\x08\0" + bytes(99), [], "Unpack it"),
    ("mystery", np.random.default_rng(0).bytes(9000), [], "--format"),
    ("short.wav", pcm_wav(2)[:30], [], "cut short"),
    ("bare.wav", pcm_wav(2)[:44], [], "no samples"),
    ("short.npy", npy(SYMBOLS)[:50], [], "header"),
    ("objects.npy", npy(np.array([None])), [], "array of numbers"),
    ("pass.sigmf-meta", b"{", [], "line 1"),
    ("pass.sigmf-meta", b'{"global": {"core:datatype": "cf32_le"}}', [], "pass.sigmf-data"),
    ("pass.sigmf", b"nonsense", [], "SigMF archive"),
    ("baseband.c64", BASEBAND.astype("<c8").tobytes(), [], "--sample-rate"),
    ("pass.f32", RAW["f32"], ["--format", "f23"], "f32"),
    ("pass.f32", RAW["f32"], ["--sample-rate", "500"], "samples a symbol"),
    ("pass.f32", RAW["f32"], ["--sample-rate", "nan"], "--sample-rate"),
    ("pass.f32", RAW["f32"], ["--sample-rate", "-1"], "--sample-rate"),
    ("pass.f32", RAW["f32"], ["--rate", "0"], "--rate"),
    ("missing.f32", None, [], "Cannot read missing.f32"),
    ("out/decode/frames.bin", None, [], "another --out"),
]


@pytest.mark.parametrize(("name", "data", "flags", "message"), BAD, ids=[case[3] for case in BAD])
def test_bad_input_is_explained_and_earlier_output_stays(
    quick, voyager, tmp_path, name, data, flags, message
):
    decode(io.BytesIO(RAW["f32"]), format="f32")
    if data is not None:
        (tmp_path / name).write_bytes(data)
    run = voyager("decode", name, *flags)
    assert run.returncode == 2
    assert message in run.stderr
    assert frames_in(tmp_path / "out/decode") == SENT


@pytest.mark.parametrize(
    "data", [RAW["f32"][:100_001], npy(SYMBOLS)[:200_000], pcm_wav(2)[:500_000]], ids=len
)
def test_a_truncated_file_gives_the_frames_that_it_has(quick, data):
    with pytest.warns(VoyagerWarning, match="cut short|ends within"):
        result = decode(io.BytesIO(data))
    assert (frames_in(result.out), result.frames.partial) == (SENT[:956], 1)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=40)
@given(
    st.sampled_from([b"", pcm_wav(2)[:400], npy(PHASED)[:400]]),
    st.integers(0, 130),
    st.binary(max_size=40),
)
def test_any_bytes_give_a_result_or_our_own_error(quick, start, place, patch):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", VoyagerWarning)
        try:
            assert not decode(
                io.BytesIO(start[:place] + patch + start[place + len(patch) :])
            ).usable
        except VoyagerError as error:
            assert "the input" in str(error) or "--sample-rate" in str(error)


@pytest.mark.parametrize("frames_per_step", [1, 7])
def test_the_clock_is_pieced_together_across_a_carry(frames_per_step):
    count, mod60 = np.divmod(
        np.repeat(np.arange(0x6EFF * 60 - 1, 0x6F01 * 60 + 1), frames_per_step), 60
    )
    count_byte = np.where(mod60 % 2, count >> 8, count & 0xFF)
    assert np.array_equal(whole_counts(mod60, count_byte, np.ones(len(count), bool)), count)


@pytest.mark.parametrize("name", ["symbols_0011.f32", "symbols_0011.c64"])
def test_voyager_1_in_2020(voyager, reference, tmp_path, name):
    run = voyager("decode", reference(f"signal/{name}"), "--out", "out")
    assert run.returncode == 0
    assert "5 verified" in run.stdout
    theirs = np.fromfile(reference("signal/frames_0011.bin"), np.uint8).reshape(5, 960)
    assert frames_in(tmp_path / "out") == theirs[:, :956].tobytes()
    rows = rows_in(tmp_path / "out")
    assert [row["clock"] for row in rows[:5]] == [f"28342:{step}" for step in range(18, 23)]
    assert (rows[0]["first_symbol"], rows[0]["polarity"], rows[5]["status"]) == (
        "9970",
        "inverted",
        "partial",
    )
    assert json.loads((tmp_path / "out/summary.json").read_text())["esn0_db"] == pytest.approx(
        2.25, abs=0.3
    )
    assert (tmp_path / "out/report.html").read_text(encoding="utf-8").count('class="plot"') == 5


@pytest.mark.parametrize(
    "arguments", [["voyager1_symbols.f32"], ["voyager1_sideband.c64", "--sample-rate", "1674.107"]]
)
def test_voyager_1_in_2015(quick, voyager, reference, tmp_path, arguments):
    assert voyager("decode", reference(f"signal/{arguments[0]}"), *arguments[1:]).returncode == 0
    (row,) = rows_in(tmp_path / "out/decode")
    assert (row["header"], row["status"]) == ("03915ED3AF2F0001", "partial")
    # Whether the piece of a symbol with which baseband begins is counted is a matter of taste.
    assert int(row["first_symbol"]) - 1266 in ((0, 1) if "--sample-rate" in arguments else (0,))
