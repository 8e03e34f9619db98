import os
import subprocess
import sys
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from telemetry.codes.convolutional import CCSDS, VOYAGER
from telemetry.codes.plain import viterbi as plain
from telemetry.errors import VoyagerError
from telemetry.link.channel import add_noise


def noisy(size, esn0_db, code=VOYAGER):
    data = np.random.default_rng(size).integers(0, 256, size, np.uint8)
    return data, add_noise(code.encode_bytes(data)[0], esn0_db, 1, 0)


def agreement(bits, soft):
    """The score of these bits, from the start state that suits them best."""
    return max(
        (2 * np.array(plain.encode(bits, state)) - 1) @ soft[: 2 * len(bits)] for state in range(64)
    )


@given(st.binary(max_size=40), st.integers(0, 40))
def test_the_table_encoder_equals_the_plain_one_however_it_is_cut(data, cut):
    head, state = VOYAGER.encode_bytes(data[:cut])
    tail, _ = VOYAGER.encode_bytes(data[cut:], state)
    assert np.unpackbits(np.r_[head, tail]).tolist() == plain.encode(
        np.unpackbits(np.frombuffer(data, "u1")).tolist()
    )


@given(arrays(np.int8, st.integers(2, 140), elements=st.integers(-128, 127)), st.data())
def test_the_tuned_decoder_finds_as_good_a_path_as_the_plain_one(soft, data):
    count = len(soft) // 2
    known = data.draw(st.dictionaries(st.integers(0, count - 1), st.integers(0, 1)))
    pins = np.zeros((2, count), np.uint8)
    pins[0, list(known)], pins[1, list(known)] = list(known.values()), 1
    packed = (
        VOYAGER.decode_bytes(soft, *np.packbits(pins, axis=1))
        if known
        else VOYAGER.decode_bytes(soft)
    )
    bits, clipped = np.unpackbits(packed, count=count).tolist(), soft.clip(-31, 31).astype(int)
    assert all(bits[place] == bit for place, bit in known.items())
    assert agreement(bits, clipped) == plain.best_path(clipped.tolist(), known)[0]


@pytest.mark.parametrize("pinned_share", [0, 0.3, 0.9])
def test_costs_do_not_overflow_at_full_scale(pinned_share):
    random = np.random.default_rng(2)
    for _ in range(15):
        soft = random.choice(np.array([-31, 31], np.int8), 144)
        known, mask = random.integers(0, 2, 72), random.random(72) < pinned_share
        pins = (np.packbits(known), np.packbits(mask)) if pinned_share else ()
        bits = np.unpackbits(VOYAGER.decode_bytes(soft, *pins)).tolist()
        best = plain.best_path(
            soft.tolist(), {int(place): int(known[place]) for place in np.flatnonzero(mask)}
        )[0]
        assert agreement(bits, soft.astype(int)) == best


def test_the_cuts_between_blocks_lose_nothing():
    _, soft = noisy(400, -1.5)
    bits = np.unpackbits(VOYAGER.decode_bytes(soft)).tolist()
    assert agreement(bits, soft.astype(int)) == plain.best_path(soft.tolist(), {})[0]


@pytest.mark.parametrize("code", [VOYAGER, CCSDS])
@pytest.mark.parametrize("size", [0, 2, 97, 9216, 9217, 100_001])
def test_streams_of_any_length_come_back(code, size):
    data, soft = noisy(size, 8, code)
    assert code.decode_bytes(soft)[1:].tobytes() == data[1:].tobytes()
    assert code.decode_bytes(np.repeat(soft, 2)[::2])[1:].tobytes() == data[1:].tobytes()


def test_known_bytes_are_kept_and_help_their_neighbours():
    data, soft = noisy(50_000, -1.6)
    mask = np.tile(np.array([255, 0, 0, 0], np.uint8), len(data) // 4)
    free, pinned = (
        VOYAGER.decode_bytes(soft) != data,
        VOYAGER.decode_bytes(soft, data, mask) != data,
    )
    assert not pinned[::4].any()
    assert pinned.sum() < 0.5 * free[mask == 0].sum()


@pytest.mark.parametrize("scale", [1e-30, 1.0, 1e30])
def test_amplitude_silence_and_a_wild_value_make_no_difference(scale):
    data, soft = noisy(500, 4)
    values = np.r_[soft * scale, np.zeros(20_000), 1e300, 0]
    assert np.packbits(VOYAGER.decode(values))[1:499].tobytes() == data[1:499].tobytes()


def test_threads_do_not_share_work_space():
    streams = [noisy(30_000 + k, -1)[1] for k in range(6)]
    with ThreadPoolExecutor(3) as threads:
        assert [*map(bytes, threads.map(VOYAGER.decode_bytes, streams))] == [
            bytes(VOYAGER.decode_bytes(s)) for s in streams
        ]


def test_a_processor_without_wide_vectors_gives_the_same_bits(tmp_path):
    script = """
import sys, zlib, numpy as np
from telemetry.codes import convolutional, lanes
soft = np.frombuffer(sys.stdin.buffer.read(), np.int8)
known = soft[::16].view(np.uint8)
print(lanes.LANES, zlib.crc32(convolutional.VOYAGER.decode_bytes(soft, known, known >> 7)))
"""
    _, soft = noisy(20_001, -3)
    known = soft[::16].view(np.uint8)
    environment = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    answer = subprocess.check_output(
        [sys.executable, "-c", script], input=soft.tobytes(), env=environment
    )
    assert answer.split() == [
        b"8",
        b"%d" % zlib.crc32(VOYAGER.decode_bytes(soft, known, known >> 7)),
    ]


def test_the_real_signal_decodes_as_it_does_in_gnu_radio(reference):
    soft = np.fromfile(reference("signal/voyager1_symbols.f32"), "<f4")
    theirs = np.fromfile(reference("signal/viterbi_decoder_out.u8"), np.uint8)[:3607]
    assert np.array_equal(VOYAGER.decode(soft)[:3607], theirs)


@pytest.mark.parametrize("code", [VOYAGER, CCSDS])
def test_libfec_reads_our_symbols_and_makes_as_many_errors(code, libfec):
    data, soft = noisy(250_000, -1.01, code)
    theirs = libfec.libfec_viterbi(libfec.offset_symbols(soft), ccsds=code is CCSDS)
    wrong = [
        np.unpackbits(decoded ^ data)[:-160].mean() for decoded in (code.decode_bytes(soft), theirs)
    ]
    assert wrong[0] == pytest.approx(5e-3, rel=0.12)
    assert wrong[0] == pytest.approx(wrong[1], rel=0.03)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: VOYAGER.encode([0, 2]), "0 to 1"),
        (lambda: VOYAGER.encode([[0, 1]]), "flat"),
        (lambda: VOYAGER.encode_bytes(b"x", 64), "0 to 63"),
        (lambda: VOYAGER.decode([1.0, np.nan]), "NaN"),
        (lambda: VOYAGER.decode(np.array([0, 255] * 4, np.uint8)), "subtract the offset"),
        (lambda: VOYAGER.decode([0.1, 0.9] * 40), "None of these soft symbols is negative"),
        (lambda: VOYAGER.encode([[1, 0], [1]]), "one length"),
        (lambda: VOYAGER.decode_bytes(np.ones(16)), "int8"),
        (lambda: VOYAGER.decode_bytes(np.ones(16, np.int8), b"x"), "together"),
        (lambda: VOYAGER.decode_bytes(np.ones(32, np.int8), b"x", b"x"), "2 bytes"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(VoyagerError, match=message):
        call()


@pytest.mark.parametrize("kind", [list, np.int64, np.int8, np.float32, np.uint8, bool])
def test_hard_bits_are_decoded_in_any_type(kind):
    bits = np.random.default_rng(1).integers(0, 2, 200)
    symbols = VOYAGER.encode(bits)
    symbols[50:350:30] ^= 1
    hard = symbols.tolist() if kind is list else symbols.astype(kind)
    assert VOYAGER.decode(hard).tolist() == bits.tolist()
    assert plain.decode(hard) == bits.tolist()
