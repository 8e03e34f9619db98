import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog

from telemetry.codes import classic
from telemetry.codes.classic import bounds
from telemetry.errors import VoyagerError


def size_and_distance(words):
    words = np.unique(words, axis=0)
    distances = (words[:, None] != words).sum(axis=2)
    return words.shape[1], len(words), distances[distances > 0].min()


def delsarte_bound(n, d):
    weights = range(d, n + 1, 2)
    rows = [[-bounds.krawtchouk(k, weight, n) for weight in weights] for k in range(1, n + 1)]
    return (
        1
        - linprog([-1] * len(weights), rows, [math.comb(n, k) for k in range(1, n + 1)]).fun
        + 1e-6
    )


def test_a_7_3_is_the_hamming_code():
    assert (
        bounds.largest_code_size(7, 3)
        == bounds.hamming_bound(7, 3)
        == len(classic.hamming().codewords())
        == 16
    )


def test_a_10_4_is_reached_by_bests_code():
    """Conway and Sloane's description: five digits modulo 4, each written in Gray code."""
    digits = [
        np.roll([c - d, b, c, d, b + c], shift) % 4
        for b, c, d in itertools.product((1, -1), repeat=3)
        for shift in range(5)
    ]
    words = np.array([[0, 0], [0, 1], [1, 1], [1, 0]])[np.array(digits)].reshape(-1, 10)
    assert size_and_distance(words) == (10, bounds.largest_code_size(10, 4), 4) == (10, 40, 4)


def test_a_15_6_is_reached_by_the_nordstrom_robinson_code_inside_golays():
    words = classic.golay24().codewords()
    octad = words[words.sum(axis=1) == 8][0] == 1
    inside, outside = words[:, octad], words[:, ~octad]
    nordstrom_robinson = outside[
        (inside.sum(axis=1) == 0) | (inside.sum(axis=1) == 2) & (inside[:, 0] == 1)
    ]
    shortened = nordstrom_robinson[nordstrom_robinson[:, 0] == 0, 1:]
    assert size_and_distance(shortened) == (15, bounds.largest_code_size(15, 6), 6) == (15, 128, 6)
    assert int(delsarte_bound(15, 6)) == 128


@pytest.mark.parametrize("n", range(1, 16))
def test_the_whole_table_lies_between_the_bounds(n):
    for d in range(1, n + 1):
        size = bounds.largest_code_size(n, d)
        assert bounds.gilbert_bound(n, d) <= 2 ** classic.lexicode(n, d).dimension <= size
        assert size <= min(
            bounds.hamming_bound(n, d),
            bounds.singleton_bound(n, d),
            delsarte_bound(n + d % 2, d + d % 2),
        )


def test_reed_solomon_meets_the_singleton_bound():
    code = classic.SmallReedSolomon(7, 3, 8)
    assert min(set(code.weights) - {0}) == code.distance
    assert bounds.singleton_bound(7, code.distance, 8) == len(code.codewords())


@pytest.mark.parametrize(("n", "k", "q", "count"), [(3, 1, 3, 13), (4, 2, 2, 35), (3, 2, 4, 21)])
def test_q_binomials_count_subspaces(n, k, q, count):
    field, subspaces = classic.FiniteField(q), set()
    combinations = np.array(list(itertools.product(range(q), repeat=k)))
    for rows in itertools.combinations(itertools.product(range(q), repeat=n), k):
        subspaces.add(frozenset(map(tuple, field.dot(combinations, np.array(rows)).tolist())))
    assert bounds.q_binomial(n, k, q) == sum(len(words) == q**k for words in subspaces) == count


@pytest.mark.parametrize(
    ("call", "lesson"),
    [
        (lambda: bounds.q_binomial(3, 1, 6), "no field of size 6"),
        (lambda: bounds.hamming_bound(7, 8), "from 1 to 7"),
        (lambda: bounds.largest_code_size(20, 3), "beyond our table"),
        (lambda: classic.lexicode(40, 8), "2\\^length"),
    ],
)
def test_bad_input(call, lesson):
    with pytest.raises(VoyagerError, match=lesson):
        call()
