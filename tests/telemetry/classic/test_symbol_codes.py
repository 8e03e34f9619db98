import itertools

import numpy as np
import pytest
import reedsolo
from hypothesis import given
from hypothesis import strategies as st

from telemetry.codes.classic import FiniteField, ResidueCode, SmallReedSolomon
from telemetry.errors import VoyagerError


def test_residues_correct_any_one_bad_remainder():
    code = ResidueCode([199, 233, 194, 239], spare=[251, 509])
    sent = code.residues(1119075671)
    assert sent[:4].tolist() == [166, 204, 57, 235]
    damaged = [
        np.where(np.arange(6) == place, value, sent)
        for place in range(6)
        for value in range(code.alphabets[place])
    ]
    assert (code.decode(np.array(damaged)).codeword == sent).all()
    assert code.number(sent[:4]) == 1119075671


def test_the_distance_of_a_residue_code():
    code = ResidueCode([3, 4, 5], spare=[7, 11])
    words = np.array([code.residues(number) for number in range(code.size)])
    assert min((a != b).sum() for a, b in itertools.combinations(words, 2)) == code.distance


@pytest.mark.parametrize(
    ("n", "k", "bits", "polynomial"), [(7, 5, 3, 0xB), (15, 9, 4, 0x13), (255, 9, 8, 0x11D)]
)
def test_evaluating_at_the_powers_of_alpha_gives_reedsolos_code(n, k, bits, polynomial):
    code = SmallReedSolomon(n, k, n + 1, points=FiniteField(n + 1).powers[::-1].tolist())
    message = np.random.default_rng(1).integers(0, n + 1, k).tolist()
    theirs = reedsolo.RSCodec(n - k, nsize=n, fcr=1, prim=polynomial, c_exp=bits)
    assert code.encode(message).tolist() == list(theirs.encode(bytearray(message)))


def decode_damaged(code, errors, erasures, seed):
    random = np.random.default_rng(seed)
    sent = code.encode(random.integers(0, code.field.size, code.dimension))
    word, places = sent.copy(), random.permutation(code.length)[: errors + erasures]
    word[places] = code.field.add(word[places], random.integers(1, code.field.size, len(places)))
    return code.decode_with_erasures(word, places[:erasures].tolist()).outcome(sent)


@given(
    st.sampled_from([(7, 3, 8), (7, 2, 7), (9, 4, 9), (15, 7, 16)]),
    st.integers(0, 5),
    st.integers(0, 5),
    st.integers(0, 999),
)
def test_twice_the_errors_plus_the_erasures(size, errors, erasures, seed):
    outcome = decode_damaged(SmallReedSolomon(*size), errors, erasures, seed)
    assert (outcome in ("clean", "corrected")) == (2 * errors + erasures <= size[0] - size[1])


def test_with_voyagers_32_check_bytes_the_limit_is_32():
    code = SmallReedSolomon(60, 28, 256)
    assert [decode_damaged(code, 10, erasures, seed=1) for erasures in (12, 13)] == [
        "corrected",
        "detected",
    ]


def test_rs_7_5_shows_all_three_outcomes_whichever_way_it_is_decoded():
    code = SmallReedSolomon(7, 5, 8)
    words = np.zeros((63, 7), int)
    words[:, [1, 5]] = list(itertools.product(range(8), repeat=2))[1:]
    one_by_one = [code.decode(word) for word in words]
    assert {result.outcome([0] * 7) for result in one_by_one} == {"corrected", "detected", "fooled"}
    assert np.array_equal([result.codeword for result in one_by_one], code.decode(words).codeword)


@pytest.mark.parametrize(
    ("call", "lesson"),
    [
        (lambda: ResidueCode([4, 6], [7, 11]), "share the factor 2"),
        (lambda: ResidueCode([11, 13], [3, 17]), "too small to stand in"),
        (lambda: ResidueCode([3, 4], [5, 7]).residues(12), "0 to 11"),
        (lambda: SmallReedSolomon(9, 3, 8), "8 points"),
        (lambda: SmallReedSolomon(5, 3, 6), "no field of size 6"),
        (lambda: SmallReedSolomon(3, 2, 5, points=[1, 2, 1]), "must all differ"),
    ],
)
def test_bad_input(call, lesson):
    with pytest.raises(VoyagerError, match=lesson):
        call()
