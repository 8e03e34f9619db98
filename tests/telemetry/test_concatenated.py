import numpy as np
import pytest

from telemetry.codes import convolutional, reed_solomon
from telemetry.codes.bcjr import byte_probabilities
from telemetry.codes.concatenated import THOROUGH_TRIALS, decode_again
from telemetry.errors import VoyagerError
from telemetry.link import channel


def retries(ebn0_db, count, trials=0):
    """Decode again each frame that the first pass loses.

    Each result holds what was sent, the frame and flags of the first pass, and the retry.
    """
    sent = reed_solomon.VOYAGER.encode_frames(
        np.random.default_rng(1).integers(0, 256, (count, 892), np.uint8)
    )
    symbols, _ = convolutional.VOYAGER.encode_bytes(np.pad(sent.ravel(), 12))
    soft = channel.add_noise(symbols, channel.esn0_db(ebn0_db, 223 / 510), 1, 0)
    frames = convolutional.VOYAGER.decode_bytes(soft)[12:-12].reshape(sent.shape)
    word_ok = reed_solomon.VOYAGER.correct_frames(frames).ok
    for row in np.flatnonzero(~word_ok.all(axis=1)):
        yield (
            sent[row],
            frames[row],
            word_ok[row],
            decode_again(
                soft[16 * 1020 * row :][: 16 * 1044],
                frames[row],
                word_ok[row],
                12,
                soft_trials=trials,
            ),
        )


def test_frames_are_won_back_and_never_falsely():
    won = {True: [], False: []}
    for sent, first, word_ok, retried in retries(1.9, 1500):
        vouched_for = np.tile(retried.word_ok, 255)
        assert np.array_equal(retried.frame[vouched_for], sent[vouched_for])
        assert retried.corrections.sum() == np.count_nonzero((first != sent) & vouched_for)
        won[bool(word_ok.any())].append(retried.word_ok.all())
    assert len(won[True]) > 300 and np.mean(won[True]) > 0.99
    assert len(won[False]) > 100 and np.mean(won[False]) > 0.5


def test_a_hopeless_frame_is_left_as_it_was():
    results = list(retries(0, 20, THOROUGH_TRIALS))
    assert len(results) == 20
    for _, first, _, retried in results:
        assert np.array_equal(retried.frame, first) and not retried.word_ok.any()


def test_too_few_symbols_are_refused():
    with pytest.raises(VoyagerError, match="do not hold a frame"):
        decode_again(np.zeros(100, np.int8), np.zeros(956, np.uint8), np.zeros(4, bool))


def test_soft_decoding_wins_most_of_the_rest_and_never_falsely():
    lost = {0: 0, THOROUGH_TRIALS: 0}
    for trials in lost:
        for sent, _, _, retried in retries(1.7, 400, trials):
            vouched_for = np.tile(retried.word_ok, 255)
            assert np.array_equal(retried.frame[vouched_for], sent[vouched_for])
            lost[trials] += not retried.word_ok.all()
    assert lost[0] / 400 > 0.3
    assert lost[THOROUGH_TRIALS] / 400 <= 0.12


def test_a_wrong_guess_is_never_verified(monkeypatch):
    wrong = reed_solomon.VOYAGER.encode(np.arange(223))
    guesses = []

    def guess(probabilities, words, *_):
        guesses.append(words[0])
        return words[0], wrong

    monkeypatch.setattr("telemetry.codes.concatenated.guess_word", guess)
    for sent, _, _, retried in retries(1.6, 30, 100):
        vouched_for = np.tile(retried.word_ok, 255)
        assert np.array_equal(retried.frame[vouched_for], sent[vouched_for])
    assert len(guesses) > 5


@pytest.mark.parametrize("known", [[-1, -1], [-1, 0xC5], [0x3A, -1]])
def test_byte_probabilities_equal_a_sum_over_every_message(known):
    soft = np.random.default_rng(2).integers(-12, 13, 32).astype(np.int8)
    starts, follows = np.zeros(256), np.zeros((64, 256))
    for state in range(64):
        # A byte's symbols depend on that byte and on the six bits before it.
        bits = np.unpackbits(np.array([[state, byte] for byte in range(256)], np.uint8), axis=1)
        first, second = (
            np.array([np.convolve(row, taps)[8:16] % 2 for row in bits]) * 2.0 - 1
            for taps in ([1, 0, 1, 1, 0, 1, 1], [1, 1, 1, 1, 0, 0, 1])
        )
        starts += np.exp(0.15 * (second @ soft[1:16:2] - first @ soft[0:16:2]))
        follows[state] = np.exp(0.15 * (second @ soft[17::2] - first @ soft[16::2]))
    weights = starts[:, None] * follows[np.arange(256) & 63]
    allowed = [(np.arange(256) == byte) | (byte < 0) for byte in known]
    weights *= np.outer(*allowed)
    expected = np.array([weights.sum(axis=1), weights.sum(axis=0)]) / weights.sum()
    assert byte_probabilities(soft, 0.3, np.array(known)) == pytest.approx(expected, abs=1e-6)
