"""Texts that the craft was asked to send, and those that arrived."""

from scenarios.schema.actions import SendText
from voyager_emulator.report.mission.sections import ReportedRun, Section

_MAX_SHOWN = 20


def section(run: ReportedRun) -> Section | None:
    sent = dict.fromkeys(
        action.text for action in run.plan.scenario.at if isinstance(action, SendText)
    )
    arrivals = [line for line in run.ground.lines if line.event == "text received"]
    if not sent and not arrivals:
        return None
    arrived = {line.detail for line in arrivals}
    return Section.render(
        "messages",
        "Messages",
        arrivals=[(line, line.detail in sent) for line in arrivals[:_MAX_SHOWN]],
        more=max(len(arrivals) - _MAX_SHOWN, 0),
        missing=[text for text in sent if text not in arrived][:_MAX_SHOWN],
    )
