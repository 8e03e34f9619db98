"""The report of a run. Each section has a module, and is left out if it has nothing to show."""

from pathlib import Path

from scenarios.results.expectations import Verdict
from scenarios.results.results import Results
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
    story,
    timeline,
)
from voyager_emulator.report.mission.sections import ReportedRun
from voyager_emulator.web.page import render_page


def mission_page(results: Results, verdicts: list[Verdict], out: Path) -> str:
    """The text of report.html. The received pictures are already in `out`."""
    run = ReportedRun(results, verdicts, out)
    opening = [messages.section, gallery.highlights_section, predictions.section]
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
    title = results.plan.scenario.title or Path(results.plan.scenario.origin.name).name
    return render_page(
        "voyager_emulator.report",
        "mission/page.html",
        title=title,
        headline=headline.lead(run),
        sections=sections,
    )
