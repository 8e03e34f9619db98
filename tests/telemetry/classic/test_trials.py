import math

import numpy as np
import pytest

from telemetry.codes import classic
from telemetry.codes.classic.modulation import flip_probability
from telemetry.codes.classic.trials import word_failure_probability
from telemetry.errors import VoyagerError

BITS = np.random.default_rng(0).integers(0, 2, 120_001, np.uint8)


@pytest.mark.parametrize(
    ("code", "rate"),
    [
        (classic.hamming(), 4 / 7),
        (classic.LinearCode(["11110", "01011"]), 2 / 5),
        (classic.hadamard(5, augmented=True), 6 / 32),
        (classic.ternary_golay(), 9 / 22),
        (classic.SmallReedSolomon(15, 11, 16), 11 / 15),
        (classic.ResidueCode(), 31 / 49),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_every_kind_of_code_carries_bits_and_pays_for_its_length(code, rate):
    quiet, noisy = (classic.send_bits(code, BITS[:5001], level_db) for level_db in (15, -3))
    assert np.array_equal(quiet.received, BITS[:5001])
    assert quiet.esn0_db == pytest.approx(15 + 10 * math.log10(rate))
    assert noisy.wrong_bits > 100


@pytest.mark.parametrize(("ebn0_db", "expected"), [(0, 0.0786), (4, 0.0125)])
def test_uncoded_noise_matches_the_q_function(ebn0_db, expected):
    assert classic.send_bits(classic.uncoded(), BITS, ebn0_db).bit_error_rate == pytest.approx(
        expected, rel=0.08
    )


def test_lost_words_match_the_binomial_formula():
    trial = classic.send_bits(classic.golay24(), BITS, 3)
    expected = word_failure_probability(classic.golay24(), flip_probability(trial.esn0_db))
    assert (trial.detected_words + trial.fooled_words) / trial.words == pytest.approx(
        expected, rel=0.08
    )


def test_at_equal_energy_a_majority_vote_is_worse_than_no_code():
    levels_db = [0, 3, 6]
    voted = classic.bit_error_rates(classic.repetition(3), levels_db)
    assert all(
        rate > 1.3 * flip_probability(level) for rate, level in zip(voted, levels_db, strict=True)
    )
    summed = classic.bit_error_rates(classic.repetition(3), [3], soft=True)
    assert summed == [pytest.approx(flip_probability(3), rel=0.08)]


def test_golay_is_worth_halving_the_energy():
    ebn0_db = 7.335
    assert flip_probability(ebn0_db) == pytest.approx(1 / 2000, rel=0.01)
    halved = flip_probability(ebn0_db - 10 * math.log10(2))
    assert halved == pytest.approx(1 / 100, rel=0.01)
    assert word_failure_probability(classic.golay24(), halved) < (1 - (1 - 1 / 2000) ** 12) / 50


def test_soft_decisions_beat_hard_ones():
    hard, soft = (
        classic.send_bits(classic.golay24(), BITS[:24_000], 3.5, soft=soft)
        for soft in (False, True)
    )
    assert soft.wrong_bits < hard.wrong_bits / 4


@pytest.mark.parametrize(
    ("call", "lesson"),
    [
        (lambda: classic.send_bits(classic.hamming(), "1011", math.nan), "not nan"),
        (lambda: classic.send_bits(classic.hamming(), "12", 3), "each 0 or 1"),
        (lambda: classic.send_bits(classic.hamming(), "", 3), "from 1 to"),
        (lambda: classic.send_bits(classic.hamming(), "1", 3, seed=-1), "seed"),
        (lambda: classic.send_bits(classic.ternary_golay(), "1", 3, soft=True), "binary code"),
        (lambda: classic.send_bits(classic.ResidueCode(), "1", 3, soft=True), "binary linear"),
    ],
)
def test_bad_input(call, lesson):
    with pytest.raises(VoyagerError, match=lesson):
        call()
