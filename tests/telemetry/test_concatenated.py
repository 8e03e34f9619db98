import numpy as np
import pytest

from telemetry.codes import convolutional, reed_solomon
from telemetry.codes.concatenated import decode_again
from telemetry.errors import VoyagerError
from telemetry.link import channel


def retries(ebn0_db, count):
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
            decode_again(soft[16 * 1020 * row :][: 16 * 1044], frames[row], word_ok[row], 12),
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
    results = list(retries(0, 20))
    assert len(results) == 20
    for _, first, _, retried in results:
        assert np.array_equal(retried.frame, first) and not retried.word_ok.any()


def test_too_few_symbols_are_refused():
    with pytest.raises(VoyagerError, match="do not hold a frame"):
        decode_again(np.zeros(100, np.int8), np.zeros(956, np.uint8), np.zeros(4, bool))
