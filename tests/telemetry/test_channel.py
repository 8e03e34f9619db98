import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from telemetry.errors import VoyagerError
from telemetry.link import channel
from telemetry.link.channel import add_noise, flip_bits, soft_scale

SENT = np.random.default_rng(1).integers(0, 256, 500_000, np.uint8)
SIGNS = 2 * np.unpackbits(SENT).astype(np.int8) - 1
LEVELS = np.r_[-31:0, 1:32]


def gaussian_shares(esn0_db):
    signal = soft_scale(esn0_db)
    sigma = signal / math.sqrt(2 * 10 ** (esn0_db / 10)) if signal else channel.SOFT_RMS
    return np.diff(
        stats.norm.cdf(np.r_[-np.inf, (LEVELS[1:] + LEVELS[:-1]) / 2, np.inf], signal, sigma)
    )


@pytest.mark.parametrize("esn0_db", [-math.inf, -10, -1.5, 3])
def test_symbols_follow_the_gaussian(esn0_db):
    counts = np.bincount(add_noise(SENT, esn0_db, 5, 0) * SIGNS + 31, minlength=63)[LEVELS + 31]
    expected = gaussian_shares(esn0_db) * len(SIGNS)
    assert counts.sum() == len(SIGNS)
    assert (
        stats.chi2.sf(
            ((counts - expected) ** 2 / expected)[expected > 5].sum(), (expected > 5).sum() - 1
        )
        > 1e-3
    )


@pytest.mark.parametrize("esn0_db", [0.0, 9.6, 12.5])
def test_the_table_holds_the_far_tail(esn0_db):
    table = channel._alias_table(esn0_db)
    wrong = (
        table.thresholds @ (table.below < 0) + (2**32 - table.thresholds) @ (table.above < 0)
    ) / 2**38
    assert wrong == pytest.approx(stats.norm.sf(math.sqrt(2 * 10 ** (esn0_db / 10))), rel=0.01)


def test_errors_rarer_than_a_coarse_draw_are_made():
    wrong = sum(np.count_nonzero(add_noise(SENT, 9.6, seed, 0) * SIGNS < 0) for seed in range(10))
    assert stats.poisson.ppf(0.001, 389) < wrong < stats.poisson.ppf(0.999, 389)  # 4e7 x Q(4.271)


def test_noise_is_white_and_differs_by_seed_and_place():
    ones = np.full(50_000, 255, np.uint8)
    noise = add_noise(ones, -math.inf, 0, 0)
    others = [np.roll(noise, lag) for lag in (1, 2, 3, 4, 8, 2048)]
    others += [
        add_noise(ones, -math.inf, seed, first)
        for seed, first in ((1, 0), (2**64, 0), (0, 2**32), (0, 2**50))
    ]
    assert max(abs(np.corrcoef(noise, other)[0, 1]) for other in others) < 4 / math.sqrt(len(noise))


@given(st.integers(0, 2000), st.integers(0, 2**47), st.integers(0, 2**100), st.floats(-300, 300))
def test_a_piece_made_alone_is_the_same(cut, first_byte, seed, esn0_db):
    whole = add_noise(SENT[:2000], esn0_db, seed, 8 * first_byte)
    out = np.zeros(8 * (2000 - cut) + 1, np.int8)[1:]
    add_noise(SENT[cut:2000], esn0_db, seed, 8 * (first_byte + cut), out)
    assert np.array_equal(out, whole[8 * cut :]) and 1 <= abs(whole).min() <= abs(whole).max() <= 31


@pytest.mark.parametrize("esn0_db", [-math.inf, 0, 60, math.inf])
def test_the_power_is_the_same_at_any_level(esn0_db):
    assert np.mean(
        channel.to_float32(add_noise(SENT[:20_000], esn0_db, 1, 0)) ** 2
    ) == pytest.approx(1, abs=0.06)


def test_uplink_bits_flip_as_the_q_function_says_however_they_are_cut():
    bits = np.unpackbits(SENT[:50_000])
    heard = flip_bits(bits, 4, 1, 5)
    assert np.mean(heard != bits) == pytest.approx(0.0125, rel=0.05)
    assert np.array_equal(flip_bits(bits[1001:9003], 4, 1, 1006), heard[1001:9003])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((math.nan, 1, 0), "NaN"),
        ((0, -1, 0), "seed"),
        ((0, 1, 4), "multiple of 8"),
        ((0, 1, 0, np.zeros(7, np.int8)), "8 symbols"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(VoyagerError, match=message):
        add_noise(b"x", *arguments)
