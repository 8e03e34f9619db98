"""The event log, and the files that hold everything in full."""

from voyager_emulator.report.mission.sections import ReportedRun, Section

_LINES_AT_EACH_END = 100


def section(run: ReportedRun) -> Section:
    events = run.results.events
    left_out = max(len(events) - 2 * _LINES_AT_EACH_END, 0)
    parts = [events[:_LINES_AT_EACH_END], events[-_LINES_AT_EACH_END:]] if left_out else [events]
    return Section.render(
        "records",
        "Log and tables",
        parts=parts,
        events=len(events),
        left_out=left_out,
        seed=run.world.seed,
    )
