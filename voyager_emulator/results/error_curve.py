"""What `error_curve` returns, with its table and its plot."""

import math
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup

from scenarios.error_rates import theory
from scenarios.error_rates.measure import ErrorPoint
from scenarios.error_rates.schemes import SCHEMES
from telemetry.codes.classic.information import shannon_limit_db
from voyager_emulator.web.page import COLOURS, figure_html, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class ErrorCurve:
    """What `error_curve` measured. A notebook shows it as a plot and a table.

    Examples:
        >>> from voyager_emulator import error_curve
        >>> curve = error_curve("uncoded", [2, 4], bits=10_000)
        >>> curve.code, len(curve.points)
        ('uncoded', 2)
    """

    code: str
    redecode: bool
    points: tuple[ErrorPoint, ...]

    @property
    def title(self) -> str:
        """The curve's name on a plot."""
        return SCHEMES[self.code].title + (", decoded again" if self.redecode else "")

    def records(self) -> list[dict[str, float]]:
        """Convert the points to plain dictionaries, for JSON or a data frame.

        Returns:
            A dictionary for each point, with the point's fields as its keys.

        Examples:
            >>> from voyager_emulator import error_curve
            >>> curve = error_curve("uncoded", [2, 4], bits=10_000)
            >>> [record["ebn0_db"] for record in curve.records()]
            [2.0, 4.0]
        """
        return [asdict(point) for point in self.points]

    def figure(self, *others: "ErrorCurve") -> "Figure":
        """Plot the bit error rate against Eb/N0, beside theory and the Shannon limit.

        Args:
            *others: More curves to draw on the same axes.

        Returns:
            A matplotlib figure.

        Examples:
            >>> from voyager_emulator import error_curve
            >>> curve = error_curve("uncoded", [2, 4], bits=10_000)
            >>> golay = error_curve("golay", [2, 4], bits=10_000)
            >>> curve.figure(golay).axes[0].get_ylabel()
            'Bit error rate'
        """
        return curve_figure([self, *others])

    def _repr_html_(self) -> str:
        return curve_html(self)


def curve_table(curve: ErrorCurve) -> tuple[list[str], list[list[str]]]:
    """Headings and rows for people to read."""
    headings = ["Eb/N0", "Es/N0", "Bits", "Wrong", "BER", "95% interval", "Frames", "Wrong", "FER"]
    return headings, [
        [
            f"{point.ebn0_db:.2f}",
            f"{point.esn0_db:.2f}",
            f"{point.bits:.3g}".replace("e+0", "e").replace("e+", "e"),
            f"{point.bit_errors:,}",
            _rate(point.ber),
            f"{_rate(point.ber_low)} to {_rate(point.ber_high)}",
            f"{point.frames:,}",
            f"{point.frame_errors:,}",
            _rate(point.fer),
        ]
        for point in curve.points
    ]


def curve_html(curve: ErrorCurve) -> str:
    """The plot above the table, for a notebook."""
    headings, rows = curve_table(curve)
    lines = [_html_row("th", headings), *(_html_row("td", row) for row in rows)]
    plot = figure_html(curve_figure([curve]), f"Bit error rate against Eb/N0: {curve.title}")
    return str(Markup("{}<table>{}</table>").format(plot, Markup().join(lines)))


def curve_figure(curves: list[ErrorCurve]) -> "Figure":
    """Plot each curve with its theory, and with the Shannon limit for its code rate."""
    figure = new_figure(9, 5)
    axes = figure.add_subplot(
        yscale="log", xlabel="Eb/N0 per information bit (dB)", ylabel="Bit error rate"
    )
    points = [point for curve in curves for point in curve.points]
    limits_db = {
        rate: shannon_limit_db(rate) for curve in curves if (rate := SCHEMES[curve.code].rate) < 1
    }
    limits_db = limits_db or {0.0: 10 * math.log10(math.log(2))}
    left = min(*limits_db.values(), *(point.ebn0_db for point in points)) - 0.5
    right = max(*limits_db.values(), *(point.ebn0_db for point in points)) + 0.75
    for number, curve in enumerate(curves):
        _draw_measured(axes, curve, COLOURS[number % (len(COLOURS) - 1)])
    _draw_theory(axes, {curve.code for curve in curves}, left, right)
    for rate, limit_db in limits_db.items():
        axes.axvline(limit_db, color=COLOURS[-1], linewidth=1)
        caption = (
            f"  Shannon limit at {f'rate {rate:.3g}' if rate else 'any rate'}: {limit_db:.2f} dB"
        )
        axes.text(
            limit_db,
            0,
            caption,
            transform=axes.get_xaxis_transform(),
            rotation=90,
            ha="right",
            fontsize=8,
        )
    lowest = min(point.ber or point.ber_high for point in points)
    axes.set(xlim=(left, right), ylim=(10 ** math.floor(math.log10(lowest / 2)), 1))
    axes.grid(color="#e3e6ec")
    axes.spines[["top", "right"]].set_visible(False)
    handles, labels = axes.get_legend_handles_labels()
    once_each = dict(zip(labels, handles, strict=True))
    figure.legend(once_each.values(), once_each, loc="outside upper center", ncols=2, frameon=False)
    return figure


def _rate(rate: float) -> str:
    return f"{rate:.2e}".replace("e-0", "e-").replace("e+00", "") if rate else "0"


def _html_row(tag: str, cells: list[str]) -> Markup:
    return Markup("<tr>{}</tr>").format(
        Markup().join(Markup("<{0}>{1}</{0}>").format(tag, cell) for cell in cells)
    )


def _draw_measured(axes: "Axes", curve: ErrorCurve, colour: str) -> None:
    seen = sorted(
        (point for point in curve.points if point.bit_errors), key=lambda point: point.ebn0_db
    )
    if seen:
        levels, rates, lows, highs = np.array(
            [(p.ebn0_db, p.ber, p.ber_low, p.ber_high) for p in seen]
        ).T
        axes.plot(
            levels,
            rates,
            "o-",
            color=colour,
            markersize=4,
            label=f"{curve.title} (95% intervals)",
            zorder=3,
        )
        axes.vlines(levels, lows, highs, color=colour)
    if clean := [(point.ebn0_db, point.ber_high) for point in curve.points if not point.bit_errors]:
        label = (
            "No errors seen: the rate is below this"
            if seen
            else f"{curve.title}: no errors seen, so below this"
        )
        axes.plot(*zip(*clean, strict=True), "v", color=colour, fillstyle="none", label=label)


def _draw_theory(axes: "Axes", codes: set[str], left_db: float, right_db: float) -> None:
    lines = [("No code, in theory", theory.uncoded_ber, left_db, "--")]
    if "golay" in codes:
        lines.append(("Golay, in theory", theory.golay_ber, left_db, "-."))
    if any(SCHEMES[code].convolutional for code in codes) and right_db > 2:
        lines.append(
            ("Convolutional code alone, union bound", theory.convolutional_union_bound, 2, ":")
        )
    for label, formula, start_db, style in lines:
        levels = np.linspace(start_db, right_db, 200)
        axes.plot(
            levels,
            [formula(level) for level in levels],
            style,
            color="#777777",
            linewidth=1.2,
            label=label,
        )
