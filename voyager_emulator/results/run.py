"""What `run` and `send` return. Both classes display themselves in Jupyter."""

import base64
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup
from PIL import Image

from scenarios.results.expectations import Verdict
from scenarios.results.results import Results
from scenarios.sky.times import utc_of
from telemetry.arrays import Pixels
from telemetry.errors import VoyagerError
from telemetry.link.channel import esn0_db
from voyager_emulator.web.page import picture_html

_PICTURES_DISPLAYED = 6
_DISPLAY_PIXELS = 400


class Event(NamedTuple):
    """A row of events.csv."""

    utc: datetime
    where: str
    event: str
    detail: str


@dataclass(frozen=True)
class Picture:
    """A picture that a run took, which is a row of pictures.csv.

    The two times of arrival are None if it never arrived. `file` is None if it never arrived or was
    not kept.
    """

    id: str
    target: str
    code: str
    scene: str
    shutter_utc: datetime
    first_received_utc: datetime | None
    last_received_utc: datetime | None
    wrong_pixels: int
    lost_lines: int
    file: Path | None
    _keeps_folder: object = field(default=None, repr=False, compare=False)

    def pixels(self) -> Pixels:
        """Read the picture as it was received.

        Returns:
            An 800 x 800 array of bytes, with 0 where nothing arrived.

        Raises:
            VoyagerError: The picture has no file.

        Examples:
            >>> from voyager_emulator import run
            >>> result = run("jupiter-1", since="1979-03-05T15:00", until="1979-03-05T15:02")
            >>> result.pictures[0].pixels().shape
            (800, 800)
        """
        if self.file is None:
            raise VoyagerError(
                f"{self.id} has no file: it never arrived, or was not kept (see keep_all)."
            )
        with Image.open(self.file) as image:
            return np.array(image)

    def _repr_html_(self) -> str:
        caption = f"{self.id}, {self.target} ({self.scene}), code {self.code or '-'}: "
        caption += (
            f"{self.wrong_pixels:,} wrong pixels" if self.first_received_utc else "never arrived"
        )
        image = picture_html(Image.fromarray(self.pixels()), caption) if self.file else ""
        figure = Markup(
            '<figure style="display:inline-block;width:{}px;margin:4px">{}<figcaption>{}</figcaption></figure>'
        )
        return figure.format(_DISPLAY_PIXELS, image, caption)


@dataclass(frozen=True)
class Sound:
    """A plasma-wave frame that a run recorded. A notebook shows a player for it.

    `received_utc` and `file` are None if it never arrived.
    """

    id: str
    name: str
    is_synthetic: bool
    code: str
    recorded_utc: datetime
    received_utc: datetime | None
    wrong_samples: int
    lost_lines: int
    file: Path | None
    _keeps_folder: object = field(default=None, repr=False, compare=False)

    def _repr_html_(self) -> str:
        kind = "synthetic" if self.is_synthetic else "from a file"
        caption = f"{self.id}, {self.name} ({kind}): {self.wrong_samples:,} wrong samples"
        content = base64.b64encode(self.file.read_bytes()).decode() if self.file else ""
        player = Markup('<p>{}</p><audio controls src="data:audio/wav;base64,{}"></audio>')
        return player.format(caption, content)


@dataclass(frozen=True)
class Run:
    """What `run`, `send` and `send_text` return. A notebook shows its first pictures.

    Examples:
        >>> from voyager_emulator import send_text
        >>> result = send_text("Hello", ebn0_db=5)
        >>> result.texts, result.ebn0_db, result.failed_expectations
        (['Hello'], (5.0, 5.0), [])
    """

    out: Path
    summary: dict[str, Any]
    """The content of summary.json."""
    pictures: list[Picture] = field(repr=False)
    events: list[Event] = field(repr=False)
    texts: list[str] = field(repr=False)
    """The messages that came down."""
    failed_expectations: list[str]
    ebn0_db: tuple[float, float] | None
    """The lowest and the highest level at which frames were heard, for each telemetry bit."""
    esn0_db: tuple[float, float] | None
    """The same for each symbol."""
    _keeps_folder: object = field(default=None, repr=False, compare=False)
    sounds: list[Sound] = field(default_factory=list, repr=False)

    @property
    def report(self) -> Path:
        """The path of report.html."""
        return self.out / "report.html"

    @property
    def replay(self) -> Path:
        """The path of replay.html."""
        return self.out / "replay.html"

    @classmethod
    def from_results(
        cls,
        results: Results,
        verdicts: list[Verdict],
        summary: dict[str, Any],
        out: Path,
        temporary: object,
    ) -> "Run":
        pictures = []
        for taken in results.pictures:
            score, shot = taken.score, taken.shot
            first, last = taken.received_utc
            file = out / score.file if score and score.file else None
            identity = (taken.id, shot.target, taken.code, shot.scene, utc_of(taken.shutter_s))
            pictures.append(
                Picture(
                    *identity, first, last, taken.wrong_pixels, taken.lost_lines, file, temporary
                )
            )
        sounds = [
            Sound(
                each.id,
                each.shot.target,
                each.shot.scene == "rendered",
                each.code,
                utc_of(each.shutter_s),
                each.received_utc[1],
                each.wrong_pixels,
                each.lost_lines,
                out / each.score.file if each.score and each.score.file else None,
                temporary,
            )
            for each in results.sounds
        ]
        events = [
            Event(utc_of(line.utc_s), line.where, line.event, line.detail)
            for line in results.events
        ]
        failed = [verdict.describe() for verdict in verdicts if not verdict.met]
        levels_db = [span.ebn0_db for span in results.ground.spans if span.ebn0_db is not None]
        per_bit = (min(levels_db), max(levels_db)) if levels_db else None
        code_rate = 1 / 2 if results.plan.setup.convolutional else 1
        per_symbol = per_bit and (esn0_db(per_bit[0], code_rate), esn0_db(per_bit[1], code_rate))
        return cls(
            out,
            summary,
            pictures,
            events,
            results.ground.texts,
            failed,
            per_bit,
            per_symbol,
            temporary,
            sounds,
        )

    def _repr_html_(self) -> str:
        pictures, frames = self.summary["pictures"], self.summary["frames"]
        counts = "{taken:,} pictures taken, {received:,} received, {exact:,} exact. ".format(
            **pictures
        )
        lines = [
            f"{counts if self.pictures else ''}{frames['decoded']:,} of {frames['sent']:,} frames decoded.",
            *(f"Received: {text}" for text in self.texts),
            *(f"Not met: {failure}" for failure in self.failed_expectations),
        ]
        heading = Markup("<h4>{}</h4>").format(self.summary["title"] or self.summary["scenario"])
        shown: list[Picture | Sound] = [*self.pictures[:_PICTURES_DISPLAYED], *self.sounds[:1]]
        figures = "".join(each._repr_html_() for each in shown)
        return (
            str(heading + Markup().join(Markup("<p>{}</p>").format(line) for line in lines))
            + figures
        )
