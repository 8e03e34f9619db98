"""Pictures that a PDS3 label describes. The files are laid out from the PDS3 Standards Reference."""

import contextlib
import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from ground.files.pds_image import ImageLabel, label_text
from ground.files.pictures import png_bytes, read_picture, read_picture_bytes
from telemetry.errors import VoyagerError

pytestmark = pytest.mark.filterwarnings("ignore::telemetry.errors.VoyagerWarning")

RAMP = (np.add.outer(np.arange(800), 3 * np.arange(800)) % 256).astype(np.uint8)
BYTES = "LINES = 800|LINE_SAMPLES = 800|SAMPLE_TYPE = UNSIGNED_INTEGER|SAMPLE_BITS = 8"


def label(image=BYTES, pointer="6", first="PDS_VERSION_ID = PDS3"):
    """Five records of 200 bytes. The histogram's keys must not be taken for the picture's."""
    text = (
        f"{first}|RECORD_BYTES = 200|^IMAGE = {pointer}|OBJECT = IMAGE|{image}|END_OBJECT = IMAGE|"
        "OBJECT = IMAGE_HISTOGRAM|LINES = 1|END_OBJECT|END|"
    )
    return text.replace("|", "\r\n").encode().ljust(1000)


def samples_of(data):
    return ImageLabel(label_text(data, "file"), "file").read(data, "file")


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"first": "NJPL1I00PDS100000000 = SFDU_LABEL"},
        {"first": "CCSD3ZF0000100000001NJPL3IF0PDSX00000001"},
        {"first": "/* A comment */|ODL_VERSION_ID = ODL3"},
        {"pointer": "1001 <BYTES>"},
        {"pointer": "|  6 /* record */"},
    ],
)
def test_an_attached_label(options):
    assert np.array_equal(read_picture_bytes(label(**options) + RAMP.tobytes(), "file"), RAMP)


def test_pixels_that_look_like_statements_are_not_read_as_the_label():
    pixels = b"\nRECORD_BYTES = 1\n"
    data = label(f"LINES = 1|LINE_SAMPLES = {len(pixels)}|SAMPLE_BITS = 8") + pixels
    assert samples_of(data).tobytes() == pixels


@pytest.mark.parametrize(
    ("image", "stored"),
    [
        ("SAMPLE_TYPE = MSB_INTEGER|SAMPLE_BITS = 16", np.array([1, 2, 3, 0], ">i2")),
        ("SAMPLE_TYPE = UNSIGNED_INTEGER|SAMPLE_BITS = 16", np.array([1, 2, 3, 0], ">u2")),
        ('SAMPLE_TYPE = "LSB_UNSIGNED_INTEGER"|SAMPLE_BITS = 32', np.array([1, 2, 3, 0], "<u4")),
        ("SAMPLE_TYPE = VAX_INTEGER|SAMPLE_BITS = 16", np.array([1, 2, 3, 0], "<i2")),
        ("SAMPLE_TYPE = IEEE_REAL|SAMPLE_BITS = 64", np.array([1, 2, 3, 0], ">f8")),
        ("SAMPLE_TYPE = VAX_REAL|SAMPLE_BITS = 32", np.array([0x4080, 0x4100, 0x4140, 0], "<u4")),
        (
            "SAMPLE_TYPE = PC_REAL|SAMPLE_BITS = 32|MISSING_CONSTANT = 16#42C60000#",
            np.array([1, 2, 3, 99], "<f4"),
        ),
        (
            "SAMPLE_TYPE = LSB_INTEGER|SAMPLE_BITS = 16|MISSING_CONSTANT = 32767",
            np.array([1, 2, 3, 32_767], "<i2"),
        ),
        ("LINE_PREFIX_BYTES = 1|LINE_SUFFIX_BYTES = 2", [9, 1, 2, 9, 9, 9, 3, 0, 9, 9]),
        ("BANDS = 2|BAND_STORAGE_TYPE = BAND_SEQUENTIAL", [1, 2, 3, 0, 9, 9, 9, 9]),
        ("BANDS = 2|BAND_STORAGE_TYPE = LINE_INTERLEAVED", [1, 2, 9, 9, 3, 0, 9, 9]),
        ("BANDS = 2|BAND_STORAGE_TYPE = SAMPLE_INTERLEAVED", [1, 9, 2, 9, 3, 9, 0, 9]),
        ("LINE_DISPLAY_DIRECTION = UP|SAMPLE_DISPLAY_DIRECTION = LEFT", [0, 3, 2, 1]),
    ],
)
def test_layouts(image, stored):
    data = label(f"LINES = 2|LINE_SAMPLES = 2|SAMPLE_BITS = 8|{image}") + bytes(stored)
    assert samples_of(data)[..., 0].tolist() == [[1, 2], [3, 0]]


@pytest.mark.parametrize("named", ["io.lbl", "io.img"])
@pytest.mark.parametrize(
    ("pointer", "skipped"),
    [('"IO.IMG"', 0), ('("IO.IMG", 3)', 400), ('("IO.IMG",|  11 <BYTES>)', 10), ("('IO.IMG')", 0)],
)
def test_a_detached_label_and_its_bare_pixels_find_each_other(tmp_path, named, pointer, skipped):
    (tmp_path / "io.lbl").write_bytes(label(pointer=pointer))
    (tmp_path / "io.img").write_bytes(bytes(skipped) + RAMP.tobytes())
    assert np.array_equal(read_picture(tmp_path / named), RAMP)


def test_a_label_leads_to_a_file_that_is_gzipped_or_has_a_format_of_its_own(tmp_path):
    (tmp_path / "io.lbl").write_bytes(
        label("ENCODING_TYPE = PNG", '"C1.PNG"').decode().encode("utf-16")
    )
    with pytest.raises(VoyagerError, match=r"Put the file that it describes, C1\.PNG, beside it"):
        read_picture(tmp_path / "io.lbl")
    (tmp_path / "C1.PNG.gz").write_bytes(gzip.compress(png_bytes(RAMP), 1))
    assert np.array_equal(read_picture(tmp_path / "io.lbl"), RAMP)


def test_a_label_cannot_lead_out_of_its_folder(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/io.lbl").write_bytes(label(pointer='"../IO.IMG"'))
    (tmp_path / "IO.IMG").write_bytes(RAMP.tobytes())
    with pytest.raises(VoyagerError, match="beside it"):
        read_picture(tmp_path / "in/io.lbl")


@pytest.mark.parametrize("name", ["C1201604", "C3501111"])
def test_the_archives_own_labels_give_the_right_pixels(reference, name):
    path, right = (
        reference(f"archive/{name}_RAW.LBL"),
        Image.open(reference(f"pictures/{name}.png")),
    )
    assert np.array_equal(read_picture(path), right)
    by_label_alone = ImageLabel(path.read_text(), name).read(
        path.with_suffix(".IMG").read_bytes(), name
    )
    assert np.array_equal(by_label_alone[..., 0], right)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (label() + bytes(500), "cut short: it has 1,500 bytes of 641,000"),
        (label(pointer="0"), "counts from 1"),
        (label(pointer="()"), "names no file or record"),
        (label(BYTES + "|LINES = MANY"), "LINES is not a valid count"),
        (label(BYTES + "|SAMPLE_BITS = 12"), "12-bit samples"),
        (label(BYTES + "|ENCODING_TYPE = JP2"), "compressed by the method 'JP2'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(data, cause):
    with pytest.raises(VoyagerError, match=cause):
        read_picture_bytes(data, "file")


@given(
    st.lists(
        st.tuples(st.integers(20, 260), st.sampled_from(b'0129 =",(#\n-E')), min_size=1, max_size=4
    )
)
def test_any_damage_gives_a_frame_or_our_error(edits):
    image = (
        "LINES = 2|LINE_SAMPLES = 3|BANDS = 1|SAMPLE_TYPE = PC_REAL|SAMPLE_BITS = 32|NULL = 16#FF#"
    )
    data = bytearray(label(image) + bytes(range(200, 250)))
    for position, value in edits:
        data[position] = value
    with contextlib.suppress(VoyagerError):
        assert read_picture_bytes(bytes(data), "file").shape == (800, 800)
