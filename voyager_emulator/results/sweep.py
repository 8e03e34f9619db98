"""What `sweep` returns, and its plot: what arrived, against the setting with the most values."""

import io
import itertools
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from scenarios.batch.sweeps import Value
from voyager_emulator.web.page import COLOURS, figure_html, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PANELS = {
    "pictures_received": "Pictures received",
    "pictures_exact": "Pictures exact",
    "wrong_pixels": "Wrong pixels",
}
_WITHOUT_PICTURES = {"frames_decoded": "Frames decoded", "frames_failed": "Frames lost"}
_MAX_IN_LEGEND = 14


@dataclass(frozen=True)
class Sweep:
    """What `sweep` returns. A notebook shows it as a plot, and `sweep` has an example."""

    title: str
    keys: tuple[str, ...]
    rows: list[dict[str, Value]] = field(repr=False)
    """One for each run, as in sweep.csv: the value of each key, the seed, and the counts."""

    def _repr_html_(self) -> str:
        return figure_html(
            sweep_figure(self.title, self.keys, self.rows), f"{self.title}: pictures and errors"
        )


def sweep_figure(title: str, keys: Sequence[str], rows: Sequence[Mapping[str, Value]]) -> "Figure":
    """Plot what arrived against the setting that has the most values.

    Each combination of the other settings is one line. A point is the mean over the seeds, and its
    bar runs from the lowest count to the highest.
    """
    across = max(reversed(keys), key=lambda key: len({row[key] for row in rows}), default="seed")
    values = list(dict.fromkeys(row[across] for row in rows))
    is_numeric = not any(isinstance(value, str) for value in values)
    lines: dict[str, dict[float, list[Mapping[str, Value]]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for row in rows:
        name = ", ".join(f"{key} = {row[key]}" for key in keys if key != across)
        lines[name][float(row[across]) if is_numeric else values.index(row[across])].append(row)

    panels = _PANELS if any(row["pictures_taken"] for row in rows) else _WITHOUT_PICTURES
    figure = new_figure(11, 4.2)
    for axes, (measure, heading) in zip(
        figure.subplots(1, len(panels)), panels.items(), strict=True
    ):
        styles = zip(itertools.cycle(COLOURS), itertools.cycle("os^Dv"))
        for (name, points), (colour, marker) in zip(lines.items(), styles, strict=False):
            counts = [np.array([row[measure] for row in points[x]], float) for x in sorted(points)]
            means = [each.mean() for each in counts]
            spread = np.abs(
                [[each.mean() - each.min(), each.max() - each.mean()] for each in counts]
            ).T
            style = {
                "color": colour,
                "marker": marker,
                "linestyle": "-" if is_numeric else "none",
                "capsize": 3,
            }
            axes.errorbar(sorted(points), means, spread, label=_as_text(name), **style)
        axes.set(title=heading, xlabel=_as_text(across))
        if measure == "wrong_pixels":
            axes.set_yscale("symlog", linthresh=1)
        axes.set_ylim(
            bottom=-0.03 * max(axes.get_ylim()[1], 1) if measure != "wrong_pixels" else -0.2
        )
        if not is_numeric:
            axes.set_xticks(range(len(values)), [_as_text(value) for value in values])
            axes.set_xlim(-0.5, len(values) - 0.5)
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    if len(keys) > 1 and len(lines) <= _MAX_IN_LEGEND:
        figure.legend(
            *figure.axes[0].get_legend_handles_labels(),
            loc="outside lower center",
            ncols=4,
            frameon=False,
        )
    figure.suptitle(_as_text(title))
    return figure


def sweep_png(figure: "Figure") -> bytes:
    png = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(png, format="png", dpi=110)
    return png.getvalue()


def _as_text(text: object) -> str:
    """Escape dollar signs, since matplotlib would read what lies between them as mathematics."""
    return str(text)[:100].replace("$", r"\$")
