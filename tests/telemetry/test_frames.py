"""construct defines the header and the label, and numpy reads them in bulk. The two must agree."""

import zlib

import numpy as np
from construct import ChecksumError
from hypothesis import given
from hypothesis import strategies as st

from telemetry.formats import FORMATS, IMAGING_MODES, PARITY_WORDS
from telemetry.frames import HEADER, LABEL, read_headers, read_labels


@given(st.binary(min_size=4, max_size=4))
def test_headers(rest):
    data = bytes.fromhex("03915ED3") + rest
    one, bulk = HEADER.parse(data), read_headers(np.frombuffer(data, np.uint8)[None])
    assert (bulk.format_number, bulk.craft == 1) == (
        one.format_id.number,
        one.format_id.is_voyager_1,
    )
    assert (bulk.count_byte, bulk.mod60, bulk.line) == (
        one.count_byte,
        one.clock.mod60,
        one.clock.line,
    )


@given(st.binary(min_size=22, max_size=22), st.none() | st.binary(min_size=4, max_size=4))
def test_labels(body, other_crc):
    data = body + (other_crc or zlib.crc32(body).to_bytes(4))
    bulk = read_labels(np.frombuffer(data, ">u2").astype(np.uint16)[None])
    try:
        one = LABEL.parse(data).checked.value
    except ChecksumError:
        assert not bulk.verified
        return
    assert bulk.verified
    for name in (
        "content",
        "compressed",
        "from_tape",
        "mod60",
        "count",
        "line",
        "word",
        "payload_words",
        "first_channel",
    ):
        assert getattr(bulk, name) == one.body[name]
    assert (bulk.first_pixel, bulk.pixels_per_line) == (
        4 * one.body.first_pixel_by_4,
        4 * one.body.pixels_by_4,
    )
    assert bulk.engineering[0].tolist() == one.engineering


def test_the_header_of_the_2015_recording():
    header = HEADER.parse(bytes.fromhex("03915ED3AF2F0001"))
    assert (
        header.format_id.is_voyager_1,
        header.count_byte,
        header.clock.mod60,
        header.clock.line,
    ) == (
        True,
        0x2F,
        0,
        1,
    )


def test_the_parts_of_each_format_fit_without_overlapping():
    assert len({layout.number for layout in FORMATS}) == len(FORMATS)
    for layout in FORMATS:
        parts = [
            (0, layout.header_words),
            *((field.frame_word, field.frame_words) for field in layout.fields),
        ]
        parts += [(layout.parity_word, PARITY_WORDS)] if layout.parity_word else []
        words = [word for start, length in parts for word in range(start, start + length)]
        # The last word is spare, as a Viterbi decoder is unsure of the last bits of a stream.
        assert len(set(words)) == len(words) and max(words) < layout.frame_words - 1


def test_the_rates_of_the_imaging_modes():
    kbit_s = {name: round(mode.rate_bps / 1000, 2) for name, mode in IMAGING_MODES.items()}
    assert kbit_s == {
        **dict.fromkeys(["IM-2", "IM-3"], 115.2),
        "IM-4": 89.6,
        **dict.fromkeys(["IM-5", "IM-6"], 67.2),
        **dict.fromkeys(["IM-7", "IM-15"], 44.8),
        **dict.fromkeys(["IM-9", "IM-11"], 29.87),
        **dict.fromkeys(["IM-12", "IM-13"], 19.2),
        "IM-O": 14.4,
        "IM-K": 8.4,
    }
