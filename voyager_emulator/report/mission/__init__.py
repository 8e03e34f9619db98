"""The report of a run. Each section has a module, and is left out if it has nothing to show."""

from voyager_emulator.report.mission import (
    codes,
    comparison,
    engineering,
    event_log,
    expectations,
    flyby,
    gallery,
    headline,
    link,
    memory,
    messages,
    predictions,
    readouts,
    science,
    sounds,
    story,
    timeline,
)
from voyager_emulator.report.mission.sections import ReportedRun
from voyager_emulator.web.page import VIEWER_FILES, inline, render_page


def mission_page(run: ReportedRun) -> str:
    """The text of report.html."""
    opening = [messages.section, gallery.highlights_section, predictions.section]
    opening += [sounds.section, science.section]
    pictures = [comparison.section, codes.section]
    evidence = [engineering.section, readouts.section]
    if run.went_wrong:
        middle = [
            story.section,
            timeline.section,
            *pictures,
            *evidence,
            link.section,
            flyby.section,
        ]
    elif run.album.is_large:
        middle = [
            flyby.section,
            story.section,
            timeline.section,
            link.section,
            *pictures,
            *evidence,
        ]
    else:
        middle = [
            *pictures,
            timeline.section,
            story.section,
            flyby.section,
            link.section,
            *evidence,
        ]
    closing = [gallery.catalogue_section, memory.section, expectations.section, event_log.section]
    sections = [section for write in (*opening, *middle, *closing) if (section := write(run))]
    return render_page(
        "voyager_emulator.report",
        "mission/page.html",
        title=run.title,
        headline=headline.lead(run),
        sections=sections,
        pictures=gallery.viewer_table(run),
        viewer=inline("voyager_emulator.web", *VIEWER_FILES),
    )
