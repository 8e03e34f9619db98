import numpy as np
import pytest

from ground.receiver import Receiver
from ground.receiver.demodulator import Demodulator
from telemetry.codes.convolutional import quantise
from tests.ground.frame_builder import baseband, modulate, random_frames

SYMBOLS = modulate(random_frames(["rs"] * 2))
ESN0_DB = -0.6


def demodulate(samples, samples_per_symbol):
    demodulator = Demodulator(samples_per_symbol)
    pieces = [
        demodulator.feed(samples[start : start + 30_001])
        for start in range(0, len(samples), 30_001)
    ]
    return np.concatenate([*pieces, demodulator.finish()])


def loss_db(received):
    """How far the symbols fall short of a perfect demodulator's.

    One slip anywhere makes it huge.
    """
    received = np.append(received, np.zeros(3))
    tails = [received[len(received) - len(SYMBOLS) - late :][: len(SYMBOLS)] for late in range(6)]
    best = max(
        (tail for tail in tails if len(tail) == len(SYMBOLS)), key=lambda tail: abs(tail @ SYMBOLS)
    )
    assert abs(np.mean(np.sign(best[:128]) * SYMBOLS[:128])) > 0.6, "the first header was missed"
    upright = best * SYMBOLS
    return ESN0_DB - 10 * np.log10(upright.mean() ** 2 / upright.var() / 2)


@pytest.mark.parametrize(
    ("samples_per_symbol", "most_db"), [(2, 0.3), (2.6, 0.9), (5.2316, 0.5), (50, 0.4)]
)
def test_the_loops_lose_little_at_any_sample_rate(samples_per_symbol, most_db):
    samples = baseband(SYMBOLS, samples_per_symbol, ESN0_DB, offset=0.002)
    assert loss_db(demodulate(samples, samples_per_symbol)) < most_db


@pytest.mark.parametrize(
    "trouble",
    [
        {"offset": 0.2},
        {"offset": -0.07},
        {"drift": 2e-6},
        {"lead": 3333, "offset": 0.03},
        {"lead": 20_100},
    ],
    ids=str,
)
def test_the_carrier_is_found_at_once_and_followed(trouble):
    assert loss_db(demodulate(baseband(SYMBOLS, 8, ESN0_DB, **trouble), 8)) < 0.4


@pytest.mark.parametrize("error", [-2e-3, 1e-4, 5e-4, 2e-3])
def test_a_wrong_sample_rate_is_followed(error):
    assert (
        loss_db(demodulate(baseband(SYMBOLS, 8 * (1 + error), ESN0_DB, offset=0.01, lead=500), 8))
        < 0.5
    )


@pytest.mark.parametrize("filler", [0, np.nan, 100])
def test_padding_amplitude_and_offset_make_no_difference(filler):
    gap = filler * np.random.default_rng(1).normal(size=2 * 9003).view(complex)
    samples = np.concatenate([gap, baseband(SYMBOLS, 8, ESN0_DB, offset=0.01)])
    samples[samples != 0] += 2 - 1j
    assert loss_db(demodulate(1e-12 * samples, 8)) < 0.4


def test_real_samples_will_do():
    assert (
        loss_db(demodulate(baseband(SYMBOLS, 8.001, ESN0_DB, phase=0, lead=3000).real[5:], 8)) < 0.4
    )


def test_the_real_sideband_gives_gnu_radios_bits(reference):
    samples = np.fromfile(reference("signal/voyager1_sideband.c64"), "<c8").astype(complex)
    theirs = np.fromfile(reference("signal/viterbi_decoder_out.u8"), np.uint8)[:3607]
    receiver = Receiver()
    (batch,) = receiver.feed(quantise(demodulate(samples, 1674.107 / 320))) + receiver.finish()
    assert np.array_equal(np.unpackbits(batch.frames[0])[: 3575 - 633], theirs[633:3575])
