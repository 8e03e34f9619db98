from collections import namedtuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.receiver import Receiver, Status
from telemetry.codes.convolutional import VOYAGER, quantise
from telemetry.errors import VoyagerError
from telemetry.formats import LABEL_WORDS
from tests.ground.frame_builder import BY_NAME, frame, header, quantised, random_frames, transmit

Row = namedtuple("Row", "name first_symbol polarity status frame corrections corrected damaged")
KINDS = ["none", "golay", "rs", "IM-3", "IM-13", "IM-O"]


def rows_of(batches):
    return [
        Row(
            batch.format.name,
            *(int(column[i]) for column in (batch.first_symbol, batch.polarity, batch.status)),
            batch.frames[i].tobytes(),
            int(batch.corrections[i]),
            batch.corrected[i].tobytes(),
            batch.damaged[i].tobytes(),
        )
        for batch in batches
        for i in range(len(batch))
    ]


def receive(soft, piece=None, **options):
    receiver, piece = Receiver(**options), piece or len(soft) + 1
    batches = [
        batch
        for start in range(0, len(soft), piece)
        for batch in receiver.feed(soft[start : start + piece])
    ]
    return rows_of(batches + receiver.finish())


def verified(rows):
    return [row.frame for row in rows if row.status <= Status.CORRECTED]


def noise(count, seed=0):
    return quantised(np.random.default_rng(seed).normal(0, 1.2, count))


def spoil(data, place, replacement):
    return data[:place] + replacement + data[place + len(replacement) :]


@pytest.mark.parametrize("convolutional", [True, False])
@pytest.mark.parametrize("name", BY_NAME)
def test_two_frames_alone_decode_in_every_format(name, convolutional):
    frames = random_frames([name] * 2)
    rows = receive(transmit(frames, convolutional=convolutional), convolutional=convolutional)
    assert [(row.name, row.status, row.frame) for row in rows] == [
        (name, Status.CLEAN, sent) for sent in frames
    ]
    assert [row.first_symbol for row in rows] == [0, len(frames[0]) * (16 if convolutional else 8)]


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("lead", [1, 1000, 70_001])
def test_pairing_and_polarity_are_found_after_noise(lead, polarity):
    frames = random_frames(["rs"] * 3)
    rows = receive(
        np.concatenate([noise(lead), transmit(frames, 3) * np.int8(polarity), noise(40_000, 1)])
    )
    assert [(row.first_symbol, row.polarity) for row in rows] == [
        (lead + 15_360 * i, polarity) for i in range(3)
    ]
    assert [row.frame[:956] for row in rows] == [sent[:956] for sent in frames]


def test_the_format_can_change_with_every_frame():
    rng = np.random.default_rng(1)
    names = [
        *rng.choice(list(BY_NAME), 150),
        "IM-3",
        *["IM-13"] * 7,
        "IM-4",
        "IM-7",
        "IM-15",
        "IM-4",
    ]
    rows = receive(transmit(random_frames(names), 4))
    assert [row.name for row in rows] == names
    assert len(verified(rows)) == len(names)


@pytest.mark.parametrize("ebn0_db", [-1, 1.5])
def test_cutting_the_stream_changes_nothing(ebn0_db):
    names = [name for name in KINDS for _ in range(9)]
    soft = np.concatenate([noise(5000), transmit(random_frames(names), ebn0_db)])
    soft = np.concatenate([soft[:200_000], noise(20_001), -soft[200_000:-3000]])
    whole = receive(soft)
    assert len(whole) > 40
    for piece in (61, 4999, 100_003):
        assert receive(soft, piece) == whole


def test_a_feed_of_megasymbols_gives_the_same_and_is_not_kept():
    soft = transmit(random_frames(["IM-3"] * 4) * 45, 1)
    receiver, batches = Receiver(), []
    for half in (soft[:1_200_001].copy(), soft[1_200_001:].copy()):
        batches += receiver.feed(half)
        half[:] = 0
    assert rows_of(batches + receiver.finish()) == receive(soft, 50_000)


@pytest.mark.parametrize("name", KINDS)
def test_a_frame_comes_out_within_the_next(name):
    frames, receiver = random_frames([name] * 5), Receiver()
    counts = [sum(map(len, receiver.feed(piece))) for piece in transmit(frames, 4).reshape(5, -1)]
    assert counts == [0, 1, 1, 1, 1]


@pytest.mark.parametrize("name", ["none", "golay", "rs"])
def test_the_embedded_sync_word_is_never_a_start(name):
    frames = random_frames([name] * 4)
    for ebn0_db in (20, 0):
        rows = receive(transmit(frames, ebn0_db)[100:])
        assert [row.first_symbol for row in rows] == [15_360 * i - 100 for i in (1, 2, 3)]


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("hit", [[0], [2], [2, 3, 4], [7]])
def test_damaged_sync_words_cost_nothing(name, hit):
    frames = random_frames([name] * 8)
    sent = [
        spoil(data, 0, b"\x5a\x17\xc3\x28") if i in hit else data for i, data in enumerate(frames)
    ]
    assert [data[4:] for data in verified(receive(transmit(sent, 6)))] == [
        data[4:] for data in frames
    ]


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("claimed", [0, 1, *(BY_NAME[name].number for name in KINDS)])
@pytest.mark.parametrize("hit", [0, 2, 7])
def test_a_damaged_format_id_costs_nothing(name, claimed, hit):
    frames = random_frames([name] * 8)
    sent = [
        spoil(data, 4, bytes([claimed << 1])) if i == hit else data for i, data in enumerate(frames)
    ]
    assert [data[5:] for data in verified(receive(transmit(sent)))] == [data[5:] for data in frames]


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("mishap", ["drop", "drop two", "double", "flip", "dropout"])
@pytest.mark.parametrize("fraction", [0.003, 0.02, 0.5, 0.9])
def test_a_slip_or_a_flip_costs_at_most_its_frame(name, mishap, fraction):
    frames = random_frames([name] * 5)
    soft = transmit(frames, 7)
    length = len(soft) // 5
    at = int((2 + fraction) * length)
    tail = {
        "drop": soft[at + 1 :],
        "drop two": soft[at + 2 :],
        "double": soft[at - 1 :],
        "flip": -soft[at:],
        "dropout": soft[at + length // 12 :],
    }[mishap]
    good = [data[8:-8] for data in verified(receive(np.concatenate([soft[:at], tail])))]
    wanted = [data[8:-8] for data in frames]
    # Whole bits lost from the first few of a sync word cannot be told from bits lost before it.
    in_doubt = mishap == "drop two" and at - 2 * length < 32
    assert good in (wanted, wanted[:2] + wanted[3:]) or (
        in_doubt and good == wanted[:1] + wanted[2:]
    )


def test_a_payload_that_holds_a_header_is_still_a_payload():
    layout = BY_NAME["rs"]
    payload = spoil(bytes(700), 2 * (72 - 8 - LABEL_WORDS), header(BY_NAME["IM-13"].number))
    frames = [frame(layout, payload)] * 4
    assert verified(receive(transmit(frames))) == frames


def test_failed_words_are_marked_and_the_rest_are_not():
    (sent,) = random_frames(["rs"])
    received = np.frombuffer(sent, np.uint8).copy()
    received[100:200:4] ^= 0xFF
    received[103] ^= 1
    receiver = Receiver(convolutional=False)
    (batch,) = (
        receiver.feed(transmit([received.tobytes()], convolutional=False)) + receiver.finish()
    )
    assert (batch.status[0], batch.corrections[0], batch.labels.verified[0]) == (
        Status.FAILED,
        1,
        True,
    )
    assert batch.damaged[0].tolist() == [True, False] * 203
    assert np.flatnonzero(batch.corrected[0]).tolist() == [103 // 2 - 8]


def test_golay_marks_the_words_that_it_changed_or_gave_up_on():
    (sent,) = random_frames(["golay"])
    bits = np.unpackbits(np.frombuffer(sent, np.uint8))
    bits[128 + 100 + 312 * np.arange(3)] ^= 1
    bits[128 + 201 + 312 * np.arange(4)] ^= 1
    receiver = Receiver()
    (batch,) = receiver.feed(transmit([np.packbits(bits).tobytes()])) + receiver.finish()
    assert (batch.status[0], batch.corrections[0]) == (Status.FAILED, 3)
    assert np.flatnonzero(batch.corrected[0]).tolist() == [75]
    assert np.flatnonzero(batch.damaged[0]).tolist() == [150, 151]


def test_decoding_again_saves_frames_and_makes_none_up():
    frames = random_frames(["rs"] * 10) * 15
    soft = transmit(frames, 1.4)
    plain, again = verified(receive(soft, redecode=False)), verified(receive(soft))
    assert len(frames) - len(again) < (len(frames) - len(plain)) / 2
    assert {data[:956] for data in again} == {data[:956] for data in frames}


def test_a_frame_that_the_stream_cuts_short_is_partial():
    rows = receive(transmit(random_frames(["rs"] * 2), 6)[:20_000])
    assert [row.status for row in rows] == [Status.CLEAN, Status.PARTIAL]
    assert rows[1].frame[:8] == header(BY_NAME["rs"].number)


def test_frames_of_garbage_are_counted_as_failed():
    rng, frames = np.random.default_rng(2), random_frames(["golay"] * 2)
    garbage = [frames[0][:4] + rng.bytes(956) for _ in range(5)]
    rows = receive(transmit([frames[0], *garbage, frames[1]]))
    assert [row.status for row in rows] == [Status.CLEAN, *[Status.FAILED] * 5, Status.CLEAN]


@pytest.mark.parametrize("convolutional", [True, False])
@pytest.mark.parametrize("byte", [b"\x55", b"\x00", b"\xff"])
def test_an_endless_pattern_gives_no_frame(byte, convolutional):
    frames = random_frames(["rs"] * 2)
    soft = transmit([frames[0], byte * 20_001, frames[1]], 8, convolutional=convolutional)
    assert [row.frame for row in receive(soft, convolutional=convolutional)] == frames


@pytest.mark.parametrize("convolutional", [True, False])
def test_noise_and_silence_give_no_frame(convolutional):
    assert (
        receive(np.append(noise(3_000_000), np.zeros(50_000, np.int8)), convolutional=convolutional)
        == []
    )


@given(
    st.lists(
        st.tuples(st.integers(0, 60_000), st.integers(0, 20_000), st.sampled_from([1, -1, 0])),
        max_size=6,
    )
)
def test_any_splicing_gives_the_same_frames_however_it_is_fed(cuts):
    soft = np.concatenate(
        [SPLICED[:0], *(SPLICED[at : at + count] * np.int8(sign) for at, count, sign in cuts)]
    )
    rows = receive(soft)
    assert receive(soft, 997) == rows
    assert [row.first_symbol for row in rows] == sorted({row.first_symbol for row in rows})


SPLICED = transmit(
    random_frames(["IM-13", "IM-13", "rs", "IM-9", "IM-O", "none", "IM-13", "golay"]), 3
)


def test_wrong_input_is_refused():
    with pytest.raises(VoyagerError, match="int8"):
        Receiver().feed(np.zeros(5))


def test_our_bits_equal_gnu_radios(reference):
    symbols = np.fromfile(reference("signal/voyager1_symbols.f32"), "<f4")
    theirs = np.fromfile(reference("signal/viterbi_decoder_out.u8"), np.uint8)[:3607]
    receiver = Receiver()
    (batch,) = receiver.feed(quantise(symbols)) + receiver.finish()
    first_bit = batch.first_symbol[0] // 2
    assert np.array_equal(np.unpackbits(batch.frames[0])[: 3607 - first_bit], theirs[first_bit:])
    assert np.array_equal(VOYAGER.decode(symbols)[:3607], theirs)
