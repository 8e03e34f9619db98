"""What the scenario said must happen, and whether it did."""

from voyager_emulator.report.mission.subject import Section, Subject


def section(run: Subject) -> Section | None:
    return (
        Section.written("expectations", "Expectations", verdicts=run.verdicts)
        if run.verdicts
        else None
    )
