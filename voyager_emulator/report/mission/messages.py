"""Texts that the craft was asked to send, and those that arrived."""

from scenarios.schema.actions import SendText
from voyager_emulator.report.mission.subject import Section, Subject

_MOST_SHOWN = 20


def section(run: Subject) -> Section | None:
    sent = dict.fromkeys(
        action.text for action in run.plan.scenario.at if isinstance(action, SendText)
    )
    arrivals = [line for line in run.ground.lines if line.event == "text received"]
    if not sent and not arrivals:
        return None
    arrived = {line.detail for line in arrivals}
    return Section.written(
        "messages",
        "Messages",
        arrivals=[(line, line.detail in sent) for line in arrivals[:_MOST_SHOWN]],
        more=max(len(arrivals) - _MOST_SHOWN, 0),
        missing=[text for text in sent if text not in arrived][:_MOST_SHOWN],
    )
