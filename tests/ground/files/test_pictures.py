import contextlib
import gzip
import io
import struct
import warnings
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from PIL import Image

from ground.files.depth import eight_bits
from ground.files.imq import read_imq
from ground.files.pictures import (
    frame_of,
    png_bytes,
    read_colour_planes,
    read_picture,
    read_picture_bytes,
)
from ground.files.vicar import read_vicar
from telemetry.errors import VoyagerError, VoyagerWarning

pytestmark = pytest.mark.filterwarnings("ignore::telemetry.errors.VoyagerWarning")

RAMP = (np.add.outer(np.arange(800), 3 * np.arange(800)) % 256).astype(np.uint8)


def saved(image, kind="PNG", **options):
    file = io.BytesIO()
    (Image.fromarray(image) if isinstance(image, np.ndarray) else image).save(file, kind, **options)
    return file.getvalue()


def read(data):
    return read_picture_bytes(data, "picture")


def vicar_file(records, label):
    return (
        f"LBLSIZE=200 RECSIZE={records[0].nbytes} {label} TASK='X' NL=1".encode().ljust(200)
        + records.tobytes()
    )


def imq_file(lines=(b"\x0a\x58", b"\xff\xc0")):
    """Counts of 2, 1 and 1 give the differences +1, 0 and -1 the codes 1, 00 and 01."""
    label = [
        b"NJPL1I00PDS1 = SFDU_LABEL",
        b"^ENCODING_HISTOGRAM = 9",
        b"^IMAGE = 10",
        b"OBJECT = IMAGE",
    ]
    label += [b" LINES = 2", b" LINE_SAMPLES = 4", b"END_OBJECT", b"END"]
    counts = np.zeros(511, "<i4")
    counts[254:257] = 2, 1, 1
    return b"".join(
        struct.pack("<H", len(r)) + r + bytes(len(r) % 2)
        for r in [*label, counts.tobytes(), *lines]
    )


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "GIF", "BMP", "WEBP", "PPM"])
def test_grey_frame_passes_untouched_whatever_its_name(tmp_path, kind):
    path = tmp_path / "Io à l'aube.JPG"
    path.write_bytes(saved(RAMP, kind, lossless=True, method=0))
    with warnings.catch_warnings(action="error"):
        assert np.array_equal(read_picture(path), RAMP)


@pytest.mark.parametrize(
    ("mode", "colour", "kind", "grey"),
    [
        ("RGB", (255, 0, 0), "PNG", 76),
        ("RGB", (0, 255, 0), "JPEG", 150),
        ("P", (0, 0, 255), "GIF", 29),
        ("RGBA", (200, 200, 200, 128), "PNG", 100),
        ("LA", (200, 0), "PNG", 0),
        ("1", 1, "BMP", 255),
        ("CMYK", (0, 255, 255, 0), "JPEG", 76),
        ("CMYK", (0, 0, 0, 55), "TIFF", 200),
        ("I;16", 100 * 257, "PNG", 100),
        ("I;16B", 100 * 257, "TIFF", 100),
        ("I", 100 * 257, "PPM", 100),
        ("F", 0.2, "TIFF", 51),
    ],
)
def test_kinds_of_pixel(mode, colour, kind, grey):
    frame = read(saved(Image.new(mode, (16, 16), colour), kind))
    assert frame.shape == (800, 800) and np.unique(frame).tolist() == [grey]


def test_sixteen_bits_are_scaled_not_clipped():
    assert np.array_equal(read(saved(RAMP.astype(np.uint16) * 257, "TIFF")), RAMP)
    assert np.array_equal(read(saved(RAMP.astype(np.uint16) * 16, "TIFF")), RAMP)
    assert np.array_equal(read(saved(RAMP.astype(np.float32) * 9 - 500, "TIFF")), RAMP)


def deep_png(samples, clear=b""):
    """A 16-bit PNG file, written from the specification."""
    height, width, channels = samples.shape
    header = struct.pack(">IIBBBBB", width, height, 16, (0, 4, 2, 6)[channels - 1], 0, 0, 0)
    rows = b"".join(b"\x00" + row.astype(">u2").tobytes() for row in samples)
    chunks = [b"IHDR" + header, b"tRNS" + clear, b"IDAT" + zlib.compress(rows, 1), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
        if chunk != b"tRNS"
    )


def deep_tiff(samples, order, deflate):
    """A 48-bit TIFF file of one strip. Pillow decodes it itself, or with libtiff if compressed."""
    strip = samples.astype(f"{order}u2").tobytes()
    strip = zlib.compress(strip, 1) if deflate else strip
    tags = {256: 800, 257: 800, 258: 16, 259: 8 if deflate else 1, 262: 2, 273: 200, 277: 3}
    tags |= {278: 800, 279: len(strip)}
    head = {"<": b"II", ">": b"MM"}[order] + struct.pack(f"{order}HIH", 42, 8, len(tags))
    head += b"".join(struct.pack(f"{order}HHII", tag, 4, 1, value) for tag, value in tags.items())
    return head.ljust(200, b"\x00") + strip


DEEP_FILES = {
    "grey PNG": lambda grey: deep_png(grey[..., None]),
    "grey and alpha PNG": lambda grey: deep_png(np.dstack([grey, np.full_like(grey, 65_535)])),
    "alpha as dim": lambda grey: deep_png(np.dstack([grey, np.full_like(grey, grey.max())])),
    "RGB PNG": lambda grey: deep_png(np.dstack([grey] * 3)),
    "RGBA PNG": lambda grey: deep_png(np.dstack([grey] * 3 + [np.full_like(grey, 65_535)])),
    "RGB TIFF": lambda grey: deep_tiff(np.dstack([grey] * 3), "<", deflate=False),
    "compressed RGB TIFF": lambda grey: deep_tiff(np.dstack([grey] * 3), ">", deflate=True),
    "PPM": lambda grey: b"P6 800 800 65535\n" + np.dstack([grey] * 3).astype(">u2").tobytes(),
}


@pytest.mark.parametrize("kind", DEEP_FILES)
@pytest.mark.parametrize("step", [4, 20, 257])
def test_sixteen_bits_fill_the_range_however_dim_and_in_however_many_channels(kind, step):
    with warnings.catch_warnings(record=True, action="always") as notes:
        assert np.array_equal(read(DEEP_FILES[kind](RAMP.astype(np.uint16) * step)), RAMP)
    assert step == 257 or f"values from 0 to {255 * step} scaled" in str(notes[0].message)


@pytest.mark.parametrize("channels", [1, 3])
def test_a_transparent_value_of_sixteen_bits_is_black_and_has_no_say_in_the_scale(channels):
    samples = np.dstack([RAMP.astype(np.uint16) * 4] * channels)
    samples[:100] = 65_535
    with pytest.warns(VoyagerWarning, match="transparent parts made black"):
        frame = read(deep_png(samples, b"\xff\xff" * channels))
    assert not frame[:100].any() and np.array_equal(frame[100:], RAMP[100:])


@pytest.mark.parametrize(
    ("kind", "sample_type", "fills"),
    [
        ("VICAR", "<i2", [-2000]),
        ("VICAR", "<i2", [-3, -2, -1]),
        ("TIFF", "i4", [-2000]),
        ("TIFF", "i4", [-32_768, -32_767, -32_766]),
        ("TIFF", "f4", [-3.4e38, np.nan, -9999]),
    ],
)
def test_fill_does_not_set_the_black_level(kind, sample_type, fills):
    samples = (RAMP.astype(int) * 4).astype(sample_type)
    samples[:99] = np.resize(fills, (99, 1))
    data = (
        vicar_file(samples, "NL=800 NS=800 FORMAT='HALF'")
        if kind == "VICAR"
        else saved(samples, kind)
    )
    with pytest.warns(VoyagerWarning, match="fill made black"):
        frame = read(data)
    assert not frame[:99].any() and np.array_equal(frame[99:], RAMP[99:])


@pytest.mark.parametrize(
    "picture",
    [
        RAMP,
        RAMP.astype(int),
        RAMP / 255,
        RAMP.astype(">u2") * 4,
        np.asfortranarray(RAMP)[..., None],
        np.dstack([RAMP] * 3) / 255,
        np.dstack([RAMP] * 3 + [np.full_like(RAMP, 255)]),
        np.ma.masked_equal(np.where(RAMP, RAMP, 9999.0), 9999),
        Image.fromarray(RAMP),
        Image.fromarray(RAMP).convert("P"),
        Image.fromarray(RAMP.astype(np.uint16) * 257),
    ],
)
def test_arrays_and_images_give_the_frame_and_are_left_as_they_were(picture):
    before = np.array(picture)
    assert np.array_equal(frame_of(picture), RAMP)
    assert np.array_equal(np.array(picture), before)


def test_a_dark_array_of_whole_numbers_is_not_stretched():
    assert np.array_equal(frame_of(RAMP.astype(int) // 8), RAMP // 8)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.zeros(5), "shape"),
        (np.zeros((3, 80, 80)), "last axis of 3"),
        (np.zeros((0, 5)), "no pixels"),
        (np.zeros((2, 2), complex), "real numbers"),
        (np.array([["a"]]), "real numbers"),
    ],
)
def test_an_array_that_is_no_picture_is_refused(array, cause):
    with pytest.raises(VoyagerError, match=cause):
        frame_of(array)


@given(arrays(st.sampled_from(["i2", "u4", "i8", "f2", "f4", "f8"]), st.integers(1, 9)))
def test_scaling_keeps_the_order_of_any_samples(samples):
    with warnings.catch_warnings(action="error"):
        pixels = eight_bits(samples, [])
    real = np.abs(samples.astype(float)) < 3e38
    in_order = pixels[real][np.argsort(samples[real])].tolist()
    assert pixels.dtype == np.uint8 and in_order == sorted(in_order)


def test_black_drawing_on_nothing_stays_visible():
    drawing = Image.new("RGBA", (800, 800))
    drawing.putpixel((3, 2), (0, 0, 0, 255))
    assert np.argwhere(read(saved(drawing)) != 255).tolist() == [[2, 3]]


@pytest.mark.parametrize(
    ("size", "box"),
    [
        ((1600, 400), (0, 300, 800, 500)),
        ((10, 20), (200, 0, 600, 800)),
        ((5000, 1), (0, 399, 800, 400)),
    ],
)
def test_other_sizes_are_fitted_and_centred_with_a_note(size, box):
    with pytest.warns(VoyagerWarning, match=f"{size[0]} x {size[1]} pixels fitted"):
        assert Image.fromarray(read(saved(Image.new("L", size, 90)))).getbbox() == box


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "WEBP"])
def test_exif_rotation(kind):
    on_its_side = np.full((40, 80), 100, np.uint8)
    on_its_side[:, :40] = 250
    exif = Image.Exif()
    exif[0x0112] = 6
    frame = read(saved(on_its_side, kind, exif=exif))
    assert frame[[100, 700, 400], [400, 400, 100]].tolist() == pytest.approx([250, 100, 0], abs=3)


def test_colour_planes(tmp_path):
    planes = RAMP, RAMP.T, 255 - RAMP
    (tmp_path / "colour").write_bytes(png_bytes(np.dstack(planes)))
    assert np.array_equal(read_colour_planes(tmp_path / "colour"), planes)


@given(arrays(np.uint8, st.sampled_from([(1, 1), (5, 9), (1, 1, 3), (7, 4, 3)])))
def test_pillow_reads_our_png(pixels):
    Image.open(io.BytesIO(png_bytes(pixels))).verify()
    assert np.array_equal(Image.open(io.BytesIO(png_bytes(pixels[::-1]))), pixels[::-1])


@pytest.mark.parametrize("size", [(9000, 9000), (60_000, 60_000), (70_000, 1)])
def test_pixel_limit_is_refused_from_the_header_alone(size):
    data = png_bytes(RAMP[:1, :1])
    header = b"IHDR" + struct.pack(">II", *size) + data[24:29]
    with pytest.raises(VoyagerError, match="past the limit"):
        read(data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"%!PS-Adobe-3.0", "not a picture"),
        (b"PDS_VERSION_ID = PDS3", "describes no picture"),
        (b'PDS_VERSION_ID = PDS3\n^IMAGE = "IO.IMG"', "Give the file that it describes, IO.IMG"),
        pytest.param(png_bytes(RAMP)[:9000], "cut-short", id="png"),
        pytest.param(imq_file()[:-1], "cut short", id="imq"),
        (b"LBLSIZE=60 RECSIZE=99999 NL=99999999 NS=99999".ljust(60), "cut short"),
        (b"LBLSIZE=60 RECSIZE=8 NL=-1 NS=8".ljust(60), "NL is not"),
    ],
)
def test_refusals_name_the_cause(data, cause):
    with pytest.raises(VoyagerError, match=cause):
        read(data)


@pytest.mark.parametrize(
    ("records", "label"),
    [
        (np.array([[9, 9, 9], [9, 1, 2]], "u1"), "NBB=1 NLB=1"),
        (np.array([[1, 2]], ">i2"), "FORMAT='HALF' INTFMT='HIGH'"),
        (np.array([[1, 2]], "<i4"), "FORMAT = 'FULL'"),
        (np.array([[1, 2]], "u1"), "NB=1\r\nNLB=0\r\n"),
        (np.array([[1, 2]], "<f8"), "FORMAT='DOUB' REALFMT='RIEEE'"),
        (np.array([[0x4080, 0, 0x4100, 0]], "<u2"), "FORMAT='REAL' REALFMT='VAX'"),
        (np.array([[1, 7], [2, 7]], "u1"), "ORG='BIP' NB=2"),
    ],
)
def test_vicar_layouts(records, label):
    assert read_vicar(vicar_file(records, f"NL=1 NS=2 {label}"), "file")[..., 0].tolist() == [
        [1, 2]
    ]


def test_imq_worked_example():
    assert read_imq(imq_file([b"\x0a\x8c", b"\xff\xe0"]), "file").tolist() == [
        [10, 11, 11, 10],
        [255, 0, 1, 2],
    ]
    with pytest.warns(VoyagerWarning, match="damaged"):
        read_imq(imq_file([b"\x0a", b"\xff\xe0"]), "file")


@pytest.mark.parametrize(
    "name", ["C1201604_RAW.IMG", "C2069302_RAW.IMG", "C3501111_RAW.IMG", "C3438954.IMQ"]
)
def test_archive_files_give_the_right_pixels(reference, name):
    data = reference(f"archive/{name}").read_bytes()
    with warnings.catch_warnings(action="error"):
        assert np.array_equal(read(data), Image.open(reference(f"pictures/{name[:8]}.png")))
    assert np.array_equal(read(gzip.compress(data, 1)), read(data))
    for size in (100, 1500, len(data) // 2, len(data) - 2000):
        with pytest.raises(VoyagerError, match="cut short"):
            read(data[:size])


def test_vicar_agrees_with_rms_vicar(reference):
    vicar = pytest.importorskip("vicar")
    for path in reference("archive").glob("*.IMG"):
        assert np.array_equal(read_picture(path), vicar.VicarImage(path).data_2d)


def test_damaged_archive_file_reads_with_a_warning(reference):
    with pytest.warns(VoyagerWarning, match="damaged"):
        assert read_picture(reference("archive/C4369805.IMQ")).shape == (800, 800)


SMALL_FILES = {
    "IMQ": imq_file(),
    "VICAR": vicar_file(np.ones((2, 3), "<f4"), "NL=2 NS=3 NB=1 NBB=0 FORMAT='REAL' ORG='BSQ'"),
    **{kind: saved(RAMP[:2, :90], kind) for kind in ("PNG", "JPEG", "TIFF", "GIF")},
}


@pytest.mark.parametrize("kind", SMALL_FILES)
@given(
    st.lists(
        st.tuples(st.integers(0, 400), st.integers(0, 255) | st.sampled_from(b"0129 =")), min_size=1
    ),
    st.integers(0, 2),
)
def test_any_damage_gives_a_frame_or_our_error(kind, edits, cut):
    data = bytearray(SMALL_FILES[kind])
    for position, value in edits:
        data[position % len(data)] = value
    with contextlib.suppress(VoyagerError):
        frame = read(bytes(data[: len(data) - cut]))
        assert (frame.shape, frame.dtype) == ((800, 800), np.uint8)
