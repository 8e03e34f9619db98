"""Sent beside received, with a magnified detail and a map of the errors."""

from dataclasses import dataclass, field
from typing import NamedTuple

from scenarios.mission.display import white_level
from scenarios.mission.outcome import unpack_flaws
from scenarios.results.results import TakenPicture
from telemetry.arrays import Pixels
from voyager_emulator.report.mission import images, picture_selection, wording
from voyager_emulator.report.mission.album import Album, PageImage, file_of
from voyager_emulator.report.mission.sections import ReportedRun, Section

_MAX_COMPARED = 6
_MAX_MISSING_NAMED = 8


class Copy(NamedTuple):
    """One arrival of a picture."""

    picture: TakenPicture
    whole: PageImage
    detail: PageImage
    errors: PageImage


@dataclass
class Comparison:
    """One picture as it was sent, and each time that it arrived."""

    whole: PageImage
    detail: PageImage
    window: images.Window
    white: int
    copies: list[Copy] = field(default_factory=list)


def section(run: ReportedRun) -> Section | None:
    album = run.album
    if not album.taken:
        return None
    groups: dict[bytes, tuple[Pixels, list[TakenPicture]]] = {}
    for picture in _chosen(run):
        # To render a picture again, this process would first have to paint its body's maps.
        sent = album.received(picture) if picture.is_exact else picture.sent_pixels()
        groups.setdefault(sent.tobytes(), (sent, []))[1].append(picture)
    missing = [picture for picture in album.taken if picture.score is None]
    return Section.render(
        "comparison",
        "Sent and received",
        comparisons=[_compare(album, sent, pictures) for sent, pictures in groups.values()],
        has_faults=bool(run.faults),
        taken=len(album.taken),
        missing=len(missing),
        missing_ids=[picture.id for picture in missing[:_MAX_MISSING_NAMED]],
        detail_pixels=images.DETAIL_PIXELS,
    )


def _chosen(run: ReportedRun) -> list[TakenPicture]:
    album = run.album
    # The story section shows all of these already.
    if run.went_wrong and all(picture.is_exact for picture in album.kept):
        return album.best[:1]
    if run.went_wrong or not album.is_large:
        return picture_selection.turning_points(album.kept, _MAX_COMPARED)
    worst = [max(album.kept, key=lambda picture: picture.wrong_pixels)] if album.kept else []
    return [
        *album.best[:1],
        *(each for each in worst if not each.is_exact and each.id != album.best[0].id),
    ]


def _compare(album: Album, sent: Pixels, pictures: list[TakenPicture]) -> Comparison:
    first = pictures[0]
    white = 255 if first.shot.scene == "file" else white_level(sent)
    shown, provenance = images.stretched(sent, white), wording.provenance(first)
    worst = max(pictures, key=lambda picture: picture.wrong_pixels)
    window = images.detail_window(sent, album.received(worst))
    plane = "" if first.shot.filter == "clear" else first.shot.filter
    about = wording.joined(wording.subject(first), wording.camera_facts(first) or plane)
    comparison = Comparison(
        PageImage(images.photograph(shown), provenance, "Sent", about),
        PageImage(images.lossless(window.of(shown)), provenance, "Sent", "magnified"),
        window,
        white,
    )
    by_code = len({picture.code for picture in pictures}) == len(pictures) > 1
    for picture in pictures:
        received = album.received(picture)
        lost, in_doubt = unpack_flaws(picture.score.flaws if picture.score else "")
        arrived, outcome = images.stretched(received, white), wording.outcome(picture)
        coded, taken = (
            f"with {wording.code(picture.code)}",
            f"taken {wording.when(picture.shutter_s)}",
        )
        which = f" {coded}" if by_code else f", {taken}" if len(pictures) > 1 else ""
        caption = f"{picture.id}: {outcome}" if which else f"{picture.id}, {taken}: {outcome}"
        comparison.copies.append(
            Copy(
                picture,
                PageImage(
                    images.photograph(arrived),
                    provenance,
                    f"Received{which}",
                    caption,
                    file_of(picture),
                ),
                PageImage(
                    images.lossless(window.of(arrived)),
                    provenance,
                    f"Received{which}",
                    "magnified",
                ),
                PageImage(
                    images.error_map(shown, (received != sent) & ~lost, lost, in_doubt),
                    provenance,
                    f"Errors{which}" if which else "Where the errors fell",
                    "none at all" if picture.is_exact else outcome,
                    file_of(picture),
                    opens_as="errors",
                ),
            )
        )
    return comparison
