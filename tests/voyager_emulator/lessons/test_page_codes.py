"""The JavaScript module of codes gives what the Python gives, on seeded vectors."""

import json
import zlib

import numpy as np
import pytest

from ground.files.values import format_duration
from telemetry.codes import classic, convolutional, golay, reed_solomon
from telemetry.codes.classic import FiniteField, modulation, mogul
from telemetry.codes.classic.error_trapping import trap_errors
from telemetry.codes.classic.huffman import HuffmanCode
from telemetry.codes.classic.information import entropy
from telemetry.codes.classic.polynomial_division import GOLAY_POLYNOMIAL
from telemetry.codes.classic.wolf_trellis import WolfTrellis
from telemetry.codes.classic.words import from_bits
from telemetry.codes.concatenated import decode_again
from telemetry.codes.plain import viterbi
from telemetry.errors import VoyagerError
from voyager_emulator.lessons import flight_codes, wording
from voyager_emulator.lessons.experiments import every_code
from voyager_emulator.lessons.page_data import plain

BLOCK_CODES = [code for code in every_code() if isinstance(code, classic.BlockCode)]


@pytest.fixture(scope="module")
def js(course, browser):
    """js("codes.weight(x)", inputs) gives the expression's value for each input."""
    page = browser.new_page(offline=True)
    page.goto((course / "mogul.html").as_uri())

    def run(expression, inputs, setup=""):
        program = f"""(text) => {{
            const {{ codes, lesson }} = Voyager;
            {setup};
            const lists = (_, value) => (ArrayBuffer.isView(value) || value instanceof Map ? [...value] : value);
            return JSON.stringify(JSON.parse(text).map((x) => {expression}), lists);
        }}"""
        return json.loads(page.evaluate(program, json.dumps(plain(list(inputs)))))

    return run


@pytest.fixture
def rng():
    return np.random.default_rng(16)


def made(code):
    return f"const code = codes.blockCode({json.dumps(plain(code))})"


@pytest.mark.parametrize("size", [2, 3, 4, 8, 9, 11, 16, 27, 256])
def test_finite_fields(js, size):
    field, digits = FiniteField(size), np.arange(size)
    (ours,) = js("codes.finiteField(x)", [size])
    assert ours["sums"] == field.add(digits[:, None], digits).ravel().tolist()
    assert ours["products"] == field.multiply(digits[:, None], digits).ravel().tolist()
    assert ours["inverses"][1:] == field.divide(1, digits[1:]).tolist()


@pytest.mark.parametrize("code", BLOCK_CODES, ids=lambda code: code.name)
def test_every_block_code_encodes_and_decodes_within_its_limit_and_past_it(js, rng, code):
    messages = rng.integers(0, code.message_alphabets, (200, code.dimension))
    sent = code.encode(messages)
    is_hit = rng.random(sent.shape) < np.linspace(0, 0.5, len(sent))[:, None]
    received = np.where(is_hit, rng.integers(0, code.alphabets, sent.shape), sent)
    decoded = code.decode(received)
    assert js("code.encode(x)", messages, made(code)) == sent.tolist()
    assert js("code.decode(x)", received, made(code)) == [
        {"codeword": word, "message": message, "failed": failed}
        for word, message, failed in zip(
            *plain([decoded.codeword, decoded.message, decoded.failed]), strict=True
        )
    ]


def test_random_matrices_give_the_same_code_or_the_same_objection(js, rng):
    cases, expected = [], []
    for q in rng.choice([2, 2, 3, 4, 5], 120).tolist():
        generator = rng.integers(0, q, (rng.integers(1, 5), rng.integers(2, 10)))
        word = rng.integers(0, q, generator.shape[1])
        cases.append({"generator": generator, "q": q, "word": word})
        try:
            code = classic.LinearCode(generator, q)
            expected.append(
                [code.parameters, code.check, list(code.weights.items()), code.decode(word).message]
            )
        except VoyagerError as error:
            expected.append("Row" + str(error).split(": row")[1])
    describe = """const describe = (x) => {
        try {
            const code = new codes.LinearCode(x);
            return [code.parameters, code.check, code.weights, code.decode(x.word).message];
        } catch (error) { return error.message; }
    }"""
    assert js("describe(x)", cases, describe) == plain(expected)
    assert 5 < sum(isinstance(each, str) for each in expected) < 60


@pytest.mark.parametrize("code", BLOCK_CODES, ids=lambda code: code.name)
def test_the_same_noise_spoils_the_same_pixels(js, rng, code):
    pixels = rng.integers(0, 256, 600, np.uint8)
    noise = np.random.default_rng(5).standard_normal(30_000)
    expected = np.packbits(classic.send_bits(code, np.unpackbits(pixels), 2, seed=5).received)
    assert js(
        "codes.transmission(x[0], { outer: code })(2, x[1]).bytes", [(pixels, noise)], made(code)
    ) == [expected.tolist()]
    assert (expected != pixels).any()


def test_error_trapping(js, rng):
    words = rng.integers(0, 2, (60, 23))
    found = js(f"codes.trapErrors(x, {GOLAY_POLYNOMIAL})", words)
    assert [(each["trialPlace"], tuple(map(from_bits, each["syndromes"]))) for each in found] == [
        (trapped.trial_place, trapped.syndromes) for trapped in map(trap_errors, words)
    ]


def test_moguls_winning_moves(js, rng):
    rows = [*rng.integers(0, 2, (20, 24)), mogul.safe_positions()[77]]
    assert js("codes.winningMove(x, code)", rows, made(classic.lexicode(24, 8))) == list(
        map(mogul.winning_move, rows)
    )


def test_huffman_and_entropy(js, rng):
    counts = [dict(enumerate(rng.integers(1, 6, size).tolist())) for size in range(1, 30)]
    pairs = [list(each.items()) for each in counts]
    assert [dict(words) for words in js("codes.huffman(new Map(x)).words", pairs)] == [
        HuffmanCode(each).words for each in counts
    ]
    values = [list(each.values()) for each in counts]
    assert js("codes.entropy(x)", values) == pytest.approx(list(map(entropy, values)))


def test_the_chances_of_error(js):
    levels_db = np.linspace(-10, 20, 61).tolist()
    expected = list(map(modulation.flip_probability, levels_db))
    assert js("codes.flipProbability(x)", levels_db) == pytest.approx(expected, rel=1e-9, abs=0)
    cases = [(-2.5, 0.7, 0.3), (0.4, 0.7, 0.9), (1.5, 2, 0.05)]
    assert js("codes.errorProbability(...x)", cases) == pytest.approx(
        [modulation.error_probability(*case) for case in cases]
    )
    (points,) = js("codes.pskConstellation(x)", [8])
    assert [complex(*point) for point in points] == pytest.approx(modulation.psk_constellation(8))


def test_wolfs_trellis(js, rng):
    levels, trellis = rng.normal(0, 1, (200, 7)).round(1), WolfTrellis(classic.hamming())
    search = "codes.viterbi(codes.wolfTrellis(code), ({ bit }, i) => bit * x[i]).winner.map(({ bit }) => bit)"
    assert js(search, levels, made(trellis.code)) == [
        trellis.decode(each).tolist() for each in levels
    ]


def test_the_convolutional_code(js, rng):
    bits = rng.integers(0, 2, (4, 600))
    symbols = np.array([convolutional.VOYAGER.encode(row) for row in bits], np.int64)
    assert js("codes.convolve(x)", bits) == symbols.tolist()
    soft = (
        np.rint(500 * (2 * symbols - 1 + rng.normal(0, 1.05, symbols.shape))).astype(int).tolist()
    )
    expected = list(map(viterbi.decode, soft))
    assert js("codes.decodeConvolutional(x)", soft) == expected != bits.tolist()


def test_reed_solomon_with_errors_and_erasures(js, rng):
    data = rng.integers(0, 256, (60, 223), np.uint8)
    words = reed_solomon.VOYAGER.encode(data)
    assert js("codes.reedSolomon.encode(x)", data) == words.tolist()
    erased = np.zeros(words.shape, bool)
    for word, flags in zip(words, erased, strict=True):
        errors, erasures = rng.integers(0, 20), rng.choice([0, 9, 16, 32, 33])
        places = rng.permutation(255)[: errors + erasures]
        word[places] ^= rng.integers(1, 256, len(places), np.uint8)
        flags[places[:erasures]] = True
    decoded = reed_solomon.VOYAGER.decode(words, erased)
    found = js(
        "codes.reedSolomon.decode(...x)?.slice(0, 223)",
        zip(words, map(np.flatnonzero, erased), strict=True),
    )
    assert found == [
        row.tolist() if ok else None for row, ok in zip(decoded.data, decoded.ok, strict=True)
    ]
    assert 10 < decoded.ok.sum() < 50


def test_frames_are_interleaved_as_the_flight_codes_do_it(js, rng):
    data = rng.integers(0, 256, 892, np.uint8)
    assert js("codes.reedSolomon.encodeFrame(x, 4)", [data]) == [
        reed_solomon.VOYAGER.encode_frames(data).tolist()
    ]
    assert js("codes.crc32(x)", [data]) == [zlib.crc32(data)]
    field = data[: flight_codes.WITH_GOLAY.frame_bytes]
    sent = golay.encode_interleaved(field.view(">u2")[None]).astype(">u2").view(np.uint8).ravel()
    depth = plain(flight_codes.WITH_GOLAY)["depth"]
    words = f"codes.range({depth}).flatMap((i) => code.encode(codes.unpackBits(x).slice(12 * i, 12 * i + 12)))"
    assert js(
        f"codes.packBits(codes.interleave({words}, {depth}, 24))", [field], made(classic.golay24())
    ) == [sent.tolist()]


def test_decoding_again_saves_as_many_frames_as_python_saves(js, rng):
    frame = reed_solomon.VOYAGER.encode_frames(rng.integers(0, 256, 828, np.uint8))
    symbols = convolutional.VOYAGER.encode(np.unpackbits(np.pad(frame, 16))).astype(int)
    noisy = 2 * symbols - 1 + rng.normal(0, 0.87, (60, len(symbols)))
    cases, at_once, in_the_end = np.rint(10 * noisy).clip(-31, 31).astype(np.int8), 0, 0
    for soft in cases:
        heard = convolutional.VOYAGER.decode_bytes(soft)[16:-16].copy()
        is_ok = reed_solomon.VOYAGER.correct_frames(heard).ok
        at_once += is_ok.all()
        in_the_end += decode_again(soft, heard, is_ok, 16).word_ok.all()
    # The two decoders break ties and nudge differently, so a frame on the very edge may go either way.
    saved = [each for each in js(f"codes.receiveFrame(x, {len(frame)}, 4).frame", cases) if each]
    assert saved == [frame.tolist()] * len(saved)
    assert len(saved) == pytest.approx(in_the_end, abs=3) and in_the_end > at_once + 15


@pytest.mark.parametrize(
    ("scheme", "bad_db", "clean_db"),
    [
        (flight_codes.CONVOLUTIONAL, 1.5, 6),
        (flight_codes.WITH_GOLAY, 3.5, 5.5),
        (flight_codes.WITH_REED_SOLOMON, 1.5, 2.8),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_voyagers_chains_fail_as_often_with_the_pages_own_noise(js, rng, scheme, bad_db, clean_db):
    pixels = rng.integers(0, 256, 40_000, np.uint8)
    setup = f"""const scheme = {json.dumps(plain(scheme))}, bytes = {pixels.tolist()};
        const outer = scheme.outer?.generator ? codes.blockCode(scheme.outer) : scheme.outer;
        const receive = codes.transmission(bytes, {{ ...scheme, outer }}), noise = codes.gaussianNoise(2 ** 21, 1)"""
    wrong = js("codes.distance(receive(x, noise).bytes, bytes)", [bad_db, clean_db], setup)
    assert wrong == [pytest.approx((scheme.send(pixels, bad_db, 1) != pixels).sum(), rel=0.2), 0]


def test_numbers_are_written_as_python_writes_them(js, rng):
    numbers = [
        *(10 ** rng.uniform(-12, 6, 300)).tolist(),
        0.125,
        2.375,
        0.5,
        2.5,
        0.00009996,
        999.6,
        59.96,
        3599.7,
    ]
    expression = """[lesson.general(x, 3), lesson.commas(x, 2), lesson.signed(-x, 1), lesson.duration(x),
        lesson.odds(Math.min(x, 1))]"""
    assert js(expression, numbers) == [
        [f"{x:.3g}", f"{x:,.2f}", f"{-x:+.1f}", format_duration(x), wording.odds(min(x, 1))]
        for x in numbers
    ]
