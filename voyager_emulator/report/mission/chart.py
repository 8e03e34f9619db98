"""Charts against time, as plain shapes for a template to draw.

Shapes stretch with the page's width, and labels keep their size, so that one chart suits a phone
and a projector. x runs from 0 to the axis's WIDTH, and y is in pixels from the top.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from voyager_emulator.report.mission.time_axis import WIDTH, TimeAxis, merged

_PAD = 7
_DOT_WIDTH, _MAX_DOTS = 5, 30


class Shape(NamedTuple):
    style: str
    path: str
    hint: str = ""


class Label(NamedTuple):
    x: float
    y: float
    text: str
    style: str = ""


@dataclass
class Chart:
    title: str
    axis: TimeAxis
    height: int
    shapes: list[Shape] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def bars(
        self, intervals_s: Iterable[tuple[float, float]], top: float, height: float, style: str
    ) -> None:
        """Draw a bar for each interval. Short bars are widened, and bars that touch are merged."""
        edges = self.axis.xs(list(intervals_s)).round(1).tolist()
        bars = merged((left, max(right, left + 2)) for left, right in edges)
        path = "".join(f"M{left:g} {top:g}H{right:g}v{height:g}H{left:g}z" for left, right in bars)
        self.shapes.append(Shape(style, path))

    def spaced_labels(self, labels: Iterable[Label], room: float) -> None:
        """Add labels from left to right, skipping any that is within `room` of the one before."""
        last_x = -math.inf
        for label in sorted(labels):
            if label.x - last_x >= room:
                self.labels.append(label)
                last_x = label.x


class ValueChart(Chart):
    """A chart with a scale of values that takes in all of `values`."""

    def __init__(
        self, title: str, axis: TimeAxis, height: int, values: Sequence[float], min_step: float
    ) -> None:
        super().__init__(title, axis, height)
        levels = round_levels(min(values), max(values), height // 36, min_step)
        self._low, self._high = levels[0], levels[-1]
        self.shapes.append(
            Shape("grid", "".join(f"M0 {self.y(level):g}H{WIDTH}" for level in levels))
        )
        self.labels += [
            Label(0, self.y(level), f"{level:,g}".replace("-", "−"), "level") for level in levels
        ]

    def y(self, value: float) -> float:
        return round(
            _PAD + (self.height - 2 * _PAD) * (self._high - value) / (self._high - self._low), 1
        )

    def limit(self, value: float, text: str, is_lowest: bool) -> None:
        """Mark a limit, and shade what lies beyond it."""
        y = self.y(value)
        self.shapes.append(
            Shape("beyond", f"M0 {y:g}H{WIDTH}V{self.height if is_lowest else 0}H0z")
        )
        self.shapes.append(Shape("limit", f"M0 {y:g}H{WIDTH}"))
        below = y < 16 or (is_lowest and y < self.height - 16)
        self.labels.append(Label(WIDTH, y + (13 if below else -5), text, "end limit"))

    def steps(self, from_s: ArrayLike, until_s: ArrayLike, values: Iterable[float]) -> None:
        """Draw a step for each value, over its interval.

        Steps are joined only where their intervals touch. A very short step is drawn as a dot.
        """
        lefts, rights = (self.axis.xs(times_s).round().tolist() for times_s in (from_s, until_s))
        steps = dict.fromkeys(
            zip(lefts, rights, (round(self.y(value)) for value in values), strict=True)
        )
        path, last_right, last_y = [], -1.0, -1
        for left, right, y in steps:
            if left != last_right:
                path.append(f"M{left:g} {y}")
            elif y == last_y:
                path.pop()
            else:
                path.append(f"V{y}")
            path.append(f"H{right:g}")
            last_right, last_y = right, y
        self.shapes.append(Shape("trace", "".join(path)))
        runs = merged(zip(lefts, rights, strict=True), _DOT_WIDTH)
        brief = {
            x
            for left, right in runs
            if right - left < _DOT_WIDTH
            for x in range(int(left), int(right) + 1)
        }
        if len(runs) <= _MAX_DOTS:
            self.shapes.append(
                Shape("trace dots", "".join(f"M{x:g} {y}h0" for x, _, y in steps if x in brief))
            )


def round_levels(low: float, high: float, max_steps: int, min_step: float) -> list[float]:
    """Round values that reach from `low` to `high`.

    >>> round_levels(-0.3, 1.7, 4, 0.1), round_levels(160, 160, 2, 1)
    ([-0.5, 0.0, 0.5, 1.0, 1.5, 2.0], [160.0, 161.0])
    """
    rough = max((high - low) / max_steps, min_step)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= rough * 0.999)
    first = math.floor(low / step + 1e-9)
    last = max(math.ceil(high / step - 1e-9), first + 1)
    levels: list[float] = (np.arange(first, last + 1) * step).round(9).tolist()
    return levels
