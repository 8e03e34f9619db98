"""Each featured frame of the archive, beside what the emulator would have rendered."""

from scenarios.mission.display import white_level
from scenarios.results.results import TakenPicture
from voyager_emulator.report.mission import images, wording
from voyager_emulator.report.mission.album import PageImage
from voyager_emulator.report.mission.sections import ReportedRun, Section


def section(run: ReportedRun) -> Section | None:
    frames = run.album.featured_real_frames
    if not frames:
        return None
    pairs = [(run.album.highlight(frame), _prediction(frame)) for frame in frames]
    has_kernels = any(frame.shot.view and frame.shot.view.pointing for frame in frames)
    return Section.render("predictions", "Real and predicted", pairs=pairs, has_kernels=has_kernels)


def _prediction(frame: TakenPicture) -> PageImage:
    pixels, view = frame.shot.rendered(frame.readout.exposure), frame.shot.view
    aimed = "aimed by the kernel" if view and view.pointing else "aimed by our own model"
    maps = frame.geometry and frame.geometry.maps
    caption = wording.joined(aimed, f"drawn from the map {maps}" if maps else "")
    source = images.photograph(images.stretched(pixels, white_level(pixels)))
    return PageImage(source, "Rendered", "Our prediction", caption)
