"""The best pictures of a run, and a catalogue of all that were kept."""

from voyager_emulator.report.mission import wording
from voyager_emulator.report.mission.sections import ReportedRun, Section

_MAX_CATALOGUED = 20_000


def highlights_section(run: ReportedRun) -> Section | None:
    album = run.album
    best = album.best if album.is_large and not run.went_wrong else []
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
    """List every picture in a short row. The browser loads each file as it comes into view."""
    album = run.album
    if not (album.is_large and album.kept):
        return None
    words: dict[str, int] = {}
    rows = []
    for picture in album.kept[:_MAX_CATALOGUED]:
        shot = picture.shot
        condition = (
            "exact" if picture.is_exact else "lines lost" if picture.lost_lines else "wrong pixels"
        )
        facets = (
            wording.subject(picture),
            shot.camera,
            shot.filter,
            condition,
            wording.provenance(picture),
        )
        numbers = [words.setdefault(facet, len(words)) for facet in facets]
        rows.append(
            [picture.id, int(picture.shutter_s), picture.wrong_pixels, picture.lost_lines, *numbers]
        )
    return Section.render(
        "catalogue",
        "Every picture",
        catalogue={"words": list(words), "rows": rows},
        received=len(run.ground.pictures),
        kept=len(album.kept),
        retention=run.results.retention,
    )
