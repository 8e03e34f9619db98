"""Positions from a slow theory, tabulated when first needed and interpolated."""

from collections.abc import Callable

import numpy as np

from telemetry.arrays import Reals

State = tuple[Reals, Reals]
"""Positions in km and velocities in km/s, with a row for each body."""


class PositionTable:
    """Between two rows it takes the cubic through their positions and velocities.

    The rows lie at whole multiples of the step, so an answer does not depend on what was asked
    before it.
    """

    def __init__(self, step_s: float, state_at: Callable[[float], State]) -> None:
        self._step_s, self._state_at = step_s, state_at
        self._states: dict[int, State] = {}
        self._cubics: dict[int, Reals] = {}

    def position_km(self, body: int, tdb_s: Reals) -> Reals:
        steps, into_s = np.divmod(tdb_s, self._step_s)
        rows, row_of = (steps, [0]) if len(steps) == 1 else np.unique(steps, return_inverse=True)
        cubics = np.array([self._cubic(int(row))[body] for row in rows.tolist()]).reshape(-1, 4, 3)
        cubic, x = cubics[row_of], (into_s / self._step_s)[:, None]
        position_km: Reals = cubic[:, 0] + x * (cubic[:, 1] + x * (cubic[:, 2] + x * cubic[:, 3]))
        return position_km

    def _cubic(self, row: int) -> Reals:
        if row not in self._cubics:
            for end in (row, row + 1):
                if end not in self._states:
                    self._states[end] = self._state_at(end * self._step_s)
            (p0, v0), (p1, v1) = self._states[row], self._states[row + 1]
            v0, v1 = v0 * self._step_s, v1 * self._step_s
            terms = [p0, v0, 3 * (p1 - p0) - 2 * v0 - v1, 2 * (p0 - p1) + v0 + v1]
            self._cubics[row] = np.stack(terms, axis=1)
        return self._cubics[row]
