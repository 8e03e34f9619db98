"""Blocks as self-contained HTML. Plots and pictures are embedded, and formulas are plain HTML."""

import re
from collections.abc import Sequence
from importlib import resources

import numpy as np
from markupsafe import Markup, escape
from PIL import Image

from voyager_emulator.lessons.blocks import Block, Panel, Plot, unfolded
from voyager_emulator.lessons.markup import SLOT, spans
from voyager_emulator.lessons.page_data import drawing_data, example_of, plain
from voyager_emulator.web.page import COLOURS, figure_html, new_figure, picture_html, render_page

_CODES = (
    "words",
    "finite_field",
    "block_codes",
    "source_coding",
    "trellis",
    "reed_solomon",
    "channel",
)
_LIVE = (
    "wording",
    "choices",
    "digits",
    "plots",
    "trellises",
    "pictures",
    "controls",
    "exercises",
    "page",
)


def render(template: str, terms: Sequence[str] = (), **values: object) -> str:
    """Fill in a template that shows blocks. Each of `terms` gets an anchor where it is first bold."""
    unseen = {anchor(term) for term in terms}
    return render_page(
        __package__,
        template,
        prose=lambda text: _prose(text, unseen),
        anchor=anchor,
        plot_image=_plot_image,
        panel_image=_panel_image,
        plain=plain,
        drawing_data=drawing_data,
        example_of=example_of,
        given=_given,
        codes_script=codes_script,
        game_script=lambda: _script(__package__, "live", ("elements", "games")),
        page_script=_page_script,
        **values,
    )


def notebook_html(blocks: Sequence[Block]) -> str:
    return render("lesson_fragment.html", blocks=blocks)


def anchor(term: str) -> str:
    """
    >>> anchor("Viterbi's algorithm")
    'viterbi-s-algorithm'
    """
    return "-".join(re.findall(r"\w+", term.lower()))


def codes_script() -> Markup:
    """The JavaScript module of codes, `Voyager.codes`."""
    return _script("voyager_emulator.web", "codes", _CODES)


def _page_script(chapter: str) -> Markup:
    shared = _script(__package__, "live", ("elements", "games", *_LIVE))
    return shared + _script(__package__, "chapters", [chapter.replace("-", "_")])


def _script(package: str, folder: str, names: Sequence[str]) -> Markup:
    """Scripts go inside each page, because a phone may open a page without the files beside it."""
    files = resources.files(package) / "templates" / folder
    return Markup(
        '"use strict";\n' + "\n".join((files / f"{name}.js").read_text("utf-8") for name in names)
    )


def _given(blocks: Sequence[Block]) -> object:
    return plain({name: value for block in unfolded(blocks) for name, value in block.given.items()})


def _prose(text: str, unseen_terms: set[str]) -> Markup:
    html = Markup()
    for kind, part in spans(text):
        if kind == "strong" and anchor(part) in unseen_terms:
            unseen_terms.remove(anchor(part))
            html += Markup('<strong id="{}">{}</strong>').format(anchor(part), part)
        else:
            html += escape(part) if kind == "plain" else Markup("<{0}>{1}</{0}>").format(kind, part)
    return Markup(SLOT.sub(r'<span data-slot="\1">\2</span>', str(html)))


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
    if plot.series[0].style == "wave":
        axes.axhline(0, color="#b9c0cc", linewidth=1)
        axes.grid(axis="x", color="#b9c0cc")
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
