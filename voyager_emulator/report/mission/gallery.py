"""The best pictures of a run, and a catalogue of all that were kept."""

from typing import Any

from scenarios.results.results import TakenPicture
from voyager_emulator.report.mission.sections import ReportedRun, Section
from voyager_emulator.web.page import table

_MAX_CATALOGUED = 20_000


def highlights_section(run: ReportedRun) -> Section | None:
    album = run.album
    best = album.best if run.is_routine else []
    in_grey = [
        album.highlight(picture) for picture in sorted(best, key=lambda picture: picture.shutter_s)
    ]
    if not (in_grey or album.in_colour):
        return None
    title = "Highlights" if in_grey else "In colour"
    has_gaps = any(picture.readout.mode.compressed for picture in album.kept)
    return Section.render(
        "highlights", title, in_colour=album.in_colour, in_grey=in_grey, has_gaps=has_gaps
    )


def catalogue_section(run: ReportedRun) -> Section | None:
    """The page lists the pictures of `viewer_table`, and loads each file as it comes into view."""
    album = run.album
    if not (album.is_large and album.kept):
        return None
    return Section.render(
        "catalogue",
        "Every picture",
        listed=min(len(album.kept), _MAX_CATALOGUED),
        received=len(run.ground.pictures),
        kept=len(album.kept),
        retention=run.results.retention,
    )


def viewer_table(run: ReportedRun) -> dict[str, Any]:
    """The pictures that the viewer can open."""
    return table(
        {"condition": _condition(picture)} | run.album.records[picture.id]
        for picture in run.album.kept[:_MAX_CATALOGUED]
    )


def _condition(picture: TakenPicture) -> str:
    return "exact" if picture.is_exact else "lines lost" if picture.lost_lines else "wrong pixels"
