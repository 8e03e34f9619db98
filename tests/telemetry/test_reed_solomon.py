import numpy as np
import pytest
import reedsolo
from hypothesis import given, settings
from hypothesis import strategies as st

from telemetry.codes.galois_field import GaloisField
from telemetry.codes.plain import reed_solomon as plain
from telemetry.codes.reed_solomon import CCSDS, VOYAGER, Status, write_frame_parity
from telemetry.errors import VoyagerError

codes = st.sampled_from([VOYAGER, CCSDS])
seeds = st.integers(0, 2**32)
messages = st.binary(min_size=1, max_size=223) | st.binary(min_size=223, max_size=223)


def damaged(word, errors, erased, seed):
    """Erased bytes may happen to be right."""
    random = np.random.default_rng(seed)
    places = random.permutation(len(word))
    received, flags = word.copy(), np.zeros(len(word), bool)
    flags[places[:erased]] = True
    received[flags] ^= random.integers(0, 256, flags.sum(), np.uint8) * (
        random.random(flags.sum()) < 0.8
    )
    wrong = places[erased : erased + errors]
    received[wrong] ^= random.integers(1, 256, len(wrong), np.uint8)
    return received, flags


def test_the_generators_are_the_known_ones():
    assert (
        VOYAGER.generator.tobytes().hex()
        == "01e81dbd328ef6e80f2b52a4ee019e0d779ee086e3d2a3326b281b68fd18efd82d"
    )
    assert np.array_equal(CCSDS.generator, CCSDS.generator[::-1])


@settings(max_examples=20)
@given(messages)
def test_encoding_equals_the_plain_version_and_reedsolo(message):
    word = VOYAGER.encode(message)
    assert (
        word.tolist()
        == plain.encode(message)
        == list(reedsolo.RSCodec(32, fcr=1, prim=0x11D).encode(message))
    )


@pytest.mark.parametrize("code", [VOYAGER, CCSDS])
def test_encoding_equals_libfec(code, libfec):
    data = np.random.default_rng(1).integers(0, 256, (50, 223), np.uint8)
    assert np.array_equal(code.encode(data), libfec.LibfecReedSolomon(code).encode(data))


@settings(max_examples=400)
@given(codes, messages, st.integers(0, 32), st.integers(0, 16), seeds)
def test_errors_and_erasures_up_to_the_limit_are_mended(code, message, erased, spare, seed):
    word = code.encode(message)
    received, flags = damaged(word, max(0, (32 - erased) // 2 - spare), erased, seed)
    data, status, corrections = code.decode(received, flags if erased else None)
    assert data.tobytes() == message
    assert corrections == np.count_nonzero(received != word)
    assert status == (Status.CORRECTED if corrections else Status.CLEAN)


@settings(max_examples=400)
@given(codes, messages, st.integers(0, 40), st.integers(1, 20), seeds)
def test_past_the_limit_a_word_is_left_alone_or_becomes_a_codeword_in_reach(
    code, message, erased, excess, seed
):
    received, flags = damaged(code.encode(message), max(0, 32 - erased) // 2 + excess, erased, seed)
    word = received.copy()
    if code.correct_frames(word, flags, depth=1).ok.all():
        assert np.array_equal(code.encode(word[:-32]), word)
        assert 2 * np.count_nonzero((word != received) & ~flags) + flags.sum() <= 32
    else:
        assert np.array_equal(word, received)


@settings(max_examples=40)
@given(messages, st.integers(0, 33), st.integers(-2, 2), seeds)
def test_decoding_equals_the_plain_version_on_both_sides_of_the_limit(
    message, erased, excess, seed
):
    word, flags = damaged(
        VOYAGER.encode(message), max(0, (32 - erased) // 2 + excess), erased, seed
    )
    expected = plain.decode(word.tolist(), np.flatnonzero(flags).tolist())
    assert (
        word.tolist() if VOYAGER.correct_frames(word, flags, depth=1).ok.all() else None
    ) == expected


def test_random_words_are_not_taken_for_codewords():
    assert not VOYAGER.decode(
        np.random.default_rng(1).integers(0, 256, (5000, 255), np.uint8)
    ).ok.any()


@pytest.mark.parametrize("order", ["C", "F"])
def test_frames_are_mended_in_place_and_a_burst_is_shared_out(order):
    sent = VOYAGER.encode_frames(np.random.default_rng(1).integers(0, 256, (3, 828), np.uint8))
    frames = np.array(np.pad(sent, ((0, 0), (0, 4)), constant_values=7), order=order)
    frames[1, 100:164] ^= 0xFF
    frames[2, 100:165] ^= 0xFF
    result = VOYAGER.correct_frames(frames[:, :956])
    assert result.corrections.tolist() == [[0] * 4, [16] * 4, [0, 16, 16, 16]]
    assert result.status[2, 0] == Status.FAILED
    assert np.array_equal(frames[:2, :956], sent[:2]) and (frames[:, 956:] == 7).all()


@given(st.integers(1, 223), seeds)
def test_the_coder_for_words_equals_the_one_for_bytes(length, seed):
    data = np.random.default_rng(seed).integers(0, 256, 4 * length, np.uint8)
    parity = np.zeros(64, np.uint16)
    write_frame_parity(data.view(">u2").astype(np.uint16), parity)
    assert parity.astype(">u2").tobytes() == VOYAGER.encode_frames(data)[-128:].tobytes()


def test_the_real_frames_are_codewords_of_voyagers_code_only(reference):
    frames = np.fromfile(reference("signal/frames_0011.bin"), np.uint8).reshape(5, 960)[:, :956]
    assert np.array_equal(VOYAGER.encode_frames(frames[:, :828]), frames)
    assert not CCSDS.decode_frames(frames).ok.any()
    # The code is cyclic, so the 16 zeros that shortening leaves out may be thought of at either
    # end.
    for padding in (64, 0), (0, 64):
        assert not VOYAGER.decode_frames(np.pad(frames, ((0, 0), padding))).status.any()


def test_no_words_give_no_results():
    assert VOYAGER.decode(VOYAGER.encode(np.empty((0, 223), np.uint8))).data.shape == (0, 223)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: VOYAGER.encode(bytes(224)), "1 to 223"),
        (lambda: VOYAGER.encode([256]), "0 to 255"),
        (lambda: VOYAGER.decode(bytes(32)), "33 to 255"),
        (lambda: VOYAGER.decode(bytes(40), [True]), "one flag for each byte"),
        (lambda: VOYAGER.decode_frames(bytes(958)), "4 times"),
        (lambda: VOYAGER.correct_frames(np.frombuffer(bytes(956), np.uint8)), "writable"),
        (lambda: GaloisField(0x11B).powers, "not a primitive"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(VoyagerError, match=message):
        call()


def test_the_depth_may_be_a_small_numpy_integer_and_no_other_type():
    code, data = VOYAGER, np.arange(200)
    frames = code.encode_frames(data, depth=np.uint8(4))
    assert np.array_equal(frames, code.encode_frames(data))
    assert np.array_equal(code.decode_frames(frames, depth=np.uint8(4)).data, data)
    with pytest.raises(VoyagerError, match="must be a whole number"):
        code.encode_frames(data, depth="4")
