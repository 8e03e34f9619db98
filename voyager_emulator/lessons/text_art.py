"""Plots and pictures drawn with characters."""

import numpy as np
from rich.text import Text

from telemetry.arrays import Pixels, Reals
from voyager_emulator.lessons.blocks import Plot, Series

_PLOT_LINES = 13
_PENS = (
    ("*", "blue"),
    ("o", "red"),
    ("+", "green"),
    ("x", "magenta"),
    ("#", "yellow"),
    ("=", "cyan"),
    ("%", ""),
)
_SHADES = " .:-=+*#%@"
_MARGIN = 9


def plot_lines(plot: Plot, width: int) -> list[Text]:
    if plot.series[0].style == "wave":
        return _wave_lines(*plot.points(plot.series[0]), width)
    columns = (
        2 * _PLOT_LINES + 1
        if plot.square and plot.x_label
        else max(20, min(width - _MARGIN - 2, 66))
    )
    shown = [series for series in plot.series if series.style != "faint"]
    traces = [_trace(plot, series) for series in shown]
    uprights = plot.upright_lines or {}
    x_range = _span(np.concatenate([*(x for x, _ in traces), list(uprights.values())]))
    y_range = _span(np.concatenate([y for _, y in traces]))
    grid = [[Text(" ")] * columns for _ in range(_PLOT_LINES)]
    for column in _cells(np.array(list(uprights.values())), x_range, columns):
        for line in grid:
            line[column] = Text(":")
    key = [Text(f": {label}") for label in uprights]
    for index, (series, (x, y)) in enumerate(zip(shown, traces, strict=True)):
        pen = Text(*_PENS[index % len(_PENS)])
        for column, height in zip(
            _cells(x, x_range, columns), _cells(y, y_range, _PLOT_LINES), strict=True
        ):
            for level in range(0 if series.style == "bars" else height, height + 1):
                grid[-1 - level][column] = pen
        key += [Text.assemble(pen, " ", series.label)] if series.label else []
    if not plot.x_label:
        return [Text.assemble("  ", *line) for line in grid] + [
            Text(),
            Text("  ") + Text("   ").join(key),
        ]
    lines = [Text(" " * _MARGIN + plot.y_label)]
    for number, (line, level) in enumerate(
        zip(grid, np.linspace(*y_range, _PLOT_LINES)[::-1], strict=True)
    ):
        tick = "" if number % 6 else f"{10**level:.1e}" if plot.log_y else _tick(level)
        lines.append(Text.assemble(f"{tick:>{_MARGIN - 1}} |", *line))
    left, right = map(_tick, x_range)
    lines.append(Text(" " * _MARGIN + "+" + "-" * columns))
    lines.append(
        Text(" " * (_MARGIN + 1) + left + plot.x_label.center(columns - len(left + right)) + right)
    )
    return lines + [Text.assemble(" " * (_MARGIN + 1), entry) for entry in key]


def _wave_lines(time_bits: Reals, voltage: Reals, width: int) -> list[Text]:
    """Draw a wave as columns that rise and fall from 0, with a wall between each two bits."""
    bits, half = int(time_bits[-1]) + 1, _PLOT_LINES // 2
    per_bit = max(2, min(8, (width - 3) // bits - 1))
    sampled = np.interp(np.arange(bits * per_bit) / per_bit, time_bits, voltage)
    heights = np.rint(half * sampled / np.abs(sampled).max()).reshape(bits, per_bit)
    lines = []
    for level in range(half, -half - 1, -1):
        line = Text("  |")
        for columns in heights:
            marks = (
                ("#" if height / level >= 1 else " " for height in columns)
                if level
                else "-" * per_bit
            )
            line.append("".join(marks), "blue" if level else "dim").append("|")
        lines.append(line)
    return [*lines, Text("   " + " ".join(f"{bit + 1:^{per_bit}}" for bit in range(bits)), "dim")]


def picture_lines(pixels: Pixels, columns: int, in_grey: bool) -> list[Text]:
    """Draw a picture with characters. `in_grey` needs a terminal with 256 colours and Unicode.

    Single pixels are sampled, because averaging would smooth the errors away.
    """
    rows = columns // 2
    if not in_grey:
        shades = _sample(pixels, rows, columns).astype(int) * len(_SHADES) // 256
        return [Text("".join(_SHADES[shade] for shade in row)) for row in shades]
    greys = 232 + _sample(pixels, 2 * rows, columns).astype(int) * 24 // 256
    return [
        Text.assemble(
            *(
                ("▀", f"color({upper}) on color({lower})")
                for upper, lower in zip(top, bottom, strict=True)
            )
        )
        for top, bottom in zip(greys[::2], greys[1::2], strict=True)
    ]


def _sample(pixels: Pixels, rows: int, columns: int) -> Pixels:
    down = (2 * np.arange(rows) + 1) * pixels.shape[0] // (2 * rows)
    across = (2 * np.arange(columns) + 1) * pixels.shape[1] // (2 * columns)
    return np.asarray(pixels[down[:, None], across])


def _trace(plot: Plot, series: Series) -> tuple[Reals, Reals]:
    x, y = plot.points(series)
    y = np.log10(y) if plot.log_y else y
    if series.style == "bars":
        x, y = np.append(x, x[0]), np.append(y, 0)
    elif series.style != "points" and len(x) > 1:
        between = np.linspace(0, len(x) - 1, 12 * (len(x) - 1) + 1)
        x, y = (np.interp(between, np.arange(len(values)), values) for values in (x, y))
    return x[np.isfinite(x + y)], y[np.isfinite(x + y)]


def _span(values: Reals) -> tuple[float, float]:
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    return low, high if high > low else low + 1


def _cells(values: Reals, span: tuple[float, float], count: int) -> list[int]:
    return [round((value - span[0]) / (span[1] - span[0]) * (count - 1)) for value in values]


def _tick(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e6 else f"{round(value, 4) + 0:.3g}"
