"""Files as other programs write them. Each must give exactly the samples that were put in."""

import gzip
import io
import json
import struct
import tarfile
import warnings
import zipfile
from contextlib import ExitStack

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ground.recordings.reader import open_recording
from ground.recordings.stores import BLOCK_BYTES, Spool
from telemetry.errors import VoyagerError, VoyagerWarning
from tests.ground.frame_builder import baseband, modulate, random_frames, with_noise
from tests.ground.radio_builder import noise, write_guppi
from voyager_emulator.api.decode import decode

pytestmark = pytest.mark.filterwarnings("error::telemetry.errors.VoyagerWarning")
with_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])

(FRAME,) = random_frames(["rs"])
SYMBOLS = with_noise(np.append(np.zeros(101), modulate([FRAME])), 3).round(3)
BASEBAND = baseband(modulate([FRAME]), 3, 4, offset=0.01, lead=101)
"""960 samples/s."""
PAIRS = np.rint(BASEBAND.view(float) * 20).astype("<i2").reshape(-1, 2)
IQ = PAIRS[:, 0] + 1j * PAIRS[:, 1]


@pytest.fixture(autouse=True)
def quick(monkeypatch, tmp_path):
    monkeypatch.setattr("voyager_emulator.api.decode.recording_page", lambda *_: "")
    monkeypatch.chdir(tmp_path)


def samples_of(source, view=0):
    with open_recording(source) as recording:
        return recording.views[view].read(0, 10**7)


def gives_the_frame(source, **options):
    result = decode(source, **options)
    return (result.out / "frames.bin").read_bytes()[:956] == FRAME[:956] and result


def chunk(kind, body, size=None):
    return (
        struct.pack("<4sI", kind, len(body) if size is None else size) + body + bytes(len(body) % 2)
    )


def wav(size=None, kind=b"RIFF", before=b"", after=b"", data=PAIRS, bits=16):
    form = chunk(b"fmt ", struct.pack("<HHIIHH", 1, data.shape[1], 960, 3840, 4, bits))
    return (
        kind + b"\xff" * 4 + b"WAVE" + before + form + chunk(b"data", data.tobytes(), size) + after
    )


DS64 = chunk(b"ds64", struct.pack("<QQQI", 0, PAIRS.nbytes, len(PAIRS), 0))
NOTES = chunk(b"LIST", b"INFOISFT" + bytes(5001))
WAVS = {
    "chunks on both sides": wav(before=chunk(b"bext", bytes(603)), after=NOTES),
    "RF64": wav(0xFFFFFFFF, b"RF64", DS64, NOTES),
    "BW64": wav(0xFFFFFFFF, b"BW64", DS64, chunk(b"axml", b"<xml/>")),
    "RF64 that was never finished": wav(0xFFFFFFFF, b"RF64", chunk(b"ds64", bytes(28))),
    "from a pipe": wav(0x7FFFFFFF),
    "with an ID3 tag": wav(after=b"ID3\x04\0\0\0\0\x7f\x7f" + bytes(90)),
    "12 bits in 16": wav(bits=12),
}


@pytest.mark.parametrize("is_piped", [False, True])
@pytest.mark.parametrize("kind", WAVS)
def test_wav(tmp_path, kind, is_piped):
    (tmp_path / "a.wav").write_bytes(WAVS[kind])
    assert np.array_equal(samples_of(io.BytesIO(WAVS[kind]) if is_piped else "a.wav"), IQ)


@pytest.mark.parametrize("is_piped", [False, True])
def test_a_wav_whose_length_is_too_small_is_read_to_its_end(tmp_path, is_piped):
    (tmp_path / "a.wav").write_bytes(wav(20_000))
    with pytest.warns(VoyagerWarning, match="goes on past the 20,000 bytes"):
        assert gives_the_frame(io.BytesIO(wav(20_000)) if is_piped else "a.wav").symbols >= 15_460


def test_a_wav_from_two_tuners():
    both = np.hstack([PAIRS[::-1], PAIRS])
    assert "channel 1" in gives_the_frame(io.BytesIO(wav(data=both))).read_as


def write_sigmf(folder, data, datatype="ci16_le", captures=None, **fields):
    fields = {"datatype": datatype, "sample_rate": 960} | fields
    document = {
        "global": {f"core:{key}": value for key, value in fields.items()},
        "captures": [
            {f"core:{key}": value for key, value in each.items()} for each in captures or []
        ],
    }
    (folder / "a.sigmf-meta").write_text(json.dumps(document))
    (folder / fields.get("dataset", "a.sigmf-data")).write_bytes(data)
    return folder / "a.sigmf-meta"


@with_files
@given(
    st.lists(st.tuples(st.integers(1, 40), st.integers(0, 9)), min_size=1, max_size=5),
    st.integers(0, 9),
    st.sampled_from([0, 1000]),
    st.sampled_from(
        ["ci16_le", "ci16_be", "cf32_le", "cf64_be", "ci32_le", "cu8", "cu16_le", "cu32_be"]
    ),
)
def test_sigmf_with_headers_and_a_trailer_in_any_type(tmp_path, parts, trailing, first, datatype):
    dtype = np.dtype(f"{'>' if 'be' in datatype else '<'}{datatype[1]}{int(datatype[2:4]) // 8}")
    middle = 2 ** (8 * dtype.itemsize - 1) if dtype.kind == "u" else 0
    data, captures, start = b"", [], 0
    for count, header in parts:
        captures.append({"sample_start": first + start, "header_bytes": header})
        numbers = PAIRS[start : start + count].astype(np.int64) + middle
        data, start = data + b"H" * header + numbers.astype(dtype).tobytes(), start + count
    fields = {"trailing_bytes": trailing, "offset": first, "dataset": "a.dat"}
    path = write_sigmf(tmp_path, data + b"T" * trailing, datatype, captures, **fields)
    assert np.array_equal(samples_of(path), IQ[:start] + (0.5 + 0.5j) * bool(middle))


def test_samples_that_sigmf_says_were_lost_keep_their_place(tmp_path):
    captures = [
        {"sample_start": 0, "global_index": 50},
        {"sample_start": 20_000, "global_index": 20_150},
    ]
    path = write_sigmf(
        tmp_path, np.delete(PAIRS, slice(20_000, 20_100), 0).tobytes(), captures=captures
    )
    assert gives_the_frame(path)


def test_two_real_sigmf_channels_are_i_and_q_or_else_two_signals(tmp_path):
    path = write_sigmf(tmp_path, PAIRS.tobytes(), "ri16_le", num_channels=2)
    assert "as I and Q" in gives_the_frame(path).read_as
    loud = np.random.default_rng(0).normal(0, 30, len(SYMBOLS))
    data = np.column_stack([loud, SYMBOLS]).tobytes()
    path = write_sigmf(tmp_path, data, "rf64_le", num_channels=2, sample_rate=320)
    assert "channel 1" in gives_the_frame(path).read_as


@pytest.mark.parametrize("suffix", ["", ".gz", ".xz", ".zip"])
def test_sigmf_archives_from_a_mac(tmp_path, suffix):
    write_sigmf(tmp_path, PAIRS.tobytes())
    (tmp_path / "twin").write_bytes(b"\0\5\x16\7Mac OS X")
    names = [
        ("twin", "a/._a.sigmf-meta"),
        ("a.sigmf-data", "a/a.sigmf-data"),
        ("a.sigmf-meta", "a/a.sigmf-meta"),
    ]
    path = tmp_path / f"b.sigmf{suffix}"
    with (
        zipfile.ZipFile(path, "w")
        if suffix == ".zip"
        else tarfile.open(path, f"w:{suffix[1:]}") as archive
    ):
        for name, inside in names:
            (archive.write if suffix == ".zip" else archive.add)(name, inside)
    assert np.array_equal(samples_of(path), IQ)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(VoyagerError, match="not a whole SigMF archive"):
        samples_of(path)


@pytest.mark.parametrize(
    ("name", "dtype", "offset"),
    [
        ("a.f32", "<f4", 0),
        ("a.f64", "<f8", 0),
        ("a.s16", "<i2", 0),
        ("a.s8", "i1", 0),
        ("a.u8", "u1", 128),
    ],
)
def test_a_real_type_may_hold_i_and_q(name, dtype, offset):
    (PAIRS.clip(-127, 127) + offset).astype(dtype).tofile(name)
    assert gives_the_frame(name, sample_rate_hz=960).sample_format.startswith("c")
    (np.repeat(SYMBOLS, 3) * 20 + offset).astype(dtype).tofile(name)
    assert gives_the_frame(name, sample_rate_hz=960).sample_format == name[2:]


def test_what_a_name_says_of_a_recording():
    BASEBAND.astype("<c8").tofile(name := "gqrx_20200716_120000_8420000000_960_fc.raw")
    with open_recording(name) as recording:
        view = recording.views[0]
    assert (view.centre_hz, view.start_utc.isoformat()) == (8420e6, "2020-07-16T12:00:00+00:00")
    assert gives_the_frame(name).sample_rate_hz == 960
    PAIRS.tofile(name := "2024-12-08_12-00-00_960SPS_8420000000Hz.s16")
    assert gives_the_frame(name).sample_rate_hz == 960
    for name in ("symbols_4sps.f32", "from_2.4Msps.f32"):
        SYMBOLS.astype("<f4").tofile(name)
        assert gives_the_frame(name).sample_rate_hz is None
    PAIRS.astype("i1").tofile(name := "vgr1_blc23_guppi_59046_80036_0011.cs8")
    with open_recording(name) as recording:
        assert recording.views[0].sample_rate_hz == 2_929_687.5


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("array", [PAIRS, PAIRS.T, PAIRS[None]], ids=["columns", "rows", "nested"])
def test_i_and_q_in_an_array_of_any_order(array, order):
    np.save("a.npy", np.asarray(array, order=order))
    assert np.array_equal(samples_of("a.npy"), IQ)
    assert np.array_equal(samples_of(np.asarray(array, order=order)), IQ)


def test_two_rows_may_also_follow_each_other():
    np.save("a.npy", SYMBOLS[1:].reshape(2, -1))
    assert gives_the_frame("a.npy")


@pytest.mark.parametrize(
    "values",
    [
        SYMBOLS,
        SYMBOLS.tolist(),
        SYMBOLS > 0,
        (SYMBOLS > 0) * 1,
        np.repeat(SYMBOLS, 2)[::2],
        SYMBOLS.astype("f2"),
    ],
    ids=["floats", "list", "bools", "bits", "strided", "half"],
)
def test_decode_takes_an_array(values):
    assert gives_the_frame(values)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([], "no samples"),
        (["a", "b"], "numbers"),
        ([[1, 2], [3]], "differ"),
        (None, "an array"),
        (3, "an array"),
        (io.StringIO("01"), '"rb"'),
    ],
)
def test_other_things_are_refused(values, message):
    with pytest.raises(VoyagerError, match=message):
        decode(values)


def lines(pattern, *columns):
    return "".join(pattern.format(*row) for row in zip(*columns, strict=True))


def savetxt(array, **options):
    np.savetxt(file := io.StringIO(), array, **options)
    return file.getvalue()


COUNT = range(len(SYMBOLS))
TEXTS = {
    "savetxt": savetxt(SYMBOLS),
    "a comment": savetxt(SYMBOLS, header="soft symbols, 2020"),
    "a heading": "symbol\r\n" + lines("{}\r\n", SYMBOLS),
    "pandas": ",0\n" + lines("{},{}\n", COUNT, SYMBOLS),
    "times": "Pass 11\n\ntime_s\tvalue\n" + lines("{:.4f}\t{}\n", np.array(COUNT) / 320, SYMBOLS),
    "decimal commas": lines("{}\n", SYMBOLS).replace(".", ","),
    "semicolons": "n;Wert\n" + lines('"{}";"{}"\n', COUNT, SYMBOLS).replace(".", ","),
    "one row": savetxt(SYMBOLS[None], delimiter=","),
    "a Python list": str(SYMBOLS.tolist()),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("kind", TEXTS)
def test_numbers_as_text(kind, encoding):
    assert np.array_equal(samples_of(io.BytesIO(TEXTS[kind].encode(encoding))), SYMBOLS)


@pytest.mark.parametrize(
    "text",
    [
        "I,Q\n" + savetxt(PAIRS, fmt="%d", delimiter=","),
        savetxt(PAIRS),
        savetxt(IQ),
        savetxt(PAIRS.T, fmt="%d"),
    ],
    ids=["csv", "spaces", "complex", "rows"],
)
def test_i_and_q_as_text(tmp_path, text):
    (tmp_path / "a.txt").write_text(text)
    assert np.array_equal(samples_of("a.txt"), IQ)


def test_unsigned_pairs_are_not_taken_for_decimal_commas(tmp_path):
    (tmp_path / "a.csv").write_text(savetxt(PAIRS + 500, fmt="%d", delimiter=","))
    assert "I/Q" in gives_the_frame("a.csv", sample_rate_hz=960).read_as


@pytest.mark.parametrize("heading", ["", "bit\n"])
@pytest.mark.parametrize("end", ["", "\n"])
def test_bits_as_text(tmp_path, heading, end):
    (tmp_path / "a.csv").write_text(heading + lines("{:d}" + end, SYMBOLS > 0))
    assert gives_the_frame("a.csv")


def test_a_bad_line_is_named_and_keeps_its_place(tmp_path):
    rows = TEXTS["savetxt"].split("\n")
    rows[5000] = "#N/A"
    (tmp_path / "a.csv").write_text("\n".join(rows))
    with pytest.warns(VoyagerWarning, match="line 5001"):
        assert gives_the_frame("a.csv").symbols == len(SYMBOLS)


@given(
    st.lists(
        st.tuples(st.integers(0, 2 * BLOCK_BYTES), st.integers(0, 3 * BLOCK_BYTES)), max_size=8
    )
)
def test_a_pipe_reads_as_a_file_does_and_keeps_only_what_is_needed(steps):
    content, start = np.arange(400_001, dtype="<u4").tobytes(), 0
    with ExitStack() as stack:
        spool = Spool(io.BytesIO(content), "a pipe", stack, is_live=True)
        for ahead, count in steps:
            assert spool.read(start + ahead, count) == content[start + ahead :][:count]
            assert spool.read(start, 9) == content[start:][:9]
            spool.forget_before(start := start + ahead)
        assert spool._file.seek(0, 2) <= 7 * BLOCK_BYTES


@pytest.fixture(scope="module")
def small_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    captures = [{"sample_start": 0, "frequency": 8.4e9, "datetime": "2020-07-16T12:00:00Z"}]
    captures.append({"sample_start": 9, "header_bytes": 4, "global_index": 12})
    meta = write_sigmf(
        folder, PAIRS[:99].tobytes(), captures=captures, num_channels=1, trailing_bytes=4
    )
    with tarfile.open(fileobj=(archive := io.BytesIO()), mode="w") as tar:
        for path in folder.glob("a.sigmf-*"):
            tar.add(path, path.name)
    return {
        "a.raw": write_guppi(folder / "a", noise(256).reshape(2, 64, 2), block=32).read_bytes(),
        "a.wav": wav(0xFFFFFFFF, b"RF64", DS64 + chunk(b"auxi", bytes(range(1, 69))))[:600],
        "a.sigmf-meta": meta.read_bytes(),
        "a.sigmf.gz": gzip.compress(archive.getvalue()),
        "a.csv": TEXTS["semicolons"][:300].encode(),
    }


@settings(with_files, max_examples=150)
@given(
    st.sampled_from(["a.raw", "a.wav", "a.sigmf-meta", "a.sigmf.gz", "a.csv"]),
    st.floats(0, 1),
    st.binary(max_size=12) | st.text("0123456789-.e,;'\n", max_size=12).map(str.encode),
    st.booleans(),
)
def test_damaged_files_give_a_result_or_our_own_error(
    tmp_path, small_files, name, share, patch, is_cut
):
    content = small_files[name]
    place = int(share * min(len(content), 1400))
    (tmp_path / name).write_bytes(
        content[:place] + patch + content[place + len(patch) :] * (not is_cut)
    )
    (tmp_path / "a.sigmf-data").write_bytes(PAIRS[:99].tobytes())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", VoyagerWarning)
        try:
            assert not decode(name).usable
        except VoyagerError as error:
            assert name[:5] in str(error) or "--sample-rate" in str(error)
