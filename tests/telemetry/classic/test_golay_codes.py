import itertools

import komm
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from telemetry.codes import classic
from telemetry.codes.classic import mogul
from telemetry.codes.classic.bounds import ball_size
from telemetry.codes.classic.error_trapping import trap_errors
from telemetry.codes.classic.polynomial_division import GOLAY_POLYNOMIAL, remainder
from telemetry.codes.classic.words import as_digits, as_text, from_bits, to_bits
from telemetry.errors import VoyagerError

GOLAY_WEIGHTS = {0: 1, 8: 759, 12: 2576, 16: 759, 24: 1}


def error_patterns(length, *weights):
    places = [
        chosen for weight in weights for chosen in itertools.combinations(range(length), weight)
    ]
    patterns = np.zeros((len(places), length), int)
    for pattern, chosen in zip(patterns, places, strict=True):
        pattern[list(chosen)] = 1
    return patterns


def test_golay23_by_division():
    word = classic.golay23().encode("101010101010")
    assert as_text(word[12:]) == "01100001011"
    word[3] ^= 1
    assert remainder(from_bits(word), GOLAY_POLYNOMIAL) == 0b11000111011
    assert as_text(classic.golay23().syndrome(word)) == "11000111011"


def test_golay23_is_komms_cyclic_code_and_0xc75_is_its_mirror():
    generator = classic.golay23().generator
    assert not komm.CyclicCode(23, generator_polynomial=0xAE3).check(generator[:, ::-1]).any()
    assert not any(remainder(from_bits(row[::-1]), 0xC75) for row in generator)


def test_golay23_is_perfect():
    assert ball_size(23, 3) == 1 + 23 + 253 + 1771 == 2**23 // 2**12
    assert classic.golay23().is_perfect
    assert classic.golay23().covering_radius == 3


def test_error_trapping_corrects_every_pattern_and_some_need_a_trial_bit():
    word = classic.golay23().encode("110100101110")
    results = [trap_errors(word ^ errors) for errors in error_patterns(23, 0, 1, 2, 3)]
    assert all(np.array_equal(result.codeword, word) for result in results)
    assert all(result.trial_place is None for result in results[:24])
    assert any(result.trial_place is not None for result in results)


def test_golay24_from_the_quadratic_residues():
    code = classic.golay24()
    rows = " ".join(f"{from_bits(row[12:]):03X}" for row in code.generator)
    assert rows == "A3B D1D 68F B47 DA3 ED1 769 3B5 1DB 8ED 477 FFE"
    assert code.weights == GOLAY_WEIGHTS
    assert not code.is_perfect


def test_golay24_corrects_three_detects_four_and_is_fooled_by_five():
    code = classic.golay24()
    word = code.encode("110100101110")
    few, four, five = (
        code.decode(word ^ error_patterns(24, *weights)) for weights in ((1, 2, 3), (4,), (5,))
    )
    assert (few.codeword == word).all(axis=1).sum() == len(few.failed) == 2324
    assert four.failed.sum() == len(four.failed) == 10626
    assert not five.failed.any()
    assert ((five.codeword != word).sum(axis=1) == 8).all()


def test_distance_eight_detects_seven_errors_but_not_eight():
    code = classic.golay24()
    octad = code.generator[0]
    assert octad.sum() == code.distance == 8
    assert code.decode(octad).outcome(sent=[0] * 24) == "fooled"


def test_ternary_golay():
    dual, perfect = classic.ternary_golay_dual(), classic.ternary_golay()
    assert (dual.parameters, dual.is_perfect, perfect.parameters, perfect.is_perfect) == (
        "[11,5,6]",
        False,
        "[11,6,5]",
        True,
    )
    assert dual.weights == {0: 1, 6: 132, 9: 110}
    assert not (dual.generator @ dual.generator.T % 3).any()
    word = dual.encode("10122")
    assert as_text(word) == "10122010200"
    word[[3, 4]] = 1
    assert as_text(perfect.syndrome(word)) == "00022"
    assert (
        as_text(perfect.decode(word).codeword)
        == as_text(dual.decode(word).codeword)
        == "10122010200"
    )


def test_the_lexicode_of_length_24_is_golays():
    assert classic.lexicode(24, 8).weights == GOLAY_WEIGHTS


@pytest.mark.parametrize(
    ("length", "distance"), [(1, 1), (4, 1), (5, 2), (7, 3), (8, 4), (10, 4), (11, 5), (6, 6)]
)
def test_the_lexicode_is_what_greedy_search_finds(length, distance):
    kept = []
    for word in range(2**length):
        if all((word ^ other).bit_count() >= distance for other in kept):
            kept.append(word)
    assert [from_bits(word) for word in classic.lexicode(length, distance).codewords()] == kept


def test_the_lexicode_agrees_with_komm():
    ours, theirs = classic.lexicode(12, 4), komm.Lexicode(12, 4)
    assert ours.weights == {w: n for w, n in enumerate(theirs.codeword_weight_distribution()) if n}


def test_mogul_agrees_with_solving_the_game_by_search():
    lost = []
    for position in range(2**13):
        if not any((position ^ lower).bit_count() <= 7 for lower in lost):
            lost.append(position)
    assert [from_bits(row) for row in mogul.safe_positions()[: len(lost)]] == lost
    assert all(mogul.winning_move(to_bits(position, 24)) is None for position in lost)


@given(st.integers(1, 2**24 - 1))
def test_from_any_other_row_a_legal_move_reaches_a_safe_one(position):
    row = to_bits(position, 24)
    move = mogul.winning_move(row)
    after = row if move is None else mogul.turn_coins(row, move)
    assert (mogul.safe_positions() == after).all(axis=1).any()
    assert from_bits(mogul.turn_coins(row, mogul.best_move(row))) < position


@pytest.mark.parametrize(
    ("places", "rule"),
    [([], "1 to 7"), (range(1, 9), "1 to 7"), ([0, 1], "heads"), ([24], "0 to 23")],
)
def test_mogul_refuses_illegal_moves(places, rule):
    with pytest.raises(VoyagerError, match=rule):
        mogul.turn_coins(as_digits("0" + "1" * 23), places)
