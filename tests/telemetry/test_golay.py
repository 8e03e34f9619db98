from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from telemetry.codes import golay
from telemetry.codes.classic import golay24
from telemetry.codes.classic.soft_decisions import likeliest_codeword
from telemetry.codes.golay import Status
from telemetry.codes.plain import golay as plain
from telemetry.errors import VoyagerError
from telemetry.formats import Coding, Field

CODEWORDS = np.array([plain.encode(data) for data in range(4096)])
SIGNS = 2.0 * (CODEWORDS[:, None] >> np.arange(23, -1, -1) & 1) - 1


def with_every_error(weight):
    errors = np.array(
        [sum(bits) for bits in combinations([1 << place for place in range(24)], weight)]
    )
    data = np.random.default_rng(weight).integers(0, 4096, len(errors))
    return data, CODEWORDS[data] ^ errors


def bits_of(words):
    return np.unpackbits(words.astype(">u2").view(np.uint8), axis=-1)


def test_the_codewords_have_golays_weights():
    assert np.array_equal(golay.encode(np.arange(4096)), CODEWORDS)
    assert np.bincount(np.bitwise_count(CODEWORDS))[::4].tolist() == [1, 0, 759, 2576, 759, 0, 1]


@pytest.mark.parametrize("weight", [0, 1, 2, 3])
def test_every_pattern_of_up_to_three_errors_is_corrected(weight):
    sent, received = with_every_error(weight)
    data, status, corrections = golay.decode(received)
    assert np.array_equal(data, sent) and (corrections == weight).all()
    assert (status == (Status.CORRECTED if weight else Status.CLEAN)).all()


def test_every_pattern_of_four_is_detected_and_five_always_mislead():
    _, received = with_every_error(4)
    result = golay.decode(received)
    assert len(received) == 10_626 and not result.ok.any()
    assert np.array_equal(result.data, received >> 12) and not result.corrections.any()
    sent, received = with_every_error(5)
    result = golay.decode(received)
    assert result.ok.all() and (result.data != sent).all()


@given(st.integers(0, 2**24 - 1))
def test_hard_decoding_equals_the_plain_version(word):
    result = golay.decode(word)
    assert (result.data if result.ok else None) == plain.decode(word)


def test_soft_decoding_is_maximum_likelihood():
    random = np.random.default_rng(1)
    soft = SIGNS[random.integers(0, 4096, 5000)] + random.normal(0, 1, (5000, 24))
    result = golay.decode_soft(soft)
    assert result.data.tolist() == [(SIGNS @ row).argmax() for row in soft]
    assert result.data[:5].tolist() == [plain.decode_soft(row) for row in soft[:5].tolist()]
    assert np.array_equal(result.corrections, (SIGNS[result.data] * soft < 0).sum(axis=1))


@given(arrays(np.int8, 24))
def test_soft_decoding_finds_a_best_word_among_ties(soft):
    assert SIGNS[golay.decode_soft(soft).data] @ soft == (SIGNS @ soft).max()


@settings(max_examples=100)
@given(arrays(np.uint16, st.integers(1, 40) | st.just(234)), st.integers(0, 10**6))
def test_fields_follow_the_format_and_survive_a_burst(words, start):
    field = Field(Coding.GOLAY, 0, len(words), 0)
    coded, target = (
        golay.encode_interleaved([words])[0],
        np.full(field.frame_words, 0xFFFF, np.uint16),
    )
    golay.interleave_field(words, target)
    expected = plain.encode_interleaved(bits_of(words).tolist())
    assert (
        bits_of(coded).tolist()
        == bits_of(target).tolist()
        == expected + [0] * (-len(expected) % 16)
    )

    bits = bits_of(coded)
    bits[start % (21 * field.golay_words) :][: 3 * field.golay_words] ^= 1
    result = golay.decode_interleaved([np.packbits(bits).view(">u2")], len(words))
    assert np.array_equal(result.data, [words]) and result.corrections.tolist() == [
        [3] * field.golay_words
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: golay.encode([4096]), "0 to 4095"),
        (lambda: golay.encode([1.5]), "whole numbers"),
        (lambda: golay.decode([-1]), "0 to 16777215"),
        (lambda: golay.decode_soft(np.zeros(23)), "24 soft symbols"),
        (lambda: golay.decode_soft(np.full(24, np.inf)), "finite"),
        (lambda: golay.encode_interleaved([1, 2]), "one row"),
        (lambda: golay.decode_interleaved([[0] * 26], 13), "sent as 27"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(VoyagerError, match=message):
        call()


@pytest.mark.parametrize("kind", [list, np.int64, np.float64, np.uint8, bool])
@pytest.mark.parametrize(("data", "errors"), [(0, 0), (0, 0b111), (0xABC, 0x800101), (0xFFF, 0)])
def test_the_soft_decoders_take_hard_bits_in_any_type(kind, data, errors):
    bits = plain.bits_of(plain.encode(data) ^ errors, 24)
    result = golay.decode_soft(bits if kind is list else np.array(bits, kind))
    assert (result.data, result.corrections) == (data, errors.bit_count())
    if kind is list:
        assert plain.decode_soft(bits) == data
        code = golay24()
        sent = code.encode(plain.bits_of(data, 12))
        received = sent ^ plain.bits_of(errors, 24)
        assert likeliest_codeword(code, received).tolist() == sent.tolist()


def test_the_plain_encoder_takes_numpys_sixteen_bit_numbers():
    assert plain.encode(np.uint16(0xABC)) == golay.encode([0xABC])[0]
