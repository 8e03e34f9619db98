"""What every page shares: escaped templates, and plots and pictures that need no other file."""

import base64
import io
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import resources
from typing import TYPE_CHECKING, Any, NamedTuple

import jinja2
from markupsafe import Markup

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from PIL.Image import Image

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444")
"""Distinct under the common forms of colour blindness."""
VIEWER_FILES = ("viewer.css", "developing.js", "viewer.js")
SKY_FILES = (
    "sky_view.css", "vectors.js", "ephemeris.js", "globe.js", "craft_model.js", "viewpoints.js",
    "sky_drawing.js", "sky_view.js",
)  # fmt: skip
_BASIC_FILES = ("basics.js", "words.js")


class Inlined(NamedTuple):
    """Styles and scripts, ready to stand between their tags."""

    style: Markup
    script: Markup


@cache
def _templates(package: str) -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(name) for name in (package, __package__)]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "sort_keys": True}
    return templates


def render_page(package: str, template: str, /, **values: object) -> str:
    """Fill in a file of `package`'s templates folder. It may include the shared ones here."""
    return _templates(package).get_template(template).render(**values)


def inline(package: str, *names: str) -> Inlined:
    """Join files of `package`'s static folder, in order. The shared ones begin with the basics."""
    names = (*_BASIC_FILES, *names) if package == __package__ else names
    texts = {
        name: (resources.files(package) / "static" / name).read_text("utf-8") for name in names
    }
    return Inlined(
        *(
            Markup("\n".join(text for name, text in texts.items() if name.endswith(kind)))
            for kind in (".css", ".js")
        )
    )


def table(records: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """Name the columns once, for `Voyager.records`. Empty cells at a row's end are left off.

    >>> table([{"id": "C1"}, {"id": "C2", "file": "a.png"}])
    {'columns': ['id', 'file'], 'rows': [['C1'], ['C2', 'a.png']]}
    """
    records = list(records)
    columns = list(dict.fromkeys(name for record in records for name in record))
    rows = [[record.get(name) for name in columns] for record in records]
    for row in rows:
        while row and row[-1] is None:
            row.pop()
    return {"columns": columns, "rows": rows}


def new_figure(width_in: float = 9.0, height_in: float = 3.0) -> "Figure":
    """A figure that needs no screen and leaves pyplot's global state alone."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width_in, height_in), layout="constrained")


def figure_html(figure: "Figure", description: str) -> Markup:
    """An <img> that holds the figure. `description` is for those who cannot see it."""
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return _image_tag("image/svg+xml", svg.getvalue(), description, "plot")


def picture_html(picture: "Image", description: str) -> Markup:
    """An <img> that holds the picture."""
    png = io.BytesIO()
    picture.save(png, format="png", compress_level=1)
    return _image_tag("image/png", png.getvalue(), description, "picture")


def _image_tag(media_type: str, content: bytes, description: str, css_class: str) -> Markup:
    source = f"data:{media_type};base64,{base64.b64encode(content).decode()}"
    return Markup('<img class="{}" src="{}" alt="{}">').format(css_class, source, description)
