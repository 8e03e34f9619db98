"""Our coders and decoders beside the C libraries, in Mbit/s of information.

Each runs on one thread, with the same noise.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks import peers
from benchmarks.timing import best_seconds
from telemetry.codes import convolutional, golay, reed_solomon
from telemetry.codes.lanes import LANES
from telemetry.link import channel
from voyager_emulator import terminal
from voyager_emulator.api.error_curve import error_curve


class Comparison(NamedTuple):
    name: str
    bits: int
    ours: Callable[[], object]
    peer: str
    theirs: Callable[[], object]
    goal: int | None = None


def _convolutional_comparisons(random: np.random.Generator) -> Iterator[Comparison]:
    code, bits = convolutional.VOYAGER, 2**22
    data = random.integers(0, 256, bits // 8, np.uint8)
    sent = code.encode_bytes(data)[0]
    soft = channel.add_noise(sent, 0.0, 1, 0)
    offset = peers.offset_symbols(soft)
    for decoded in code.decode_bytes(soft), peers.libfec_viterbi(offset):
        assert np.unpackbits(decoded ^ data).mean() < 5e-4

    def libfec() -> None:
        for piece in np.split(offset, 64):
            peers.libfec_viterbi(piece)

    ours = partial(code.decode_bytes, soft)
    yield Comparison(
        "Viterbi", bits, ours, "VOLK, no traceback", partial(peers.VolkViterbi().decide, offset), 3
    )
    yield Comparison("Viterbi", bits, ours, "libfec", libfec)
    whole_chain = partial(error_curve, "conv", 3.0, bits=bits, workers=1)
    yield Comparison(
        "All of ber --code conv", bits, whole_chain, "libfec, Viterbi alone", libfec, 10
    )
    normal = partial(random.standard_normal, 2 * bits, np.float32)
    yield Comparison(
        "Noise", bits, partial(channel.add_noise, sent, 0.0, 1, 0), "numpy normal", normal
    )


def _reed_solomon_comparisons(
    random: np.random.Generator, code: reed_solomon.ReedSolomonCode
) -> Iterator[Comparison]:
    libfec, name = peers.LibfecReedSolomon(code), f"Reed-Solomon ({code.name})"
    data = random.integers(0, 256, (2000, 223), np.uint8)
    clean = code.encode(data)
    errors = random.integers(1, 256, clean.shape, np.uint8) * (
        random.random(clean.shape).argsort() < 16
    )
    assert (libfec.encode(data) == clean).all()
    yield Comparison(
        f"{name}, encode",
        8 * data.size,
        partial(code.encode, data),
        "libfec",
        partial(libfec.encode, data),
    )
    for case, words in ("clean", clean), ("16 errors", clean ^ errors):
        assert (code.decode(words).data == data).all() and (libfec.decode(words) == data).all()
        yield Comparison(
            f"{name}, {case}",
            8 * data.size,
            partial(code.decode, words),
            "libfec",
            partial(libfec.decode, words),
            5,
        )


def _golay_comparisons(random: np.random.Generator) -> Iterator[Comparison]:
    liquid, count = peers.LiquidGolay(), 312 * 1000
    flips = random.random((count, 24)).argsort() < random.integers(0, 4, (count, 1))
    data = random.integers(0, 256, count * 12 // 8, np.uint8)
    packed = liquid.encode(data) ^ np.packbits(flips)
    assert (liquid.decode(packed) == data).all()
    theirs = partial(liquid.decode, packed)

    numbers = random.integers(0, 4096, count, np.uint16)
    words = golay.encode(numbers) ^ (flips @ (1 << np.arange(24))).astype(np.uint32)
    assert (golay.decode(words).data == numbers).all()
    yield Comparison(
        "Golay, 0 to 3 errors", 12 * count, partial(golay.decode, words), "liquid-dsp", theirs, 5
    )

    rows = data.view(np.uint16).reshape(-1, 234)
    fields = golay.encode_interleaved(rows) ^ np.packbits(
        flips.reshape(-1, 312, 24).swapaxes(1, 2)
    ).view(">u2").reshape(1000, -1)
    assert (golay.decode_interleaved(fields, 234).data == rows).all()
    ours = partial(golay.decode_interleaved, fields, 234)
    yield Comparison(
        "Golay, packed and interleaved", 12 * count, ours, "liquid-dsp, packed", theirs, 5
    )


def _result(pair: Comparison) -> list[str]:
    ours_s, theirs_s = best_seconds(pair.ours, pair.theirs)
    ratio = theirs_s / ours_s
    verdict = (
        "" if pair.goal is None else f"{pair.goal}: {'met' if ratio >= pair.goal else 'MISSED'}"
    )
    ours, theirs = (f"{pair.bits / seconds / 1e6:,.0f}" for seconds in (ours_s, theirs_s))
    return [pair.name, ours, pair.peer, theirs, f"{ratio:.1f}", verdict]


def main() -> None:
    random = np.random.default_rng(1)
    comparisons = [
        *_convolutional_comparisons(random),
        *_reed_solomon_comparisons(random, reed_solomon.VOYAGER),
        *_reed_solomon_comparisons(random, reed_solomon.CCSDS),
        *_golay_comparisons(random),
    ]
    terminal.say(f"One thread, {LANES} SIMD lanes, best of 7 rounds in turn.")
    terminal.say_table(
        ["Kernel", "Mbit/s", "Peer", "Mbit/s", "Ratio", "Goal"], map(_result, comparisons)
    )


if __name__ == "__main__":
    main()
