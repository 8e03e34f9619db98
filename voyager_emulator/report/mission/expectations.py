"""What the scenario said must happen, and whether it did."""

from voyager_emulator.report.mission.sections import ReportedRun, Section


def section(run: ReportedRun) -> Section | None:
    return (
        Section.render("expectations", "Expectations", verdicts=run.verdicts)
        if run.verdicts
        else None
    )
