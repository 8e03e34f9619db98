import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from telemetry.compression import (
    BUDGET_BITS,
    as_compressed,
    decompress_lines,
    in_scan_order,
    pixels_that_fit,
)


def blocks(line):
    """Each block's width and folded differences, straight from the format's description."""
    differences = [
        (int(now) - int(before) + 127) % 256 - 127
        for before, now in zip([line[0], *line], line, strict=False)
    ]
    folded = [2 * d - 1 if d > 0 else -2 * d for d in differences]
    fives = [folded[start : start + 5] for start in range(0, len(folded), 5)]
    return [(max(max(five).bit_length(), 1), five) for five in fives]


def pack(line):
    bits = f"{line[0]:08b}" + "".join(
        f"{w - 1:03b}" + "".join(f"{m:0{w}b}" for m in five) for w, five in blocks(line)
    )
    return np.packbits([int(bit) for bit in bits[:2480].ljust(2480, "0")]).view(">u2").astype(
        np.uint16
    ), len(bits) - 8


@given(st.integers(0, 2**32), st.sampled_from([0, 1, 2, 3, 5, 20, 128]))
def test_a_line_is_lossless_as_far_as_it_fits(seed, roughness):
    line = (
        np.random.default_rng(seed)
        .integers(-roughness, roughness + 1, 800)
        .cumsum()
        .astype(np.uint8)
    )
    words, cost = pack(line.tolist())
    pixels, (length,) = decompress_lines(words[None])
    assert (length == 800) == (cost <= BUDGET_BITS)
    assert length == pixels_that_fit(line[None])[0]
    assert np.array_equal(pixels[0, :length], line[:length]) and not pixels[0, length:].any()


@given(st.binary(min_size=620, max_size=620))
def test_any_words_decompress(data):
    pixels, lengths = decompress_lines(np.frombuffer(data, np.uint16).reshape(2, 155))
    assert pixels.shape == (2, 800) and lengths.min() >= 287


def test_every_cut_line_of_a_real_neptune_frame_had_used_up_its_budget(reference):
    records = np.frombuffer(reference("archive/C1201604_RAW.IMG").read_bytes(), np.uint8).reshape(
        -1, 1024
    )[3:803]
    picture = np.array(Image.open(reference("pictures/C1201604.png")))
    assert np.array_equal(records[:, 224:], picture)
    first, last = records[:, 220:224].copy().view("<u2").astype(int).T
    lengths, cut = last - first + 1, 0
    for line, length in zip(in_scan_order(picture), lengths, strict=True):
        if length <= 0:
            continue
        cost = sum(3 + width * len(five) for width, five in blocks(line[:length].tolist()))
        assert cost <= BUDGET_BITS
        if length < 800:
            cut += 1
            # What is left would not hold another block's width and pixel, nor make up for a
            # narrower last block.
            assert cost >= BUDGET_BITS - 16
    assert cut == 26
    kept = in_scan_order(np.arange(800) < lengths[:, None])
    assert np.count_nonzero(as_compressed(picture)[kept] != picture[kept]) <= 4 * cut
