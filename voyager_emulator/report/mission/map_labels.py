"""Placing labels on a map, so that they cover nothing."""

import numpy as np

from telemetry.arrays import Reals
from voyager_emulator.report.mission.chart import Label

_LETTER_WIDTH, _LINE_HEIGHT = 8.6, 15
_DIRECTIONS = ((0, -1), (0, 1), (1, 0), (-1, 0), (0.8, -0.8), (-0.8, -0.8), (0.8, 0.8), (-0.8, 0.8))


class MapLabels:
    """The labels of a map whose origin is at its centre. Earlier labels get the best places."""

    def __init__(self, half_width: float, half_height: float) -> None:
        self.labels: list[Label] = []
        self._frame = np.array([half_width, half_height])
        self._boxes = np.empty((0, 4))
        """The centre, half width and half height of everything that a label must avoid."""

    def avoid(self, points: Reals) -> None:
        self._boxes = np.vstack(
            [self._boxes, np.column_stack([points, np.full((len(points), 2), 3.0)])]
        )

    def add(self, text: str, point: tuple[float, float], clearance: float, style: str) -> None:
        """Centre a label on a free place beside `point`, or leave it out if there is none."""
        half = np.array([len(text) * _LETTER_WIDTH, _LINE_HEIGHT]) / 2
        for direction in _DIRECTIONS:
            centre = point + direction * (half + clearance)
            covers = (
                (abs(self._boxes[:, :2] - centre) < self._boxes[:, 2:] + half).all(axis=1).any()
            )
            if not covers and (abs(centre) + half < self._frame).all():
                self._boxes = np.vstack([self._boxes, [*centre, *half]])
                self.labels.append(Label(round(centre[0]), round(centre[1]), text, style))
                return
