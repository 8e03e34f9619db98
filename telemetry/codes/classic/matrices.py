"""Gaussian elimination over a finite field."""

import numpy as np

from telemetry.arrays import Integers
from telemetry.codes.classic.finite_field import FiniteField


def row_reduce(matrix: Integers, field: FiniteField) -> tuple[Integers, list[int]]:
    """Bring a matrix to reduced row echelon form.

    Args:
        matrix: A two-dimensional array of the field's digits. It is not changed.
        field: The field in which to calculate.

    Returns:
        The reduced matrix without its zero rows, and a list of the columns of its leading ones.

    Examples:
        >>> rows, pivots = row_reduce(np.array([[1, 1, 0], [0, 1, 1], [1, 0, 1]]), FiniteField(2))
        >>> rows.tolist(), pivots
        ([[1, 0, 1], [0, 1, 1]], [0, 1])
    """
    rows = matrix.copy()
    pivots: list[int] = []
    for column in range(rows.shape[1]):
        top = len(pivots)
        candidates = top + np.flatnonzero(rows[top:, column])
        if candidates.size:
            rows[[top, candidates[0]]] = rows[[candidates[0], top]]
            pivot_row = field.divide(rows[top], rows[top, column])
            others = np.flatnonzero(rows[:, column])
            rows[others] = field.subtract(
                rows[others], field.multiply(rows[others, column, None], pivot_row)
            )
            rows[top] = pivot_row
            pivots.append(column)
    return rows[: len(pivots)], pivots


def null_space(matrix: Integers, field: FiniteField) -> Integers:
    """Find the words whose dot product with every row of a matrix is 0.

    Args:
        matrix: A two-dimensional array of the field's digits.
        field: The field in which to calculate.

    Returns:
        A basis of those words, one in each row.

    Examples:
        >>> null_space(np.array([[1, 1, 1]]), FiniteField(3)).tolist()
        [[2, 1, 0], [2, 0, 1]]
    """
    rows, pivots = row_reduce(matrix, field)
    free = [column for column in range(matrix.shape[1]) if column not in pivots]
    basis = np.zeros((len(free), matrix.shape[1]), np.int64)
    basis[:, free] = np.eye(len(free), dtype=np.int64)
    basis[:, pivots] = field.subtract(0, rows[:, free].T)
    return basis
