import itertools
import math

import komm
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from telemetry.codes import classic
from telemetry.codes.classic import FiniteField, LinearCode
from telemetry.codes.classic.interleaving import deinterleave, interleave
from telemetry.codes.classic.octonions import multiply_units, octonion_words
from telemetry.codes.classic.soft_decisions import likeliest_codeword
from telemetry.codes.classic.wolf_trellis import WolfTrellis
from telemetry.codes.classic.words import count_in_base, from_bits
from telemetry.errors import VoyagerError


@pytest.mark.parametrize(
    ("ours", "theirs", "parameters"),
    [
        (classic.repetition(5), komm.RepetitionCode(5), "[5,1,5]"),
        (classic.parity(9), komm.SingleParityCheckCode(9), "[9,8,2]"),
        (classic.hamming(2), komm.HammingCode(2), "[3,1,3]"),
        (classic.hamming(3), komm.HammingCode(3), "[7,4,3]"),
        (classic.hamming(4), komm.HammingCode(4), "[15,11,3]"),
        (classic.extended_hamming(), komm.HammingCode(3, extended=True), "[8,4,4]"),
        (classic.octonion_code(), komm.HammingCode(3, extended=True), "[8,4,4]"),
        (classic.simplex(4), komm.SimplexCode(4), "[15,4,8]"),
        (classic.hamming(4).dual(), komm.SimplexCode(4), "[15,4,8]"),
        (
            classic.hadamard(4),
            komm.BlockCode(generator_matrix=komm.ReedMullerCode(1, 4).generator_matrix[:4]),
            "[16,4,8]",
        ),
        (classic.hadamard(5, augmented=True), komm.ReedMullerCode(1, 5), "[32,6,16]"),
        (classic.golay23(), komm.GolayCode(), "[23,12,7]"),
        (classic.golay24(), komm.GolayCode(extended=True), "[24,12,8]"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_families_agree_with_komm(ours, theirs, parameters):
    assert ours.parameters == parameters
    assert ours.weights == {w: n for w, n in enumerate(theirs.codeword_weight_distribution()) if n}


@given(st.integers(1, 6), st.integers(1, 6), st.integers(0, 2**32))
def test_any_binary_matrix_behaves_as_in_komm(rows, extra, seed):
    generator = np.random.default_rng(seed).integers(0, 2, (rows, rows + extra))
    assume(len(np.unique(count_in_base(0, 2**rows, 2, rows) @ generator % 2, axis=0)) == 2**rows)
    ours, theirs = LinearCode(generator), komm.BlockCode(generator_matrix=generator)
    assert (ours.distance, ours.covering_radius) == (
        theirs.minimum_distance(),
        theirs.covering_radius(),
    )
    words = count_in_base(0, 2**ours.length, 2, ours.length)[::7]
    decoded = ours.decode(words)
    nearest = komm.SyndromeTableDecoder(theirs).decode(words)
    assert np.array_equal(
        decoded.failed, (theirs.encode(nearest) != words).sum(axis=1) > ours.corrects
    )
    assert np.array_equal(decoded.message[~decoded.failed], nearest[~decoded.failed])


@given(
    st.sampled_from([2, 3, 4, 5, 8, 9]), st.integers(1, 3), st.integers(0, 5), st.integers(0, 2**32)
)
def test_any_matrix_corrects_detects_and_fills_what_its_distance_promises(q, rows, extra, seed):
    random = np.random.default_rng(seed)
    generator = np.hstack([np.eye(rows, dtype=int), random.integers(0, q, (rows, extra))])
    code = LinearCode(random.permutation(generator, axis=1), q)
    found = np.bincount((code.codewords() != 0).sum(axis=1))
    assert code.weights == {weight: count for weight, count in enumerate(found) if count}
    message = random.integers(0, q, rows)

    def damaged(count):
        word, places = code.encode(message), random.permutation(code.length)[:count]
        word[places] = code.field.add(word[places], random.integers(1, q, count))
        return word, places.tolist()

    assert np.array_equal(code.decode(damaged(code.corrects)[0]).message, message)
    assert code.syndrome(damaged(code.distance - 1)[0]).any() == (code.distance > 1)
    assert np.array_equal(code.decode_with_erasures(*damaged(code.distance - 1)).message, message)
    assert code.decode_with_erasures(*damaged(code.distance)).failed


def test_a_table_and_a_search_decode_alike():
    code = classic.hadamard(4, augmented=True)
    words = np.random.default_rng(4).integers(0, 2, (200, 16))
    together, singly = code.decode(words), [code.decode(word) for word in words]
    assert np.array_equal(together.codeword, [result.codeword for result in singly])
    assert 0 < together.failed.sum() == sum(result.failed for result in singly) < 200


def test_parity_misses_just_the_even_errors():
    errors = count_in_base(0, 2**9, 2, 9)
    assert np.array_equal(classic.parity(9).decode(errors).failed, errors.sum(axis=1) % 2 == 1)


def test_hamming_parity_bits_and_syndromes():
    code = classic.hamming()
    for x1, x2, x3, x4 in itertools.product((0, 1), repeat=4):
        word = code.encode([x1, x2, x3, x4])
        assert word.tolist() == [x1, x2, x3, x4, x2 ^ x3 ^ x4, x1 ^ x3 ^ x4, x1 ^ x2 ^ x4]
        assert [from_bits(row) for row in code.syndrome(word ^ np.eye(7, dtype=int))] == [
            1,
            2,
            3,
            4,
            5,
            6,
            7,
        ]


def test_a_long_code_is_weighed_through_its_dual():
    code = classic.hamming(7)
    assert code.weights[3] == 127 * 126 // 6
    assert sum(code.weights.values()) == 2**120
    assert code.is_perfect


def test_the_octonions_give_the_extended_hamming_code():
    assert [from_bits(word) for word in octonion_words()] == [
        0x17,
        0x4B,
        0x65,
        0x72,
        0x39,
        0x5C,
        0x2E,
        0xFF,
    ]
    code = classic.octonion_code()
    assert not code.syndrome(octonion_words()).any()
    assert (len(code.codewords()), code.covering_radius, code.is_perfect) == (16, 2, False)


def test_the_octonion_table_multiplies_lengths():
    a, b = np.random.default_rng(1).normal(size=(2, 8))
    product = np.zeros(8)
    for i, j in itertools.product(range(8), repeat=2):
        sign, unit = multiply_units(i, j)
        product[unit] += sign * a[i] * b[j]
    assert product @ product == pytest.approx((a @ a) * (b @ b))


@pytest.mark.parametrize(
    "code", [classic.hamming(), classic.hamming(4), classic.golay24()], ids=repr
)
def test_viterbi_on_the_wolf_trellis_is_maximum_likelihood(code):
    levels = np.random.default_rng(2).normal(size=(25, code.length))
    trellis = WolfTrellis(code)
    expected = likeliest_codeword(code, levels)
    assert np.array_equal([trellis.decode(row) for row in levels], expected)
    theirs = komm.ExhaustiveCodewordDecoder(
        komm.BlockCode(generator_matrix=code.generator), input_type="soft"
    )
    assert np.array_equal(code.encode(theirs.decode(-levels[:3])), expected[:3])


def test_the_hamming_trellis_has_eight_states_and_a_path_for_each_codeword():
    trellis = WolfTrellis(classic.hamming())
    assert max(map(len, trellis.states)) == 8
    steps = {
        (i, *pair)
        for word in trellis.code.codewords()
        for i, pair in enumerate(itertools.pairwise(trellis.path(word)))
    }
    assert steps == {(place, before, after) for place, before, _, after in trellis.branches()}


@given(st.integers(1, 12), st.integers(1, 40), st.integers(0, 100))
def test_an_interleaved_burst_is_shared_out(depth, burst, start):
    words = np.arange(depth * 24 * 6).reshape(-1, 24)
    stream = interleave(words, depth)
    assert np.array_equal(deinterleave(stream, depth, 24), words)
    stream[start : start + burst] = -1
    assert (deinterleave(stream, depth, 24) == -1).sum(axis=1).max() <= math.ceil(burst / depth)


@pytest.mark.parametrize("q", [2, 3, 4, 7, 8, 9, 16, 25, 27])
def test_field_axioms(q):
    field = FiniteField(q)
    a, b, c = np.meshgrid(*[np.arange(q)] * 3)
    assert np.array_equal(
        field.multiply(a, field.add(b, c)), field.add(field.multiply(a, b), field.multiply(a, c))
    )
    assert np.array_equal(
        field.multiply(a, field.multiply(b, c)), field.multiply(field.multiply(a, b), c)
    )
    assert np.array_equal(field.add(field.subtract(a, b), b), a)
    assert np.array_equal(field.multiply(field.divide(a, b + (b == 0)), b + (b == 0)), a)


def test_gf256_is_komms_with_voyagers_polynomial():
    ours, theirs = FiniteField(256), komm.FiniteBifield(8, modulus=0x11D)
    for a, b in np.random.default_rng(3).integers(0, 256, (200, 2)).tolist():
        assert ours.multiply(a, b) == int(theirs(a) * theirs(b))


def test_in_gf2_x_squared_is_x():
    assert FiniteField(2).multiply([0, 1], [0, 1]).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("call", "lesson"),
    [
        (lambda: classic.hamming().encode("10110"), "has 4 digits, and this one has 5"),
        (lambda: classic.hamming().decode("1021101"), "only 0 to 1"),
        (lambda: classic.hamming().encode("1O11"), "'O', which is not a digit"),
        (lambda: classic.hamming().encode([0.5, 1, 1, math.nan]), "whole numbers"),
        (
            lambda: LinearCode(["110", "011", "101"]),
            "not full rank: row 3 can be made from the rows above",
        ),
        (lambda: LinearCode(["000"]), "row 1 is all zeros"),
        (lambda: LinearCode(["110", "01"]), "Row 2 .* has 2 digits"),
        (lambda: LinearCode([]), "1 to 256 rows"),
        (lambda: FiniteField(6), "2 x 3 = 0"),
        (lambda: FiniteField(5).divide(1, 0), "divided by 0"),
        (lambda: classic.hamming(6).codewords(), "too many to list"),
        (lambda: LinearCode(np.hstack([np.eye(40), np.eye(40)])).distance, "too many to list"),
        (
            lambda: LinearCode(np.tile(np.eye(12), 20)).decode(np.zeros((3000, 240))),
            "would take minutes",
        ),
        (lambda: LinearCode(["10", "01"]).dual(), "all-zero word"),
        (lambda: classic.hamming(-1), "from 2 to 8"),
        (lambda: WolfTrellis(classic.ternary_golay()), "binary codes"),
        (lambda: likeliest_codeword(classic.hamming(), [math.nan] * 7), "7 finite numbers"),
        (lambda: interleave(["11", "00", "10"], 2), "Pad with"),
    ],
)
def test_bad_input_gets_a_message_that_teaches(call, lesson):
    with pytest.raises(VoyagerError, match=lesson):
        call()


@given(st.lists(st.text("0123 ,x٣", max_size=9), max_size=4), st.integers(-1, 9))
def test_any_text_is_a_code_or_our_error(rows, q):
    try:
        code = LinearCode(rows, q)
    except VoyagerError:
        return
    assert not code.syndrome(code.generator).any()
