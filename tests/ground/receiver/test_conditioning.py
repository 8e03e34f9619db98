import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.receiver import Receiver
from ground.receiver.conditioning import Conditioner
from tests.ground.frame_builder import BY_NAME, frame, modulate, random_frames, with_noise

FRAMES = random_frames(["rs"] * 6)
SIGNAL = with_noise(modulate(FRAMES), -0.6)
RNG = np.random.default_rng(5)


def condition(symbols, convolutional=True, piece=50_000):
    conditioner = Conditioner(convolutional)
    pages = [
        page
        for start in range(0, len(symbols), piece)
        for page in conditioner.feed(symbols[start:][:piece])
    ]
    return np.concatenate(
        [np.zeros(0, np.int8), *(page.soft for page in pages + conditioner.finish())]
    )


def verified(symbols):
    receiver = Receiver()
    batches = receiver.feed(condition(symbols)) + receiver.finish()
    return [data[:956].tobytes() for batch in batches for data in batch.frames[batch.verified]]


def likeness(soft, symbols):
    return abs(soft @ symbols) / np.linalg.norm(soft.astype(float)) / np.linalg.norm(symbols)


@pytest.mark.parametrize("amplitude", [1e-30, 1, -300, 1e30])
@pytest.mark.parametrize("offset", [0, 0.4, -25])
def test_amplitude_and_offset_make_no_difference(amplitude, offset):
    soft = condition(amplitude * (SIGNAL + offset))
    assert likeness(soft, SIGNAL) > 0.997
    assert 10 < np.abs(soft).mean() < 12


@pytest.mark.parametrize("phase", np.arange(0, 6.3, np.pi / 4))
def test_a_fixed_phase_makes_no_difference(phase):
    symbols = (SIGNAL + 1j * RNG.normal(0, 0.76, len(SIGNAL))) * np.exp(1j * phase) + (0.5 - 1j)
    assert likeness(condition(symbols), SIGNAL) > 0.996


@pytest.mark.parametrize("convolutional", [True, False])
@pytest.mark.parametrize("byte", [0x00, 0x11, 0x33, 0xDE])
def test_a_flat_picture_is_not_taken_for_an_offset(byte, convolutional):
    symbols = with_noise(
        modulate([frame(BY_NAME["none"], bytes([byte]) * 886)] * 12, convolutional), 0
    )
    assert likeness(condition(symbols, convolutional), symbols) > 0.995


@pytest.mark.parametrize("offset", [0, 3])
@pytest.mark.parametrize("length", [777, 65_500])
@pytest.mark.parametrize("filler", ["zeros", "nan", "faint noise", "noise", "loud noise"])
def test_what_lies_around_the_signal_makes_no_difference(filler, length, offset):
    level = {"zeros": 0, "nan": np.nan, "faint noise": 1e-3, "noise": 1, "loud noise": 1e3}[filler]
    gap = level * RNG.normal(size=length)
    first, second = SIGNAL.reshape(2, -1) + offset
    assert verified(np.concatenate([gap, first, gap, -20 * second, gap])) == [
        data[:956] for data in FRAMES
    ]


def test_wild_values_cost_only_themselves():
    symbols = SIGNAL.copy()
    for start, value in enumerate([np.nan, np.inf, -np.inf, 1e12, -1e300]):
        symbols[100 * start :: 1500] = value
    assert verified(symbols) == [data[:956] for data in FRAMES]


@given(
    st.lists(st.tuples(st.floats() | st.complex_numbers(), st.integers(0, 3000)), max_size=6),
    st.booleans(),
)
def test_any_numbers_give_one_soft_symbol_each(runs, convolutional):
    symbols = np.concatenate([np.zeros(0), *(np.full(count, value) for value, count in runs)])
    soft = condition(symbols, convolutional)
    assert len(soft) == len(symbols)
    assert np.abs(soft).max(initial=0) <= 31
