"""Blocks as self-contained HTML. Plots and pictures are embedded, and formulas are plain HTML."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup, escape
from PIL import Image

from voyager_emulator.lessons.blocks import Block, Panel, Plot
from voyager_emulator.lessons.markup import spans
from voyager_emulator.web.page import COLOURS, figure_html, new_figure, picture_html, render_page


def render(template: str, **values: object) -> str:
    """Fill in a template that shows blocks."""
    return render_page(
        __package__,
        template,
        prose=_prose,
        plot_image=_plot_image,
        panel_image=_panel_image,
        **values,
    )


def notebook_html(blocks: Sequence[Block]) -> str:
    return render("lesson_fragment.html", blocks=blocks)


def _prose(text: str) -> Markup:
    return Markup().join(
        escape(part) if kind == "plain" else Markup("<{0}>{1}</{0}>").format(kind, part)
        for kind, part in spans(text)
    )


def _panel_image(panel: Panel) -> Markup:
    return picture_html(Image.fromarray(panel.pixels), f"{panel.title}. {panel.detail}")


def _plot_image(plot: Plot) -> Markup:
    figure = new_figure(7.5, 2.0 if not plot.x_label else 4.0 if plot.log_y or plot.square else 3.0)
    axes = figure.subplots()
    colours = iter(COLOURS * len(plot.series))
    for series in plot.series:
        x, y = plot.points(series)
        colour = "#b9c0cc" if series.style == "faint" else next(colours)
        label = series.label.replace("$", r"\$")
        if series.style == "bars":
            axes.bar(x, y, color=colour, label=label)
        elif series.style == "points":
            axes.plot(x, y, "o", color=colour, label=label, markersize=2.5 if len(x) > 100 else 8)
        else:
            stroke = {"dashed": "--", "measured": "o-"}.get(series.style, "-")
            axes.plot(
                x,
                y,
                stroke,
                color=colour,
                label=label,
                markersize=4,
                lw=1 if series.style == "faint" else 2,
            )
    for (label, position), stroke in zip(
        (plot.upright_lines or {}).items(), (":", "-.", "--"), strict=False
    ):
        axes.axvline(position, color="#1b2230", linestyle=stroke, linewidth=1.2, label=label)
    if plot.log_y and any(np.isfinite(plot.points(series)[1]).any() for series in plot.series):
        axes.set_yscale("log")
        axes.grid(color="#e6e9ef")
    for axis, coordinate in ((axes.xaxis, 0), (axes.yaxis, 1)):
        values = np.concatenate([plot.points(series)[coordinate] for series in plot.series])
        if axis.get_scale() == "linear" and not np.nan_to_num(values % 1).any():
            axis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    axes.set(xlabel=plot.x_label, ylabel=plot.y_label, aspect="equal" if plot.square else "auto")
    if not plot.x_label:
        axes.set_axis_off()
    if axes.get_legend_handles_labels()[1]:
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return figure_html(
        figure, f"A plot of {plot.y_label} against {plot.x_label}" if plot.x_label else "A diagram"
    )
