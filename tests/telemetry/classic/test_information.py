import math

import komm
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from telemetry.codes.classic import information, modulation
from telemetry.codes.classic.huffman import HuffmanCode
from telemetry.codes.classic.morse import to_morse
from telemetry.errors import VoyagerError


def test_shannon_limits():
    assert information.shannon_limit_db(0) == pytest.approx(-1.59, abs=0.005)
    assert information.shannon_limit_db(0.001) == pytest.approx(-1.59, abs=0.005)
    assert information.shannon_limit_db(1 / 2) == pytest.approx(0.19, abs=0.005)
    assert information.shannon_limit_db(1 / 2, bpsk=False) == pytest.approx(0)


@pytest.mark.parametrize("esn0_db", [-10, -2.8, 0, 5])
def test_bpsk_capacity_is_the_mutual_information(esn0_db):
    sigma = modulation.noise_sigma(esn0_db)

    def surprise(level):
        density = (stats.norm.pdf(level, 1, sigma) + stats.norm.pdf(level, -1, sigma)) / 2
        return -density * math.log2(density)

    received_entropy = integrate.quad(surprise, -1 - 9 * sigma, 1 + 9 * sigma)[0]
    expected = received_entropy - stats.norm.entropy(scale=sigma) / math.log(2)
    assert information.bpsk_capacity(esn0_db) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("p", [0, 0.01, 0.11, 0.5, 1])
def test_bsc_capacity_agrees_with_komm(p):
    assert information.bsc_capacity(p) == pytest.approx(komm.BinarySymmetricChannel(p).capacity())


@given(st.lists(st.integers(1, 1000), min_size=2, max_size=12))
def test_entropy_and_huffman_agree_with_komm(counts):
    probabilities = np.array(counts) / sum(counts)
    code = HuffmanCode(dict(enumerate(counts)))
    assert information.entropy(counts) == pytest.approx(komm.entropy(probabilities))
    assert code.bits_per_symbol == pytest.approx(
        komm.HuffmanCode(probabilities).average_length(probabilities)
    )
    assert -1e-9 <= code.bits_per_symbol - information.entropy(counts) < 1


@given(st.text("abcdeé ☃", min_size=1, max_size=40))
def test_huffman_gives_any_text_back(text):
    code = HuffmanCode({letter: text.count(letter) for letter in text})
    assert "".join(code.decode(code.encode(text))) == text


def test_morse_follows_the_itu_table():
    assert (
        to_morse("the quick brown fox")
        == "- .... . / --.- ..- .. -.-. -.- / -... .-. --- .-- -. / ..-. --- -..-"
    )
    assert to_morse("jmpsvlazydg") == ".--- -- .--. ... ...- .-.. .- --.. -.-- -.. --."
    assert to_morse("01569") == "----- .---- ..... -.... ----."


def test_uncoded_error_rates():
    assert modulation.flip_probability(0) == pytest.approx(0.0786, abs=5e-5)
    assert modulation.flip_probability(4) == pytest.approx(0.0125, abs=5e-5)
    assert modulation.q_function(3) == pytest.approx(komm.gaussian_q(3))


def test_the_map_threshold_is_where_both_bits_are_equally_probable_and_errs_least():
    threshold = modulation.map_threshold(0.8, 0.9, energy=4)
    assert 0.9 * stats.norm.pdf(threshold, -2, 0.8) == pytest.approx(
        0.1 * stats.norm.pdf(threshold, 2, 0.8)
    )
    tried = np.linspace(-2, 2, 401)
    best = min(tried, key=lambda level: modulation.error_probability(level, 0.8, 0.9))
    assert best == pytest.approx(modulation.map_threshold(0.8, 0.9), abs=0.01)


@pytest.mark.parametrize("points", [2, 4, 8, 16])
def test_constellations_are_komms_points_with_gray_labels(points):
    ours = modulation.psk_constellation(points)
    theirs = komm.PSKConstellation(points).matrix.ravel()
    assert np.abs(ours[:, None] - theirs).min(axis=0).max() < 1e-9
    labels = np.argsort(np.angle(ours))
    assert all(int(a ^ b).bit_count() == 1 for a, b in zip(labels, np.roll(labels, 1), strict=True))


@pytest.mark.parametrize(
    ("call", "lesson"),
    [
        (lambda: information.entropy([1, -1]), "negative"),
        (lambda: information.entropy([math.nan]), "NaN"),
        (lambda: information.entropy([]), "each symbol"),
        (lambda: information.bsc_capacity(1.5), "from 0 to 1"),
        (lambda: information.shannon_limit_db(2), "rate"),
        (lambda: modulation.flip_probability(math.inf), "not inf"),
        (lambda: modulation.psk_constellation(6), "2\\^m points"),
        (lambda: HuffmanCode({"a": 1}).encode("b"), "no word"),
        (lambda: to_morse("é"), "A to Z"),
    ],
)
def test_bad_input(call, lesson):
    with pytest.raises(VoyagerError, match=lesson):
        call()
